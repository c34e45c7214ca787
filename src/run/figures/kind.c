/* Deciding what the inputs of a figure or a report are. */
#include "run/figures/subject.h"

#include "core/dictionary.h"
#include "io/table/table.h"
#include "run/content.h"
#include "run/job.h"

#include <dirent.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

/* A file is a run if it has so many survey scans, one later than the other, among its first spectra. */
enum { SCANS_OF_A_RUN = 20, SPECTRA_LOOKED_AT = 2000 };

/* What is wrong with a file is left for its reader to say. */
static pk_status only_lack_of_memory(pk_status status, pk_error *error)
{
    return status == PK_ERROR_MEMORY ? PK_FAIL_MEMORY(error) : PK_OK;
}

/* Counts, up to two, the lists in a table that names spots, or that pick or deisotope wrote. */
static pk_status count_lists(const char *path, size_t *lists, bool *has_charges, pk_error *error)
{
    enum { MZ, SPOT, NATIVE_ID, SPECTRUM, PEPTIDE, CHARGE };
    static const pk_column COLUMNS[] = {
        {PK_MZ_NAMES, .required = true}, {.names = "spot"},    {.names = "nativeid"},
        {.names = "spectrum"},           {.names = "peptide"}, {.names = "charge"}};
    pk_table *table = NULL;
    pk_status status = pk_table_open(path, COLUMNS, PK_COUNT(COLUMNS), &table, NULL);
    bool holds_lists = status == PK_OK && (pk_table_has(table, SPOT) || pk_table_has(table, NATIVE_ID)) &&
                       !pk_table_has(table, PEPTIDE);
    *has_charges = holds_lists && pk_table_has(table, CHARGE);
    *lists = 0;
    for (uint64_t last = 0; holds_lists && *lists < 2 && (status = pk_table_next(table, NULL)) == PK_OK;) {
        uint64_t list =
            pk_hash_text(pk_table_text(table, SPOT)) + 3 * pk_hash_text(pk_table_text(table, SPECTRUM));
        *lists += !*lists || list != last;
        last = list;
    }
    pk_table_close(table);
    return only_lack_of_memory(status, error);
}

/* Leaves the kind as it is if the input cannot be opened. */
static pk_status choose_by_spectra(pk_subject *shown, bool is_folder, pk_error *error)
{
    enum { MOST_REPLICATES = 4 }; /* a folder of no more may be one spot */
    pk_reader *reader;
    pk_status status = pk_reader_open(shown->inputs[0], &reader, NULL);
    if (status != PK_OK)
        return only_lack_of_memory(status, error);
    size_t scans = 0, spectra = 0;
    bool has_pixels = false, is_profile = false;
    double latest = -INFINITY;
    pk_spectrum *spectrum;
    for (size_t i = 0; i < SPECTRA_LOOKED_AT && scans < SCANS_OF_A_RUN &&
                       (status = pk_reader_read(reader, &spectrum, NULL)) == PK_OK;
         i++) {
        spectra++;
        has_pixels |= spectrum->pixel.dimensions > 0;
        is_profile |= spectrum->representation == PK_PROFILE;
        if (spectrum->ms_level == 1 && spectrum->rt > latest) {
            latest = spectrum->rt;
            scans++;
        }
    }
    pk_reader_close(reader);
    shown->kind = scans == SCANS_OF_A_RUN ? PK_KIND_MAP : PK_KIND_SPECTRUM;
    if (has_pixels && !shown->is_report && shown->wanted->mz.low == shown->wanted->mz.high)
        shown->kind = PK_KIND_IMAGE;
    if (shown->kind == PK_KIND_SPECTRUM && shown->is_report && is_profile &&
        (shown->count > 1 || (is_folder && spectra > MOST_REPLICATES)))
        shown->kind = PK_KIND_COHORT;
    return only_lack_of_memory(status, error);
}

static pk_status read_first_character(const char *path, char *first, pk_error *error)
{
    enum { LOOKED_AT = 256 };
    pk_source *source;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status = pk_source_fill(source, LOOKED_AT, error);
    if (status == PK_OK)
        *first = source->data[strspn(source->data, " \t\r\n")];
    pk_source_close(source);
    return status;
}

static pk_status choose_by_file(pk_subject *shown, pk_error *error)
{
    const char *path = shown->inputs[0];
    char first = 0;
    PK_TRY(read_first_character(path, &first, error));
    pk_content_kind holds;
    PK_TRY(pk_peek_content(path, &holds, error));
    if (holds != PK_CONTENT_SPECTRA || first == '{') {
        shown->kind = holds == PK_CONTENT_MATCHES    ? PK_KIND_MATCHES
                      : holds == PK_CONTENT_FEATURES ? PK_KIND_MAP
                                                     : PK_KIND_ADDITION;
        return PK_OK;
    }
    size_t lists = 0;
    bool has_charges = false;
    if (first != '<')
        PK_TRY(count_lists(path, &lists, &has_charges, error));
    if (!lists)
        return choose_by_spectra(shown, false, error);
    shown->is_list = lists == 1 && shown->count == 1;
    shown->is_deisotoped = shown->is_list && has_charges;
    shown->kind = shown->is_list ? PK_KIND_SPECTRUM : PK_KIND_PLATE;
    if (shown->is_report && shown->is_deisotoped)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "%s: holds the ions of one spectrum; give the spectrum itself, or `kind` plate to "
                       "calibrate the list",
                       path);
    return PK_OK;
}

static bool holds_features(const char *path)
{
    pk_content_kind kind;
    return pk_peek_content(path, &kind, NULL) == PK_OK && kind == PK_CONTENT_FEATURES;
}

static bool holds_a_profile(const char *path)
{
    pk_reader *reader;
    pk_spectrum *spectrum;
    if (pk_reader_open(path, &reader, NULL) != PK_OK)
        return false;
    bool holds = pk_reader_read(reader, &spectrum, NULL) == PK_OK && spectrum->representation == PK_PROFILE;
    pk_reader_close(reader);
    return holds;
}

/* Whether one of its first plain files does; some of them may be notes or thumbnails. */
static bool folder_holds(const char *folder, bool (*holds)(const char *path))
{
    enum { FILES_LOOKED_AT = 4 };
    DIR *listing = opendir(folder);
    pk_buffer path = {0};
    bool is_found = false;
    size_t files = 0;
    for (const struct dirent *entry;
         listing && !is_found && files < FILES_LOOKED_AT && (entry = readdir(listing));) {
        struct stat about;
        pk_buffer_clear(&path);
        pk_buffer_printf(&path, "%s/%s", folder, entry->d_name);
        if (entry->d_name[0] == '.' || stat(pk_buffer_string(&path), &about) != 0 || !S_ISREG(about.st_mode))
            continue;
        files++;
        is_found = holds(pk_buffer_string(&path));
    }
    pk_buffer_free(&path);
    if (listing)
        closedir(listing);
    return is_found;
}

/* An instrument's own folder holds spectra. Any other holds peak lists, or the profiles of a cohort. */
static pk_status choose_by_folder(pk_subject *shown, pk_error *error)
{
    const char *path = shown->inputs[0];
    shown->kind = PK_KIND_PLATE;
    PK_TRY(choose_by_spectra(shown, true, error));
    if (shown->kind == PK_KIND_PLATE && shown->is_report && folder_holds(path, holds_a_profile))
        shown->kind = PK_KIND_COHORT;
    if (shown->kind == PK_KIND_PLATE && folder_holds(path, holds_features))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "%s: a folder is read as the peak lists of a plate, but this one holds feature maps; "
                       "name the files in it",
                       path);
    return PK_OK;
}

/* A pipe can be read only once, so it is a spectrum unless `kind` says otherwise. */
pk_status pk_choose_kind(pk_subject *shown, pk_error *error)
{
    const char *path = shown->inputs[0];
    struct stat about;
    shown->kind = PK_KIND_SPECTRUM;
    /* The choices of a report end with the cohort, where those of a figure go on. */
    if (shown->wanted->kind >= 0)
        shown->kind = shown->is_report && shown->wanted->kind > PK_KIND_MAP
                          ? PK_KIND_COHORT
                          : (pk_figure_kind)shown->wanted->kind;
    else if (shown->wanted->labels || shown->wanted->replicates || shown->wanted->ions)
        shown->kind = PK_KIND_COHORT;
    else if (shown->wanted->ion)
        shown->kind = PK_KIND_IMAGE;
    else if (shown->wanted->models)
        shown->kind = PK_KIND_PLATE;
    else if (strcmp(path, "-") == 0 || pk_find_setting(shown->job, "spectrum")->text ||
             shown->wanted->fit.kind == PK_FIT_MOLECULES)
        return PK_OK;
    else if (stat(path, &about) != 0 || S_ISREG(about.st_mode))
        PK_TRY(choose_by_file(shown, error));
    else if (S_ISDIR(about.st_mode))
        PK_TRY(choose_by_folder(shown, error));
    /* A run too short to be told from a few spectra is known by the results that come with it. */
    if (shown->kind == PK_KIND_SPECTRUM && shown->wanted->kind < 0 &&
        (shown->wanted->features || shown->wanted->ids ||
         (shown->count > 1 && holds_features(shown->inputs[shown->count - 1]))))
        shown->kind = PK_KIND_MAP;
    return PK_OK;
}
