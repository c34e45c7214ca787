/* Rows of one key or sample whose m/z starts over, as where a spot was measured twice. They are parted by the
 * rules of sweeps.h, once the rows are all there. */
#ifndef PK_IO_SPECTRA_EXPORTS_RESTARTS_H
#define PK_IO_SPECTRA_EXPORTS_RESTARTS_H

#include "io/spectra/record.h"

/* A zeroed struct holds nothing back. */
typedef struct pk_restarts {
    pk_spectrum whole;
    size_t next, parts; /* the first point that waits, if it is before the end */
    pk_buffer spot;
} pk_restarts;

static inline bool pk_restarts_wait(const pk_restarts *restarts)
{
    return restarts->next < restarts->whole.count;
}

/* Leaves the first spectrum in the record, and holds the others back. */
pk_status pk_restarts_split(pk_restarts *restarts, pk_record *record, pk_error *error);
pk_status pk_restarts_take(pk_restarts *restarts, pk_record *record, pk_error *error);
void pk_restarts_free(pk_restarts *restarts);

#endif
