#include "run/cohort/cohort.h"

#include "core/number.h"
#include "io/spectra/read_format.h"
#include "io/table/peak_lists.h"
#include "run/files.h"
#include "run/messages.h"
#include "signal/replicates/centroids.h"
#include "signal/shape/centroid_width.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static pk_status add_input(pk_job *job, const char *path, pk_error *error)
{
    if (!PK_RESERVE(job->inputs, job->input_capacity, job->input_count + 1))
        return PK_FAIL_MEMORY(error);
    job->inputs[job->input_count++] = path;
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

static bool is_read_by_option(const pk_job *job, const char *path)
{
    struct stat own, other;
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        if (entry->param->type == PK_PARAM_INPUT_FILE && entry->text && stat(path, &own) == 0 &&
            stat(entry->text, &other) == 0 && own.st_dev == other.st_dev && own.st_ino == other.st_ino)
            return true;
    return false;
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static pk_status add_entry(pk_job *job, const char *folder, const char *name, pk_error *error)
{
    size_t length = strlen(folder), size = length + strlen(name) + 2;
    char *path = PK_TAKE(&job->arena, char, size);
    if (!path)
        return PK_FAIL_MEMORY(error);
    snprintf(path, size, "%s%s%s", folder, folder[length - 1] == '/' ? "" : "/", name);
    /* An ibd is read with its imzML. */
    return is_read_by_option(job, path) || pk_has_extension(name, "ibd") ? PK_OK
                                                                         : add_input(job, path, error);
}

static pk_status add_folder(pk_job *job, const char *folder, pk_error *error)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_visible, versionsort);
    if (count < 0)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot list the folder: %s", folder, strerror(errno));
    size_t before = job->input_count;
    pk_status status = PK_OK;
    for (int i = 0; i < count; i++) {
        if (status == PK_OK)
            status = add_entry(job, folder, entries[i]->d_name, error);
        free(entries[i]);
    }
    free(entries);
    if (status == PK_OK && job->input_count == before)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the folder holds no files", folder);
    return status;
}

pk_status pk_expand_folders(pk_job *job, pk_error *error)
{
    const char **given = job->inputs;
    size_t count = job->input_count;
    job->inputs = NULL;
    job->input_count = job->input_capacity = 0;
    pk_status status = PK_OK;
    for (size_t i = 0; i < count && status == PK_OK; i++)
        status = (is_plain_folder(given[i]) ? add_folder : add_input)(job, given[i], error);
    free(given);
    return status == PK_OK ? pk_check_no_output_is_input(job, error) : status;
}

typedef struct cohort_pass {
    pk_job *job;
    pk_member_visitor *visit;
    void *context;
    pk_cohort_kind *kind;
    size_t input, seen, left_out;
    int analyser; /* of the input's first spectrum, as is the voltage */
    double faims_voltage;
    pk_spectrum drawn;
} cohort_pass;

typedef struct selection {
    pk_range ms_level;
    const pk_range *rt;
} selection;

static bool selects(const void *context, const pk_spectrum *spectrum)
{
    const selection *wanted = context;
    return pk_range_contains(wanted->ms_level, spectrum->ms_level) &&
           (!wanted->rt || pk_range_contains(*wanted->rt, spectrum->rt));
}

static pk_status put_spot_in_id(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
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

static pk_status check_member(pk_cohort_kind *kind, const pk_spectrum *spectrum, pk_error *error)
{
    if (kind->polarity && spectrum->polarity && spectrum->polarity != kind->polarity)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "its polarity is not that of the spectra before it; 'peakline filter' selects one by `polarity`");
    kind->polarity = kind->polarity ? kind->polarity : spectrum->polarity;
    if (!spectrum->count || kind->representation == spectrum->representation)
        return PK_OK;
    if (kind->representation)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "it is %s, unlike the spectra before it; if that is wrong, set `representation`",
                       spectrum->representation == PK_CENTROID ? "centroided" : "a profile");
    kind->representation = spectrum->representation;
    if (kind->representation == PK_CENTROID)
        kind->width =
            pk_estimate_centroid_width((pk_points){spectrum->mz, spectrum->intensity, spectrum->count});
    return PK_OK;
}

static pk_status hand_over(cohort_pass *self, const pk_spectrum *spectrum, pk_error *error)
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
    cohort_pass *self = context;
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
        pk_error_prefix(error, "%s: spectrum %zu", self->job->inputs[self->input], spectrum->index);
    return status;
}

static pk_status visit_input(cohort_pass *self, pk_range ms_level, pk_error *error)
{
    const char *path = self->job->inputs[self->input];
    pk_stream_task task = {.context = &(selection){ms_level, self->kind->rt},
                           .selects = selects,
                           .process = put_spot_in_id,
                           .frames = PK_SUM_FRAMES,
                           .scratch_size = sizeof(pk_buffer),
                           .free_scratch = free_spare,
                           .is_repeat = self->kind->visited};
    self->seen = self->left_out = 0;
    PK_TRY(pk_visit_spectra(self->job, path, &task, visit_member, self, error));
    if (!self->seen)
        return PK_FAIL(
            error, PK_ERROR_DATA, "%s: holds no spectrum of MS level %d%s; choose another with `ms-level`",
            path, (int)pk_max(ms_level.low, 1), self->kind->rt ? " within `rt`, which is in seconds" : "");
    if (self->left_out && !task.is_repeat)
        pk_job_warn(self->job,
                    "%s: %zu of %zu spectra are left out, since their analyser or FAIMS voltage is not the "
                    "first one's; 'peakline filter' selects others by `analyser` or `faims`",
                    path, self->left_out, self->seen);
    return PK_OK;
}

static void report_width(const pk_job *job, const pk_shape_trend *width)
{
    pk_buffer text = {0};
    pk_buffer_significant(&text, pk_trend_fwhm(width, width->centre), 2);
    pk_buffer_text(&text, " at m/z ");
    pk_buffer_fixed(&text, width->centre, 0);
    pk_job_note(job, "the centroids are added up as peaks of width %s", pk_buffer_string(&text));
    pk_buffer_free(&text);
}

pk_status pk_visit_cohort(pk_job *job, pk_range ms_level, pk_cohort_kind *kind, pk_member_visitor *visit,
                          void *context, pk_error *error)
{
    if (isinf(ms_level.low) && isinf(ms_level.high))
        ms_level = (pk_range){1, 1};
    cohort_pass self = {job, visit, context, .kind = kind};
    pk_status status = PK_OK;
    for (; status == PK_OK && self.input < job->input_count; self.input++)
        status = visit_input(&self, ms_level, error);
    pk_spectrum_free(&self.drawn);
    if (status == PK_OK && !kind->visited && kind->representation == PK_CENTROID)
        report_width(job, &kind->width);
    kind->visited = true;
    return status;
}
