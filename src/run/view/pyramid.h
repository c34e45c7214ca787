/* The peak tops of a survey scan at several resolutions. A map takes the coarsest that its rows cannot tell
 * from the finest, so its cost follows the size of the screen, not that of the scan.
 *
 * Tops at m/z 500.1, 500.6 and 501.2 with heights 9, 4 and 2 are all in the first tier. The tier with bins of
 * 1 keeps 500.1 and 501.2, and that with bins of 2 only 500.1. */
#ifndef PK_RUN_VIEW_PYRAMID_H
#define PK_RUN_VIEW_PYRAMID_H

#include "core/memory.h"
#include "core/model/range.h"
#include "core/model/spectrum.h"
#include "run/view/spill.h"

enum { PK_VIEW_TIERS = 7 };

typedef struct pk_view_peak {
    float mz, height;
} pk_view_peak;

typedef struct pk_view_tier {
    const pk_view_peak *items; /* ascending */
    size_t count;
} pk_view_tier;

/* The first tier has every centroid, every local maximum of a profile, or every point of one at unit
 * resolution. Each later one keeps the highest in each bin of m/z. */
typedef struct pk_view_pyramid {
    pk_view_tier tiers[PK_VIEW_TIERS];
} pk_view_pyramid;

pk_status pk_view_pyramid_build(const pk_spectrum *spectrum, pk_arena *arena, pk_view_pyramid *pyramid,
                                pk_error *error);
/* Moves it out of its arena. */
pk_status pk_view_pyramid_spill(pk_view_pyramid *pyramid, pk_view_spill *spill, pk_error *error);

/* Those within the range, from the coarsest tier whose bins are no wider than `resolution`. */
pk_view_tier pk_view_pyramid_slice(const pk_view_pyramid *pyramid, pk_range mz, double resolution);

#endif
