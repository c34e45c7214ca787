#include "io/table/peak_lists.h"

#include "core/dictionary.h"
#include "core/memory.h"
#include "io/table/list_rows.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct list_origin {
    size_t stem;    /* its file's name, in the reader's `stems` */
    bool is_alone;  /* in its file */
    bool is_number; /* its id tells it apart only within its file */
} list_origin;

typedef struct reader {
    pk_peak_lists *result;
    list_origin *origins; /* of each list */
    size_t list_capacity, origin_capacity, peak_capacity;
    pk_dictionary keys, stems;      /* what tells this file's lists apart, and the names of all files */
    pk_dictionary names;            /* that any list could have */
    size_t *claims, claim_capacity; /* how many lists could have each */
    size_t first;                   /* this file's first list */
    pk_buffer text, spot;
    bool several_files, is_one_list;
    const pk_bad_list_handler *handler;
    size_t files_read;
    pk_error *error;
} reader;

/* The number of the reader's `text` in a dictionary, to which it is added if it is new. */
static pk_status look_up(reader *job, pk_dictionary *words, size_t *number)
{
    PK_TRY(pk_buffer_status(&job->text, job->error));
    *number = pk_dictionary_add(words, pk_buffer_string(&job->text));
    return *number == PK_NO_ENTRY ? PK_FAIL_MEMORY(job->error) : PK_OK;
}

static pk_status add_list(reader *job, const char *name)
{
    pk_peak_lists *all = job->result;
    char *copy = PK_RESERVE(all->lists, job->list_capacity, all->count + 1) ? strdup(name) : NULL;
    if (!copy)
        return PK_FAIL_MEMORY(job->error);
    all->lists[all->count++] = (pk_spot_list){.name = copy};
    return PK_OK;
}

/* The reader's `text` holds the row's key. */
static pk_status add_peak(reader *job, const pk_source *source, pk_spot_peak peak)
{
    pk_peak_lists *all = job->result;
    PK_TRY(look_up(job, &job->keys, &peak.list));
    peak.list += job->first;
    char *id = job->text.data, *spectrum = strrchr(id, '\t');
    *spectrum++ = '\0';
    if (peak.list == all->count)
        PK_TRY(add_list(job, *id ? id : spectrum));
    if (++all->lists[peak.list].count > PK_MAX_LIST_PEAKS)
        return PK_FAIL_AT_LINE(
            source, job->error,
            "more than %d peaks in one list; run 'peakline deisotope' on a raw spectrum first",
            PK_MAX_LIST_PEAKS);
    if (!PK_RESERVE(all->peaks, job->peak_capacity, all->peak_count + 1))
        return PK_FAIL_MEMORY(job->error);
    all->peaks[all->peak_count++] = peak;
    pk_include_dimensions(&all->dimensions, peak.pixel, peak.mobility);
    return PK_OK;
}

enum { BY_SPOT, BY_ID, BY_FILE_AND_SPOT, BY_FILE_AND_ID, NAMINGS };

/* Writes one of a list's possible names to the reader's `text`. False if it has no such name. */
static bool propose_name(reader *job, size_t list, int naming)
{
    const list_origin *origin = &job->origins[list];
    const char *id = job->result->lists[list].name, *stem = pk_dictionary_word(&job->stems, origin->stem);
    bool with_file = naming >= BY_FILE_AND_SPOT, whole = naming == BY_ID || naming == BY_FILE_AND_ID;
    pk_buffer_clear(&job->text);
    if (!*id || (origin->is_number && origin->is_alone && job->several_files)) {
        pk_buffer_text(&job->text, stem);
        return naming == BY_SPOT;
    }
    pk_list_name_of_spectrum(id, &job->spot);
    const char *spot = pk_buffer_string(&job->spot);
    pk_buffer_printf(&job->text, "%s%s%s", with_file ? stem : "", with_file ? ":" : "", whole ? id : spot);
    job->text.failed |= job->spot.failed;
    return (with_file || !origin->is_number || job->files_read == 1) && (!whole || strcmp(id, spot) != 0);
}

static pk_status claim_name(reader *job, size_t *number)
{
    size_t known = job->names.count;
    if (!PK_RESERVE(job->claims, job->claim_capacity, known + 1))
        return PK_FAIL_MEMORY(job->error);
    job->claims[known] = 0;
    PK_TRY(look_up(job, &job->names, number));
    job->claims[*number]++;
    return PK_OK;
}

/* Leaves in the reader's `text` the first name that no other list could have, or else one with a number. */
static pk_status choose_name(reader *job, size_t list)
{
    size_t number;
    for (int naming = 0; naming < NAMINGS; naming++) {
        if (!propose_name(job, list, naming))
            continue;
        PK_TRY(look_up(job, &job->names, &number));
        if (job->claims[number] == 1)
            return PK_OK;
    }
    propose_name(job, list, BY_FILE_AND_SPOT);
    do {
        pk_buffer_printf(&job->text, "#%zu", list + 1);
        PK_TRY(claim_name(job, &number));
    } while (job->claims[number] > 1);
    return PK_OK;
}

/* A name that fits two lists goes to neither: the spectra of both would later find a model by it. */
static pk_status name_lists(reader *job)
{
    pk_peak_lists *all = job->result;
    for (size_t list = 0, number; list < all->count; list++)
        for (int naming = 0; naming < NAMINGS; naming++)
            if (propose_name(job, list, naming))
                PK_TRY(claim_name(job, &number));
    for (size_t list = 0; list < all->count; list++) {
        PK_TRY(choose_name(job, list));
        free(all->lists[list].name);
        if (!(all->lists[list].name = strdup(pk_buffer_string(&job->text))))
            return PK_FAIL_MEMORY(job->error);
    }
    return PK_OK;
}

/* "0" and "scan=1" say nothing about a file's only list. */
static bool is_mere_number(const char *name)
{
    return (strchr(name, '=') && !strstr(name, "spot=")) || !name[strspn(name, "0123456789")];
}

static pk_status note_origins(reader *job, const char *path, bool by_spot)
{
    const pk_peak_lists *all = job->result;
    size_t stem;
    pk_list_name_of_file(path, &job->text);
    PK_TRY(look_up(job, &job->stems, &stem));
    if (!PK_RESERVE(job->origins, job->origin_capacity, all->count))
        return PK_FAIL_MEMORY(job->error);
    for (size_t list = job->first; list < all->count; list++)
        job->origins[list] = (list_origin){stem, all->count == job->first + 1,
                                           !by_spot && is_mere_number(all->lists[list].name)};
    return PK_OK;
}

/* Finds a list whose rows, from the peak `first` on, look like two spectra: sorted, and then sorted again. */
static pk_status warn_of_restart(reader *job, const char *path, size_t first)
{
    enum { SHORTEST_RUN = 5 };
    pk_peak_lists *all = job->result;
    double *mz = calloc(all->peak_count - first + 1, sizeof *mz);
    size_t *filled = calloc(all->count - job->first + 1, sizeof *filled);
    for (size_t list = job->first + 1; mz && filled && list < all->count; list++)
        filled[list - job->first] = filled[list - job->first - 1] + all->lists[list - 1].count;
    for (size_t i = first; mz && filled && i < all->peak_count; i++)
        mz[filled[all->peaks[i].list - job->first]++] = all->peaks[i].mz;
    for (size_t list = job->first; mz && filled && list < all->count && !*all->warning; list++) {
        const pk_spot_list *one = &all->lists[list];
        if (pk_find_restart(mz + filled[list - job->first] - one->count, one->count).shorter >= SHORTEST_RUN)
            snprintf(
                all->warning, sizeof all->warning,
                "%.200s: m/z starts over within the list%s%.60s, which was read as one; if it is several, "
                "name each in a column 'spot'",
                path, *one->name ? " " : "", one->name);
    }
    pk_status status = mz && filled ? PK_OK : PK_FAIL_MEMORY(job->error);
    free(mz);
    free(filled);
    return status;
}

static pk_status read_file(reader *job, const char *path)
{
    pk_peak_lists *all = job->result;
    pk_list_rows rows;
    pk_spot_peak peak = {0};
    size_t first_peak = all->peak_count;
    job->first = all->count;
    pk_status status = pk_list_rows_open(&rows, path, job->is_one_list, job->error);
    while (status == PK_OK && (status = pk_list_rows_next(&rows, &peak, &job->text, job->error)) == PK_OK)
        status = add_peak(job, rows.source, peak);
    if (status == PK_END)
        status = all->count == job->first ? add_list(job, "") : PK_OK;
    if (status == PK_OK && *rows.groups.warning && !*all->warning)
        snprintf(all->warning, sizeof all->warning, "%.200s: %s", path, rows.groups.warning);
    if (status == PK_OK)
        status = warn_of_restart(job, path, first_peak);
    if (status == PK_OK)
        status = note_origins(job, path, rows.by_spot);
    pk_dictionary_free(&job->keys);
    pk_list_rows_close(&rows);
    return status;
}

/* Takes back what a bad file gave, if the caller wants to go on without it. */
static pk_status read_or_skip(reader *job, const char *path)
{
    pk_peak_lists *all = job->result;
    size_t lists = all->count, peaks = all->peak_count;
    pk_status status = read_file(job, path);
    job->files_read += status == PK_OK;
    if (status == PK_OK || status == PK_ERROR_MEMORY || !job->handler || !job->several_files)
        return status;
    job->handler->report(job->handler->context, job->error);
    while (all->count > lists)
        free(all->lists[--all->count].name);
    all->peak_count = peaks;
    all->skipped_files++;
    return PK_OK;
}

static pk_status read_folder(reader *job, const char *folder)
{
    struct dirent **files = NULL;
    int count = scandir(folder, &files, NULL, versionsort);
    if (count < 0)
        return PK_FAIL(job->error, PK_ERROR_IO, "%s: cannot list the folder: %s", folder, strerror(errno));
    pk_buffer path = {0};
    pk_status status = PK_OK;
    job->several_files = true;
    for (int i = 0; i < count; i++) {
        struct stat info;
        pk_buffer_clear(&path);
        pk_buffer_printf(&path, "%s/%s", folder, files[i]->d_name);
        if (status == PK_OK)
            status = pk_buffer_status(&path, job->error);
        if (status == PK_OK && files[i]->d_name[0] != '.' &&
            (stat(path.data, &info) != 0 || !S_ISDIR(info.st_mode)))
            status = read_or_skip(job, path.data);
        free(files[i]);
    }
    free(files);
    pk_buffer_free(&path);
    return status;
}

static int by_list_and_mz(const void *a, const void *b)
{
    const pk_spot_peak *left = *(const pk_spot_peak *const *)a, *right = *(const pk_spot_peak *const *)b;
    if (left->list != right->list)
        return left->list < right->list ? -1 : 1;
    if (left->mz != right->mz)
        return left->mz < right->mz ? -1 : 1;
    return (left > right) - (left < right);
}

static pk_status sort_lists(pk_peak_lists *all, pk_error *error)
{
    size_t size = sizeof(const pk_spot_peak *);
    if (!(all->sorted = calloc(all->peak_count, size)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < all->peak_count; i++)
        all->sorted[i] = &all->peaks[i];
    qsort(all->sorted, all->peak_count, size, by_list_and_mz);
    for (size_t list = 0, first = 0; list < all->count; first += all->lists[list++].count)
        all->lists[list].peaks = all->sorted + first;
    return PK_OK;
}

static pk_status read_all(reader job, const char *const *paths, size_t count)
{
    pk_peak_lists *lists = job.result;
    pk_error *error = job.error;
    *lists = (pk_peak_lists){0};
    pk_status status = PK_OK;
    for (size_t i = 0; i < count && status == PK_OK; i++) {
        struct stat info;
        bool is_folder = stat(paths[i], &info) == 0 && S_ISDIR(info.st_mode);
        status = is_folder ? read_folder(&job, paths[i]) : read_or_skip(&job, paths[i]);
    }
    if (status == PK_OK && lists->skipped_files && !job.files_read)
        status = PK_FAIL(error, PK_ERROR_DATA, "%s: no file holds a list that can be read", paths[0]);
    if (status == PK_OK && job.origins)
        status = name_lists(&job);
    if (status == PK_OK)
        status = lists->peak_count > 0 ? sort_lists(lists, error)
                                       : PK_FAIL(error, PK_ERROR_DATA, "%s: holds no peaks", paths[0]);
    pk_dictionary_free(&job.names);
    pk_buffer_free(&job.text);
    pk_buffer_free(&job.spot);
    pk_dictionary_free(&job.stems);
    free(job.claims);
    free(job.origins);
    if (status != PK_OK)
        pk_peak_lists_free(lists);
    return status;
}

pk_status pk_peak_lists_read(const char *const *paths, size_t count, const pk_bad_list_handler *handler,
                             pk_peak_lists *lists, pk_error *error)
{
    reader job = {.result = lists, .several_files = count > 1, .handler = handler, .error = error};
    return read_all(job, paths, count);
}

pk_status pk_mass_list_read(const char *path, pk_peak_lists *lists, pk_error *error)
{
    return read_all((reader){.result = lists, .is_one_list = true, .error = error}, &path, 1);
}

void pk_peak_lists_free(pk_peak_lists *lists)
{
    for (size_t i = 0; i < lists->count; i++)
        free(lists->lists[i].name);
    free(lists->lists);
    free(lists->peaks);
    free(lists->sorted);
    *lists = (pk_peak_lists){0};
}
