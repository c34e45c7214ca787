/* Holds the points of spectra that arrive mixed, until each is whole. What exceeds a fixed amount of memory
 * waits in a temporary file. */
#ifndef PK_IO_SPECTRA_EXPORTS_SPOOL_H
#define PK_IO_SPECTRA_EXPORTS_SPOOL_H

#include "io/spectra/record.h"

#include <stdio.h>

typedef struct pk_point {
    double mz, intensity;
    int64_t charge; /* so wide that the struct has no padding to be written */
} pk_point;

/* A zeroed struct is empty. */
typedef struct pk_spool {
    struct pk_spooled *spectra;
    size_t count, capacity;
    size_t held; /* points in memory */
    FILE *file;
    uint64_t file_size;
} pk_spool;

/* Spectra are numbered from 0. These do not name the input in their errors. */
pk_status pk_spool_add(pk_spool *spool, size_t spectrum, pk_point point, pk_error *error);
/* After the last pk_spool_add: gives a spectrum its points, in the order in which they came. */
pk_status pk_spool_take(pk_spool *spool, size_t number, pk_spectrum *spectrum, pk_error *error);
/* Leaves it empty. */
void pk_spool_free(pk_spool *spool);

#endif
