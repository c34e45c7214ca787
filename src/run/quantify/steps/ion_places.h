/* Where an ion is to be looked for in the runs that have not identified it, and who holds a place already. */
#ifndef PK_RUN_QUANTIFY_STEPS_ION_PLACES_H
#define PK_RUN_QUANTIFY_STEPS_ION_PLACES_H

#include "quantify/remeasure/target.h"
#include "run/quantify/quantitation.h"

/* Medians over the runs that have identified the ion, or else over all that have a feature of it. */
typedef struct pk_ion_place {
    double mz, rt;    /* in its alignment */
    double intensity; /* NAN if no run has a feature */
    float fwhm;
} pk_ion_place;

/* One for each ion; NULL if memory runs out. */
pk_ion_place *pk_place_ions(const pk_quantitation *study, pk_arena *arena);

/* The ion's value in a run, while labels are not told apart. */
static inline pk_ion_value *pk_value_in_run(const pk_quantitation *study, size_t ion,
                                            const pk_quantified_run *run)
{
    return &pk_values_of_ion(study, ion)[run->lead];
}

size_t pk_count_features(const pk_quantitation *study, size_t ion);
/* Whether a row at the ion's place may be a part of it that linking has split off: it has no peptide, no run
 * has a feature in both, and it is not the larger of two unnamed rows. */
bool pk_is_part_of_ion(const pk_quantitation *study, size_t part, size_t ion);

/* Whether the peak is that feature's, as the run has measured both. */
bool pk_is_peak_of(const pk_measurement *peak, const pk_feature *feature, pk_tolerance tolerance);

typedef struct pk_held_place {
    double mz;
    const pk_feature *feature;
    size_t ion;
} pk_held_place;

/* The features that the ions have in one run, by m/z. */
typedef struct pk_held_places {
    pk_held_place *places;
    size_t count;
} pk_held_places;

/* False if memory runs out. */
bool pk_list_held_places(const pk_quantitation *study, const pk_quantified_run *run, pk_arena *arena,
                         pk_held_places *held);
/* The feature of the target's charge and voltage that the peak belongs to; NULL if there is none. */
const pk_held_place *pk_holder_of(const pk_held_places *held, const pk_target *target,
                                  const pk_measurement *peak, pk_tolerance tolerance);

#endif
