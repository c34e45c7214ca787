/* A match weighs the log likelihood ratio of "this protein gave the peak" to "something else did". The
 * weights only have to be roughly right: what is reported is the chance of their sum, which is worked out for
 * each protein from its own number of peptides.
 *
 * Where a protein matches both peaks of a pair (series.h), the second shows only that the peptide can be
 * modified. It then adds a bonus in place of its weight, which is the smaller the more peptides can. */
#include "identify/fingerprint/score.h"

#include "identify/fingerprint/series.h"
#include "identify/fingerprint/tail.h"

#include <math.h>
#include <stdlib.h>

/* The inner third of the tolerance is taken to hold two thirds of the true matches. */
static const double INNER = 1.0 / 3;
/* The outcomes are a major peptide in the inner and the outer part, then a minor one. Each is the chance that
 * such a peptide is seen (0.35 and 0.08), times the density of its errors there (2 and 0.5). */
static const double DENSITIES[PK_OUTCOMES] = {0.7, 0.175, 0.16, 0.04};
/* A peak list is spread over about this many bands. */
static const double BANDS_IN_USE = 9;
/* This many more proteins than wanted get the exact chance; a rough one picks them. */
enum { SPARE_CANDIDATES = 12 };

typedef struct weighed_peak {
    int band;
    double chance[2]; /* that one peptide of the band falls in the inner and in the outer part */
    double weight[PK_OUTCOMES];
    double mass, reach;
    bool is_second;
    double bonus;
} weighed_peak;

typedef struct tally {
    float sum, last; /* of all peaks' weights, and that of the last peak to match */
    size_t peak;     /* which that was, from 1 */
} tally;

/* The share of peptides that have a further modified form, from the number of forms and of modified ones. */
static double modifiable_share(double forms, double modified)
{
    return modified < forms / 2 ? modified / (forms - modified) : 1;
}

static weighed_peak weigh_and_tally(const pk_fingerprint_index *index, const pk_searched_mass *query,
                                    size_t number, double reach, tally *tallies)
{
    size_t count = 0, inner = 0, all = 0;
    const pk_indexed_peptide *near = pk_peptides_near(index, query->mass, reach, &count);
    for (size_t i = 0; i < count; i++) {
        double distance = fabs(near[i].mass / PK_INDEX_UNITS - query->mass);
        inner += distance <= INNER * reach;
        all += distance <= reach;
    }
    double chance = pk_match_chance(index, query->mass, reach, all),
           inner_chance = pk_match_chance(index, query->mass, INNER * reach, inner);
    weighed_peak peak = {pk_mass_band(query->mass),
                         {inner_chance, chance - inner_chance},
                         .mass = query->mass,
                         .reach = reach,
                         .is_second = query->is_second};
    if (peak.is_second)
        peak.bonus =
            -log(modifiable_share(index->per_band[peak.band] + 2.0, index->modified[peak.band] + 1.0));
    for (int k = 0; k < PK_OUTCOMES; k++)
        peak.weight[k] = log1p(DENSITIES[k] / (query->intensity_rank / BANDS_IN_USE * chance));

    for (size_t i = 0; i < count; i++) {
        double distance = fabs(near[i].mass / PK_INDEX_UNITS - query->mass);
        if (distance > reach)
            continue;
        tally *protein = &tallies[near[i].protein];
        int outcome = 2 * near[i].minor + (distance > INNER * reach);
        float weight = (float)peak.weight[outcome];
        float before = protein->peak == number ? protein->last : 0;
        if (peak.is_second && protein->peak == number - 1)
            *protein = (tally){protein->sum + (float)peak.bonus, INFINITY, number};
        else if (weight > before)
            *protein = (tally){protein->sum + (weight - before), weight, number};
    }
    return peak;
}

static double exact_log_chance(const pk_fingerprint_index *index, const weighed_peak *peaks, size_t count,
                               const pk_scored_protein *scored, pk_outcomes *terms)
{
    const pk_protein_tally *own = &index->per_protein[scored->protein];
    for (size_t i = 0; i < count; i++) {
        const weighed_peak *peak = &peaks[i];
        const uint32_t *peptides = own->peptides[peak->band];
        double no_better = 1, forms = (double)peptides[PK_MAJOR_PEPTIDE] + peptides[PK_MINOR_PEPTIDE];
        double factor = pk_composition_factor(index, scored->protein, peak->mass, peak->reach);
        /* A modified form does not match a second peak alone: its less modified form matches the first. */
        double paired = peak->is_second ? own->modified[peak->band] : 0;
        terms[i] = (pk_outcomes){0};
        for (int k = 0; k < PK_OUTCOMES; k++) {
            int kind = k / 2;
            double alone = peptides[kind] - (kind == PK_MINOR_PEPTIDE ? paired : 0);
            terms[i].score[k] = peak->weight[k];
            terms[i].chance[k] = no_better * -expm1(-alone * factor * peak->chance[k % 2]);
            no_better -= terms[i].chance[k];
        }
        if (peak->is_second && forms > 0) {
            terms[i - 1].bonus = peak->bonus;
            terms[i - 1].bonus_chance = 1 - no_better * (1 - modifiable_share(forms, paired));
        }
    }
    return pk_log_tail(terms, count, scored->sum);
}

/* What one peptide of each band and class adds to the mean and the variance of a protein's sum by chance. */
typedef struct moments {
    double mean[PK_MASS_BANDS][PK_PEPTIDE_CLASSES], variance[PK_MASS_BANDS][PK_PEPTIDE_CLASSES];
} moments;

/* That of a scaled Poisson count with the same mean and variance. */
static double rough_log_chance(const pk_fingerprint_index *index, const moments *each, size_t protein,
                               double sum)
{
    double mean = 0, variance = 0;
    for (int band = 0; band < PK_MASS_BANDS; band++) {
        for (int kind = 0; kind < PK_PEPTIDE_CLASSES; kind++) {
            mean += index->per_protein[protein].peptides[band][kind] * each->mean[band][kind];
            variance += index->per_protein[protein].peptides[band][kind] * each->variance[band][kind];
        }
    }
    return sum > mean && mean > 0 ? -(sum * log(sum / mean) - sum + mean) * mean / variance : 0;
}

static int by_chance(const void *a, const void *b)
{
    const pk_scored_protein *left = a, *right = b;
    if (left->log_chance != right->log_chance)
        return left->log_chance < right->log_chance ? -1 : 1;
    return (left->protein > right->protein) - (left->protein < right->protein);
}

/* `best` is in order, and has room for one more than `most`. */
static void keep_if_good(pk_scored_protein candidate, pk_scored_protein *best, size_t *count, size_t most)
{
    size_t at = *count;
    for (; at > 0 && by_chance(&candidate, &best[at - 1]) < 0; at--)
        best[at] = best[at - 1];
    best[at] = candidate;
    *count += *count < most;
}

bool pk_score_proteins(const pk_fingerprint_index *index, const pk_searched_mass *peaks, size_t count,
                       pk_tolerance tolerance, size_t wanted, pk_arena *arena, pk_scored_protein **best,
                       size_t *found)
{
    *best = PK_TAKE(arena, pk_scored_protein, wanted + SPARE_CANDIDATES + 1);
    pk_arena_mark mark = pk_arena_save(arena);
    tally *tallies = PK_TAKE_ZEROED(arena, tally, index->space.protein_count);
    weighed_peak *weighed = PK_TAKE(arena, weighed_peak, count);
    pk_outcomes *terms = PK_TAKE(arena, pk_outcomes, count);
    pk_searched_mass *thinned = PK_TAKE(arena, pk_searched_mass, count);
    if (!*best || !tallies || !weighed || !terms || !thinned)
        return false;
    count = pk_thin_series(&index->space, peaks, count, tolerance, thinned);
    moments each = {0};
    for (size_t i = 0; i < count; i++) {
        weighed_peak peak = weighed[i] =
            weigh_and_tally(index, &thinned[i], i + 1, pk_tolerance_at(tolerance, thinned[i].mass), tallies);
        for (int k = 0; k < PK_OUTCOMES; k++) {
            each.mean[peak.band][k / 2] += peak.chance[k % 2] * peak.weight[k];
            each.variance[peak.band][k / 2] += peak.chance[k % 2] * peak.weight[k] * peak.weight[k];
        }
    }
    size_t kept = 0;
    for (size_t protein = 0; protein < index->space.protein_count; protein++)
        if (tallies[protein].sum > 0)
            keep_if_good((pk_scored_protein){protein, tallies[protein].sum,
                                             rough_log_chance(index, &each, protein, tallies[protein].sum)},
                         *best, &kept, wanted + SPARE_CANDIDATES);
    for (size_t i = 0; i < kept; i++)
        (*best)[i].log_chance = exact_log_chance(index, weighed, count, &(*best)[i], terms);
    qsort(*best, kept, sizeof **best, by_chance);
    *found = kept < wanted ? kept : wanted;
    pk_arena_restore(arena, mark);
    return true;
}
