/* Spectra set aside in a temporary file, for a second pass over inputs that can be read only once. */
#ifndef CLI_SPOOL_H
#define CLI_SPOOL_H

#include "cohort.h"
#include "io/stream/output.h"

/* `spool` comes from pk_output_open_scratch. Only the position and the points of a spectrum are kept. */
pk_status spool_add(pk_output *spool, size_t input, const pk_spectrum *spectrum, pk_error *error);
pk_status spool_visit(pk_output *spool, member_visitor *visit, void *context, pk_error *error);

#endif
