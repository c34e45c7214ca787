/* Averagine's isotope peaks, ready for drawing, at masses so close together that none is interpolated. */
#ifndef PK_CHEM_ISOTOPE_MODEL_H
#define PK_CHEM_ISOTOPE_MODEL_H

#include "chem/averagine.h"
#include "core/range.h"

#include <math.h>

typedef struct pk_model_isotope {
    float offset, height;  /* as in pk_envelope */
    float carbon, sulphur; /* the height's change for one standard deviation of these atoms among peptides */
    float sulphur_shift;   /* the same for height times offset: sulphur-34 is lighter than two carbon-13 */
} pk_model_isotope;

enum { PK_TELLING_REACH = 2 };

typedef struct pk_model_envelope {
    const pk_model_isotope *peak;
    int first, count, tallest; /* as in pk_envelope */
    float height_sum, average_offset;

    /* The heights around the tallest, which is in the middle; 0 for those too low to be missed. */
    float telling[2 * PK_TELLING_REACH + 1];
} pk_model_envelope;

/* Envelopes are evenly spaced in the root of the mass, at a tenth of what composition changes. */
enum { PK_ENVELOPES_PER_ROOT = 4, PK_ENVELOPES = 413 * PK_ENVELOPES_PER_ROOT };

/* One per thread. Each envelope is made when first asked for, with no further allocation. */
typedef struct pk_isotope_model {
    pk_averagine *averagine;
    pk_model_envelope envelope[PK_ENVELOPES];
    pk_model_isotope *peaks;
    size_t peak_count;
} pk_isotope_model;

/* NULL when out of memory. The averagine must outlive it. */
pk_isotope_model *pk_isotope_model_new(pk_averagine *averagine);
void pk_isotope_model_free(pk_isotope_model *isotopes);

void pk_tabulate_envelope(pk_isotope_model *isotopes, size_t index);

static inline const pk_model_envelope *pk_envelope_at(pk_isotope_model *isotopes, double mono_mass)
{
    float mass = (float)pk_clamp(mono_mass, PK_AVERAGINE_MIN_MASS, PK_AVERAGINE_MAX_MASS);
    size_t index = (size_t)(int)(sqrtf(mass) * PK_ENVELOPES_PER_ROOT);
    if (!isotopes->envelope[index].count)
        pk_tabulate_envelope(isotopes, index);
    return &isotopes->envelope[index];
}

/* One peak without isotopes. */
extern const pk_model_envelope PK_LONE_ENVELOPE;

#endif
