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

/* The worse half of the decoys is no part of the tail. One early decoy would stretch it, so the scale is also
 * fitted with the best one censored at the second, and the smaller is taken. */
static tail fit_tail(const pk_scored_hit *sorted, size_t count, size_t all_decoys)
{
    enum { TAIL_DECOYS = 20, LEAST_TAIL_DECOYS = 5 };
    double wanted = pk_clamp((double)all_decoys / 2, LEAST_TAIL_DECOYS, TAIL_DECOYS);
    double decoys = 0, sum = 0, last = 0, lead = 0;
    for (size_t i = 0; i < count && decoys <= wanted; i++)
        if (sorted[i].decoy) {
            lead = ++decoys == 2 ? last - sorted[i].score : lead;
            sum += last = sorted[i].score;
        }
    if (decoys <= LEAST_TAIL_DECOYS)
        return (tail){0};
    double excess = sum - decoys * last;
    return (tail){decoys - 1, last, pk_min(excess / (decoys - 1), (excess - lead) / (decoys - 2))};
}

/* The decoys that the tail expects above a score, up to 1. With too few decoys to fit one, the expectation
 * value is used. */
static double unseen_decoys(tail fitted, const pk_scored_hit *at)
{
    double expected =
        fitted.scale > 0 ? fitted.count * exp((fitted.from - at->score) / fitted.scale) : at->expect;
    return expected > 0 ? pk_min(1, expected) : 0;
}

/* The count of decoys is too low by about one (Levitsky et al. 2017, J. Proteome Res. 16, 393), but with one
 * added no run of under 100 matches could reach 1%. So above the best decoy the added one fades with the
 * tail. A lone decoy far above the tail is a rare accident, such as a peptide that the database lacks, and
 * little sign that a target has met with one too. A second shows that accidents are common. */
static double false_targets(size_t decoys, double unseen)
{
    /* The scale of 20 decoys is uncertain by a fifth, which raises the expected count out there so much. */
    static const double LONE_DECOY = 1.0 / 3, EXTRAPOLATION = 1.4;
    if (decoys == 1)
        return LONE_DECOY + (2 - LONE_DECOY) * unseen;
    return decoys ? (double)decoys + 1 : pk_min(1, EXTRAPOLATION * unseen);
}

/* The chance that all these peptides are accidents. On real runs, about one false match in a thousand scores
 * as a true one does, and may be repeated in many spectra. */
static double chance_of_accidents(size_t peptides, size_t all_decoys, double unseen)
{
    static const double PER_DECOY = 1e-3, MOST_EXPECTED = 0.3;
    enum { BEYOND_DOUBT = 12 };
    double expected = pk_min(PER_DECOY * (double)all_decoys, MOST_EXPECTED) + unseen, chance = 1;
    if (peptides >= BEYOND_DOUBT)
        return 0;
    for (size_t k = 1; k <= peptides; k++)
        chance *= expected / (double)k;
    return chance;
}

static size_t rate(pk_scored_hit *hits, size_t count, bool doubts_few, double level)
{
    qsort(hits, count, sizeof *hits, by_falling_score);
    size_t decoys = 0, peptides = 0, passed = 0;
    for (size_t i = 0; i < count; i++) {
        decoys += hits[i].decoy;
        peptides += !hits[i].decoy && !hits[i].is_repeat;
    }
    size_t all_decoys = decoys;
    tail fitted = fit_tail(hits, count, all_decoys);
    double least = 1;
    for (size_t i = count; i-- > 0;) {
        if (decoys <= i && (i + 1 == count || hits[i].score != hits[i + 1].score)) {
            double unseen = unseen_decoys(fitted, &hits[i]);
            least = pk_min(least, pk_max(false_targets(decoys, unseen) / (double)(i + 1 - decoys),
                                         doubts_few ? chance_of_accidents(peptides, all_decoys, unseen) : 0));
        }
        hits[i].q_value = least;
        decoys -= hits[i].decoy;
        peptides -= !hits[i].decoy && !hits[i].is_repeat;
        passed += !hits[i].decoy && least <= level;
    }
    return passed;
}

size_t pk_target_decoy_q_values(pk_scored_hit *hits, size_t count, double level)
{
    return rate(hits, count, false, level);
}

static pk_scored_hit hit_of(const pk_match_set *set, size_t index)
{
    const pk_match *match = &set->matches[index];
    return (pk_scored_hit){
        .score = match->score, .index = index, .decoy = match->decoy, .expect = match->expect};
}

/* Gives each match of rank 1 the position of its peptide's best one. False when out of memory. */
static bool find_best_of_peptides(const pk_match_set *set, size_t *best_of)
{
    pk_dictionary peptides = {0};
    size_t *best = calloc(set->count + 1, sizeof *best);
    bool ok = best;
    for (size_t i = 0; i < set->count && ok; i++) {
        if (set->matches[i].rank != 1)
            continue;
        size_t fresh = peptides.count,
               number = best_of[i] = pk_dictionary_add(&peptides, set->matches[i].peptide);
        ok = number != PK_NO_ENTRY;
        if (ok && (number == fresh || set->matches[i].score > set->matches[best[number]].score))
            best[number] = i;
    }
    for (size_t i = 0; i < set->count && ok; i++)
        best_of[i] = set->matches[i].rank == 1 ? best[best_of[i]] : SIZE_MAX;
    pk_dictionary_free(&peptides);
    free(best);
    return ok;
}

/* Co-isolated ions are fainter, and more of their matches false, so they are rated apart. */
static void rate_matches(pk_match_set *set, const size_t *best_of, bool co_isolated, pk_scored_hit *hits)
{
    size_t count = 0;
    for (size_t i = 0; i < set->count; i++)
        if (set->matches[i].rank == 1 && (set->matches[i].co_isolated > 0) == co_isolated) {
            hits[count] = hit_of(set, i);
            hits[count++].is_repeat =
                best_of[i] != i && (set->matches[best_of[i]].co_isolated > 0) == co_isolated;
        }
    rate(hits, count, true, 0);
    for (size_t i = 0; i < count; i++)
        set->matches[hits[i].index].q_value = hits[i].q_value;
}

/* A peptide competes with its best match. */
static void rate_peptides(pk_match_set *set, const size_t *best_of, pk_scored_hit *hits)
{
    size_t count = 0;
    for (size_t i = 0; i < set->count; i++)
        if (best_of[i] == i)
            hits[count++] = hit_of(set, i);
    rate(hits, count, true, 0);
    for (size_t i = 0; i < count; i++)
        set->matches[hits[i].index].peptide_q_value = hits[i].q_value;
    for (size_t i = 0; i < set->count; i++)
        if (best_of[i] != SIZE_MAX)
            set->matches[i].peptide_q_value = set->matches[best_of[i]].peptide_q_value;
}

pk_status pk_assign_q_values(pk_match_set *set, pk_error *error)
{
    pk_scored_hit *hits = calloc(set->count + 1, sizeof *hits);
    size_t *best_of = calloc(set->count + 1, sizeof *best_of);
    bool ok = hits && best_of && find_best_of_peptides(set, best_of);
    for (size_t i = 0; i < set->count; i++)
        set->matches[i].q_value = set->matches[i].peptide_q_value = 1;
    if (ok) {
        rate_matches(set, best_of, false, hits);
        rate_matches(set, best_of, true, hits);
        rate_peptides(set, best_of, hits);
    }
    free(hits);
    free(best_of);
    return ok ? PK_OK : PK_FAIL_MEMORY(error);
}
