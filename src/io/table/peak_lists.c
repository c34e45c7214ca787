#include "io/table/peak_lists.h"

#include "core/dictionary.h"
#include "core/memory.h"
#include "io/table/table.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MZ, INTENSITY, MASS, SNR, CHARGE, SPOT, NATIVE_ID, SPECTRUM };
static const pk_column COLUMNS[] = {
    {PK_MZ_NAMES, .required = true, .position = 1},
    {PK_INTENSITY_NAMES, .position = 2},
    {.names = "mass"},
    {.names = "snr|sn"},
    {.names = "charge|z"},
    {.names = "spot|well|spotname"},
    {.names = "nativeid"},
    {.names = "spectrum"},
};

/* The limits of what any instrument measures. */
static const double LEAST_MZ = 1, MOST_MZ = 1e7, MOST_CHARGE = 1000;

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
    bool several_files;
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

static bool starts_with_key(const char *text)
{
    return text[strcspn(text, " =")] == '=';
}

void pk_append_spot_id(const char *spot, const char *id, pk_buffer *text)
{
    if (*spot && !strstr(id, "spot="))
        pk_buffer_printf(text, "spot=%s %s", spot, starts_with_key(id) ? "" : "id=");
    pk_buffer_text(text, id);
}

static pk_status list_of_row(reader *job, const pk_table *table, size_t *list)
{
    bool by_spot = pk_table_has(table, SPOT) && !pk_table_has(table, NATIVE_ID);
    const char *spot = pk_table_text(table, SPOT), *spectrum = by_spot ? "" : pk_table_text(table, SPECTRUM);
    if (by_spot && !*spot)
        return PK_FAIL_AT_LINE(pk_table_source(table), job->error, "the spot has no name");
    pk_buffer_clear(&job->text);
    pk_append_spot_id(by_spot ? "" : spot, by_spot ? spot : pk_table_text(table, NATIVE_ID), &job->text);
    size_t length = job->text.size;
    pk_buffer_printf(&job->text, "\t%s", spectrum);
    PK_TRY(look_up(job, &job->keys, list));
    *list += job->first;
    job->text.data[length] = '\0';
    return *list == job->result->count ? add_list(job, length ? job->text.data : spectrum) : PK_OK;
}

static pk_status optional_real(pk_table *table, size_t column, double *value, pk_error *error)
{
    *value = NAN;
    return *pk_table_text(table, column) ? pk_table_real(table, column, value, error) : PK_OK;
}

static pk_status read_row(reader *job, pk_table *table)
{
    const pk_source *source = pk_table_source(table);
    pk_peak_lists *all = job->result;
    pk_spot_peak peak = {0};
    double charge = 0;
    PK_TRY(pk_table_refuse_total(table, job->error));
    PK_TRY(pk_table_real(table, MZ, &peak.mz, job->error));
    PK_TRY(optional_real(table, INTENSITY, &peak.intensity, job->error));
    PK_TRY(optional_real(table, MASS, &peak.mass, job->error));
    PK_TRY(optional_real(table, SNR, &peak.snr, job->error));
    PK_TRY(optional_real(table, CHARGE, &charge, job->error));
    if (peak.mz < LEAST_MZ || peak.mz > MOST_MZ)
        return PK_FAIL_AT_LINE(source, job->error, "'%s' is no m/z; expected a number from 1 to 1e7",
                               pk_table_text(table, MZ));
    if (!isnan(charge) && (charge != floor(charge) || fabs(charge) > MOST_CHARGE))
        return PK_FAIL_AT_LINE(source, job->error, "'%s' is no charge; expected a whole number up to 1000",
                               pk_table_text(table, CHARGE));
    peak.charge = isnan(charge) ? 0 : (int)fabs(charge);
    peak.is_negative = charge < 0;
    /* Many programs head their m/z column "Mass". */
    if (peak.mass == peak.mz)
        peak.mass = NAN;
    PK_TRY(list_of_row(job, table, &peak.list));
    if (++all->lists[peak.list].count > PK_MAX_LIST_PEAKS)
        return PK_FAIL_AT_LINE(
            source, job->error,
            "more than %d peaks in one list; run 'peakline deisotope' on a raw spectrum first",
            PK_MAX_LIST_PEAKS);
    if (!PK_RESERVE(all->peaks, job->peak_capacity, all->peak_count + 1))
        return PK_FAIL_MEMORY(job->error);
    all->peaks[all->peak_count++] = peak;
    return PK_OK;
}

void pk_list_name_of_file(const char *path, pk_buffer *stem)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    size_t length = strlen(name);
    length -= length > 3 && strcmp(name + length - 3, ".gz") == 0 ? 3 : 0;
    const char *dot = memrchr(name, '.', length);
    pk_buffer_clear(stem);
    pk_buffer_append(stem, name, dot && dot > name ? (size_t)(dot - name) : length);
}

void pk_list_name_of_spectrum(const char *id, pk_buffer *name)
{
    static const char KEY[] = "spot=";
    pk_buffer_clear(name);
    if (strncmp(id, KEY, strlen(KEY)) != 0) {
        pk_buffer_text(name, id);
        return;
    }
    const char *spot = id + strlen(KEY), *end = spot;
    while (*end && !(*end == ' ' && starts_with_key(end + 1)))
        end++;
    pk_buffer_append(name, spot, (size_t)(end - spot));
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

static pk_status read_file(reader *job, const char *path)
{
    pk_peak_lists *all = job->result;
    pk_source *source = NULL;
    pk_table *table = NULL;
    size_t first = job->first = all->count;
    pk_status status = pk_source_open(path, &source, job->error);
    if (status == PK_OK)
        status = pk_source_fill(source, 1, job->error);
    if (status == PK_OK && source->size > 0 && source->data[0] == '<')
        status = PK_FAIL(job->error, PK_ERROR_DATA,
                         "%s: holds XML, not a table of peaks; run 'peakline deisotope' on spectra first",
                         source->name);
    if (status == PK_OK)
        status = source->size > 0 ? pk_table_attach(source, COLUMNS, PK_COUNT(COLUMNS), &table, job->error)
                                  : PK_END;
    while (status == PK_OK && (status = pk_table_next(table, job->error)) == PK_OK)
        status = read_row(job, table);
    if (status == PK_END)
        status = all->count == first ? add_list(job, "") : PK_OK;
    if (status == PK_OK)
        status =
            note_origins(job, path, table && pk_table_has(table, SPOT) && !pk_table_has(table, NATIVE_ID));
    pk_dictionary_free(&job->keys);
    pk_table_close(table);
    pk_source_close(source);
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

pk_status pk_peak_lists_read(const char *const *paths, size_t count, const pk_bad_list_handler *handler,
                             pk_peak_lists *lists, pk_error *error)
{
    *lists = (pk_peak_lists){0};
    reader job = {.result = lists, .several_files = count > 1, .handler = handler, .error = error};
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

void pk_peak_lists_free(pk_peak_lists *lists)
{
    for (size_t i = 0; i < lists->count; i++)
        free(lists->lists[i].name);
    free(lists->lists);
    free(lists->peaks);
    free(lists->sorted);
    *lists = (pk_peak_lists){0};
}
