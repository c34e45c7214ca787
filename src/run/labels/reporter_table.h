/* The reporter intensities of one run, by the MS2 spectrum that they belong to. */
#ifndef PK_RUN_LABELS_REPORTER_TABLE_H
#define PK_RUN_LABELS_REPORTER_TABLE_H

#include "run/labels/tandem_scans.h"

typedef struct pk_reporter_request {
    pk_reporter_kit kit;
    pk_impurities impurities;
    int ms_level;           /* 2 or 3; 0: decided from the run */
    pk_tolerance tolerance; /* 0: estimated */
    bool is_repeat;         /* the file's own warnings have been given */
} pk_reporter_request;

/* A zeroed struct is empty. */
typedef struct pk_reporter_table {
    pk_tandem_scans run;
    int ms_level;
    pk_reporter_calibration calibration;
    double *intensities; /* of each channel, for each of the run's spectra */
    size_t rows, rows_with_reporters, rows_with_several;
} pk_reporter_table;

/* Where the reporters are in MS3, an MS2 spectrum without one has no row. */
static inline bool pk_has_reporter_row(const pk_reporter_table *table, size_t spectrum)
{
    return table->ms_level == 2 || table->run.spectra[spectrum].has_ms3;
}

/* Warns of what is doubtful, and notes what was found. Free the table even after a failure. */
pk_status pk_measure_reporters(pk_job *job, const char *input, const pk_reporter_request *request,
                               pk_reporter_table *table, pk_error *error);
void pk_reporter_table_free(pk_reporter_table *table);

#endif
