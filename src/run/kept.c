#include "run/kept.h"

#include "chem/mass.h"
#include "io/spectra/writer.h"
#include "io/table/table_writer.h"
#include "run/files.h"
#include "signal/representation.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void pk_job_keep_result(pk_job *job)
{
    job->keeps_result = true;
    job->messages = job->message_texts;
}

static pk_status make_folder(pk_job *job, pk_error *error)
{
    /* The caller may change its working folder while it holds the result. */
    char *parent = realpath(pk_temporary_folder(), NULL);
    size_t size = parent ? strlen(parent) + sizeof "/peakline-XXXXXX" : 0;
    char *folder = parent ? PK_TAKE(&job->arena, char, size) : NULL;
    if (folder)
        snprintf(folder, size, "%s/peakline-XXXXXX", parent);
    job->folder = folder ? mkdtemp(folder) : NULL;
    job->folder_owner = getpid();
    pk_status status = job->folder       ? PK_OK
                       : errno == ENOMEM ? PK_FAIL_MEMORY(error)
                                         : pk_fail_temporary("the job's files", strerror(errno), error);
    free(parent);
    return status;
}

pk_status pk_job_temporary_path(pk_job *job, const char *name, const char **path, pk_error *error)
{
    if (!name || !*name || strchr(name, '/') || strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%s' is no name of a file", name ? name : "");
    if (!job->folder)
        PK_TRY(make_folder(job, error));
    /* Each has a folder of its own, since results are named after their files. */
    pk_buffer text = {0};
    pk_buffer_printf(&text, "%s/%zu", job->folder, ++job->temporary_count);
    pk_status status = text.failed ? PK_FAIL_MEMORY(error) : pk_make_folder(text.data, error);
    pk_buffer_printf(&text, "/%s", name);
    *path = text.failed ? NULL : pk_arena_keep(&job->arena, text.data);
    pk_buffer_free(&text);
    return status == PK_OK && !*path ? PK_FAIL_MEMORY(error) : status;
}

pk_status pk_keep_as_file(pk_job *job, const char *extension, const char **path, pk_error *error)
{
    pk_buffer name = {0};
    pk_append_stem(&name, job->input_count && extension ? job->inputs[0] : job->stage->name);
    if (extension)
        pk_buffer_printf(&name, ".%s", extension);
    pk_status status = name.failed ? PK_FAIL_MEMORY(error)
                                   : pk_job_temporary_path(job, pk_buffer_string(&name), path, error);
    pk_buffer_free(&name);
    job->result_path = status == PK_OK ? *path : NULL;
    return status;
}

static pk_status write_spectra(const pk_job *job, const char *path, pk_error *error)
{
    pk_writer *writer;
    PK_TRY(pk_writer_open(path, NULL, &writer, error));
    pk_status status = PK_OK;
    for (size_t i = 0; i < job->spectra.count && status == PK_OK; i++)
        status = pk_writer_put(writer, &job->spectra.items[i], error);
    if (status == PK_OK)
        status = pk_writer_finish(writer, error);
    pk_writer_free(writer);
    return status;
}

static pk_status tabulate_peaks(const void *source, pk_table_writer *table, pk_error *error)
{
    enum { DIGITS = 15 };
    const pk_spectrum_list *spectra = source;
    pk_add_heading(table, (pk_heading)PK_TEXT_COLUMN("native_id"));
    pk_add_heading(table, (pk_heading)PK_ROUNDED_COLUMN("mz", DIGITS));
    pk_add_heading(table, (pk_heading)PK_ROUNDED_COLUMN("intensity", DIGITS));
    /* Bare m/z pass for positive ions. */
    bool needs_masses = false;
    for (size_t i = 0; i < spectra->count; i++)
        needs_masses |= spectra->items[i].polarity == PK_NEGATIVE;
    if (needs_masses)
        pk_add_heading(table, (pk_heading)PK_ROUNDED_COLUMN("mass", DIGITS));
    PK_TRY(pk_end_header(table, error));
    for (const pk_spectrum *list = spectra->items; list < spectra->items + spectra->count; list++) {
        char position[32];
        snprintf(position, sizeof position, "index=%zu", list->index);
        for (size_t i = 0; i < list->count; i++) {
            pk_put_text(table, list->id.size ? pk_buffer_string(&list->id) : position);
            pk_put_real(table, list->mz[i]);
            pk_put_real(table, list->intensity[i]);
            if (needs_masses)
                pk_put_real(table, pk_neutral_mass(list->mz[i], 1, list->polarity));
            PK_TRY(pk_end_row(table, error));
        }
    }
    return PK_OK;
}

static pk_status write_peak_lists(const pk_job *job, const char *path, pk_error *error)
{
    for (size_t i = 0; i < job->spectra.count; i++)
        if (pk_decide_representation(&job->spectra.items[i]) == PK_PROFILE)
            return PK_FAIL(error, PK_ERROR_DATA,
                           "%s: spectrum %zu is a profile, not a list of peaks; deisotope it first",
                           job->spectra_input, i);
    return pk_write_table(pk_to_file(path), NULL, tabulate_peaks, &job->spectra, error);
}

/* For a stage that reads only files. */
static pk_status make_spectra_a_file(pk_job *job, pk_error *error)
{
    bool as_table = job->stage->reads_peak_lists && job->stage->reads_peak_lists(job);
    const char *path;
    PK_TRY(pk_job_temporary_path(job, as_table ? "spectra.tsv" : "spectra.mzML", &path, error));
    pk_status status = as_table ? write_peak_lists(job, path, error) : write_spectra(job, path, error);
    for (size_t i = 0; i < job->input_count; i++)
        if (job->inputs[i] == job->spectra_input)
            job->inputs[i] = path;
    return status;
}

pk_status pk_prepare_kept_result(pk_job *job, pk_error *error)
{
    unsigned takes = job->stage->takes;
    if (job->spectra_input && !(takes & PK_TAKES_ARRAYS))
        PK_TRY(make_spectra_a_file(job, error));
    if (!job->keeps_result || !(takes & PK_TAKES_OUTPUT) || job->shared.output || job->shared.out_dir)
        return PK_OK;
    if (takes & PK_GIVES_TABLE && !job->shared.to)
        return pk_job_keep(job, "output", error);
    return pk_keep_as_file(job, job->shared.to ? job->shared.to : pk_stage_result_format(job->stage),
                           &job->shared.output, error);
}

const char *pk_job_result_path(const pk_job *job)
{
    return job->result_path && access(job->result_path, F_OK) == 0 ? job->result_path : NULL;
}

pk_status pk_keep_table(pk_job *job, const char *name, const char **path, pk_error *error)
{
    struct pk_named_table *table = PK_TAKE_ZEROED(&job->arena, struct pk_named_table, 1),
                          **end = &job->tables;
    if (!table || !(table->name = pk_arena_keep(&job->arena, name)))
        return PK_FAIL_MEMORY(error);
    while (*end)
        end = &(*end)->next;
    *end = table;
    *table->kept_path = '-';
    *path = table->kept_path;
    return PK_OK;
}

const char *pk_job_next_table(const pk_job *job)
{
    for (size_t i = 0; i < job->setting_count; i++)
        if (job->settings[i].kept)
            return job->settings[i].param->name;
    for (const struct pk_named_table *table = job->tables; table; table = table->next)
        if (table->results)
            return table->name;
    return NULL;
}

pk_results *pk_job_take(pk_job *job, const char *name)
{
    pk_setting *entry = pk_find_setting(job, name);
    pk_results **place = entry && entry->kept ? &entry->kept : NULL;
    for (struct pk_named_table *table = job->tables; table && !place; table = table->next)
        if (strcmp(table->name, name) == 0)
            place = &table->results;
    pk_results *kept = place ? *place : NULL;
    if (place)
        *place = NULL;
    return kept;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    return remove(path);
}

void pk_discard_kept(pk_job *job)
{
    enum { OPEN_FOLDERS = 4 };
    for (struct pk_named_table *table = job->tables; table; table = table->next)
        pk_results_free(table->results);
    for (size_t i = 0; i < PK_COUNT(job->message_texts); i++)
        pk_buffer_free(&job->message_texts[i]);
    /* A forked worker frees its copy of the job while the parent still needs the files. */
    if (job->folder && job->folder_owner == getpid())
        nftw(job->folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}
