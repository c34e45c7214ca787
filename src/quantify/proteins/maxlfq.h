/* A protein's intensities from those of its ions, by MaxLFQ (Cox et al. 2014, Mol. Cell. Proteomics 13,
 * 2513).
 *
 * Two samples are compared only by the ions that both have, with the median of their ratios. The profile is
 * the one that fits all these pairs best, by least squares of the logarithms, and has the ions' total. If one
 * ion reads 10, 20 and nothing, and another nothing, 200 and 800, the profile is 1 : 2 : 8. */
#ifndef PK_QUANTIFY_PROTEINS_MAXLFQ_H
#define PK_QUANTIFY_PROTEINS_MAXLFQ_H

#include "core/error.h"
#include "core/memory.h"

/* `table` has a row for each ion; what is not above 0 is missing. Only the largest set of samples that shared
 * ions connect gets intensities, and the others NAN: theirs would not be comparable. `mixtures` is as for
 * pk_weight_of_pair. Scratch memory is given back. */
pk_status pk_maxlfq(const double *table, size_t ions, size_t samples, const size_t *mixtures, pk_arena *arena,
                    double *profile, pk_error *error);

#endif
