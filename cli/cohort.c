#include "cohort.h"

#include "files.h"

#include <dirent.h>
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
    if (stat(path, &about) != 0 || !S_ISDIR(about.st_mode))
        return false;
    pk_reader *reader;
    if (pk_reader_open(path, &reader, NULL) != PK_OK)
        return true;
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
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot list the folder", folder);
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
    const invocation *call;
    member_visitor *visit;
    void *context;
    size_t input, seen;
    pk_polarity polarity;
} tour;

static bool selects(const void *ms_level, const pk_spectrum *spectrum)
{
    return pk_range_contains(*(const pk_range *)ms_level, spectrum->ms_level);
}

static pk_status check_member(tour *self, const pk_spectrum *spectrum, pk_error *error)
{
    if (spectrum->representation == PK_CENTROID && spectrum->count)
        return PK_FAIL(error, PK_ERROR_DATA, "it is centroided, and only profile spectra can be added up");
    if (self->polarity && spectrum->polarity && spectrum->polarity != self->polarity)
        return PK_FAIL(error, PK_ERROR_DATA, "its polarity is not that of the spectra before it");
    self->polarity = self->polarity ? self->polarity : spectrum->polarity;
    return PK_OK;
}

static pk_status visit_member(void *context, pk_spectrum *spectrum, void *result, pk_error *error)
{
    (void)result;
    tour *self = context;
    self->seen++;
    pk_status status = check_member(self, spectrum, error);
    if (status == PK_OK)
        status = self->visit(self->context, self->input, spectrum, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s: spectrum %zu", self->call->inputs[self->input], spectrum->index);
    return status;
}

pk_status visit_cohort(invocation *call, pk_range ms_level, member_visitor *visit, void *context,
                       pk_error *error)
{
    if (isinf(ms_level.low) && isinf(ms_level.high))
        ms_level = (pk_range){1, 1};
    stream_task task = {.context = &ms_level, .selects = selects};
    tour self = {call, visit, context, 0, 0, PK_POLARITY_UNKNOWN};
    for (; self.input < call->input_count; self.input++) {
        self.seen = 0;
        PK_TRY(visit_spectra(call, call->inputs[self.input], &task, visit_member, &self, error));
        if (!self.seen)
            return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no spectrum of MS level %d; see --ms-level",
                           call->inputs[self.input], (int)pk_max(ms_level.low, 1));
    }
    return PK_OK;
}

bool can_be_read_twice(const char *path)
{
    struct stat about;
    return strcmp(path, "-") != 0 &&
           (stat(path, &about) != 0 || S_ISREG(about.st_mode) || S_ISDIR(about.st_mode));
}

/* The last part of a path, without its extension. */
static const char *stem_of(const char *path, size_t *length)
{
    size_t end = strlen(path);
    while (end > 1 && path[end - 1] == '/')
        end--;
    const char *slash = memrchr(path, '/', end), *stem = slash ? slash + 1 : path;
    *length = (size_t)(path + end - stem);
    if (*length > 3 && strncmp(stem + *length - 3, ".gz", 3) == 0)
        *length -= 3;
    const char *dot = memrchr(stem, '.', *length);
    *length = dot && dot > stem ? (size_t)(dot - stem) : *length;
    return stem;
}

void append_sample_name(const invocation *call, size_t input, pk_buffer *name)
{
    size_t length, other_length;
    const char *stem = stem_of(call->inputs[input], &length);
    for (size_t i = 0; i < call->input_count; i++) {
        const char *other = stem_of(call->inputs[i], &other_length);
        if (i != input && other_length == length && memcmp(stem, other, length) == 0) {
            pk_buffer_text(name, call->inputs[input]);
            return;
        }
    }
    pk_buffer_append(name, stem, length);
}
