#include "deisotope/templates/penalty.h"

#include <math.h>

/* Noise alone pays this once in 200,000 tries. */
static const double PATTERN_PENALTY = 21;
/* A faint peak is cheaper alone than as a pattern whose isotopes cannot be seen. The higher it is, the odder
 * that it has none. */
static const double LONE_SHARE = 0.8, ISOTOPES_SHOW_SIGMAS = 5, LONE_PRIOR_PENALTY = 14;
/* A hump fits any blur, so it has to do better than a pattern whose isotopes can be checked. */
static const double HUMP_PRIOR_PENALTY = 6;
/* Two patterns can mimic one of twice their charge, and fit its scatter better, but seldom fall so by chance.
 */
static const double INTERLEAVED_PRIOR_PENALTY = 45;

double pk_usual_penalty(double threshold_share)
{
    return PATTERN_PENALTY * pow(pk_clamp(threshold_share, 0.5, 1), 2);
}

float pk_penalty_of(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, bool interleaved)
{
    if (candidate->charge == PK_LONE_PEAK) {
        double sigmas = candidate->height / pk_noise_at(spectrum, pk_cell_of(candidate->position));
        return (float)(LONE_SHARE * spectrum->penalty +
                       LONE_PRIOR_PENALTY * logf((float)pk_max(sigmas / ISOTOPES_SHOW_SIGMAS, 1)));
    }
    bool resolved = candidate->charge <= pk_resolved_charge_at(spectrum, candidate->position);
    return (float)(spectrum->penalty + spectrum->charge_prior_penalty[candidate->charge] +
                   (resolved ? 0 : HUMP_PRIOR_PENALTY) + (interleaved ? INTERLEAVED_PRIOR_PENALTY : 0));
}
