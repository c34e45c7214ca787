/* The peaks that stand clear of a spectrum's noise, found in a fraction of the time that picking takes. A
 * cohort is aligned and grouped by them. */
#ifndef PK_SIGNAL_REPLICATES_CLEAR_PEAKS_H
#define PK_SIGNAL_REPLICATES_CLEAR_PEAKS_H

#include "signal/points.h"

enum { PK_MOST_CLEAR_PEAKS = 1000, PK_MOST_LANDMARKS = 100 };

typedef struct pk_clear_peak {
    double mz;
    float width; /* at half height */
    float snr;   /* of the whole peak, by a matched filter */
} pk_clear_peak;

/* The clearest, by m/z. */
typedef struct pk_clear_peaks {
    size_t count;
    pk_clear_peak items[PK_MOST_CLEAR_PEAKS];
} pk_clear_peaks;

/* Both reset the arena. Centroids are left without a width, and their noise is taken from the lowest ones. */
pk_status pk_find_clear_peaks(pk_points profile, pk_arena *arena, pk_clear_peaks *peaks, pk_error *error);
pk_status pk_list_clear_centroids(pk_points centroids, pk_arena *arena, pk_clear_peaks *peaks,
                                  pk_error *error);

/* Copies the `room` clearest, in their order, and returns their number. `work` has room for `count`. */
size_t pk_keep_highest_peaks(const pk_clear_peak *peaks, size_t count, double *work, pk_clear_peak *kept,
                             size_t room);

/* One peak for each of the strongest ions, by m/z: the isotopes of an ion would match or miss together. */
typedef struct pk_landmarks {
    size_t count;
    pk_clear_peak items[PK_MOST_LANDMARKS];
} pk_landmarks;

void pk_choose_landmarks(const pk_clear_peaks *peaks, pk_landmarks *landmarks);

#endif
