/* Spectra set aside in a temporary file, for a second pass over inputs that can be read only once. */
#ifndef PK_RUN_COHORT_SPOOL_H
#define PK_RUN_COHORT_SPOOL_H

#include "io/stream/output.h"
#include "run/cohort/cohort.h"

/* `spool` comes from pk_output_open_scratch. Only the position and the points of a spectrum are kept. */
pk_status pk_spool_spectrum(pk_output *spool, size_t input, const pk_spectrum *spectrum, pk_error *error);
pk_status pk_spool_visit(pk_output *spool, pk_member_visitor *visit, void *context, pk_error *error);

#endif
