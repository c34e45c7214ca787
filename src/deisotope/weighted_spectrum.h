/* One spectrum made ready for template fitting: resampled, freed of its baseline, and weighted by its noise.
 */
#ifndef PK_DEISOTOPE_WEIGHTED_SPECTRUM_H
#define PK_DEISOTOPE_WEIGHTED_SPECTRUM_H

#include "deisotope/search.h"
#include "deisotope/templates/peak_table.h"
#include "peakline/deisotope.h"
#include "signal/profile.h"

typedef struct pk_weighted_spectrum {
    pk_ion_search search;
    int max_charge; /* of the patterns that are tried */
    float charge_share[PK_MAX_CHARGE + 1];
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

/* Borrows a grid that is not packed, and its background. Leaves the weights of the cells that hold signal,
 * and the residual, to the method. */
pk_status pk_prepare_weighted_spectrum(const pk_ion_search *search, const pk_profile *profile,
                                       pk_weighted_spectrum *spectrum, pk_error *error);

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
    return (float)(spectrum->search.trend.counting_gain / spectrum->grid.scale *
                   pk_cells_per_mz(axis, (double)(ptrdiff_t)cell));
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

/* Peaks this many cells apart do not add to each other's height, and each has room for a window of its own.
 */
enum { PK_SEPARATE_PEAKS = PK_LANES + 2 };

/* The highest charge whose isotopes are told apart at this position; 0 if none. */
static inline int pk_resolved_charge_at(const pk_weighted_spectrum *spectrum, double position)
{
    const pk_axis *axis = &spectrum->grid.axis;
    double widths_per_dalton = pk_cells_per_mz(axis, position) / PK_CELLS_PER_FWHM;
    return (int)pk_min(widths_per_dalton / PK_LEAST_ISOTOPE_SPACING, 1000);
}

#endif
