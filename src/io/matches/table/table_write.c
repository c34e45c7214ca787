/* Matches and protein groups as tables. */
#include "core/name_list.h"
#include "io/matches/match_file.h"
#include "io/matches/scores.h"
#include "io/matches/writing.h"
#include "io/table/dimensions.h"

#include <math.h>

#define REAL_COLUMN(name) PK_ROUNDED_COLUMN(name, PK_MATCH_DIGITS)

/* The columns that are left out if no match has a value. */
typedef struct optional_columns {
    bool scores[PK_SCORE_TYPE_COUNT], scan, title, verdict, co_isolated, sites;
    const char **runs; /* their names */
    pk_dimension_columns dimensions;
} optional_columns;

static void add_scores(const pk_match_set *set, size_t first, size_t end, optional_columns *used,
                       pk_table_writer *table)
{
    for (size_t k = first; k < end; k++)
        if ((used->scores[k] = pk_score_is_used(set, k)))
            pk_add_heading(table, (pk_heading)REAL_COLUMN(PK_SCORE_TYPES[k].name));
}

static void put_scores(const pk_match *match, size_t first, size_t end, const optional_columns *used,
                       pk_table_writer *table)
{
    for (size_t k = first; k < end; k++)
        if (used->scores[k])
            pk_put_real(table, pk_score_value(match, k));
}

static void add_match_columns(const pk_match_writer *writer, optional_columns *used, pk_table_writer *table)
{
    static const pk_heading OF_PEPTIDES[] = {PK_TEXT_COLUMN("peptide"), REAL_COLUMN("rt"), {0}};
    static const pk_heading OF_MATCHES[] = {PK_INTEGER_COLUMN("spectrum"),
                                            PK_TEXT_COLUMN("native_id"),
                                            PK_TEXT_COLUMN("peptide"),
                                            PK_INTEGER_COLUMN("charge"),
                                            PK_TEXT_COLUMN("proteins"),
                                            REAL_COLUMN("score"),
                                            REAL_COLUMN("q_value"),
                                            PK_INTEGER_COLUMN("decoy"),
                                            PK_INTEGER_COLUMN("rank"),
                                            REAL_COLUMN("mz"),
                                            REAL_COLUMN("rt"),
                                            {0}};
    static const pk_heading OF_GROUPS[] = {PK_FIXED_COLUMN("protein_group", 0),
                                           PK_TEXT_COLUMN("leading_proteins"),
                                           REAL_COLUMN("protein_q_value"),
                                           {0}};
    pk_add_headings(table, writer->set->peptides_only ? OF_PEPTIDES : OF_MATCHES);
    add_scores(writer->set, PK_SCORE_Q_VALUE + 1, PK_SCORE_PROBABILITY, used, table);
    if (writer->grouped_count)
        pk_add_headings(table, OF_GROUPS);
    add_scores(writer->set, PK_SCORE_PROBABILITY, PK_SCORE_TYPE_COUNT, used, table);
    if (used->verdict)
        pk_add_heading(table, (pk_heading)PK_INTEGER_COLUMN("pass_threshold"));
    if (used->runs)
        pk_add_heading(table, (pk_heading)PK_TEXT_COLUMN("run"));
    if (used->scan)
        pk_add_heading(table, (pk_heading)PK_FIXED_COLUMN("scan", 0));
    pk_add_dimension_headings(table, used->dimensions);
    if (used->title)
        pk_add_heading(table, (pk_heading)PK_TEXT_COLUMN("title"));
    if (used->co_isolated)
        pk_add_heading(table, (pk_heading)PK_INTEGER_COLUMN("co_isolated"));
    if (used->sites)
        pk_add_heading(table, (pk_heading)PK_TEXT_COLUMN("site_probabilities"));
}

static void put_match(pk_match_writer *writer, const pk_match *match, pk_table_writer *table)
{
    pk_buffer_restart(&writer->scratch);
    for (size_t i = 0; i < match->evidence_count; i++) {
        pk_buffer_text(&writer->scratch, i ? ";" : "");
        pk_buffer_listed_name(&writer->scratch, pk_match_protein(writer->set, match, i)->accession);
    }
    pk_put_integer(table, (int64_t)match->spectrum);
    pk_put_text(table, match->native_id);
    pk_put_text(table, match->peptide);
    pk_put_integer(table, match->charge);
    pk_put_text(table, pk_buffer_string(&writer->scratch));
    pk_put_real(table, match->score);
    pk_put_real(table, match->q_value);
    pk_put_integer(table, match->decoy);
    pk_put_integer(table, match->rank);
    pk_put_real(table, match->mz);
}

static void put_leading_group(pk_match_writer *writer, const pk_match *match, pk_table_writer *table)
{
    const pk_protein_hit *leading = pk_match_leading_protein(writer->set, match);
    pk_put_real(table, leading ? (double)leading->group : NAN);
    pk_put_text(table, leading ? pk_writer_group(writer, leading->group, ';') : "");
    pk_put_real(table, leading ? leading->q_value : NAN);
}

static pk_status tabulate_matches(pk_match_writer *writer, pk_table_writer *table, pk_error *error)
{
    const pk_match_set *set = writer->set;
    optional_columns used = {.title = pk_has_titles(set), .sites = pk_has_site_probabilities(set)};
    for (size_t i = 0; i < set->count; i++) {
        used.scan |= set->matches[i].scan > 0;
        used.co_isolated |= set->matches[i].co_isolated > 0;
        used.verdict |= set->matches[i].rejected;
        pk_include_dimensions(&used.dimensions, set->matches[i].pixel, set->matches[i].mobility);
    }
    bool knows_runs = set->names_runs || *pk_match_run_path(set, 0);
    used.scan |= knows_runs && !set->peptides_only;
    used.sites |= knows_runs && !set->peptides_only;
    if (knows_runs && !(used.runs = pk_match_run_names(set, &writer->arena)))
        return PK_FAIL_MEMORY(error);
    add_match_columns(writer, &used, table);
    PK_TRY(pk_end_header(table, error));
    for (size_t i = 0; i < set->count; i++) {
        const pk_match *match = &set->matches[i];
        if (set->peptides_only)
            pk_put_text(table, match->peptide);
        else
            put_match(writer, match, table);
        pk_put_real(table, match->rt);
        put_scores(match, 0, PK_SCORE_PROBABILITY, &used, table);
        if (writer->grouped_count)
            put_leading_group(writer, match, table);
        put_scores(match, PK_SCORE_PROBABILITY, PK_SCORE_TYPE_COUNT, &used, table);
        if (used.verdict)
            pk_put_integer(table, !match->rejected);
        if (used.runs)
            pk_put_text(table, used.runs[match->run]);
        if (used.scan)
            pk_put_real(table, match->scan ? (double)match->scan : NAN);
        pk_put_dimensions(table, used.dimensions, match->pixel, match->mobility);
        if (used.title)
            pk_put_text(table, match->title);
        if (used.co_isolated)
            pk_put_integer(table, match->co_isolated);
        if (used.sites)
            pk_put_text(table, match->site_probabilities);
        PK_TRY(pk_buffer_status(&writer->scratch, error));
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

/* Each once, for the group that starts at `first` in the writer's `grouped`. */
static const char *genes_of_group(pk_match_writer *writer, size_t first)
{
    pk_buffer_restart(&writer->scratch);
    pk_buffer_genes(&writer->scratch, writer->set, writer->grouped + first,
                    pk_writer_group_end(writer, first) - first);
    return pk_buffer_string(&writer->scratch);
}

static pk_status tabulate_groups(pk_match_writer *writer, pk_table_writer *table, pk_error *error)
{
    static const pk_heading HEADINGS[] = {PK_INTEGER_COLUMN("protein_group"),
                                          PK_TEXT_COLUMN("proteins"),
                                          REAL_COLUMN("score"),
                                          REAL_COLUMN("q_value"),
                                          PK_INTEGER_COLUMN("decoy"),
                                          PK_TEXT_COLUMN("description"),
                                          PK_TEXT_COLUMN("genes"),
                                          {0}};
    pk_add_headings(table, HEADINGS);
    PK_TRY(pk_end_header(table, error));
    for (size_t i = 0; i < writer->grouped_count; i = pk_writer_group_end(writer, i)) {
        const pk_protein_hit *protein = &writer->set->proteins[writer->grouped[i]];
        pk_put_integer(table, (int64_t)protein->group);
        pk_put_text(table, pk_writer_group(writer, protein->group, ';'));
        pk_put_real(table, protein->score);
        pk_put_real(table, protein->q_value);
        pk_put_integer(table, protein->decoy);
        pk_put_text(table, protein->description);
        pk_put_text(table, genes_of_group(writer, i));
        PK_TRY(pk_buffer_status(&writer->scratch, error));
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

static pk_status write_table(pk_destination to, const pk_match_set *set,
                             pk_status (*tabulate)(pk_match_writer *, pk_table_writer *, pk_error *),
                             pk_error *error)
{
    pk_match_writer writer = {.set = set};
    pk_table_writer table;
    pk_status status = pk_open_table(&table, to, "tsv", NULL, error);
    if (status == PK_OK) {
        writer.grouped = pk_match_set_grouped(set, &writer.arena, &writer.grouped_count);
        status = writer.grouped ? tabulate(&writer, &table, error) : PK_FAIL_MEMORY(error);
    }
    if (status == PK_OK)
        status = pk_commit_table(&table, error);
    pk_free_table(&table);
    pk_buffer_free(&writer.scratch);
    pk_arena_free(&writer.arena);
    return status;
}

pk_status pk_write_match_table(pk_destination to, const pk_match_set *set, pk_error *error)
{
    return write_table(to, set, tabulate_matches, error);
}

pk_status pk_protein_groups_write(pk_destination to, const pk_match_set *set, pk_error *error)
{
    return write_table(to, set, tabulate_groups, error);
}
