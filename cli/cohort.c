#include "cohort.h"

#include "core/number.h"
#include "files.h"
#include "io/spectra/read_format.h"
#include "io/table/peak_lists.h"
#include "messages.h"
#include "signal/replicates/centroids.h"
#include "signal/shape/centroid_width.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static pk_status add_input(invocation *call, const char *path, pk_error *error)
{
    if (!PK_RESERVE(call->inputs, call->input_capacity, call->input_count + 1))
        return PK_FAIL_MEMORY(error);
    call->inputs[call->input_count++] = path;
    return PK_OK;
}

static bool is_plain_folder(const char *path)
{
    struct stat about;
    const pk_read_format *format;
    if (stat(path, &about) != 0 || !S_ISDIR(about.st_mode) ||
        pk_recognise_folder(path, &format, NULL) != PK_OK)
        return false;
    pk_reader *reader;
    pk_status status = pk_reader_open(path, &reader, NULL);
    if (status != PK_OK)
        return status != PK_ERROR_MEMORY;
    pk_reader_close(reader);
    return false;
}

static bool is_read_by_option(const invocation *call, const char *path)
{
    struct stat own, other;
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        if (entry->param->type == PK_PARAM_INPUT_FILE && entry->text && stat(path, &own) == 0 &&
            stat(entry->text, &other) == 0 && own.st_dev == other.st_dev && own.st_ino == other.st_ino)
            return true;
    return false;
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static pk_status add_entry(invocation *call, const char *folder, const char *name, pk_error *error)
{
    size_t length = strlen(folder), size = length + strlen(name) + 2;
    char *path = PK_TAKE(&call->arena, char, size);
    if (!path)
        return PK_FAIL_MEMORY(error);
    snprintf(path, size, "%s%s%s", folder, folder[length - 1] == '/' ? "" : "/", name);
    return is_read_by_option(call, path) ? PK_OK : add_input(call, path, error);
}

static pk_status add_folder(invocation *call, const char *folder, pk_error *error)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_visible, versionsort);
    if (count < 0)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot list the folder: %s", folder, strerror(errno));
    size_t before = call->input_count;
    pk_status status = PK_OK;
    for (int i = 0; i < count; i++) {
        if (status == PK_OK)
            status = add_entry(call, folder, entries[i]->d_name, error);
        free(entries[i]);
    }
    free(entries);
    if (status == PK_OK && call->input_count == before)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the folder holds no files", folder);
    return status;
}

pk_status expand_folders(invocation *call, pk_error *error)
{
    const char **given = call->inputs;
    size_t count = call->input_count;
    call->inputs = NULL;
    call->input_count = call->input_capacity = 0;
    pk_status status = PK_OK;
    for (size_t i = 0; i < count && status == PK_OK; i++)
        status = (is_plain_folder(given[i]) ? add_folder : add_input)(call, given[i], error);
    free(given);
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        if (status == PK_OK && entry->param->type == PK_PARAM_OUTPUT_FILE && entry->text)
            status = check_not_an_input(call, entry->text, error);
    return status;
}

typedef struct tour {
    invocation *call;
    member_visitor *visit;
    void *context;
    cohort_kind *kind;
    size_t input, seen, left_out;
    int analyser; /* of the input's first spectrum, as is the voltage */
    double faims_voltage;
    pk_spectrum drawn;
} tour;

static bool selects(const void *ms_level, const pk_spectrum *spectrum)
{
    return pk_range_contains(*(const pk_range *)ms_level, spectrum->ms_level);
}

static pk_status put_spot_in_id(const void *context, void *scratch, stream_item *item, pk_error *error)
{
    (void)context;
    pk_buffer *spare = scratch, id = item->spectrum->id;
    pk_buffer_clear(spare);
    pk_append_spot_id(item->spot, pk_buffer_string(&id), spare);
    item->spectrum->id = *spare;
    *spare = id;
    return pk_buffer_status(&item->spectrum->id, error);
}

static void free_spare(void *scratch)
{
    pk_buffer_free(scratch);
}

static pk_status check_member(cohort_kind *kind, const pk_spectrum *spectrum, pk_error *error)
{
    if (kind->polarity && spectrum->polarity && spectrum->polarity != kind->polarity)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "its polarity is not that of the spectra before it; 'peakline filter' selects one by --polarity");
    kind->polarity = kind->polarity ? kind->polarity : spectrum->polarity;
    if (!spectrum->count || kind->representation == spectrum->representation)
        return PK_OK;
    if (kind->representation)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "it is %s, unlike the spectra before it; if that is wrong, set --representation",
                       spectrum->representation == PK_CENTROID ? "centroided" : "a profile");
    kind->representation = spectrum->representation;
    if (kind->representation == PK_CENTROID)
        kind->width =
            pk_estimate_centroid_width((pk_points){spectrum->mz, spectrum->intensity, spectrum->count});
    return PK_OK;
}

static pk_status hand_over(tour *self, const pk_spectrum *spectrum, pk_error *error)
{
    PK_TRY(check_member(self->kind, spectrum, error));
    pk_spectrum member = *spectrum;
    if (self->kind->representation == PK_CENTROID) {
        PK_TRY(pk_draw_centroids((pk_points){spectrum->mz, spectrum->intensity, spectrum->count},
                                 &self->kind->width, &self->drawn, error));
        member.mz = self->drawn.mz;
        member.intensity = self->drawn.intensity;
        member.count = self->drawn.count;
        member.has_charges = false;
    }
    return self->visit(self->context, self->input, &member, error);
}

static pk_status visit_member(void *context, pk_spectrum *spectrum, void *result, pk_error *error)
{
    (void)result;
    tour *self = context;
    if (!self->seen++) {
        self->analyser = spectrum->analyser;
        self->faims_voltage = spectrum->faims_voltage;
    }
    if (spectrum->analyser != self->analyser || spectrum->faims_voltage != self->faims_voltage) {
        self->left_out++;
        return PK_OK;
    }
    pk_status status = hand_over(self, spectrum, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s: spectrum %zu", self->call->inputs[self->input], spectrum->index);
    return status;
}

static pk_status visit_input(tour *self, pk_range ms_level, pk_error *error)
{
    const char *path = self->call->inputs[self->input];
    stream_task task = {.context = &ms_level,
                        .selects = selects,
                        .process = put_spot_in_id,
                        .scratch_size = sizeof(pk_buffer),
                        .free_scratch = free_spare,
                        .is_repeat = self->kind->visited};
    self->seen = self->left_out = 0;
    PK_TRY(visit_spectra(self->call, path, &task, visit_member, self, error));
    if (!self->seen)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: holds no spectrum of MS level %d; choose another with --ms-level", path,
                       (int)pk_max(ms_level.low, 1));
    if (self->left_out && !task.is_repeat)
        report_warning(
            self->call,
            "%s: %zu of %zu spectra are left out, since their analyser or FAIMS voltage is not the "
            "first one's; 'peakline filter' selects others by --analyser or --faims",
            path, self->left_out, self->seen);
    return PK_OK;
}

static void report_width(const invocation *call, const pk_shape_trend *width)
{
    pk_buffer text = {0};
    pk_buffer_significant(&text, pk_trend_fwhm(width, width->centre), 2);
    pk_buffer_text(&text, " at m/z ");
    pk_buffer_fixed(&text, width->centre, 0);
    report_note(call, "the centroids are added up as peaks of width %s", pk_buffer_string(&text));
    pk_buffer_free(&text);
}

pk_status visit_cohort(invocation *call, pk_range ms_level, cohort_kind *kind, member_visitor *visit,
                       void *context, pk_error *error)
{
    if (isinf(ms_level.low) && isinf(ms_level.high))
        ms_level = (pk_range){1, 1};
    tour self = {call, visit, context, .kind = kind};
    pk_status status = PK_OK;
    for (; status == PK_OK && self.input < call->input_count; self.input++)
        status = visit_input(&self, ms_level, error);
    pk_spectrum_free(&self.drawn);
    if (status == PK_OK && !kind->visited && kind->representation == PK_CENTROID)
        report_width(call, &kind->width);
    kind->visited = true;
    return status;
}
