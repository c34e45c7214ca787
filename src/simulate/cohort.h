/* The spectra of a cohort or an image. All are drawn from one list of ions, and differ in how much of each
 * they hold, and in their mass errors. */
#ifndef PK_SIMULATE_COHORT_H
#define PK_SIMULATE_COHORT_H

#include "simulate/simulate.h"

static inline bool pk_is_cohort(const pk_simulation *simulation)
{
    return simulation->classes > 0 || simulation->image_width > 0;
}

/* `truth` comes with all ions, and keeps those of this spectrum, at its heights but without its mass error.
 */
pk_status pk_record_member(const pk_simulation *simulation, pk_detector *detector, pk_random *random,
                           pk_spectrum *spectrum, pk_truth *truth, pk_error *error);

#endif
