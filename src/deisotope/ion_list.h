/* The ions that a method has found in one spectrum. */
#ifndef PK_DEISOTOPE_ION_LIST_H
#define PK_DEISOTOPE_ION_LIST_H

#include "chem/isotopes/isotope_model.h"
#include "core/error.h"
#include "core/memory.h"
#include "peakline/deisotope.h"
#include "signal/shape/shape.h"

/* A zeroed struct is empty. `items` is malloc'ed. */
typedef struct pk_ion_list {
    pk_ion *items;
    size_t count, capacity;
} pk_ion_list;

/* Writes the atoms of one of the model's variants into the ion. */
static inline void pk_set_variant(pk_ion *ion, const pk_isotope_model *model, int variant)
{
    const pk_variant *atoms = &model->traits.variants[variant];
    ion->chlorine = atoms->chlorine;
    ion->bromine = atoms->bromine;
    ion->sulphur = atoms->sulphur;
}

/* The way back. Atoms that no variant has are left out. */
pk_ion_form pk_form_of_ion(const pk_isotope_model *model, const pk_ion *ion, pk_polarity polarity);

static inline const pk_model_envelope *pk_envelope_of_ion(pk_isotope_model *model, const pk_ion *ion,
                                                          pk_polarity polarity)
{
    return model->is_uneven ? pk_envelope_of_form(model, ion->mass, pk_form_of_ion(model, ion, polarity))
                            : pk_envelope_at(model, ion->mass);
}

/* An ion's goodness of fit is not given as lower than this. */
#define PK_WORST_FIT 0.5

pk_status pk_ion_list_add(pk_ion_list *list, pk_ion ion, pk_error *error);
/* By m/z, then by charge. */
void pk_ion_list_sort(pk_ion_list *list);

/* Joins the resolved ions of one charge that lie less than about a peak width apart. A peak that is wider
 * than the others, by metastable decay or saturation, is fitted as two. Sorts the list. */
void pk_merge_twins(pk_ion_list *list, const pk_shape_trend *trend);

/* From the odds of its alternatives, each over the ion's own: that it is chance or another ion, and that it
 * starts at another isotope. Until the list gets its q-values, an ion's is the probability that it is false.
 */
void pk_set_error_probabilities(pk_ion *ion, const pk_model_envelope *envelope, double other_ion,
                                double other_isotope);

#endif
