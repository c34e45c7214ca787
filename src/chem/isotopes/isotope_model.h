/* The isotope model: the pattern and spacing of one class of molecule at any mass, and how both vary with the
 * composition. Whatever fits or draws an ion of unknown formula uses one. It rests on averagine.h and
 * composition.h for the mean pattern, and on class_traits.h; pattern.h gives the exact pattern of a known
 * formula. */
#ifndef PK_CHEM_ISOTOPES_ISOTOPE_MODEL_H
#define PK_CHEM_ISOTOPES_ISOTOPE_MODEL_H

#include "chem/isotopes/averagine.h"
#include "chem/isotopes/class_traits.h"
#include "core/memory.h"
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
    float unfitted_variance; /* of the height, from what neither carbon nor sulphur stands for */
} pk_model_isotope;

typedef struct pk_model_envelope {
    const pk_model_isotope *peak;
    int first, count, tallest; /* as in pk_envelope */
    float height_sum, average_offset;
    float least_sulphur; /* the departure of a molecule that has none; negative */
    float share;         /* of the molecules that are of its variant */
    int16_t variant;
    bool shows_its_start, is_uneven;
} pk_model_envelope;

/* Envelopes are evenly spaced in the root of the mass, at a tenth of what composition changes. */
enum { PK_ENVELOPES_PER_ROOT = 4, PK_ENVELOPES = 413 * PK_ENVELOPES_PER_ROOT };

/* One per thread. Each envelope is tabulated when first asked for. */
typedef struct pk_isotope_model {
    pk_chemistry chemistry;
    pk_class_traits traits;
    pk_composition composition;
    pk_averagine *averagine; /* gives the envelope of an exact mass, without variants or adducts */

    /* Its patterns may rise and fall more than once, or have isotopes that are not evenly spaced. */
    bool is_uneven;

    pk_model_envelope envelope[PK_ENVELOPES];
    pk_model_isotope *peaks; /* has room for all of those */
    size_t peak_count;

    /* The tables of the other forms, by variant and potassium. Memory for them is taken as it is needed. If
     * there is none, the plain envelope stands in, and the caller must fail in the end. */
    pk_model_envelope **form_tables;
    pk_arena arena;
    bool out_of_memory;
} pk_isotope_model;

/* NULL when out of memory. */
pk_isotope_model *pk_isotope_model_new(const pk_chemistry *chemistry);
void pk_isotope_model_free(pk_isotope_model *model);

void pk_tabulate_envelope(pk_isotope_model *model, size_t index);

static inline size_t pk_envelope_index(double mono_mass)
{
    float mass = (float)pk_clamp(mono_mass, PK_AVERAGINE_MIN_MASS, PK_AVERAGINE_MAX_MASS);
    return (size_t)(int)(sqrtf(mass) * PK_ENVELOPES_PER_ROOT);
}

static inline const pk_model_envelope *pk_envelope_at(pk_isotope_model *model, double mono_mass)
{
    size_t index = pk_envelope_index(mono_mass);
    if (!model->envelope[index].count)
        pk_tabulate_envelope(model, index);
    return &model->envelope[index];
}

/* The same for the molecule whose tallest peak has this mass. */
static inline const pk_model_envelope *pk_envelope_around(pk_isotope_model *model, double mass)
{
    return pk_envelope_at(model, mass * model->traits.monoisotopic_share);
}

/* What an ion has beside the mean composition. A zeroed struct is the plain molecule. */
typedef struct pk_ion_form {
    int variant;   /* among the traits' */
    int potassium; /* atoms; at most PK_MOST_POTASSIUM */
} pk_ion_form;

enum { PK_MOST_POTASSIUM = 100 };

/* The atoms of potassium in an ion of this charge. */
static inline int pk_potassium_of(const pk_isotope_model *model, int charge, pk_polarity polarity)
{
    return pk_potassium_in(model->chemistry.adduct, charge < PK_MOST_POTASSIUM ? charge : PK_MOST_POTASSIUM,
                           polarity);
}

/* The variant with these atoms; negative if there is none. */
int pk_find_variant(const pk_isotope_model *model, int chlorine, int bromine, int sulphur);
/* Whether a molecule of this mass can hold the variant's atoms. */
bool pk_variant_fits(const pk_isotope_model *model, int variant, double mass);

const pk_model_envelope *pk_tabulated_form(pk_isotope_model *model, double mono_mass, pk_ion_form form);

/* As pk_envelope_at. Offsets are from the monoisotopic ion, but the average one is the neutral molecule's. */
static inline const pk_model_envelope *pk_envelope_of_form(pk_isotope_model *model, double mono_mass,
                                                           pk_ion_form form)
{
    return form.variant | form.potassium ? pk_tabulated_form(model, mono_mass, form)
                                         : pk_envelope_at(model, mono_mass);
}

/* The same with only its heights and offsets; for the plain form, as the averagine gives them. */
void pk_mean_envelope(pk_isotope_model *model, double mono_mass, pk_ion_form form, pk_envelope *envelope);

/* Whether the monoisotopic peak is high enough to be seen: up to about 6 kDa in peptides. */
static inline bool pk_shows_its_start(const pk_model_envelope *envelope)
{
    return envelope->shows_its_start;
}

/* The standard deviation of the isotopes' masses, in Da. */
static inline double pk_envelope_scatter(pk_isotope_model *model, double mono_mass)
{
    const pk_model_envelope *envelope = pk_envelope_at(model, mono_mass);
    double squares = 0;
    for (int k = 0; k < envelope->count; k++)
        squares += envelope->peak[k].height * pow(envelope->peak[k].offset - envelope->average_offset, 2);
    return sqrt(squares / envelope->height_sum);
}

/* In Da, where the model is uneven: the distance of chlorine-37, bromine-81, sulphur-34 and potassium-41 from
 * the light isotope, and how far any step of a pattern may be from the usual one. */
#define PK_SECOND_ISOTOPE 1.9975
#define PK_UNEVEN_SLACK 0.004
/* A halogen puts more than this share of a tall peak two isotopes beside it. */
#define PK_HALOGEN_SHARE 0.15F

/* The entry after the last one that is so high. */
static inline int pk_end_of_peaks_above(const pk_model_envelope *envelope, float least)
{
    int end = envelope->count;
    while (end > envelope->tallest + 1 && envelope->peak[end - 1].height < least)
        end--;
    return end;
}

/* One peak without isotopes. */
extern const pk_model_envelope PK_LONE_ENVELOPE;

#endif
