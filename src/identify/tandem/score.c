/* The likelihood ratio of Dancik et al. 1999 (J. Comput. Biol. 6, 327), with peaks weighed by their rank in
 * intensity and by how crowded their neighbourhood is. Each expected ion contributes a factor
 *
 *     (1 - p) + p * odds * kernel(error),
 *
 * where p is the chance that the ion is seen. The factors are multiplied, so a peptide costs one logarithm.
 */
#include "identify/tandem/score.h"

#include "chem/mass.h"
#include "core/model/range.h"
#include "identify/fragments/side_peaks.h"

#include <math.h>
#include <string.h>

/* A peak's chance of being a strong ion falls as 1 / (rank + this). */
static const double RANK_OFFSET = 8;
/* The peaks' density is counted in cells of this width, over a peak's own cell and its two neighbours. */
static const double CELL_WIDTH = 50;
/* No peak counts for more than this: fragments of unrelated peptides do coincide exactly. */
static const double MAX_ODDS = 300;
enum { CELLS = 128, LANES = PK_FRAGMENT_LANES };

/* Weak peaks first, so that the stronger of two neighbours gets the bins that they share. */
static void mark_bins(pk_scorer *scorer, bool erase)
{
    for (size_t i = scorer->query->peak_count; i > 0; i--) {
        double mz = scorer->peaks[i].mz, width = pk_tolerance_at(scorer->tolerance, mz);
        int first = pk_score_bin(scorer, mz - width), bins = pk_score_bin(scorer, mz + width) + 1 - first;
        if (scorer->peaks[i].odds > 0)
            memset(scorer->peak_at + first, erase ? 0 : (int)i, (size_t)bins);
    }
}

static size_t cell_of(double mz)
{
    return (size_t)pk_clamp(mz / CELL_WIDTH, 1, CELLS - 2);
}

/* The width in which a fragment meets a peak by chance. Two or three residues have few compositions, so light
 * fragments of unrelated peptides coincide however well they are measured. */
static double chance_width(double mz, double tolerance)
{
    /* The area under the kernel (1 - x^2)^2 is 16/15. */
    static const double KERNEL_AREA = 16.0 / 15;
    static const double DIPEPTIDE_MZ = 200, DIPEPTIDE_WIDTH = 0.3;
    double ratio = DIPEPTIDE_MZ / pk_max(mz, DIPEPTIDE_MZ);
    return pk_max(tolerance * KERNEL_AREA, DIPEPTIDE_WIDTH * ratio * ratio * ratio);
}

void pk_scorer_load(pk_scorer *scorer, const pk_query *query, const pk_mod_rules *rules,
                    pk_tolerance tolerance)
{
    int peak_counts[CELLS] = {0};
    bool aside[PK_MAX_SCORED_PEAKS] = {false};
    double lowest = INFINITY, highest = 0, rank_total = 0, count = 0, rank = 0;
    pk_mark_side_peaks(query, rules, tolerance, aside);
    for (size_t i = 0; i < query->peak_count; i++) {
        lowest = pk_min(lowest, query->peaks[i].mz);
        highest = pk_max(highest, query->peaks[i].mz);
        if (aside[i])
            continue;
        peak_counts[cell_of(query->peaks[i].mz)]++;
        rank_total += 1 / (count++ + RANK_OFFSET);
    }
    double margin = pk_tolerance_at(tolerance, highest);
    scorer->query = query;
    scorer->tolerance = tolerance;
    scorer->priors = pk_ion_priors_for(query, tolerance);
    scorer->lowest_mz = lowest - margin;
    scorer->highest_mz = highest + margin;
    scorer->bins_per_mz = pk_min(4 / margin, (PK_SCORE_BINS - 2) / scorer->highest_mz);
    for (size_t i = 0; i < query->peak_count; i++) {
        double mz = query->peaks[i].mz, width = pk_tolerance_at(tolerance, mz);
        struct pk_scored_peak *peak = &scorer->peaks[i + 1];
        *peak = (struct pk_scored_peak){(float)mz, (float)(1 / width), 0, 0};
        if (aside[i])
            continue;
        const int *cell = &peak_counts[cell_of(mz)];
        double density =
            pk_max((cell[-1] + cell[0] + cell[1]) / (3 * CELL_WIDTH), 0.5 * count / scorer->highest_mz);
        double flat = 1 / (density * chance_width(mz, width) + 1 / MAX_ODDS);
        peak->flat_odds = (float)flat;
        peak->odds = (float)(flat * count / ((rank++ + RANK_OFFSET) * rank_total));
    }
    mark_bins(scorer, false);
}

void pk_scorer_unload(pk_scorer *scorer)
{
    mark_bins(scorer, true);
}

/* The factors of the fragments at charge z. The look-ups have a loop of their own, so that the other two can
 * be vector code. */
PK_KERNEL_BODY void find_factors(const pk_scorer *scorer, const pk_fragment_list *list, const float *mass,
                                 float z, float charge, float *restrict factor)
{
    float mz[PK_MAX_FRAGMENTS], seen[PK_MAX_FRAGMENTS];
    int bin[PK_MAX_FRAGMENTS], count = list->count & -LANES;
    struct pk_scored_peak near[PK_MAX_FRAGMENTS];
    float proton = (float)pk_charge_mass(scorer->query->polarity), inverse = 1 / z;
    for (int i = 0; i < count; i++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): count is whole lanes */
        mz[i] = mass[i] * inverse + proton;
        bin[i] = pk_score_bin(scorer, mz[i]);
        float chance = list->seen[i] * pk_charge_chance(z, charge, list->share[i]);
        seen[i] = pk_is_scanned(scorer, mz[i]) ? chance : 0;
    }
    for (int first = 0; first < count; first += LANES)
        for (int i = 0; i < LANES; i++)
            /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.ArraySubscript): count is whole lanes */
            near[first + i] = scorer->peaks[scorer->peak_at[bin[first + i]]];
    for (int i = 0; i < count; i++)
        factor[i] = 1 + seen[i] * (pk_peak_odds(&near[i], mz[i], list->strength[i]) - 1);
}

/* A product that cannot overflow. */
typedef struct ratio {
    double product, logarithm;
} ratio;

PK_KERNEL_BODY void multiply(ratio *total, const float *factor, int count)
{
    static const double NEAR_OVERFLOW = 1e200;
    for (const float *of = factor; of < factor + count; of += LANES) {
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): count is whole lanes */
        total->product *= (double)((of[0] * of[4]) * (of[2] * of[6])) * ((of[1] * of[5]) * (of[3] * of[7]));
        if (total->product > NEAR_OVERFLOW || total->product < 1 / NEAR_OVERFLOW) {
            total->logarithm += log(total->product);
            total->product = 1;
        }
    }
}

PK_KERNEL_BODY void multiply_list(const pk_scorer *scorer, const pk_fragment_list *list, int charge,
                                  ratio *total)
{
    float factor[PK_MAX_FRAGMENTS];
    for (int z = 1; z <= pk_highest_fragment_charge(charge); z++) {
        find_factors(scorer, list, list->mass, (float)z, (float)charge, factor);
        multiply(total, factor, list->count);
    }
}

double pk_precursor_loss_ratio(const pk_scorer *scorer, const pk_ladder *ladder, int charge)
{
    float mz = (float)pk_ion_mz(ladder->mass - PK_PHOSPHORIC_ACID, charge, scorer->query->polarity);
    double seen = ladder->first_labile ? scorer->priors->precursor_loses_phosphate : 0;
    return 1 + seen * (pk_peak_odds(pk_peak_near(scorer, mz), mz, 1) - 1);
}

PK_KERNEL_BODY void score_by_ions(const pk_scorer *scorer, const pk_ladder *ladder, int charge, double *score)
{
    const pk_ion_priors *priors = scorer->priors;
    pk_fragment_list list;
    ratio total = {1, 0};
    pk_list_fragments(ladder, charge, priors, PK_BY_IONS, &list);
    if (ladder->first_labile && priors->phosphate_lost > 0) {
        pk_fragment_list lost;
        lost.count = list.count;
        for (int i = 0; i < list.count; i++) {
            bool labile = pk_listed_is_labile(ladder, i);
            lost.mass[i] = list.mass[i] - (float)PK_PHOSPHORIC_ACID;
            lost.share[i] = list.share[i];
            lost.strength[i] = list.strength[i];
            lost.seen[i] = labile ? list.seen[i] * priors->phosphate_lost : 0;
            list.seen[i] *= labile ? priors->phosphate_kept : 1;
        }
        total.product = pk_precursor_loss_ratio(scorer, ladder, charge);
        multiply_list(scorer, &lost, charge, &total);
    }
    multiply_list(scorer, &list, charge, &total);
    *score = total.logarithm + log(total.product);
}
PK_KERNEL(score_by_ions, (const pk_scorer *scorer, const pk_ladder *ladder, int charge, double *score),
          (scorer, ladder, charge, score))

/* An ion counts either as it is or after the transfer of a hydrogen atom. Of two such neighbours the second
 * is mostly taken for an isotope peak. */
PK_KERNEL_BODY void score_cz_ions(const pk_scorer *scorer, const pk_ladder *ladder, int charge, double *score)
{
    pk_fragment_list list;
    float moved_mass[PK_MAX_FRAGMENTS], moved_share[PK_MAX_FRAGMENTS], factor[PK_MAX_FRAGMENTS],
        moved[PK_MAX_FRAGMENTS];
    ratio total = {1, 0};
    charge = pk_charge_to_share(charge, PK_CZ_IONS);
    pk_list_fragments(ladder, charge, scorer->priors, PK_CZ_IONS, &list);
    for (int i = 0; i < list.count; i++) {
        moved_mass[i] = list.mass[i] + (float)pk_hydrogen_transfer(i < list.bonds);
        moved_share[i] = scorer->priors->pairs[PK_CZ_IONS].hydrogen_transfer[i >= list.bonds];
    }
    for (int z = 1; z <= pk_highest_fragment_charge(charge); z++) {
        find_factors(scorer, &list, list.mass, (float)z, (float)charge, factor);
        find_factors(scorer, &list, moved_mass, (float)z, (float)charge, moved);
        for (int i = 0; i < list.count; i++)
            factor[i] += moved_share[i] * (moved[i] - factor[i]);
        multiply(&total, factor, list.count);
    }
    *score = total.logarithm + log(total.product);
}
PK_KERNEL(score_cz_ions, (const pk_scorer *scorer, const pk_ladder *ladder, int charge, double *score),
          (scorer, ladder, charge, score))

double pk_score(const pk_scorer *scorer, const pk_ladder *ladder, int charge)
{
    pk_ion_series series = scorer->query->series;
    double by = 0, cz = 0;
    if (pk_has_by_ions(series))
        PK_DISPATCH(scorer->cpu, score_by_ions)(scorer, ladder, charge, &by);
    if (pk_has_cz_ions(series))
        PK_DISPATCH(scorer->cpu, score_cz_ions)(scorer, ladder, charge, &cz);
    if (series != PK_BCYZ_IONS)
        return by + cz;
    /* Either pair may be missing as a whole, depending on the charge and the energy. */
    const double *only = scorer->priors->only, most = pk_max(by + cz, pk_max(by, cz));
    return most + log(only[PK_BY_IONS] * exp(by - most) + only[PK_CZ_IONS] * exp(cz - most) +
                      (1 - only[PK_BY_IONS] - only[PK_CZ_IONS]) * exp(by + cz - most));
}
