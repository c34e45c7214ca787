/* What is worked out only for a spectrum's best peptides. */
#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "identify/tandem/score.h"

#include <math.h>

/* The chance that a main ion has a given neutral loss or a ion. */
static const double SATELLITE_SEEN = 0.25;
static const float SATELLITE_STRENGTH = 0.3F;

/* Internal ions overlap, and come and go together with the energy, so they are not independent evidence. */
static const double INTERNAL_WEIGHT = 0.5;

typedef struct tally {
    bool used[PK_MAX_SCORED_PEAKS + 1];
    double losses, intensity, squared_error, ions;
} tally;

static double satellite_factor(const pk_scorer *scorer, double mz)
{
    return 1 + SATELLITE_SEEN * (pk_peak_odds(pk_peak_near(scorer, mz), (float)mz, SATELLITE_STRENGTH) - 1);
}

typedef enum satellites { NO_SATELLITES, LOSSES, LOSSES_AND_A_ION } satellites;

static bool find_ion(const pk_scorer *scorer, double mass, int charge, satellites expected, tally *found)
{
    double mz = pk_ion_mz(mass, charge, scorer->query->polarity);
    const struct pk_scored_peak *peak = pk_peak_near(scorer, mz);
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
    if (expected != NO_SATELLITES)
        found->losses += log(
            satellite_factor(scorer, mz - PK_WATER / charge) *
            satellite_factor(scorer, mz - PK_AMMONIA / charge) *
            (expected == LOSSES_AND_A_ION ? satellite_factor(scorer, mz - PK_CARBON_MONOXIDE / charge) : 1));
    return true;
}

static bool find_fragment(const pk_scorer *scorer, const pk_ladder *ladder, int bond, bool n_terminal, int z,
                          tally *found)
{
    bool seen = false;
    if (pk_has_by_ions(scorer->query->series)) {
        double mass = pk_fragment_mass(ladder, bond, n_terminal, PK_BY_IONS);
        seen |= find_ion(scorer, mass, z, n_terminal ? LOSSES_AND_A_ION : LOSSES, found);
        if (scorer->priors->phosphate_lost > 0 && pk_fragment_is_labile(ladder, bond, n_terminal))
            seen |= find_ion(scorer, mass - PK_PHOSPHORIC_ACID, z, LOSSES, found);
    }
    if (pk_has_cz_ions(scorer->query->series) && ladder->residues[bond] != 'P') {
        double mass = pk_fragment_mass(ladder, bond, n_terminal, PK_CZ_IONS);
        seen |= find_ion(scorer, mass, z, NO_SATELLITES, found);
        seen |= find_ion(scorer, mass + pk_hydrogen_transfer(n_terminal), z, NO_SATELLITES, found);
    }
    return seen;
}

/* Fragments that broke a second time, most readily before a proline. Returns their log-likelihood ratio. */
static double find_internal_ions(const pk_scorer *scorer, const pk_ladder *ladder, tally *found)
{
    enum { SHORTEST = 2, LONGEST = 4 };
    static const double BEFORE_PROLINE = 1.75;
    static const float STRENGTH = 0.1F;
    double sum = 0;
    for (int first = 1; first < ladder->length && scorer->priors->internal_seen > 0; first++) {
        double product = 1,
               seen = scorer->priors->internal_seen * (ladder->residues[first] == 'P' ? BEFORE_PROLINE : 1);
        for (int size = SHORTEST; size <= LONGEST && first + size < ladder->length; size++) {
            float mz = (float)pk_ion_mz(ladder->prefix[first + size] - ladder->prefix[first], 1,
                                        scorer->query->polarity);
            const struct pk_scored_peak *peak = pk_peak_near(scorer, mz);
            if (found->used[peak - scorer->peaks] || !pk_is_scanned(scorer, mz))
                continue;
            product *= 1 + seen / size * SHORTEST * (pk_peak_odds(peak, mz, STRENGTH) - 1);
            found->used[peak - scorer->peaks] = peak != scorer->peaks;
        }
        sum += log(product);
    }
    return sum;
}

pk_score_details pk_score_in_detail(const pk_scorer *scorer, const pk_ladder *ladder, int charge)
{
    const pk_query *query = scorer->query;
    tally found = {0};
    double total = 0, covered = 0, run = 0, longest = 0, bonds = pk_max(ladder->length - 1, 1);
    for (int bond = 1; bond < ladder->length; bond++) {
        bool seen = false;
        for (int z = 1; z <= pk_highest_fragment_charge(charge > 2 ? charge : 1); z++) {
            seen |= find_fragment(scorer, ladder, bond, false, z, &found);
            seen |= find_fragment(scorer, ladder, bond, true, z, &found);
        }
        covered += seen;
        run = seen ? run + 1 : 0;
        longest = pk_max(longest, run);
    }
    if (ladder->first_labile && scorer->priors->precursor_loses_phosphate > 0)
        find_ion(scorer, ladder->mass - PK_PHOSPHORIC_ACID, charge, LOSSES, &found);
    for (size_t i = 0; i < query->peak_count; i++)
        total += scorer->peaks[i + 1].odds > 0 ? query->peaks[i].intensity : 0;
    /* One ion at the edge of the tolerance is added, so that a few close ones prove little. */
    return (pk_score_details){INTERNAL_WEIGHT * find_internal_ions(scorer, ladder, &found),
                              found.losses,
                              total > 0 ? found.intensity / total : 0,
                              covered / bonds,
                              longest / bonds,
                              sqrt((found.squared_error + 1) / (found.ions + 1))};
}
