/* Reading a table of matches. */
#include "core/name_list.h"
#include "io/matches/reading.h"
#include "io/matches/scores.h"
#include "io/table/table.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum {
    PEPTIDE,
    SPECTRUM,
    NATIVE_ID,
    CHARGE,
    PROTEINS,
    DECOY,
    RANK,
    RT,
    MZ,
    GROUP,
    LEADING,
    GROUP_Q,
    MODIFICATIONS,
    SCORES
};

static const pk_column COLUMNS[SCORES] = {
    {"peptide|modifiedsequence|peptidoform|sequence|seq", .required = true},
    {.names = "spectrum"},
    {.names = "nativeid"},
    {.names = PK_CHARGE_NAMES "|precursorcharge"},
    {.names = "proteins|protein"},
    {.names = "decoy|isdecoy"},
    {.names = "rank"},
    {.names = PK_TIME_NAMES, .quantity = PK_TIME},
    {.names = "mz"},
    {.names = "proteingroup"},
    {.names = "leadingproteins"},
    {.names = "proteinqvalue"},
    {.names = "modifications"},
};

static double real_cell(pk_match_reader *reader, pk_table *table, size_t column)
{
    const char *text = pk_table_text(table, column);
    double value = NAN;
    if (reader->status == PK_OK && !pk_is_missing(text))
        reader->status = pk_table_real(table, column, &value, reader->error);
    return value;
}

static int integer_cell(pk_match_reader *reader, pk_table *table, size_t column, int missing, int least)
{
    double value = real_cell(reader, table, column);
    if (isnan(value))
        return missing;
    if (value == floor(value) && value >= least && value < INT32_MAX)
        return (int)value;
    reader->status = PK_FAIL_AT_LINE(pk_table_source(table), reader->error,
                                     "found '%.40s', where a whole number from %d on is expected",
                                     pk_table_text(table, column), least);
    return missing;
}

/* DeepLC and MS2PIP list modifications beside an unmodified sequence, as in 0|Acetyl|3|Oxidation|-1|Amidated.
 */
static const char *with_listed_modifications(pk_match_reader *reader, const char *residues, const char *list)
{
    pk_peptide_text_begin(reader, residues);
    while (reader->status == PK_OK && pk_next_item(&list, "|", &reader->text)) {
        long site = pk_reader_integer(reader, "the position of a modification", reader->text.data);
        pk_next_item(&list, "|", &reader->text);
        pk_peptide_text_modify(reader, site == -1 ? (long)reader->residues.size + 1 : site,
                               pk_buffer_string(&reader->text), NAN);
    }
    return pk_peptide_text_finish(reader);
}

static const char *peptide_cell(pk_match_reader *reader, pk_table *table)
{
    const char *peptide = pk_table_text(table, PEPTIDE), *list = pk_table_text(table, MODIFICATIONS);
    size_t position = strspn(list, "-0123456789");
    bool is_bare = !peptide[strspn(peptide, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")];
    if (is_bare && position > 0 && list[position] == '|') {
        peptide = with_listed_modifications(reader, peptide, list);
        if (reader->status == PK_ERROR_DATA) {
            pk_error cause = *reader->error;
            reader->status = PK_FAIL_AT_LINE(pk_table_source(table), reader->error, "%s", cause.message);
        }
        return peptide;
    }
    pk_buffer_restart(&reader->text);
    pk_buffer_residues(&reader->text, peptide);
    if (reader->text.size == 0 && !reader->text.failed)
        reader->status =
            PK_FAIL_AT_LINE(pk_table_source(table), reader->error,
                            "the peptide is '%.60s', where upper-case letters are expected", peptide);
    return pk_match_set_keep(reader->set, peptide);
}

static void read_row(pk_match_reader *reader, pk_table *table, pk_match *match)
{
    pk_match_set *set = reader->set;
    const char *decoy = pk_table_text(table, DECOY), *proteins = pk_table_text(table, PROTEINS);
    match->peptide = peptide_cell(reader, table);
    match->native_id = pk_match_set_keep(set, pk_table_text(table, NATIVE_ID));
    bool is_word = strcasecmp(decoy, "true") == 0 || strcasecmp(decoy, "false") == 0;
    /* Some programs label targets 1 and decoys -1, so a negative number is refused. */
    match->decoy = is_word ? pk_is_true(decoy) : integer_cell(reader, table, DECOY, 0, 0) > 0;
    reader->states_decoys &= !pk_is_missing(decoy);
    match->spectrum = (size_t)integer_cell(reader, table, SPECTRUM, (int)set->count - 1, 0);
    match->charge = integer_cell(reader, table, CHARGE, 0, -INT16_MAX);
    match->rank = integer_cell(reader, table, RANK, 1, 1);
    match->rt = real_cell(reader, table, RT);
    match->mz = real_cell(reader, table, MZ);
    for (size_t i = 0; i < PK_SCORE_TYPE_COUNT; i++)
        *pk_score_field(match, PK_SCORE_TYPES[i].name) = real_cell(reader, table, SCORES + i);
    while (pk_next_item(&proteins, ";", &reader->text))
        pk_match_add_evidence(set, match, pk_restore_listed_name(reader->text.data), (pk_evidence){0});
    pk_reader_group(reader, pk_table_text(table, LEADING), integer_cell(reader, table, GROUP, 0, 0),
                    real_cell(reader, table, GROUP_Q));
}

pk_status pk_read_match_table(pk_source *source, pk_match_set *set, pk_error *error)
{
    pk_column columns[SCORES + PK_SCORE_TYPE_COUNT] = {0};
    memcpy(columns, COLUMNS, sizeof COLUMNS);
    for (size_t i = 0; i < PK_SCORE_TYPE_COUNT; i++)
        columns[SCORES + i].names = PK_SCORE_TYPES[i].name;
    pk_table *table;
    PK_TRY(pk_table_attach(source, columns, PK_COUNT(columns), &table, error));
    set->peptides_only = true;
    for (size_t i = SPECTRUM; i <= SCORES + PK_SCORE_Q_VALUE; i++)
        set->peptides_only &= i == RT || i == MODIFICATIONS || !pk_table_has(table, i);
    pk_match_reader reader = {.set = set, .error = error, .states_decoys = true};
    while (reader.status == PK_OK && (reader.status = pk_table_next(table, error)) == PK_OK) {
        pk_match *match = pk_match_set_add(set);
        if (!match)
            break;
        read_row(&reader, table, match);
    }
    pk_table_close(table);
    return pk_reader_finish(&reader, reader.status == PK_END ? PK_OK : reader.status);
}
