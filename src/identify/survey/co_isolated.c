/* Targets and decoys take their peaks alike, so the competition among the further peptides stays fair. */
#include "identify/survey/co_isolated.h"

#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Rescoring may prefer a match whose engine score is within this of the best, so its peaks are taken too. */
static const double CLOSE_SCORE = 3;
/* All the other ions have competed for a match. If the best is no better than this, none is left to find. */
static const double PLAUSIBLE_EXPECT = 0.1;

static void take_peaks_at(pk_query *query, double mz)
{
    double width = pk_tolerance_at(query->tolerance, mz);
    size_t kept = 0;
    for (size_t i = 0; i < query->peak_count; i++)
        if (fabs(query->peaks[i].mz - mz) > width)
            query->peaks[kept++] = query->peaks[i];
    query->peak_count = kept;
}

static void take_fragment(pk_query *query, const pk_ladder *ladder, int bond, bool n_terminal, int z)
{
    double by = pk_fragment_mass(ladder, bond, n_terminal, PK_BY_IONS),
           cz = pk_fragment_mass(ladder, bond, n_terminal, PK_CZ_IONS);
    if (pk_has_by_ions(query->series))
        take_peaks_at(query, pk_ion_mz(by, z, query->polarity));
    if (query->series == PK_BY_IONS && pk_fragment_is_labile(ladder, bond, n_terminal))
        take_peaks_at(query, pk_ion_mz(by - PK_PHOSPHORIC_ACID, z, query->polarity));
    if (pk_has_cz_ions(query->series)) {
        take_peaks_at(query, pk_ion_mz(cz, z, query->polarity));
        take_peaks_at(query, pk_ion_mz(cz + pk_hydrogen_transfer(n_terminal), z, query->polarity));
    }
}

static pk_status take_fragments(pk_query *query, const pk_match *match, pk_arena *arena, pk_error *error)
{
    pk_sequence sequence;
    pk_ladder ladder;
    pk_arena_reset(arena);
    PK_TRY(pk_proforma_parse(match->peptide, arena, &sequence, error));
    pk_ladder_of_sequence(&sequence, &ladder);
    for (int bond = 1; bond < ladder.length; bond++)
        for (int z = 1; z <= abs(match->charge) && z <= PK_MAX_FRAGMENT_CHARGE; z++) {
            take_fragment(query, &ladder, bond, true, z);
            take_fragment(query, &ladder, bond, false, z);
        }
    return PK_OK;
}

/* Leaves the ions that have not been matched, as those to be tried. */
static void take_precursor(pk_query *query, const pk_match *best)
{
    uint8_t kept = 0;
    for (size_t i = 0; i < query->ion_count; i++) {
        pk_query_ion ion = query->ions[i];
        bool is_taken = (query->charges && ion.is_selected) ||
                        (best && ion.mz == best->mz && ion.charge == abs(best->charge));
        ion.is_selected = true;
        if (!is_taken)
            query->ions[kept++] = ion;
    }
    query->ion_count = kept;
    query->charges = 0;
}

/* Keeps the queries that may hold another peptide beside the matches from `first` on. */
static pk_status keep_remainders(pk_queries *queries, const pk_match_set *set, size_t first, pk_error *error)
{
    pk_arena arena = {0};
    pk_status status = PK_OK;
    size_t kept = 0, next = first;
    for (pk_query *query = queries->items; query < queries->items + queries->count; query++) {
        const pk_match *best =
            next < set->count && set->matches[next].spectrum == query->spectrum ? &set->matches[next] : NULL;
        bool is_promising = query->charges || (best && best->expect <= PLAUSIBLE_EXPECT);
        take_precursor(query, best);
        is_promising &= query->ion_count > 0;
        for (; best && next < set->count && set->matches[next].spectrum == query->spectrum; next++)
            if (status == PK_OK && is_promising &&
                set->matches[next].engine_score >= best->engine_score - CLOSE_SCORE)
                status = take_fragments(query, &set->matches[next], &arena, error);
        if (is_promising && query->peak_count >= PK_LEAST_QUERY_PEAKS)
            queries->items[kept++] = *query;
    }
    queries->count = kept;
    pk_arena_free(&arena);
    return status;
}

pk_status pk_search_co_isolated(const pk_search_settings *settings, const pk_sequence_db *database,
                                pk_queries *queries, pk_match_set *set, pk_search_result *result,
                                pk_error *error)
{
    uint64_t skipped_peptides = result->skipped_peptides;
    size_t slices = result->slices, first = 0;
    for (int round = 1; round <= PK_MOST_CO_ISOLATED; round++) {
        PK_TRY(keep_remainders(queries, set, first, error));
        if (queries->count == 0)
            break;
        first = set->count;
        PK_TRY(pk_search(settings, database, queries, set, result, error));
        for (size_t i = first; i < set->count; i++)
            set->matches[i].co_isolated = round;
    }
    result->skipped_peptides = skipped_peptides;
    result->slices = slices;
    return PK_OK;
}
