#include "deisotope/templates/penalty.h"

#include <math.h>

/* A faint peak is cheaper alone than as a pattern whose isotopes cannot be seen. The higher it is, the odder
 * that it has none. */
static const double LONE_SHARE = 0.8, ISOTOPES_SHOW_SIGMAS = 5, LONE_PRIOR_PENALTY = 14;
/* An unresolved envelope fits any blur, so it has to do better than a pattern whose isotopes can be checked.
 */
static const float UNRESOLVED_PENALTY = 6;

float pk_penalty_of(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate)
{
    if (candidate->charge == PK_LONE_PEAK) {
        double sigmas = candidate->height / pk_noise_at(spectrum, pk_cell_of(candidate->position));
        return (float)(LONE_SHARE * PK_USUAL_PENALTY +
                       LONE_PRIOR_PENALTY * logf((float)pk_max(sigmas / ISOTOPES_SHOW_SIGMAS, 1)));
    }
    bool resolved = candidate->charge <= pk_resolved_charge_at(spectrum, candidate->position);
    return PK_USUAL_PENALTY -
           2 * logf(spectrum->charge_share[candidate->charge] * candidate->envelope->share) +
           (resolved ? 0 : UNRESOLVED_PENALTY);
}
