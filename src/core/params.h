/* What the users of parameter tables share. */
#ifndef PK_CORE_PARAMS_H
#define PK_CORE_PARAMS_H

#include "core/buffer.h"
#include "core/model/range.h"
#include "peakline/params.h"

/* Gives each parameter of a table its default. */
void pk_params_default(const pk_param *params, void *values);

#endif
