/* A transfer is false if its peak is another ion's or chance, or if the identification that it passes on, the
 * donor, is false. Decoy targets show only the first. The second weighs more than among the matches, since a
 * false peptide is seldom identified twice, and so is transferred to every other run. */
#ifndef PK_RUN_QUANTIFY_STEPS_DONORS_H
#define PK_RUN_QUANTIFY_STEPS_DONORS_H

#include "run/quantify/quantitation.h"

/* For each ion that has a peptide, the probability that this is false. NULL if memory runs out. */
double *pk_donor_errors(const pk_quantitation *study, pk_arena *arena);

/* For each ion, the run's best match that names it, or NULL. NULL if memory runs out. */
const pk_match **pk_own_matches(const pk_quantitation *study, const pk_quantified_run *run, pk_arena *arena);

#endif
