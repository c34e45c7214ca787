#include "identify/error_rates.h"

#include "core/model/range.h"

#include <math.h>
#include <stdlib.h>

static int by_falling_score(const void *left, const void *right)
{
    const pk_scored_hit *a = left, *b = right;
    if (a->score != b->score)
        return a->score > b->score ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* The best decoys fall off exponentially. */
typedef struct tail {
    double count, from, scale;
} tail;

static tail fit_tail(const pk_scored_hit *sorted, size_t count)
{
    enum { TAIL_DECOYS = 20, LEAST_TAIL_DECOYS = 5 };
    double decoys = 0, sum = 0, last = 0;
    for (size_t i = 0; i < count && decoys <= TAIL_DECOYS; i++)
        if (sorted[i].decoy) {
            decoys++;
            sum += last = sorted[i].score;
        }
    double scale = decoys > LEAST_TAIL_DECOYS ? (sum - decoys * last) / (decoys - 1) : 0;
    return (tail){decoys - 1, last, scale};
}

/* The plain ratio of decoys to targets is too low by about one decoy (Levitsky et al. 2017, J. Proteome Res.
 * 16, 393), but with one added no run of under 100 matches could reach 1%. So above the best decoy the added
 * one decays as the tail of the decoy scores does. With too few decoys to fit a tail, the expectation value
 * is used. */
static double unseen_decoys(tail fitted, const pk_scored_hit *at)
{
    double expected =
        fitted.scale > 0 ? fitted.count * exp((fitted.from - at->score) / fitted.scale) : at->expect;
    return expected > 0 ? pk_min(1, expected) : 0;
}

size_t pk_target_decoy_q_values(pk_scored_hit *hits, size_t count, double level)
{
    qsort(hits, count, sizeof *hits, by_falling_score);
    size_t decoys = 0, passed = 0;
    for (size_t i = 0; i < count; i++)
        decoys += hits[i].decoy;
    tail fitted = fit_tail(hits, count);
    double least = 1;
    for (size_t i = count; i-- > 0;) {
        if (decoys <= i && (i + 1 == count || hits[i].score != hits[i + 1].score))
            least =
                pk_min(least, ((double)decoys + unseen_decoys(fitted, &hits[i])) / (double)(i + 1 - decoys));
        hits[i].q_value = least;
        decoys -= hits[i].decoy;
        passed += !hits[i].decoy && least <= level;
    }
    return passed;
}

/* Co-isolated ions are fainter, and more of their matches false, so they are rated apart. */
static void rate_matches(pk_match_set *set, bool co_isolated, pk_scored_hit *hits)
{
    size_t count = 0;
    for (size_t i = 0; i < set->count; i++) {
        if ((set->matches[i].co_isolated > 0) != co_isolated)
            continue;
        set->matches[i].q_value = set->matches[i].peptide_q_value = 1;
        if (set->matches[i].rank == 1)
            hits[count++] = (pk_scored_hit){set->matches[i].score, i, .decoy = set->matches[i].decoy,
                                            .expect = set->matches[i].expect};
    }
    pk_target_decoy_q_values(hits, count, 0);
    for (size_t i = 0; i < count; i++)
        set->matches[hits[i].index].q_value = hits[i].q_value;
}

/* A peptide competes with its best match. `q_values` has room for one a match. */
static bool rate_peptides(pk_match_set *set, pk_scored_hit *hits, double *q_values, pk_dictionary *peptides)
{
    for (const pk_match *match = set->matches; match < set->matches + set->count; match++) {
        if (match->rank != 1)
            continue;
        size_t fresh = peptides->count, number = pk_dictionary_add(peptides, match->peptide);
        if (number == PK_NO_ENTRY)
            return false;
        if (number == fresh || match->score > hits[number].score)
            hits[number] =
                (pk_scored_hit){match->score, number, .decoy = match->decoy, .expect = match->expect};
    }
    pk_target_decoy_q_values(hits, peptides->count, 0);
    for (size_t i = 0; i < peptides->count; i++)
        q_values[hits[i].index] = hits[i].q_value;
    for (pk_match *match = set->matches; match < set->matches + set->count; match++)
        if (match->rank == 1)
            match->peptide_q_value = q_values[pk_dictionary_find(peptides, match->peptide)];
    return true;
}

pk_status pk_assign_q_values(pk_match_set *set, pk_error *error)
{
    pk_scored_hit *hits = calloc(set->count + 1, sizeof *hits);
    double *q_values = calloc(set->count + 1, sizeof *q_values);
    pk_dictionary peptides = {0};
    bool ok = hits && q_values;
    if (ok) {
        rate_matches(set, false, hits);
        rate_matches(set, true, hits);
        ok = rate_peptides(set, hits, q_values, &peptides);
    }
    pk_dictionary_free(&peptides);
    free(hits);
    free(q_values);
    return ok ? PK_OK : PK_FAIL_MEMORY(error);
}
