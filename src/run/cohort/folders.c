#include "run/cohort/folders.h"

#include "io/spectra/read_format.h"
#include "io/spectra/writer.h"
#include "run/files.h"
#include "run/messages.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { STRAYS_NAMED = 5 };

typedef struct listing {
    pk_job *job;
    size_t strays;
    pk_buffer names; /* of the first of them */
} listing;

/* A folder and those that it lies in, by which a link back to one of them is known. */
typedef struct ancestry {
    struct stat about;
    const struct ancestry *parent;
} ancestry;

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

/* Whether a table of numbers, however damaged, is likelier than prose. An empty file may have lost them. */
static bool is_mostly_digits(const pk_source *source)
{
    size_t digits = 0, letters = 0;
    for (size_t i = 0; i < source->size; i++) {
        digits += isdigit((unsigned char)source->data[i]) != 0;
        letters += (unsigned char)source->data[i] >= 'A';
    }
    return digits >= letters;
}

/* Whether the file's name or its first bytes say that it should hold spectra. */
static bool promises_spectra(const char *path, const char *name)
{
    const pk_write_format *named;
    const pk_read_format *found;
    bool has_format = pk_choose_format(path, NULL, &named, NULL) == PK_OK;
    if ((has_format && !pk_format_delimiter(named)) || strcmp(name, "fid") == 0 ||
        pk_recognise_folder(path, &found, NULL) != PK_OK)
        return true;
    pk_source *source;
    if (pk_source_open(path, &source, NULL) != PK_OK)
        return true;
    bool promises = pk_recognise_format(source, &found, NULL) == PK_OK
                        ? found != &pk_text_reading || is_mostly_digits(source)
                        : has_format;
    pk_source_close(source);
    return promises;
}

/* A damaged spectrum is no stray: it must fail the job, and not be missed. */
static bool is_stray(const char *path, const char *name)
{
    if (!pk_can_be_read_twice(path) || promises_spectra(path, name))
        return false;
    pk_reader *reader;
    pk_spectrum *spectrum;
    pk_status status = pk_reader_open(path, &reader, NULL);
    if (status == PK_OK)
        status = pk_reader_read(reader, &spectrum, NULL);
    pk_reader_close(reader);
    return status == PK_ERROR_DATA || status == PK_END;
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static pk_status add_folder(listing *self, const char *folder, const ancestry *parent, pk_error *error);

static pk_status add_entry(listing *self, const char *folder, const char *name, const ancestry *parent,
                           pk_error *error)
{
    size_t length = strlen(folder), size = length + strlen(name) + 2;
    char *path = PK_TAKE(&self->job->arena, char, size);
    if (!path)
        return PK_FAIL_MEMORY(error);
    snprintf(path, size, "%s%s%s", folder, folder[length - 1] == '/' ? "" : "/", name);
    /* An ibd is read with its imzML. */
    if (is_read_by_option(self->job, path) || pk_has_extension(name, "ibd"))
        return PK_OK;
    if (is_plain_folder(path))
        return add_folder(self, path, parent, error);
    if (!is_stray(path, name))
        return add_input(self->job, path, error);
    if (self->strays++ < STRAYS_NAMED)
        pk_buffer_printf(&self->names, "%s%s", self->names.size ? ", " : "", path);
    return PK_OK;
}

static pk_status add_folder(listing *self, const char *folder, const ancestry *parent, pk_error *error)
{
    ancestry own = {.parent = parent};
    struct dirent **entries;
    int count = stat(folder, &own.about) == 0 ? scandir(folder, &entries, is_visible, versionsort) : -1;
    if (count < 0)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot list the folder: %s", folder, strerror(errno));
    while (parent && (parent->about.st_dev != own.about.st_dev || parent->about.st_ino != own.about.st_ino))
        parent = parent->parent;
    size_t before = self->job->input_count;
    pk_status status = PK_OK;
    for (int i = 0; i < count; i++) {
        if (status == PK_OK && !parent)
            status = add_entry(self, folder, entries[i]->d_name, &own, error);
        free(entries[i]);
    }
    free(entries);
    if (status == PK_OK && !own.parent && self->job->input_count == before)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the folder holds no files%s", folder,
                       count ? " with spectra" : "");
    return status;
}

pk_status pk_expand_folders(pk_job *job, pk_error *error)
{
    const char **given = job->inputs;
    size_t count = job->input_count;
    job->inputs = NULL;
    job->input_count = job->input_capacity = 0;
    listing self = {.job = job};
    pk_status status = PK_OK;
    for (size_t i = 0; i < count && status == PK_OK; i++)
        status = is_plain_folder(given[i]) ? add_folder(&self, given[i], NULL, error)
                                           : add_input(job, given[i], error);
    free(given);
    if (self.strays) {
        pk_add_tally(job, "stray_files", self.strays);
        pk_job_warn(job, "skipped %zu file%s without spectra: %s%s", self.strays, pk_plural(self.strays),
                    pk_buffer_string(&self.names), self.strays > STRAYS_NAMED ? ", ..." : "");
    }
    pk_buffer_free(&self.names);
    return status == PK_OK ? pk_check_no_output_is_input(job, error) : status;
}
