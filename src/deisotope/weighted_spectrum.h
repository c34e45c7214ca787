/* One spectrum made ready for template fitting: resampled, freed of its baseline, and weighted by its noise.
 */
#ifndef PK_DEISOTOPE_WEIGHTED_SPECTRUM_H
#define PK_DEISOTOPE_WEIGHTED_SPECTRUM_H

#include "chem/isotope_model.h"
#include "deisotope/peak_table.h"
#include "peakline/deisotope.h"
#include "signal/background.h"

typedef struct pk_weighted_spectrum {
    /* Set by the caller. */
    pk_arena *arena;   /* for what lasts as long as the spectrum */
    pk_arena *scratch; /* for what is given back soon */
    pk_averagine *averagine;
    pk_isotope_model *isotopes;
    pk_peak_tables *tables;
    pk_cpu_level cpu;
    pk_polarity polarity;
    int min_charge, max_charge; /* where that range is empty, there are only lone peaks */
    int max_series_charge;      /* for charges that are read from a series of charge states */
    pk_shape_trend trend;
    double penalty; /* what an ordinary pattern must take off the weighted sum of squares */

    double spacing_excess; /* of the isotopes over averagine's, in Da each */
    double scatter;        /* the variance of an isotope peak's height, over that height */
    double foot[2]; /* the share of a peak's height that its shape leaves unexplained far to its left and
                          right */

    float charge_prior_penalty[PK_MAX_CHARGE +
                               1]; /* what each charge adds to a pattern's penalty for being rare */

    double per_charge[PK_MAX_CHARGE + 1]; /* spares divisions; 0 for no charge */

    pk_grid grid;
    pk_background background;
    const pk_peak_table **peak_at_knot;
    float *weight;   /* of each cell: one over the error to be expected of it; 0 where nothing was measured */
    float *residual; /* the weighted values, less all that has been fitted */

    /* Blocks of eight cells. The others hold only zeros, and are most of a Fourier-transform scan. */
    bool *block_is_filled;
    uint32_t *filled; /* the first cell of each, ascending */
    size_t filled_count;
} pk_weighted_spectrum;

pk_status pk_prepare_weighted_spectrum(pk_weighted_spectrum *spectrum, pk_points points, bool is_peak_list,
                                       pk_error *error);

/* The cell at or before a position that is not negative. Through a signed type, it is one instruction. */
static inline size_t pk_cell_of(double position)
{
    return (size_t)(ptrdiff_t)position;
}

static inline float pk_noise_at(const pk_weighted_spectrum *spectrum, size_t cell)
{
    return spectrum->background.noise[cell / PK_CELLS_PER_PATCH];
}

/* The variance that counting ions adds to a cell, over its value. */
static inline float pk_counting_at(const pk_weighted_spectrum *spectrum, size_t cell)
{
    const pk_axis *axis = &spectrum->grid.axis;
    return (float)(spectrum->trend.counting_gain / spectrum->grid.scale *
                   axis->cells_per_mz[pk_axis_knot(axis, (double)(ptrdiff_t)cell)]);
}

static inline float pk_cutoff_at(const pk_weighted_spectrum *spectrum, size_t cell)
{
    return spectrum->background.cutoff[cell / PK_CELLS_PER_PATCH];
}

/* Cell 0 stands in for the empty blocks, which keeps them out of the cache. */
static inline float pk_value_at(const pk_weighted_spectrum *spectrum, size_t cell)
{
    return spectrum->grid.value[cell * spectrum->block_is_filled[cell / PK_LANES]];
}

/* How far from the middle one of three cells their parabola has its top, but a cell at most; 0 if it has
 * none. */
static inline double pk_apex_offset(const float *middle)
{
    double bend = 2 * middle[0] - middle[-1] - middle[1];
    return bend > 0 ? pk_clamp((middle[1] - middle[-1]) / (2 * bend), -1, 1) : 0;
}

/* The top of the signal within a cell of this one; never negative. */
static inline float pk_top_at(const pk_weighted_spectrum *spectrum, size_t cell)
{
    /* Cell 2 stands in for the empty blocks. */
    const float *y = spectrum->grid.value + (spectrum->block_is_filled[cell / PK_LANES] ? cell : 2);
    y += (y[1] > y[0]) - (y[-1] > y[0]);
    float bend = 2 * y[0] - y[-1] - y[1], slope = (y[1] - y[-1]) / 2;
    bool is_apex = (bend > 0) & (2 * fabsf(slope) <= bend);
    return pk_maxf(y[0] + (is_apex ? slope * slope / (2 * bend) : 0), 0);
}

/* Peaks this many cells apart do not add to each other's height, and each has room for a window of its own.
 */
enum { PK_SEPARATE_PEAKS = PK_LANES + 2 };

/* Isotope peaks closer than this many widths form one hump, from which the charge cannot be read. */
#define PK_LEAST_ISOTOPE_SPACING 0.85

/* Up to this charge, a hump is lopsided enough to show it, as long as charge 1 is resolved. */
enum { PK_CHARGE_BY_OUTLINE = 3 };

/* The highest charge whose isotopes are told apart at this position; 0 if none. */
static inline int pk_resolved_charge_at(const pk_weighted_spectrum *spectrum, double position)
{
    const pk_axis *axis = &spectrum->grid.axis;
    double widths_per_dalton = axis->cells_per_mz[pk_axis_knot(axis, position)] / PK_CELLS_PER_FWHM;
    return (int)pk_min(widths_per_dalton / PK_LEAST_ISOTOPE_SPACING, 1000);
}

#endif
