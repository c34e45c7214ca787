/* The method of Slawski et al. 2012: fit all templates at once without negative heights, then merge the
 * neighbours among which one pattern was split. */
#ifndef PK_DEISOTOPE_TEMPLATE_FIT_H
#define PK_DEISOTOPE_TEMPLATE_FIT_H

#include "deisotope/template.h"
#include "numeric/nonnegative.h"

/* The guesses come from the scene's arena. Its residual is left as it was. */
pk_status pk_fit_templates(pk_scene *scene, pk_loss loss, pk_guess **guesses, size_t *count, pk_error *error);

#endif
