/* The isotope model: the pattern and spacing of one class of molecule at any mass, and how both vary with the
 * composition. Whatever fits or draws an ion of unknown formula uses one. It rests on averagine.h, the mean
 * pattern; pattern.h gives the exact pattern of a known formula. */
#ifndef PK_CHEM_ISOTOPES_ISOTOPE_MODEL_H
#define PK_CHEM_ISOTOPES_ISOTOPE_MODEL_H

#include "chem/isotopes/averagine.h"
#include "core/model/range.h"

#include <math.h>

typedef struct pk_model_isotope {
    float offset, height; /* as in pk_envelope */

    /* The height's change for one standard deviation of these atoms among the molecules, and the same for
     * height times offset: sulphur-34 is lighter than two carbon-13. */
    float carbon, sulphur, sulphur_shift;
    float sulphur_squared; /* the second-order term, which dominates the last isotopes */

    /* What those add up to, against the tallest peak: as a share of the height, and in Da. */
    float height_variance, offset_variance;
} pk_model_isotope;

typedef struct pk_model_envelope {
    const pk_model_isotope *peak;
    int first, count, tallest; /* as in pk_envelope */
    float height_sum, average_offset;
    float least_sulphur; /* the departure of a molecule that has none; negative */
} pk_model_envelope;

/* Envelopes are evenly spaced in the root of the mass, at a tenth of what composition changes. */
enum { PK_ENVELOPES_PER_ROOT = 4, PK_ENVELOPES = 413 * PK_ENVELOPES_PER_ROOT };

/* One per thread. Each envelope is tabulated when first asked for, with no further allocation. */
typedef struct pk_isotope_model {
    pk_averagine *averagine;   /* gives the envelope of an exact mass */
    double spacing;            /* between the tallest peaks, in Da */
    double monoisotopic_share; /* the monoisotopic mass over the average one */
    double carbon_scatter;     /* the standard deviation of the number of these atoms, */
    double sulphur_scatter;    /* over the root of the mass */
    double sulphurs_per_dalton;

    /* A form that is about one isotope heavier, and the share of the molecules that come with it. */
    double companion_shift, companion_share;

    pk_model_envelope envelope[PK_ENVELOPES];
    pk_model_isotope *peaks;
    size_t peak_count;
} pk_isotope_model;

/* NULL when out of memory. */
pk_isotope_model *pk_peptide_model_new(void);
void pk_isotope_model_free(pk_isotope_model *model);

void pk_tabulate_envelope(pk_isotope_model *model, size_t index);

static inline const pk_model_envelope *pk_envelope_at(pk_isotope_model *model, double mono_mass)
{
    float mass = (float)pk_clamp(mono_mass, PK_AVERAGINE_MIN_MASS, PK_AVERAGINE_MAX_MASS);
    size_t index = (size_t)(int)(sqrtf(mass) * PK_ENVELOPES_PER_ROOT);
    if (!model->envelope[index].count)
        pk_tabulate_envelope(model, index);
    return &model->envelope[index];
}

/* The same for the molecule whose tallest peak has this mass. */
static inline const pk_model_envelope *pk_envelope_around(pk_isotope_model *model, double mass)
{
    return pk_envelope_at(model, mass * model->monoisotopic_share);
}

/* Whether the monoisotopic peak is high enough to be seen: up to about 6 kDa in peptides. */
static inline bool pk_shows_its_start(const pk_model_envelope *envelope)
{
    return envelope->first == 0 && envelope->peak[0].height > 0.1F;
}

/* One peak without isotopes. */
extern const pk_model_envelope PK_LONE_ENVELOPE;

#endif
