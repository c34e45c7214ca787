/* What elutes along with a seed at another m/z (Kohlbacher et al. 2007, section 2.4): the evidence for an
 * isotope that no single scan shows. */
#ifndef PK_QUANTIFY_FEATURES_COELUTION_H
#define PK_QUANTIFY_FEATURES_COELUTION_H

#include "quantify/features/isotopes.h"

/* Heights are ratios to the seed, over the core of its peak. */
typedef struct pk_coelution {
    double mz, slack; /* where it was sought, and how far beyond the tolerance */
    double ratio;     /* 0 if nothing follows the seed there */
    double occupied;  /* by anything, and before stronger features took their part */
    double error;     /* of its m/z */
    double sum;       /* of its intensities */
    double in_step;   /* how many of its points count as following the seed */
} pk_coelution;

pk_coelution pk_measure_coelution(const pk_isotope_search *search, const pk_seed_trace *seed, double mz,
                                  double slack);

/* The seed itself. */
pk_coelution pk_seed_coelution(const pk_seed_trace *seed);

/* The ratio of whatever lies within `width` at the seed's apex, so that an isotope may have merged into it.
 */
double pk_interfering_ratio(const pk_isotope_search *search, const pk_seed_trace *seed, double mz,
                            double width);

#endif
