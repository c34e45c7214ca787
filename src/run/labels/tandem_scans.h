/* Reads what reporter ions need of a run: each MS2 spectrum with its precursor's purity, and the reporter
 * region of each MS2 and MS3 spectrum. */
#ifndef PK_RUN_LABELS_TANDEM_SCANS_H
#define PK_RUN_LABELS_TANDEM_SCANS_H

#include "quantify/labels/purity.h"
#include "quantify/labels/reporters.h"
#include "run/job.h"

/* An MS2 spectrum, which is what a search identifies. */
typedef struct pk_tagged_spectrum {
    size_t index;
    const char *id;
    int64_t scan;
    double rt, faims_voltage;
    pk_precursor precursor;
    double purity;          /* NAN without a survey scan that shows anything in the window */
    pk_isolated before;     /* in the last survey scan */
    double before_rt;       /* NAN if there was none */
    pk_isolated sps;        /* of the fragments that were selected from it */
    const double *sps_ions; /* their m/z */
    size_t sps_count;
    bool has_ms3;
} pk_tagged_spectrum;

/* The spectra of one MS level. */
typedef struct pk_reporter_scans {
    pk_reporter_scan *scans;
    size_t *owners; /* the tagged spectrum of each */
    size_t count, capacity, owner_capacity;
} pk_reporter_scans;

/* A zeroed struct is empty. */
typedef struct pk_tandem_scans {
    pk_tagged_spectrum *spectra;
    size_t count, capacity;
    pk_reporter_scans ms2, ms3;
    size_t surveys, orphans; /* the second are MS3 spectra whose MS2 spectrum was not found */
    pk_arena arena;
} pk_tandem_scans;

pk_status pk_read_tandem_scans(pk_job *job, const char *input, pk_range region, bool is_repeat,
                               pk_tandem_scans *run, pk_error *error);
void pk_tandem_scans_free(pk_tandem_scans *run);

#endif
