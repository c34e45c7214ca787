/* The peak tops of a survey scan at several resolutions. A map takes the coarsest that its rows cannot tell
 * from the finest, so its cost follows the size of the screen, not that of the scan. */
#ifndef VIEW_SUMMITS_H
#define VIEW_SUMMITS_H

#include "core/memory.h"
#include "core/model/range.h"
#include "core/model/spectrum.h"
#include "server/spill.h"

enum { VIEW_TIERS = 7 };

typedef struct view_summit {
    float mz, height;
} view_summit;

typedef struct view_summits {
    const view_summit *items; /* ascending */
    size_t count;
} view_summits;

/* The first tier has every centroid, or every local maximum of a profile. Each later one keeps the highest
 * in each bin of m/z. */
typedef struct view_pyramid {
    view_summits tiers[VIEW_TIERS];
} view_pyramid;

pk_status view_pyramid_build(const pk_spectrum *spectrum, pk_arena *arena, view_pyramid *pyramid,
                             pk_error *error);
/* Moves it out of its arena. */
pk_status view_pyramid_spill(view_pyramid *pyramid, view_spill *spill, pk_error *error);

/* Those within the range, from the coarsest tier whose bins are no wider than `resolution`. */
view_summits view_pyramid_slice(const view_pyramid *pyramid, pk_range mz, double resolution);

#endif
