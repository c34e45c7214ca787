/* A spectrum's peaks as measurements: where and how high each is, and what could have hidden one. */
#ifndef PK_DEISOTOPE_PEAKS_PEAK_LIST_H
#define PK_DEISOTOPE_PEAKS_PEAK_LIST_H

#include "numeric/order.h"
#include "peakline/pick.h"
#include "signal/profile.h"

typedef struct pk_listed_peak {
    float height, noise, width;
    float limit;  /* of detection: a lower peak would not have been listed here */
    float wing;   /* the most that the wings of higher peaks may amount to here */
    bool is_cut;  /* by an end of the spectrum */
    uint8_t band; /* of m/z, for the prior on charges */

    bool is_displaced, is_isotopologue; /* see regroup.h */

    /* By the model: see estimates.h. */
    float mz_variance, height_variance; /* the second as a share of the height */
    float as_chance, as_ion;            /* how far it counts as a chance peak, and as the tallest of an ion */
    float chance_density; /* of peaks like this that belong to no pattern, per m/z and per unit of height */
    float interference;   /* the part of that which is due to touching peaks, but per logarithm of height */
    float ion_density;    /* of patterns whose tallest peak is like this, per m/z and logarithm of height */
    float
        alone_odds; /* of an ion of any charge that has it as its tallest isotope, before the others count */
    float best_ratio; /* of its likelihood as an isotope that fits exactly to that as a chance peak */

    /* While patterns are selected. */
    float misfit; /* of the isotopes on it: 1 + z^2 / 4 for its height, times that for its m/z */
    struct pk_pattern_isotope *claims; /* the isotopes that lie on it, of the patterns in the model */
    uint32_t changed;                  /* when those last changed, as a count of all changes */
    uint8_t row;                       /* in the local fit that is being set up, plus 1; else 0 */
} pk_listed_peak;

typedef struct pk_peak_list {
    size_t count;
    double *mz; /* ascending, with an infinite one before the first and a vector of them after the last */
    pk_listed_peak *peaks;
    double scale;      /* the intensity of a height of 1 */
    float wing_share;  /* of a Lorentzian's wings that these peaks have */
    pk_range measured; /* outside it, no isotope can be missed */
} pk_peak_list;

/* Profiles are picked down to this signal-to-noise ratio, so that faint isotopes count too. */
#define PK_FAINTEST_PEAK 2.0F

/* Memory comes from the arena. The trend gives the width within which peaks merge. */
pk_status pk_list_centroids(pk_points centroids, const pk_shape_trend *trend, pk_arena *arena,
                            pk_peak_list *list, pk_error *error);
pk_status pk_list_picked_peaks(const pk_peak *peaks, size_t count, const pk_profile *profile, pk_arena *arena,
                               pk_peak_list *list, pk_error *error);

/* For other sources: an empty list with room for so many, and the last step once they are in it. That
 * measures the wings, as a share of a Lorentzian's that is no less than the one given. */
pk_status pk_start_peak_list(size_t room, double scale, pk_arena *arena, pk_peak_list *list, pk_error *error);
void pk_finish_peak_list(pk_peak_list *list, double least_wing_share);

/* The list is not empty. */
static inline size_t pk_nearest_peak(const pk_peak_list *list, double mz)
{
    size_t above = pk_lower_bound(list->mz, list->count, mz);
    return above - (mz - list->mz[(ptrdiff_t)above - 1] < list->mz[above] - mz);
}

/* The highest within `reach` of the m/z, walking there from the peak `from`; negative if there is none. */
static inline ptrdiff_t pk_highest_peak_near(const pk_peak_list *list, ptrdiff_t from, double mz,
                                             double reach)
{
    ptrdiff_t highest = -1, side = mz > list->mz[from] ? 1 : -1;
    for (ptrdiff_t i = from + side; (list->mz[i] - mz) * (double)side < reach; i += side)
        if (fabs(list->mz[i] - mz) < reach &&
            (highest < 0 || list->peaks[i].height > list->peaks[highest].height))
            highest = i;
    return highest;
}

/* The width of a displaced peak, in standard deviations of its m/z. */
#define PK_DISPLACEMENTS_PER_WIDTH 4.0F

/* No line shape has higher wings than a Lorentzian. */
static inline float pk_wing_of(const pk_peak_list *list, const pk_listed_peak *peak, double distance)
{
    float half_widths = 2 * (float)distance / peak->width;
    return list->wing_share * peak->height / (1 + half_widths * half_widths);
}

#endif
