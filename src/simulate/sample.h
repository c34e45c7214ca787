/* Drawing the ions of a simulated sample. */
#ifndef PK_SIMULATE_SAMPLE_H
#define PK_SIMULATE_SAMPLE_H

#include "simulate/simulate.h"

/* Isotope peaks below this share of the tallest are not drawn. */
#define PK_SIMULATED_CUTOFF 1e-4

/* Replaces the content of `truth`. `protein` is NULL for random peptides. */
pk_status pk_draw_sample(const pk_simulation *simulation, const pk_detector *detector, const char *protein,
                         pk_random *random, pk_truth *truth, pk_error *error);

#endif
