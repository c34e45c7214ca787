#include "run/search/summary.h"

#include "core/model/match_runs.h"
#include "core/number.h"
#include "identify/error_rates.h"
#include "run/messages.h"

#include <math.h>

static void append_count(pk_buffer *line, const char *before, size_t count, const char *after)
{
    if (count > 0)
        pk_buffer_printf(line, "%s%zu %s", before, count, after);
}

static void append_reading(const pk_query_counts *counts, pk_buffer *line)
{
    pk_buffer_printf(line, "read %zu %s", counts->spectra, counts->spectra == 1 ? "spectrum" : "spectra");
    append_count(line, "; picked ", counts->picked, "in profile");
    append_count(line, "; skipped ", counts->without_precursor, "without a precursor");
    append_count(line, "; skipped ", counts->too_few_peaks, "with too few peaks");
    if (counts->too_highly_charged)
        pk_buffer_printf(line, "; skipped %zu with a charge above %d", counts->too_highly_charged,
                         PK_MAX_PRECURSOR_CHARGE);
}

static size_t count_confident_groups(const pk_match_set *set, pk_buffer *line)
{
    pk_arena arena = {0};
    size_t groups = 0, grouped = 0, *order = pk_match_set_grouped(set, &arena, &grouped);
    line->failed |= !order;
    for (size_t i = 0; order && i < grouped; i++) {
        const pk_protein_hit *protein = &set->proteins[order[i]];
        groups += (i == 0 || protein->group != set->proteins[order[i - 1]].group) && !protein->decoy &&
                  protein->q_value <= PK_CONFIDENT_Q_VALUE;
    }
    pk_arena_free(&arena);
    return groups;
}

static void append_findings(pk_job *job, const pk_match_set *set, pk_buffer *line)
{
    size_t matches = 0, groups = count_confident_groups(set, line);
    pk_dictionary peptides = {0};
    for (const pk_match *match = set->matches; match < set->matches + set->count; match++) {
        matches += !match->decoy && match->q_value <= PK_CONFIDENT_Q_VALUE;
        if (!match->decoy && match->peptide_q_value <= PK_CONFIDENT_Q_VALUE)
            line->failed |= pk_dictionary_add(&peptides, match->peptide) == PK_NO_ENTRY;
    }
    pk_buffer_printf(line, "; at q <= 0.01, %zu match%s, %zu peptide%s and %zu protein group%s", matches,
                     matches == 1 ? "" : "es", peptides.count, pk_plural(peptides.count), groups,
                     pk_plural(groups));
    pk_add_tally(job, "confident_matches", matches);
    pk_add_tally(job, "confident_peptides", peptides.count);
    pk_add_tally(job, "confident_protein_groups", groups);
    pk_dictionary_free(&peptides);
}

void pk_summarise_reading(const pk_search_run *run, const pk_query_counts *counts, size_t searched,
                          pk_buffer *line)
{
    append_reading(counts, line);
    pk_buffer_printf(line, "; searched %zu", searched);
    append_count(line, " in ", run->result.slices > 1 ? run->result.slices : 0, "slices");
    if (counts->surveyed)
        pk_buffer_printf(line, "; the survey scans show %zu precursor%s, and correct %zu", counts->surveyed,
                         pk_plural(counts->surveyed), counts->corrected);
    append_count(line, "; skipped ", run->result.skipped_peptides,
                 run->result.skipped_peptides == 1 ? "peptide with B, X or Z" : "peptides with B, X or Z");
    pk_add_tally(run->job, "spectra", counts->spectra);
    pk_add_tally(run->job, "searched", searched);
}

void pk_summarise_mass_error(const pk_run_rescoring *run, pk_tolerance tolerance, pk_buffer *line)
{
    if (isnan(run->mass_offset))
        return;
    pk_buffer_text(line, "; precursor error ");
    pk_buffer_significant(line, run->mass_offset * tolerance.value, 2);
    pk_buffer_text(line, " +/- ");
    pk_buffer_significant(line, run->mass_scatter * tolerance.value, 2);
    pk_buffer_text(line, tolerance.unit == PK_PPM ? " ppm" : " Da");
}

void pk_summarise_share_of_run(const pk_match_set *set, size_t run, pk_buffer *line)
{
    size_t matches = 0;
    for (const pk_match *match = set->matches; match < set->matches + set->count; match++)
        matches += match->run == run && pk_match_is_accepted(match, PK_CONFIDENT_Q_VALUE);
    pk_buffer_printf(line, "; %zu confident match%s", matches, matches == 1 ? "" : "es");
}

void pk_summarise_findings(pk_job *job, const pk_match_set *set, const pk_rescoring *rescoring,
                           pk_buffer *line)
{
    if (!rescoring) {
        pk_buffer_printf(line, "; %zu match%s in %zu protein%s", set->count, set->count == 1 ? "" : "es",
                         set->protein_count, pk_plural(set->protein_count));
        return;
    }
    pk_buffer_text(line, rescoring->linear_model ? "; rescored by a linear model" : "; rescored by odds");
    if (rescoring->timed_runs == pk_match_set_run_count(set))
        pk_buffer_text(line, ", with retention times");
    else if (rescoring->timed_runs)
        pk_buffer_printf(line, ", with the retention times of %zu run%s", rescoring->timed_runs,
                         pk_plural(rescoring->timed_runs));
    append_findings(job, set, line);
}

pk_status pk_explain_no_queries(const pk_search_run *run, const pk_query_counts *counts, pk_error *error)
{
    pk_buffer reading = {0};
    append_reading(counts, &reading);
    pk_status status = pk_buffer_status(&reading, error);
    if (status == PK_OK)
        status = PK_FAIL(error, PK_ERROR_DATA, "%s: it has no %s to search (%s)%s", run->input,
                         run->mascot->fingerprint ? "list" : "tandem spectrum", reading.data,
                         counts->picked ? "; if its points are peaks already, give `representation` centroid"
                                        : "");
    pk_buffer_free(&reading);
    return status;
}
