/* Factors that make up for the load of each sample in each fraction.
 *
 * A peptide's intensity is its sum over the fractions, and where it elutes differs from sample to sample. So,
 * as in the delayed normalisation of Cox et al. 2014, the factors are those that make these sums agree best
 * between samples. The paper's least squares would be pulled by the peptides that do change. Here the fit
 * starts from the commonest ratio of each pair of samples, and gives no weight to peptides far from it. */
#ifndef PK_QUANTIFY_PROTEINS_DELAYED_NORMALISATION_H
#define PK_QUANTIFY_PROTEINS_DELAYED_NORMALISATION_H

#include "core/error.h"
#include "core/memory.h"

/* An ion in one fraction. */
typedef struct pk_fraction_row {
    const float *intensity; /* for each sample; what is not above 0 is missing */
    size_t fraction;
    bool continues; /* it is the same ion as the row before */
} pk_fraction_row;

typedef struct pk_fraction_table {
    const pk_fraction_row *rows;
    size_t count, samples, fractions;
    const size_t *mixtures; /* as for pk_weight_of_pair */
} pk_fraction_table;

/* Whether the sample shares enough of the fraction's ions with another to get a factor. */
bool pk_can_scale_sample(const pk_fraction_table *table, size_t fraction, size_t sample);

/* Fills `scales`, fraction by fraction. Their geometric mean is 1 in each; a sample that shares too few ions
 * with the others gets 1. Scratch memory is given back. */
pk_status pk_fit_sample_scales(const pk_fraction_table *table, pk_arena *arena, double *scales,
                               pk_error *error);

#endif
