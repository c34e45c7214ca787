/* The method of Slawski et al. 2012: fit all templates at once without negative heights, then merge the
 * neighbours among which one pattern was split. */
#ifndef PK_DEISOTOPE_TEMPLATES_TEMPLATE_FIT_H
#define PK_DEISOTOPE_TEMPLATES_TEMPLATE_FIT_H

#include "deisotope/templates/template.h"
#include "numeric/nnls/nonnegative.h"

/* The candidates come from the spectrum's arena. Its residual is left as it was. */
pk_status pk_fit_templates(pk_weighted_spectrum *spectrum, pk_loss loss, pk_candidate **candidates,
                           size_t *count, pk_error *error);

#endif
