/* Extracts the features of a peak map with several threads, and with the same result for any number.
 *
 * The m/z axis is cut into bands that are twice as wide as a pattern reaches from its seed. So the seeds of
 * every second band touch no point in common, and those bands are worked on side by side; then the others.
 * That is repeated for tiers of seeds from strong to weak, so that strong features still come first. */
#ifndef PK_QUANTIFY_FEATURES_BANDS_H
#define PK_QUANTIFY_FEATURES_BANDS_H

#include "quantify/features/extract.h"

typedef struct pk_band {
    pk_extraction *found;
    size_t count, capacity;
} pk_band;

/* A zeroed struct is empty. */
typedef struct pk_bands {
    pk_band *bands; /* by m/z */
    size_t count, capacity;
    pk_extractor *extractors; /* one for each thread, with an isotope model that lasts */
    int threads;
} pk_bands;

/* Replaces what the bands hold. Each thread works with the settings of `model`, and with memory from the
 * arena.
 */
pk_status pk_extract_bands(pk_bands *bands, const pk_extractor *model, int threads, pk_arena *arena,
                           pk_error *error);
void pk_bands_free(pk_bands *bands);

#endif
