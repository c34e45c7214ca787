/* The identifications of mzTab 1.0 (HUPO-PSI): its metadata, proteins and peptide-spectrum matches. */
#include "core/number.h"
#include "io/matches/locations.h"
#include "io/matches/mztab/mztab_cells.h"
#include "io/table/names.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct row {
    char **cells;
    size_t count, capacity;
} row;

typedef struct mztab_reader {
    pk_match_reader base;
    pk_dictionary keys; /* of the metadata */
    char **values;
    size_t value_capacity;
    row header, row;
    char section;                /* the last letter of the header's prefix, or 0 before the first */
    pk_mztab_param *params;      /* for each heading, the term that it stands for */
    pk_dictionary runs, matches; /* by their ids in the file */
    size_t *run_numbers, run_capacity, groups;
    bool has_matches;
    pk_arena strings;
    pk_buffer item;
} mztab_reader;

static char *keep(mztab_reader *reader, const char *text)
{
    char *copy = pk_arena_keep(&reader->strings, text);
    reader->base.set->failed |= !copy;
    return copy;
}

/* A spreadsheet pads the rows with empty cells. */
static bool split(row *into, char *line)
{
    size_t length = strlen(line);
    while (length > 0 && (line[length - 1] == '\t' || line[length - 1] == ' '))
        line[--length] = '\0';
    into->count = 0;
    for (char *cell; (cell = strsep(&line, "\t")); into->cells[into->count++] = pk_mztab_cell(cell))
        if (!PK_RESERVE(into->cells, into->capacity, into->count + 1))
            return false;
    return true;
}

static const char *metadata(const mztab_reader *reader, const char *kind, long number, const char *property)
{
    char key[128];
    snprintf(key, sizeof key, "%s[%ld]%s", kind, number, property);
    size_t index = pk_dictionary_find(&reader->keys, key);
    return index == PK_NO_ENTRY ? NULL : reader->values[index];
}

static pk_mztab_param param_in(mztab_reader *reader, const char *text)
{
    char *copy = keep(reader, text ? text : "");
    return copy ? pk_mztab_cut_param(copy) : (pk_mztab_param){"", "", ""};
}

/* `id` is such as "ms_run[1]". */
static void add_run(mztab_reader *reader, const char *id, const char *location)
{
    pk_buffer_restart(&reader->base.text);
    pk_buffer_path_of(&reader->base.text, location);
    size_t index = PK_RESERVE(reader->run_numbers, reader->run_capacity, reader->runs.count + 1)
                       ? pk_dictionary_add(&reader->runs, id)
                       : PK_NO_ENTRY;
    if (index == PK_NO_ENTRY)
        reader->base.set->failed = true;
    else
        reader->run_numbers[index] = pk_match_set_run(reader->base.set, pk_buffer_string(&reader->base.text));
}

static void take_metadata(mztab_reader *reader)
{
    char *key = reader->row.cells[reader->row.count > 1], *property = strstr(key, "]-location");
    const char *value = reader->row.count > 2 ? reader->row.cells[2] : "";
    if (strcasecmp(key, "mzTab-version") == 0 && *value != '1')
        pk_reader_fail(&reader->base,
                       "the version is '%.20s', where 1.0 is expected; mzTab-M holds no peptides", value);
    if (property && strncmp(key, "ms_run[", strlen("ms_run[")) == 0) {
        property[1] = '\0';
        add_run(reader, key, value);
        return;
    }
    char *kept = keep(reader, value);
    size_t index = kept && PK_RESERVE(reader->values, reader->value_capacity, reader->keys.count + 1)
                       ? pk_dictionary_add(&reader->keys, key)
                       : PK_NO_ENTRY;
    if (index == PK_NO_ENTRY)
        reader->base.set->failed = true;
    else
        reader->values[index] = kept;
}

/* A rule without its site is of no use to a search record. */
static void read_rules(mztab_reader *reader, const char *kind)
{
    for (long number = 1; metadata(reader, kind, number, ""); number++) {
        const char *site = metadata(reader, kind, number, "-site"),
                   *end = metadata(reader, kind, number, "-position");
        pk_mztab_param term = param_in(reader, metadata(reader, kind, number, ""));
        if (!site)
            continue;
        end = end && strstr(end, "-term") ? end + (strncmp(end, "Any ", 4) == 0 ? 4 : 0) : "";
        site = *end && strstr(site, "-term") ? "" : site;
        char place[64];
        snprintf(place, sizeof place, "%s%s%s", end, *end && *site ? " " : "", site);
        double mass;
        const char *name = pk_mztab_mod_name(term.accession, &mass);
        pk_reader_rule(&reader->base, name, mass, place, *kind == 'f');
    }
}

/* A score's heading stands for the term in the metadata, and an optional column's for the term or name in it.
 */
static pk_mztab_param meaning_of(mztab_reader *reader, char *heading)
{
    const char *score = reader->section == 'S' ? "search_engine_score[" : "best_search_engine_score[";
    if (strncmp(heading, score, strlen(score)) == 0) {
        const char *kind = reader->section == 'S' ? "psm_search_engine_score" : "protein_search_engine_score";
        pk_mztab_param term =
            param_in(reader, metadata(reader, kind, strtol(heading + strlen(score), NULL, 10), ""));
        return *term.name ? term : (pk_mztab_param){term.accession, heading, ""};
    }
    char *name =
        heading + (strncmp(heading, "opt_global_", strlen("opt_global_")) == 0 ? strlen("opt_global_") : 0);
    char *end = strncmp(name, "cv_", strlen("cv_")) == 0 ? strchr(name + strlen("cv_"), '_') : NULL;
    if (!end)
        return (pk_mztab_param){"", name, ""};
    *end = '\0';
    return (pk_mztab_param){name + strlen("cv_"), end + 1, ""};
}

static void take_header(mztab_reader *reader, char section)
{
    row *header = &reader->header;
    if (!reader->section) {
        read_rules(reader, "fixed_mod");
        read_rules(reader, "variable_mod");
    }
    reader->section = section;
    reader->has_matches |= section == 'S';
    header->count = 0;
    reader->params = PK_TAKE(&reader->strings, pk_mztab_param, reader->row.count);
    if (!reader->params || !PK_RESERVE(header->cells, header->capacity, reader->row.count)) {
        reader->base.set->failed = true;
        return;
    }
    for (char *heading;
         header->count < reader->row.count && (heading = keep(reader, reader->row.cells[header->count]));) {
        reader->params[header->count] = meaning_of(reader, heading);
        header->cells[header->count++] = heading;
    }
}

static char *cell(const mztab_reader *reader, const char *name)
{
    for (size_t i = 1; i < reader->header.count && i < reader->row.count; i++)
        if (strcasecmp(reader->params[i].name, name) == 0)
            return reader->row.cells[i];
    return reader->row.cells[0] + strlen(reader->row.cells[0]);
}

/* Of several values the first. Tabs part the cells, so a comma can only be a decimal sign. */
static const char *number_in(mztab_reader *reader, const char *text)
{
    pk_buffer_restart(&reader->item);
    for (; *text && *text != '|'; text++)
        pk_buffer_char(&reader->item, (char)(*text == ',' ? '.' : *text));
    return pk_buffer_string(&reader->item);
}

static double real_of(mztab_reader *reader, const char *name)
{
    return pk_reader_real(&reader->base, name, number_in(reader, cell(reader, name)));
}

static int integer_of(mztab_reader *reader, const char *name)
{
    double value = real_of(reader, name);
    return value == floor(value) && fabs(value) < INT32_MAX ? (int)value
           : isnan(value)                                   ? 0
                          : pk_reader_integer(&reader->base, name, cell(reader, name));
}

static bool is_decoy(const mztab_reader *reader)
{
    return pk_is_true(cell(reader, "decoy_peptide")) || pk_is_true(cell(reader, "decoy_hit")) ||
           strcmp(cell(reader, "target_decoy"), "decoy") == 0;
}

static void take_protein(mztab_reader *reader)
{
    pk_match_set *set = reader->base.set;
    pk_protein_hit leading = {.decoy = is_decoy(reader), .score = NAN, .q_value = NAN};
    for (size_t i = 1; i < reader->row.count; i++) {
        double *field = pk_protein_score_field(&leading, reader->params[i].accession, reader->params[i].name);
        if (field)
            *field = pk_reader_real(&reader->base, reader->params[i].name,
                                    number_in(reader, reader->row.cells[i]));
        else if (strstr(reader->header.cells[i], "_abundance_"))
            pk_reader_leave_out(&reader->base, "protein abundances");
    }
    const char *members = cell(reader, "ambiguity_members"), *name = cell(reader, "accession");
    const char *description = cell(reader, "description");
    size_t group = 0;
    for (bool more = *name; more; name = pk_buffer_string(&reader->item), description = "") {
        pk_protein_hit *protein = pk_match_set_protein(set, name);
        if (protein && *description)
            protein->description = pk_match_set_keep(set, description);
        if (protein && !protein->group) {
            group = group ? group : ++reader->groups;
            *protein = (pk_protein_hit){
                protein->accession, protein->description, leading.decoy,      false, group, leading.score,
                leading.q_value,    protein->database,    protein->places_end};
        }
        more = pk_next_item(&members, ",", &reader->item);
    }
}

/* The reference reads "ms_run[1]:scan=7", and may have more after a bar. */
static void enter_spectrum(mztab_reader *reader)
{
    char *reference = cell(reader, "spectra_ref"), *more = strstr(reference, "|ms_run[");
    if (more) {
        *more = '\0';
        pk_reader_doubt(&reader->base, "of a match with several spectra, only the first spectrum is kept");
    }
    char *colon = strchr(reference, ':'), *id = colon ? colon + 1 : reference + strlen(reference);
    if (colon)
        *colon = '\0';
    if (!*reference && reader->runs.count > 1)
        pk_reader_doubt(&reader->base, "its matches without a spectra_ref count as those of the first run");
    size_t index = *reference ? pk_dictionary_find(&reader->runs, reference) : PK_NO_ENTRY;
    if (*reference && index == PK_NO_ENTRY)
        pk_reader_fail(&reader->base, "spectra_ref names '%.40s', of which the metadata give no location",
                       reference);
    reader->base.run = index == PK_NO_ENTRY ? 0 : reader->run_numbers[index];
    pk_reader_spectrum(&reader->base, id, id);
}

static void read_scores(mztab_reader *reader)
{
    static const char TAKEN[] =
        "sequence|PSM_ID|accession|unique|database|database_version|search_engine|"
        "modifications|retention_time|charge|exp_mass_to_charge|calc_mass_to_charge|"
        "spectra_ref|pre|post|start|end|decoy_peptide|decoy_hit|target_decoy|proforma|rank|spectrum_title|"
        "site_probabilities";
    for (size_t i = 1; i < reader->row.count; i++) {
        const pk_mztab_param *param = &reader->params[i];
        if (*reader->row.cells[i] && !pk_is_one_of(param->name, TAKEN))
            pk_reader_score(&reader->base, param->accession, param->name,
                            number_in(reader, reader->row.cells[i]));
    }
}

static void read_search(mztab_reader *reader)
{
    pk_search_record *search = &reader->base.set->search;
    pk_mztab_param engine = pk_mztab_cut_param(cell(reader, "search_engine"));
    /* The value names a program that has no term, or else is a version. */
    pk_reader_setting(&reader->base, &search->engine,
                      strcmp(engine.accession, "MS:1000799") == 0 ? engine.value : engine.name);
    pk_reader_setting(&reader->base, &search->database, cell(reader, "database"));
}

static void add_match(mztab_reader *reader)
{
    pk_match_reader *base = &reader->base;
    enter_spectrum(reader);
    pk_match *match = pk_reader_add_match(base);
    if (!match)
        return;
    const char *proforma = cell(reader, "proforma");
    match->peptide = *proforma
                         ? pk_match_set_keep(base->set, proforma)
                         : pk_mztab_peptide(base, cell(reader, "sequence"), cell(reader, "modifications"));
    match->charge = integer_of(reader, "charge");
    match->mz = real_of(reader, "exp_mass_to_charge");
    match->rt = real_of(reader, "retention_time");
    match->title = pk_match_set_keep(base->set, cell(reader, "spectrum_title"));
    match->site_probabilities = pk_match_set_keep(base->set, cell(reader, "site_probabilities"));
    match->decoy = is_decoy(reader);
    int rank = integer_of(reader, "rank");
    match->rank = rank > 1 ? rank : 1;
    base->lacks_ranks |= !*cell(reader, "rank");
    base->states_decoys |= *proforma != '\0'; /* this column tells the files written here */
    read_scores(reader);
    read_search(reader);
}

/* A match has a row for each of its proteins, or, from OpenMS, one row with lists. Some programs number the
 * matches of each run from 1, or not at all, so an id alone does not tell a match. */
static void take_match(mztab_reader *reader)
{
    static const char *const IDENTITY[] = {"PSM_ID", "spectra_ref", "sequence", "modifications", "charge"};
    pk_match_set *set = reader->base.set;
    pk_buffer_restart(&reader->item);
    for (size_t i = 0; i < PK_COUNT(IDENTITY); i++)
        pk_buffer_printf(&reader->item, "%s\t", cell(reader, IDENTITY[i]));
    size_t index = pk_dictionary_add(&reader->matches, pk_buffer_string(&reader->item));
    set->failed |= index == PK_NO_ENTRY;
    if (index == set->count)
        add_match(reader);
    if (index >= set->count)
        return;
    char *names = cell(reader, "accession"), *starts = cell(reader, "start");
    char *before = cell(reader, "pre"), *after = cell(reader, "post");
    const char *separator = strchr(starts, ',') || strchr(before, ',') ? "," : "";
    for (char *name; (name = strsep(&names, separator)) && *name;) {
        const char *start = strsep(&starts, separator), *pre = strsep(&before, separator),
                   *post = strsep(&after, separator);
        long position = start ? strtol(start, NULL, 10) : 0;
        pk_reader_note_place(&reader->base, &set->matches[index], name,
                             (pk_evidence){.start = position > 0 && position < INT32_MAX ? (int)position : 0,
                                           .before = pk_flank(pre ? pre : ""),
                                           .after = pk_flank(post ? post : "")});
    }
}

static void take_row(mztab_reader *reader)
{
    const char *prefix = reader->row.cells[0];
    bool is_match = strcmp(prefix, "PSM") == 0;
    if (strcmp(prefix, "MTD") == 0)
        take_metadata(reader);
    else if (strcmp(prefix, "PRH") == 0 || strcmp(prefix, "PSH") == 0)
        take_header(reader, prefix[1]);
    else if (pk_is_one_of(prefix, "PEP|SML"))
        pk_reader_leave_out(&reader->base,
                            *prefix == 'P' ? "the peptide section" : "the small molecule section");
    else if (!is_match && strcmp(prefix, "PRT") != 0)
        pk_reader_fail(&reader->base, "it starts with '%.20s', where a prefix such as MTD or PSM is expected",
                       prefix);
    else if (reader->section != prefix[1])
        pk_reader_fail(&reader->base, "a %s row comes without its header", prefix);
    else if (reader->row.count != reader->header.count)
        pk_reader_fail(&reader->base, "%zu cells under a header of %zu; an empty cell is written as null",
                       reader->row.count, reader->header.count);
    else
        (is_match ? take_match : take_protein)(reader);
}

static pk_status read_lines(mztab_reader *reader, pk_source *source, pk_error *error)
{
    pk_error cause;
    reader->base.error = &cause;
    pk_status status = PK_OK;
    for (char *line;
         !reader->base.set->failed && (status = pk_source_line(source, &line, NULL, error)) == PK_OK;) {
        reader->base.set->failed = !split(&reader->row, line);
        if (reader->base.set->failed || (reader->row.count == 1 && !*reader->row.cells[0]) ||
            pk_is_one_of(reader->row.cells[0], "COM|PEH|SMH"))
            continue;
        take_row(reader);
        if (reader->base.status != PK_OK)
            break;
    }
    reader->base.error = error;
    if (reader->base.status != PK_OK)
        return reader->base.status == PK_ERROR_DATA ? PK_FAIL_AT_LINE(source, error, "%s", cause.message)
                                                    : PK_FAIL_MEMORY(error);
    if (status == PK_END && !reader->has_matches)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: it is mzTab without a PSM section, which alone holds matches", source->name);
    return status == PK_END ? PK_OK : status;
}

pk_status pk_read_mztab(pk_source *source, pk_match_set *set, pk_error *error)
{
    mztab_reader reader = {.base = {.set = set}};
    pk_status status = read_lines(&reader, source, error);
    pk_reader_give_places(&reader.base);
    set->failed |= reader.item.failed;
    pk_dictionary_free(&reader.keys);
    pk_dictionary_free(&reader.runs);
    pk_dictionary_free(&reader.matches);
    pk_arena_free(&reader.strings);
    pk_buffer_free(&reader.item);
    free(reader.values);
    free(reader.run_numbers);
    free(reader.header.cells);
    free(reader.row.cells);
    return pk_reader_finish(&reader.base, status);
}
