/* The maxima of a spectrum that may each hold a whole isotope pattern. Adducts and the pattern itself make
 * such an envelope as wide as it likes, so they are found at several scales and not by templates. */
#ifndef PK_DEISOTOPE_SERIES_UNRESOLVED_H
#define PK_DEISOTOPE_SERIES_UNRESOLVED_H

#include "deisotope/peaks/peak_list.h"

/* In m/z: no molecule's isotopes at any of its charges fit into a narrower peak. */
#define PK_NARROWEST_ENVELOPE 0.1

/* A maximum that is surer to be noise starts no series, but can be a member of one. */
#define PK_MOST_NOISE_PROBABILITY 0.7

typedef struct pk_unresolved {
    double mz, width;           /* the top, and the full width at half height */
    double height;              /* above the valleys to either side */
    double noise;               /* the standard deviation of that height */
    double noise_gain;          /* which is this share of the spectrum's noise there */
    double intensity, snr, fit; /* as an ion's */
    double noise_probability;
    bool is_shoulder; /* it counts only in a series */
    size_t knot;      /* of the axis, near it */

    double chance_density; /* of maxima like it, per m/z and logarithm of the height */
    bool is_set_aside;     /* as a single narrow peak */
    double claimed;        /* the share of its height that series explain */
} pk_unresolved;

typedef struct pk_unresolved_list {
    size_t count;
    pk_unresolved *items;
    double *mz; /* ascending */
    pk_range measured;

    /* Where they were found: a grid without its baseline, or else centroids. */
    pk_grid grid;
    pk_background background;
    const pk_peak_list *centroids;
    bool is_blurred; /* the grid is coarser than the instrument's peaks */
} pk_unresolved_list;

/* The profile's grid must not be packed; its values are copied. Memory comes from the arena. */
pk_status pk_list_unresolved(const pk_profile *profile, pk_arena *arena, pk_unresolved_list *list,
                             pk_error *error);

/* Where the instrument's peaks are far narrower than a protein's envelope, its grid has no room for one, and
 * its baseline runs through it. The same on a coarser grid, which needs none of the profile's own. */
bool pk_is_too_fine_for_envelopes(const pk_profile *profile);
pk_status pk_list_blurred_envelopes(const pk_profile *profile, pk_arena *arena, pk_unresolved_list *list,
                                    pk_error *error);

/* Keeps those of them out of all series that are mostly one of the instrument's narrow peaks. */
void pk_set_aside_single_peaks(const pk_peak_list *narrow, pk_unresolved_list *list);

/* The same among the centroids that are not `explained`. A centroid's width is not known: it is taken to be
 * that of a coarse instrument, or else the distance to its like. */
pk_status pk_list_unresolved_centroids(const pk_peak_list *centroids, const bool *explained, pk_arena *arena,
                                       pk_unresolved_list *list, pk_error *error);

/* How high an envelope of the width and noise gain of `like` could be at this m/z: `seen` is the signal
 * there, and `limit` what noise could have hidden. `near` is the position of a maximum close by. */
typedef struct pk_headroom {
    double seen, limit;
} pk_headroom;

pk_headroom pk_headroom_at(const pk_unresolved_list *list, double mz, const pk_unresolved *like, size_t near);

#endif
