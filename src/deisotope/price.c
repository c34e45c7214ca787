#include "deisotope/price.h"

#include <math.h>

/* Noise alone pays this once in 200,000 tries. */
static const double PATTERN_PRICE = 21;
/* A faint peak is cheaper alone than as a pattern whose isotopes cannot be seen. The higher it is, the odder
 * that it has none. */
static const double LONE_SHARE = 0.8, ISOTOPES_SHOW_SIGMAS = 5, LONE_SURPRISE = 14;
/* A hump fits any blur, so it has to do better than a pattern whose isotopes can be checked. */
static const double HUMP_SURPRISE = 6;
/* Two patterns can mimic one of twice their charge, and fit its scatter better, but seldom fall so by chance.
 */
static const double INTERLEAVED_SURPRISE = 45;

double pk_usual_price(double threshold_share)
{
    return PATTERN_PRICE * pow(pk_clamp(threshold_share, 0.5, 1), 2);
}

float pk_price_of(const pk_scene *scene, const pk_guess *guess, bool interleaved)
{
    if (guess->charge == PK_LONE_PEAK) {
        double sigmas = guess->height / pk_scene_noise(scene, pk_cell_of(guess->position));
        return (float)(LONE_SHARE * scene->price +
                       LONE_SURPRISE * logf((float)pk_max(sigmas / ISOTOPES_SHOW_SIGMAS, 1)));
    }
    bool resolved = guess->charge <= pk_scene_resolved_charge(scene, guess->position);
    return (float)(scene->price + scene->charge_surprise[guess->charge] + (resolved ? 0 : HUMP_SURPRISE) +
                   (interleaved ? INTERLEAVED_SURPRISE : 0));
}
