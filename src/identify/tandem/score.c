/* The likelihood ratio of Dancik et al. 1999 (J. Comput. Biol. 6, 327), with peaks weighed by their rank in
 * intensity and by how crowded their neighbourhood is. Each expected ion contributes a factor
 *
 *     (1 - p) + p * odds * kernel(error),
 *
 * where p is the chance that the ion is seen. The factors are multiplied, so a peptide costs one logarithm.
 */
#include "identify/tandem/score.h"

#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "core/model/range.h"

#include <math.h>
#include <string.h>

/* How often the ions of a bond are seen: tryptic peptides keep their charge at the C terminus. */
static const float N_TERMINAL_SEEN = 0.55F, C_TERMINAL_SEEN = 0.75F;
/* The relative cleavage rate of a usual bond, and of a hindered one: the first, and those after a proline. */
static const float CLEAVAGE_RATES[] = {1, 0.3F};
/* A fragment's chance of holding one charge more than its share of the protons would give it. */
static const float EXTRA_CHARGE = 0.2F;
/* The chance that a main ion has a given neutral loss or a ion. */
static const double SATELLITE_SEEN = 0.25;
/* A peak's chance of being a main ion falls as 1 / (rank + this). */
static const double RANK_OFFSET = 8;
/* The peaks' density is counted in cells of this width, over a peak's own cell and its two neighbours. */
static const double CELL_WIDTH = 50;
/* No peak counts for more than this: fragments of unrelated peptides do coincide exactly. */
static const double MAX_ODDS = 300;
enum { CELLS = 128 };

static inline float at_least(float value, float least)
{
    return value > least ? value : least;
}

static inline int bin_of(const pk_scorer *scorer, float mz)
{
    float bin = at_least(mz * scorer->bins_per_mz, 0);
    return (int)(bin < PK_SCORE_BINS - 1 ? bin : PK_SCORE_BINS - 1);
}

/* Weak peaks first, so that the stronger of two neighbours gets the bins that they share. */
static void mark_bins(pk_scorer *scorer, bool erase)
{
    for (size_t i = scorer->query->peak_count; i > 0; i--) {
        double mz = scorer->peaks[i].mz, width = pk_tolerance_at(scorer->tolerance, mz);
        int first = bin_of(scorer, mz - width), bins = bin_of(scorer, mz + width) + 1 - first;
        memset(scorer->peak_at + first, erase ? 0 : (int)i, (size_t)bins);
    }
}

static size_t cell_of(double mz)
{
    return (size_t)pk_clamp(mz / CELL_WIDTH, 1, CELLS - 2);
}

void pk_scorer_load(pk_scorer *scorer, const pk_query *query, pk_tolerance tolerance)
{
    /* The area under the kernel (1 - x^2)^2 is 16/15. */
    const double kernel_height = 15.0 / 16;
    int peak_counts[CELLS] = {0};
    double lowest = INFINITY, highest = 0, rank_total = 0;
    for (size_t i = 0; i < query->peak_count; i++) {
        lowest = pk_min(lowest, query->peaks[i].mz);
        highest = pk_max(highest, query->peaks[i].mz);
        peak_counts[cell_of(query->peaks[i].mz)]++;
        rank_total += 1 / ((double)i + RANK_OFFSET);
    }
    double margin = pk_tolerance_at(tolerance, highest), count = (double)query->peak_count;
    scorer->query = query;
    scorer->tolerance = tolerance;
    scorer->lowest_mz = lowest - margin;
    scorer->highest_mz = highest + margin;
    scorer->bins_per_mz = pk_min(4 / margin, (PK_SCORE_BINS - 2) / scorer->highest_mz);
    for (size_t i = 0; i < query->peak_count; i++) {
        double mz = query->peaks[i].mz, width = pk_tolerance_at(tolerance, mz);
        const int *cell = &peak_counts[cell_of(mz)];
        double density =
            pk_max((cell[-1] + cell[0] + cell[1]) / (3 * CELL_WIDTH), 0.5 * count / scorer->highest_mz);
        double flat = 1 / (density * width / kernel_height + 1 / MAX_ODDS);
        scorer->peaks[i + 1] = (struct pk_scored_peak){
            (float)mz, (float)(1 / width), (float)(flat * count / (((double)i + RANK_OFFSET) * rank_total)),
            (float)flat};
    }
    mark_bins(scorer, false);
}

void pk_scorer_unload(pk_scorer *scorer)
{
    mark_bins(scorer, true);
}

static inline const struct pk_scored_peak *peak_near(const pk_scorer *scorer, double mz)
{
    return &scorer->peaks[scorer->peak_at[bin_of(scorer, (float)mz)]];
}

static inline float kernel(const struct pk_scored_peak *peak, float mz)
{
    float error = (peak->mz - mz) * peak->inverse_tolerance, closeness = 1 - error * error;
    closeness = 0.5F * (closeness + fabsf(closeness));
    return closeness * closeness;
}

/* The chance of a fragment charge, for a fragment with this share of the peptide. Each fragment takes one
 * proton, and the others are shared out by size. */
static inline float charge_chance(float fragment_charge, float charge, float share)
{
    float shared_out = at_least(1 - fabsf(1 + (charge - 2) * share - fragment_charge), EXTRA_CHARGE / 2);
    return charge > 2 ? shared_out : fragment_charge > 1 ? EXTRA_CHARGE * share * share : 1;
}

static int highest_fragment_charge(int charge)
{
    return charge <= 2 ? charge : charge - 1 < PK_MAX_FRAGMENT_CHARGE ? charge - 1 : PK_MAX_FRAGMENT_CHARGE;
}

/* The N-terminal fragments of all bonds, then the C-terminal ones, and room to round their count up. */
enum { LANES = 8, MAX_FRAGMENTS = 2 * PK_MAX_PEPTIDE + LANES };

typedef struct fragments {
    int count; /* a multiple of LANES */
    float mass[MAX_FRAGMENTS], share[MAX_FRAGMENTS], seen[MAX_FRAGMENTS];
} fragments;

PK_KERNEL_BODY void list_fragments(const pk_ladder *ladder, pk_ion_series series, fragments *restrict list)
{
    /* Electron transfer cannot open the ring of a proline that follows the bond. */
    const char *hindering = ladder->residues + (series == PK_CZ_IONS);
    double inverse_mass = 1 / ladder->mass;
    int bonds = ladder->length - 1;
    for (int i = 0; i < bonds; i++) {
        float share = (float)(ladder->prefix[i + 1] * inverse_mass);
        list->mass[i] = (float)pk_n_terminal_fragment(ladder, i + 1, series);
        list->mass[bonds + i] = (float)pk_c_terminal_fragment(ladder, i + 1, series);
        list->share[i] = share;
        list->share[bonds + i] = 1 - share;
    }
    for (int i = 0; i < bonds; i++) {
        float cleavage_rate = CLEAVAGE_RATES[(hindering[i] == 'P') | (i == 0)];
        list->seen[i] = N_TERMINAL_SEEN * cleavage_rate;
        list->seen[bonds + i] = C_TERMINAL_SEEN * cleavage_rate;
    }
    for (int i = 0; i < LANES; i++)
        list->mass[2 * bonds + i] = list->share[2 * bonds + i] = list->seen[2 * bonds + i] = 0;
    list->count = (2 * bonds + LANES - 1) / LANES * LANES;
}

/* The factors of the fragments at charge z. The look-ups have a loop of their own, so that the other two can
 * be vector code. */
PK_KERNEL_BODY void find_factors(const pk_scorer *scorer, const fragments *list, float z, float charge,
                                 float *restrict factor)
{
    float mz[MAX_FRAGMENTS], seen[MAX_FRAGMENTS];
    int bin[MAX_FRAGMENTS], count = list->count & -LANES;
    struct pk_scored_peak near[MAX_FRAGMENTS];
    float proton = (float)pk_charge_mass(scorer->query->polarity), inverse = 1 / z;
    for (int i = 0; i < count; i++) {
        mz[i] = list->mass[i] * inverse + proton;
        bin[i] = bin_of(scorer, mz[i]);
        /* An ion outside the range of the peaks may not have been scanned, and counts for nothing. */
        float chance = list->seen[i] * charge_chance(z, charge, list->share[i]);
        seen[i] = ((mz[i] >= scorer->lowest_mz) & (mz[i] <= scorer->highest_mz)) ? chance : 0;
    }
    for (int first = 0; first < count; first += LANES)
        for (int i = 0; i < LANES; i++)
            /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.ArraySubscript): count is whole lanes */
            near[first + i] = scorer->peaks[scorer->peak_at[bin[first + i]]];
    for (int i = 0; i < count; i++)
        factor[i] = 1 + seen[i] * (near[i].odds * kernel(&near[i], mz[i]) - 1);
}

PK_KERNEL_BODY void score_ladder(const pk_scorer *scorer, const pk_ladder *ladder, int charge, double *score)
{
    static const double NEAR_OVERFLOW = 1e200;
    fragments list;
    float factor[MAX_FRAGMENTS];
    double product = 1, logarithm = 0;
    list_fragments(ladder, scorer->query->series, &list);
    for (int z = 1; z <= highest_fragment_charge(charge); z++) {
        find_factors(scorer, &list, (float)z, (float)charge, factor);
        for (const float *of = factor; of < factor + list.count; of += LANES) {
            /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): count is whole lanes */
            product *= (double)((of[0] * of[4]) * (of[2] * of[6])) * ((of[1] * of[5]) * (of[3] * of[7]));
            if (product > NEAR_OVERFLOW || product < 1 / NEAR_OVERFLOW) {
                logarithm += log(product);
                product = 1;
            }
        }
    }
    *score = logarithm + log(product);
}
PK_KERNEL(score_ladder, (const pk_scorer *scorer, const pk_ladder *ladder, int charge, double *score),
          (scorer, ladder, charge, score))

double pk_score(const pk_scorer *scorer, const pk_ladder *ladder, int charge)
{
    double score = 0;
    PK_DISPATCH(scorer->cpu, score_ladder)(scorer, ladder, charge, &score);
    return score;
}

typedef struct tally {
    bool used[PK_MAX_SCORED_PEAKS + 1];
    double losses, intensity, squared_error, ions;
} tally;

static double satellite_factor(const pk_scorer *scorer, double mz)
{
    const struct pk_scored_peak *peak = peak_near(scorer, mz);
    return 1 + SATELLITE_SEEN * (sqrtf(peak->odds * peak->flat_odds) * kernel(peak, mz) - 1);
}

static bool find_ion(const pk_scorer *scorer, double mass, int charge, bool n_terminal, tally *found)
{
    double mz = pk_ion_mz(mass, charge, scorer->query->polarity);
    const struct pk_scored_peak *peak = peak_near(scorer, mz);
    size_t index = (size_t)(peak - scorer->peaks);
    double error = (peak->mz - mz) * peak->inverse_tolerance;
    if (index == 0 || fabs(error) > 1)
        return false;
    if (found->used[index])
        return true;
    found->used[index] = true;
    found->intensity += scorer->query->peaks[index - 1].intensity;
    found->squared_error += error * error;
    found->ions++;
    if (scorer->query->series == PK_BY_IONS)
        found->losses += log(satellite_factor(scorer, mz - PK_WATER / charge) *
                             satellite_factor(scorer, mz - PK_AMMONIA / charge) *
                             (n_terminal ? satellite_factor(scorer, mz - PK_CARBON_MONOXIDE / charge) : 1));
    return true;
}

pk_score_details pk_score_in_detail(const pk_scorer *scorer, const pk_ladder *ladder, int charge)
{
    const pk_query *query = scorer->query;
    tally found = {0};
    double total = 0, covered = 0, run = 0, longest = 0, bonds = pk_max(ladder->length - 1, 1);
    for (int bond = 1; bond < ladder->length; bond++) {
        bool seen = false;
        for (int z = 1; z <= highest_fragment_charge(charge > 2 ? charge : 1); z++) {
            seen |= find_ion(scorer, pk_c_terminal_fragment(ladder, bond, query->series), z, false, &found);
            seen |= find_ion(scorer, pk_n_terminal_fragment(ladder, bond, query->series), z, true, &found);
        }
        covered += seen;
        run = seen ? run + 1 : 0;
        longest = pk_max(longest, run);
    }
    for (size_t i = 0; i < query->peak_count; i++)
        total += query->peaks[i].intensity;
    /* One ion at the edge of the tolerance is added, so that a few close ones prove little. */
    return (pk_score_details){found.losses, found.intensity / total, covered / bonds, longest / bonds,
                              sqrt((found.squared_error + 1) / (found.ions + 1))};
}
