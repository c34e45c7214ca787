#include "run/cohort/folders.h"

#include "io/spectra/read_format.h"
#include "io/spectra/writer.h"
#include "run/files.h"
#include "run/messages.h"

#include <ctype.h>
#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { STRAYS_NAMED = 5 };

typedef struct listing {
    pk_job *job;
    size_t strays;
    pk_buffer names; /* of the first of them */
} listing;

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

static pk_status add_entry(listing *self, FTS *walk, FTSENT *entry, pk_error *error)
{
    const char *path = entry->fts_path, *name = entry->fts_name;
    if (entry->fts_level && name[0] == '.') {
        fts_set(walk, entry, FTS_SKIP);
        return PK_OK;
    }
    if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot list the folder: %s", path,
                       strerror(entry->fts_errno));
    /* A link back to a folder on the way adds nothing, and an ibd is read with its imzML. */
    if (!entry->fts_level || entry->fts_info == FTS_DP || entry->fts_info == FTS_DC ||
        is_read_by_option(self->job, path) || pk_has_extension(name, "ibd") || is_plain_folder(path))
        return PK_OK;
    fts_set(walk, entry, FTS_SKIP);
    if (!is_stray(path, name)) {
        const char *kept = pk_arena_keep(&self->job->arena, path);
        return kept ? add_input(self->job, kept, error) : PK_FAIL_MEMORY(error);
    }
    if (self->strays++ < STRAYS_NAMED)
        pk_buffer_printf(&self->names, "%s%s", self->names.size ? ", " : "", path);
    return PK_OK;
}

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strverscmp((*a)->fts_name, (*b)->fts_name);
}

static pk_status add_folder(listing *self, const char *folder, pk_error *error)
{
    size_t inputs = self->job->input_count, strays = self->strays;
    FTS *walk = fts_open((char *[]){(char *)folder, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    pk_status status = PK_OK;
    for (FTSENT *entry; walk && status == PK_OK && (errno = 0, entry = fts_read(walk));)
        status = add_entry(self, walk, entry, error);
    if (status == PK_OK && errno)
        status = errno == ENOMEM
                     ? PK_FAIL_MEMORY(error)
                     : PK_FAIL(error, PK_ERROR_IO, "%s: cannot list the folder: %s", folder, strerror(errno));
    if (walk)
        fts_close(walk);
    if (status == PK_OK && self->job->input_count == inputs)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the folder holds no files%s", folder,
                       self->strays > strays ? " with spectra" : "");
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
        status =
            is_plain_folder(given[i]) ? add_folder(&self, given[i], error) : add_input(job, given[i], error);
    free(given);
    if (self.strays) {
        pk_add_tally(job, "stray_files", self.strays);
        pk_job_warn(job, "skipped %zu file%s without spectra: %s%s", self.strays, pk_plural(self.strays),
                    pk_buffer_string(&self.names), self.strays > STRAYS_NAMED ? ", ..." : "");
    }
    pk_buffer_free(&self.names);
    return status == PK_OK ? pk_check_no_output_is_input(job, error) : status;
}
