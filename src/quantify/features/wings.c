#include "quantify/features/wings.h"

#include <math.h>

/* Wings fall as a Lorentzian's do, with the square of the distance. At most they are this share of their
 * peak, and would equal it at this distance: for a peak 60 ppm wide, with half a Lorentzian's wings. */
static const double HIGHEST_WING = 0.05, WING_PPM = 20;
/* From there on they are below the dynamic range of a scan. */
static const double FURTHEST_PPM = 600;
/* The cosine between the two traces; a wing is seldom far above the noise. */
static const double SAME_ELUTION = 0.7;

static bool elutes_with(const pk_isotope_search *search, const pk_seed_trace *seed,
                        const pk_map_point *parent)
{
    pk_peak_map_row(search->peak_map, parent->mz, 0, 0, seed->range, search->row);
    double share = seed->height[seed->apex] / parent->intensity, product = 0, own = 0, theirs = 0;
    for (int scan = seed->range.first; scan < seed->range.end; scan++) {
        double expected = search->row[scan] ? share * search->row[scan]->intensity : 0;
        if (seed->height[scan] == 0 && expected < 1.5 * search->peak_map->limit[scan])
            continue;
        product += expected * seed->height[scan];
        own += seed->height[scan] * seed->height[scan];
        theirs += expected * expected;
    }
    return product > SAME_ELUTION * sqrt(own * theirs);
}

bool pk_is_wing(const pk_isotope_search *search, const pk_seed_trace *seed)
{
    const pk_peak_map *peak_map = search->peak_map;
    double height = seed->height[seed->apex], top = peak_map->top[seed->apex],
           unit = 1e-6 * WING_PPM * seed->mz;
    if (peak_map->tolerance.unit != PK_PPM || height > HIGHEST_WING * top)
        return false;
    double reach = pk_min(pk_min(unit * sqrt(top / height), 1e-6 * FURTHEST_PPM * seed->mz), search->reach);
    const pk_map_point *parent =
        pk_peak_map_highest_wing(peak_map, seed->mz, reach, seed->apex, height / HIGHEST_WING);
    return parent && height * pow((parent->mz - seed->mz) / unit, 2) < parent->intensity &&
           elutes_with(search, seed, parent);
}
