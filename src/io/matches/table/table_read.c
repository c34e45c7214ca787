/* Reading a table of matches. */
#include "chem/mass.h"
#include "core/model/range.h"
#include "core/name_list.h"
#include "core/number.h"
#include "io/matches/table/dialects.h"
#include "io/table/dimensions.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    PEPTIDE,
    MODIFIED,
    MODIFICATIONS,
    RT,
    RUN,
    CALCULATED_MASS,
    TITLE,
    SITES,
    SPECTRUM, /* a table with this one or a later one is more than a list of peptides */
    NATIVE_ID,
    SCAN,
    CHARGE,
    PROTEINS,
    MORE_PROTEINS,
    DECOY,
    REVERSE,
    LABEL,
    VERDICT,
    RANK,
    CO_ISOLATED,
    MZ,
    MEASURED_MASS,
    GROUP,
    LEADING,
    GROUP_Q,
    SCORES
};

static const pk_column COLUMNS[SCORES] = {
    {PK_BARE_PEPTIDE_NAMES "|" PK_MODIFIED_PEPTIDE_NAMES, .required = true},
    {.names = PK_MODIFIED_PEPTIDE_NAMES},
    {.names = "assignedmodifications|modificationinfo|modifications|mods"},
    {.names = PK_TIME_NAMES "|retention", .quantity = PK_TIME},
    {.names =
         "run|rawfile|filename|specfile|spectrumfile|sourcefile|file|fileidx|sample|fraction|experiment"},
    {.names = "calcmass|calcneutralmass|calcneutralpepmass|peptidemass|mass"},
    {.names = "title|spectrumtitle"},
    {.names = "siteprobabilities"},
    {.names = "spectrum"},
    {.names = "nativeid|spectrumid|specid|psmid"},
    {.names = "scan|scannr|scannum|scannumber|msmsscannumber|firstscan"},
    {.names = PK_CHARGE_NAMES "|precursorcharge|assumedcharge"},
    {.names = "proteins|protein|proteinids|proteinid|proteinaccessions|proteinlist|accession"},
    {.names = "mappedproteins|alternativeproteins"},
    {.names = "decoy|isdecoy|targetdecoy"},
    {.names = "reverse"},
    {.names = "label"},
    {.names = "passthreshold"},
    {.names = "rank|hitrank|xcorrrank"},
    {.names = "coisolated"},
    {.names = "mz|precursormz|observedmz|spectrumprecursormz|expmz"},
    {.names = "expmass|expneutralmass|precursorneutralmass"},
    {.names = "proteingroup"},
    {.names = "leadingproteins"},
    {.names = "proteinqvalue"},
};

/* Headings that mean this only in one program's table. */
static const struct own_heading {
    const char *program, *heading;
    size_t column;
} OWN_HEADINGS[] = {{"Comet", "num", RANK}, {"MS-GF+", "precursor", MZ}};

typedef struct table_reader {
    pk_match_reader base;
    pk_table *table;
    const pk_table_dialect *dialect;
    size_t places[SCORES], scores[PK_SCORE_TYPE_COUNT]; /* in a row */
    pk_dimensions dimensions;
    size_t unnamed_run;
    double time_unit;
    bool has_groups, is_placed; /* the latter once the failure names its line */
    pk_buffer item;
} table_reader;

static bool is_from(const table_reader *reader, const char *program)
{
    return strcmp(reader->dialect->program, program) == 0;
}

static const char *text_of(const table_reader *reader, size_t column)
{
    const char *text = pk_table_cell(reader->table, reader->places[column]);
    return pk_is_missing(text) ? "" : text;
}

static double real_at(table_reader *reader, size_t place)
{
    double value = NAN;
    if (reader->base.status == PK_OK && !pk_is_missing(pk_table_cell(reader->table, place))) {
        reader->base.status = pk_table_cell_real(reader->table, place, &value, reader->base.error);
        reader->is_placed = reader->base.status != PK_OK;
    }
    return value;
}

static double real_of(table_reader *reader, size_t column)
{
    return real_at(reader, reader->places[column]);
}

static int integer_of(table_reader *reader, size_t column, int missing, int least)
{
    double value = real_of(reader, column);
    if (isnan(value))
        return missing;
    if (value == floor(value) && value >= least && value < INT32_MAX)
        return (int)value;
    pk_reader_fail(&reader->base, "found '%.40s', where a whole number from %d on is expected",
                   text_of(reader, column), least);
    return missing;
}

/* Some programs label targets 1 and decoys -1, so a negative number is refused. */
static bool flag_of(table_reader *reader, size_t column, bool missing)
{
    const char *text = text_of(reader, column);
    if (strcmp(text, "+") == 0 || pk_is_one_of(text, "true|yes|y|decoy|wahr|vrai"))
        return true;
    return !pk_is_one_of(text, "false|no|n|target|targetdecoy|falsch|faux") &&
           integer_of(reader, column, missing, 0) > 0;
}

static bool is_decoy(table_reader *reader)
{
    const char *label = text_of(reader, LABEL);
    double number = NAN;
    pk_parse_real(label, &number);
    reader->base.states_decoys &= *text_of(reader, DECOY) != '\0';
    if (number == 0 || pk_is_one_of(label, "false"))
        pk_reader_doubt(&reader->base, "its label '%s' is not taken for a decoy, as -1 would be", label);
    else if (*label && fabs(number) != 1 && !pk_is_one_of(label, "target|decoy|true"))
        pk_reader_leave_out(&reader->base,
                            pk_table_heading(reader->table, pk_table_place(reader->table, LABEL)));
    return flag_of(reader, DECOY, false) || flag_of(reader, REVERSE, false) || number == -1 ||
           pk_is_one_of(label, "decoy");
}

static void enter_run(table_reader *reader, const char *name)
{
    pk_match_set *set = reader->base.set;
    set->names_runs |= *name != '\0';
    if (!*name && reader->unnamed_run == SIZE_MAX)
        reader->unnamed_run = pk_match_set_run(set, "");
    reader->base.run = *name ? pk_match_set_run(set, name) : reader->unnamed_run;
}

/* The columns `spectrum` and `scan` hold a number or, from some programs, an id. */
static pk_match *add_match(table_reader *reader)
{
    const char *spectrum = text_of(reader, SPECTRUM), *scan = text_of(reader, SCAN),
               *run = text_of(reader, RUN);
    bool is_named = pk_scan_number_in(spectrum) || strchr(spectrum, '=');
    bool is_numbered =
        !strpbrk(scan, "=:abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ") && !pk_scan_number_in(scan);
    const char *id = is_named ? spectrum : !is_numbered ? scan : pk_table_text(reader->table, NATIVE_ID);
    pk_spectrum_name name = pk_split_spectrum_name(
        reader->dialect, is_named || reader->dialect->is_percolator ? id : "", &reader->item);
    int number = is_numbered && !strpbrk(scan, "-;") ? integer_of(reader, SCAN, 0, 0) : 0;
    /* PEAKS puts the fraction before the scan, as in F1:55. */
    if (is_from(reader, "PEAKS") && strchr(scan, ':'))
        name.scan = (int)pk_clamp((double)strtol(strchr(scan, ':') + 1, NULL, 10), 0, INT32_MAX);
    number = number ? number : name.scan;
    /* FragPipe's file is that of the search, which may hold several runs. */
    enter_run(reader, *name.run && (!*run || strcasestr(run, ".pep.xml")) ? name.run : run);
    /* The ids of Percolator and Sage are those of matches. */
    if (number && (reader->dialect->is_percolator || !*id || is_from(reader, "Sage"))) {
        pk_buffer_restart(&reader->item);
        pk_buffer_printf(&reader->item, "scan=%d", number);
        id = *spectrum && !is_named ? "" : pk_buffer_string(&reader->item);
    }
    pk_reader_spectrum(&reader->base, id, *spectrum && !is_named ? "" : id);
    pk_match *match = pk_reader_add_match(&reader->base);
    if (!match)
        return NULL;
    if (!is_named)
        match->spectrum = (size_t)integer_of(reader, SPECTRUM, (int)match->spectrum, 0);
    match->scan = number ? number : match->scan;
    match->title = pk_match_set_keep(reader->base.set, pk_table_text(reader->table, TITLE));
    match->site_probabilities = pk_match_set_keep(reader->base.set, pk_table_text(reader->table, SITES));
    match->charge = name.charge;
    match->rank = integer_of(reader, RANK, name.rank ? name.rank : 1, 1);
    return match;
}

/* Crux and MS-GF+ put the peptide's place in parentheses after a protein. */
static void add_proteins(table_reader *reader, pk_match *match, const char *list)
{
    while (pk_next_item(&list, reader->dialect->between_proteins, &reader->item)) {
        char *name = reader->item.data, *place = *reader->dialect->program ? strrchr(name, '(') : NULL;
        if (place && place > name &&
            (strncmp(place, "(pre=", strlen("(pre=")) == 0 ||
             strcmp(place + 1 + strspn(place + 1, "0123456789"), ")") == 0))
            *place = '\0';
        pk_match_add_evidence(reader->base.set, match, pk_restore_listed_name(name), (pk_evidence){0});
    }
}

static void read_peptide(table_reader *reader, pk_match *match)
{
    const char *bare = pk_table_text(reader->table, PEPTIDE), *modified = text_of(reader, MODIFIED);
    const char *list = text_of(reader, MODIFICATIONS);
    /* MSFragger's list has exact masses and the fixed modifications, which its modified peptide lacks. */
    bool prefers_list = *list && is_from(reader, "MSFragger");
    bool is_whole = *modified && !prefers_list && (bare == modified || strcmp(bare, modified) != 0);
    if (is_whole && !strpbrk(modified, "abcdefghijklmnopqrstuvwxyz"))
        list = bare == modified && *modified != '_' ? list : "";
    match->peptide = pk_read_peptide_cell(&reader->base, reader->dialect, is_whole ? modified : bare, list,
                                          &match->charge);
    if (reader->dialect->hides_fixed && reader->base.status == PK_OK)
        match->peptide =
            pk_restore_fixed_mods(&reader->base, match->peptide, real_of(reader, CALCULATED_MASS));
}

static void read_precursor(table_reader *reader, pk_match *match)
{
    if (*text_of(reader, CHARGE) && reader->base.status == PK_OK) {
        reader->base.status = pk_table_charge(reader->table, CHARGE, &match->charge, reader->base.error);
        reader->is_placed = reader->base.status != PK_OK;
    }
    match->rt = real_of(reader, RT) * reader->time_unit;
    match->mz = real_of(reader, MZ);
    /* Percolator's mass may or may not count a proton in. */
    if (isnan(match->mz) && match->charge > 0 && !reader->dialect->is_percolator)
        match->mz = pk_ion_mz(real_of(reader, MEASURED_MASS), match->charge, PK_POSITIVE);
}

/* Percolator gives each further protein a cell of its own, after the last column. */
static bool proteins_run_on(const table_reader *reader)
{
    return reader->dialect->is_percolator &&
           pk_table_place(reader->table, PROTEINS) + 1 == pk_table_width(reader->table);
}

/* A heading such as "pep" may be meant otherwise, which text under it shows. */
static double score_of(table_reader *reader, size_t type)
{
    size_t place = reader->scores[type];
    double value = NAN;
    bool is_sure = type < PK_SCORE_PROBABILITY && pk_table_has(reader->table, SCORES + type);
    if (is_sure || pk_is_missing(pk_table_cell(reader->table, place)) ||
        pk_table_peek_number(reader->table, place, &value))
        return real_at(reader, place);
    pk_reader_leave_out(&reader->base, pk_table_heading(reader->table, place));
    return NAN;
}

static void read_dimensions(table_reader *reader, pk_match *match)
{
    pk_match_reader *base = &reader->base;
    if (base->status != PK_OK)
        return;
    base->status = pk_read_row_pixel(&reader->dimensions, reader->table, &match->pixel, base->error);
    if (base->status == PK_OK)
        base->status =
            pk_read_row_mobility(&reader->dimensions, reader->table, &match->mobility, base->error);
    /* Other programs write 0 for no mobility. */
    if (*reader->dialect->program && match->mobility.value == 0)
        match->mobility = (pk_mobility){0};
    reader->is_placed = base->status != PK_OK;
}

static void read_row(table_reader *reader)
{
    pk_match *match = add_match(reader);
    if (!match)
        return;
    read_peptide(reader, match);
    read_precursor(reader, match);
    read_dimensions(reader, match);
    match->decoy = is_decoy(reader);
    match->co_isolated = integer_of(reader, CO_ISOLATED, 0, 0);
    match->rejected = !flag_of(reader, VERDICT, true);
    for (size_t i = 0; i < PK_SCORE_TYPE_COUNT; i++)
        *pk_score_field(match, i) = score_of(reader, i);
    add_proteins(reader, match, pk_table_text(reader->table, PROTEINS));
    add_proteins(reader, match, text_of(reader, MORE_PROTEINS));
    for (size_t i = pk_table_width(reader->table); i < pk_table_cell_count(reader->table); i++)
        add_proteins(reader, match, pk_table_cell(reader->table, i));
    if (reader->has_groups)
        pk_reader_group(&reader->base, pk_table_text(reader->table, LEADING), integer_of(reader, GROUP, 0, 0),
                        real_of(reader, GROUP_Q));
}

static bool is_read(const table_reader *reader, size_t place)
{
    for (size_t i = 0; i < PK_SCORE_TYPE_COUNT; i++)
        if (reader->scores[i] == place)
            return true;
    for (size_t column = GROUP; !reader->has_groups && column <= GROUP_Q; column++)
        if (pk_table_place(reader->table, column) == place)
            return false;
    return (pk_table_uses(reader->table, place) || place == reader->places[RANK] ||
            place == reader->places[MZ]) &&
           (reader->dialect->hides_fixed || place != pk_table_place(reader->table, CALCULATED_MASS));
}

/* Other programs' predicted times are on scales of their own, and are not taken. */
static void find_scores(table_reader *reader)
{
    int strengths[PK_SCORE_TYPE_COUNT];
    for (size_t i = 0; i < PK_SCORE_TYPE_COUNT; i++) {
        reader->scores[i] = pk_table_place(reader->table, SCORES + i);
        strengths[i] = pk_table_has(reader->table, SCORES + i) || i == PK_SCORE_RT_PREDICTED ? INT16_MAX : 0;
    }
    for (size_t place = 0; place < pk_table_width(reader->table); place++) {
        pk_score_meaning meaning = pk_score_meaning_of("", pk_table_heading(reader->table, place));
        if (meaning.strength > strengths[meaning.type]) {
            strengths[meaning.type] = meaning.strength;
            reader->scores[meaning.type] = place;
        }
    }
}

static void read_header(table_reader *reader)
{
    pk_match_set *set = reader->base.set;
    const pk_table *table = reader->table;
    const char *name_end, *time = pk_table_heading(table, pk_table_place(table, RT));
    reader->dialect = pk_table_dialect_of(table);
    reader->time_unit = reader->dialect->in_minutes && !pk_heading_unit(PK_TIME, time, &name_end) ? 60 : 1;
    reader->has_groups = pk_table_has(table, GROUP) && pk_table_has(table, LEADING);
    reader->base.lacks_ranks = reader->places[RANK] >= pk_table_width(table) && pk_table_has(table, SCAN) &&
                               !reader->dialect->is_percolator;
    set->search.engine = reader->dialect->program;
    for (size_t column = 0; column < SCORES; column++)
        reader->places[column] = pk_table_place(table, column);
    for (const struct own_heading *own = OWN_HEADINGS; own < OWN_HEADINGS + PK_COUNT(OWN_HEADINGS); own++)
        if (is_from(reader, own->program) && !pk_table_has(table, own->column))
            reader->places[own->column] = pk_table_find(table, own->heading);
    find_scores(reader);
    if (pk_table_has(table, NATIVE_ID) || *reader->dialect->program)
        reader->dimensions = pk_find_dimension_headings(table);
    set->peptides_only = true;
    for (size_t i = SPECTRUM; i < SCORES; i++)
        set->peptides_only &= !pk_table_has(table, i);
    for (size_t i = 0; i <= PK_SCORE_Q_VALUE; i++)
        set->peptides_only &= reader->scores[i] >= pk_table_width(table);
    for (size_t place = 0; place < pk_table_width(table); place++)
        if (!is_read(reader, place) && !pk_is_dimension(&reader->dimensions, place))
            pk_reader_leave_out(&reader->base, pk_table_heading(table, place));
}

static pk_status read_rows(table_reader *reader, pk_error *error)
{
    pk_match_reader *base = &reader->base;
    while (!base->set->failed) {
        PK_TRY(pk_table_advance(reader->table, error));
        if (!proteins_run_on(reader))
            PK_TRY(pk_table_check_row(reader->table, error));
        if (reader->dialect->is_percolator &&
            pk_is_one_of(pk_table_cell(reader->table, 0), "DefaultDirection"))
            continue;
        read_row(reader);
        if (base->status == PK_ERROR_DATA && !reader->is_placed) {
            pk_error cause = *error;
            return PK_FAIL_AT_LINE(pk_table_source(reader->table), error, "%s", cause.message);
        }
        PK_TRY(base->status);
    }
    return PK_END;
}

pk_status pk_read_match_table(pk_source *source, pk_match_set *set, pk_error *error)
{
    pk_column columns[SCORES + PK_SCORE_TYPE_COUNT] = {0};
    memcpy(columns, COLUMNS, sizeof COLUMNS);
    for (size_t i = 0; i < PK_SCORE_TYPE_COUNT; i++)
        columns[SCORES + i] = (pk_column){PK_SCORE_TYPES[i].name,
                                          .quantity = i == PK_SCORE_RT_PREDICTED ? PK_TIME : PK_AS_WRITTEN};
    pk_error unasked;
    table_reader reader = {{.set = set, .error = error ? error : &unasked, .states_decoys = true},
                           .unnamed_run = SIZE_MAX};
    PK_TRY(pk_table_attach(source, columns, PK_COUNT(columns), &reader.table, error));
    read_header(&reader);
    pk_status status = read_rows(&reader, reader.base.error);
    set->failed |= reader.item.failed;
    pk_buffer_free(&reader.item);
    pk_table_close(reader.table);
    return pk_reader_finish(&reader.base, status == PK_END ? PK_OK : status);
}
