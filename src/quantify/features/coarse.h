/* Profile scans whose isotopes run into each other, as an ion trap's do. Each is deisotoped into whole
 * patterns by template fitting (Slawski et al. 2012). One scan has too few clean peaks to give a steady
 * width, so scans wait in a batch until the width has been measured on all of them. */
#ifndef PK_QUANTIFY_FEATURES_COARSE_H
#define PK_QUANTIFY_FEATURES_COARSE_H

#include "core/model/spectrum.h"
#include "quantify/features/sweep.h"

enum { PK_COARSE_BATCH = 128, PK_REMEMBERED_WIDTHS = 512 };

/* A zeroed struct is empty. */
typedef struct pk_coarse_scans {
    pk_spectrum *scans;
    size_t count;
    double width[PK_REMEMBERED_WIDTHS], mz[PK_REMEMBERED_WIDTHS]; /* a ring of the latest measurements */
    size_t measurements;
} pk_coarse_scans;

/* Copies the scan, and flushes a full batch. */
pk_status pk_coarse_add(pk_coarse_scans *batch, const pk_spectrum *profile, pk_sweep *sweep, pk_error *error);
/* Deisotopes the waiting scans, with the sweep's options and threads, and adds them to the sweep. */
pk_status pk_coarse_flush(pk_coarse_scans *batch, pk_sweep *sweep, pk_error *error);
void pk_coarse_free(pk_coarse_scans *batch);

#endif
