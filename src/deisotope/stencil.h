/* Averagine's isotope peaks, ready for drawing, at masses so close together that none is interpolated. */
#ifndef PK_DEISOTOPE_STENCIL_H
#define PK_DEISOTOPE_STENCIL_H

#include "chem/averagine.h"
#include "core/range.h"

#include <math.h>

typedef struct pk_stencil_peak {
    float offset, height;  /* as in pk_envelope */
    float carbon, sulphur; /* the height's change for one standard deviation of these atoms among peptides */
    float sulphur_shift;   /* the same for height times offset: sulphur-34 is lighter than two carbon-13 */
} pk_stencil_peak;

enum { PK_TELLING_REACH = 2 };

typedef struct pk_stencil {
    const pk_stencil_peak *peak;
    int first, count, tallest; /* as in pk_envelope */
    float height_sum, average_offset;

    /* The heights around the tallest, which is in the middle; 0 for those too low to be missed. */
    float telling[2 * PK_TELLING_REACH + 1];
} pk_stencil;

/* Stencils are evenly spaced in the root of the mass, at a tenth of what composition changes. */
enum { PK_STENCILS_PER_ROOT = 4, PK_STENCILS = 413 * PK_STENCILS_PER_ROOT };

/* One per thread. Each stencil is made when first asked for, with no further allocation. */
typedef struct pk_stencils {
    pk_averagine *averagine;
    pk_stencil stencil[PK_STENCILS];
    pk_stencil_peak *peaks;
    size_t peak_count;
} pk_stencils;

/* NULL when out of memory. The averagine must outlive it. */
pk_stencils *pk_stencils_new(pk_averagine *averagine);
void pk_stencils_free(pk_stencils *stencils);

void pk_make_stencil(pk_stencils *stencils, size_t index);

static inline const pk_stencil *pk_stencil_for(pk_stencils *stencils, double mono_mass)
{
    float mass = (float)pk_clamp(mono_mass, PK_AVERAGINE_MIN_MASS, PK_AVERAGINE_MAX_MASS);
    size_t index = (size_t)(int)(sqrtf(mass) * PK_STENCILS_PER_ROOT);
    if (!stencils->stencil[index].count)
        pk_make_stencil(stencils, index);
    return &stencils->stencil[index];
}

/* One peak without isotopes. */
extern const pk_stencil PK_LONE_STENCIL;

#endif
