#include "deisotope/search.h"

/* In ions: the weight of the usual charges, whose shares fall with a power of the charge. */
static const float USUAL_CHARGES_WEIGHT = 3;
/* An ion speaks so much for the two charges next to its own, which its molecule may carry too. */
static const float NEXT_CHARGE_WEIGHT = 0.02F;
/* Of noise to signal, among maxima of the usual height. */
static const double NOISE_ODDS = 120;

void pk_estimate_charge_shares(const pk_ion_search *search, const float seen[PK_MAX_CHARGE + 2],
                               float shares[PK_MAX_CHARGE + 1])
{
    float sum = 0;
    int power = search->isotopes->traits.charge_exponent;
    for (int charge = 1; charge <= PK_MAX_CHARGE; charge++) {
        /* Fragments have any charge up to their precursor's nearly as often. */
        bool is_fragment =
            search->is_tandem && search->max_charge < PK_MAX_CHARGE && charge <= search->max_charge;
        float own = (float)charge;
        float rarity =
            is_fragment ? own : own * (power > 1 ? own : 1) * (power > 2 ? own : 1) * (power > 3 ? own : 1);
        /* An ion is no evidence for its own charge. */
        float share = pk_maxf(seen[charge] - 1, 0) +
                      NEXT_CHARGE_WEIGHT * (seen[charge - 1] + seen[charge + 1]) +
                      USUAL_CHARGES_WEIGHT / rarity;
        share *= charge < search->min_charge || charge > search->max_charge ? PK_UNLISTED_CHARGE_WEIGHT : 1;
        sum += shares[charge] = share;
    }
    for (int charge = 1; charge <= PK_MAX_CHARGE; charge++)
        shares[charge] /= sum;
}

double pk_noise_probability(double sigmas)
{
    double excess = pk_max(sigmas - PK_USUAL_NOISE_MAXIMUM, 0);
    return 1 / (1 + exp(pk_min(excess * excess / 2, 40)) / NOISE_ODDS);
}
