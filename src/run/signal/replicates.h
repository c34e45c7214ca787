/* The driver of the stages that take all their input as replicates of one sample. */
#ifndef PK_RUN_SIGNAL_REPLICATES_H
#define PK_RUN_SIGNAL_REPLICATES_H

#include "peakline/replicates.h"
#include "run/stream.h"

typedef struct pk_replicate_settings {
    double min_correlation;
    bool no_align;

    const pk_range *rt; /* NULL, or the times of the scans that are added up */

    /* Set by the driver, for the task to see. */
    const pk_replicates *set;
    size_t kept;
} pk_replicate_settings;

/* For the parameter table of a stage whose struct has these settings as the field `member`. */
#define PK_REPLICATE_PARAMS(type, member)                                                                    \
    {"min-correlation",                                                                                      \
     PK_PARAM_REAL,                                                                                          \
     .offset = offsetof(type, member) + offsetof(pk_replicate_settings, min_correlation),                    \
     .fallback = "0.4",                                                                                      \
     .min = -1,                                                                                              \
     .max = 1,                                                                                               \
     .help = "Drop a replicate that correlates less than this with the others."},                            \
    {                                                                                                        \
        "no-align", PK_PARAM_FLAG,                                                                           \
            .offset = offsetof(type, member) + offsetof(pk_replicate_settings, no_align),                    \
            .help = "Add the replicates up without shifting them onto each other."                           \
    }

/* Runs the task once, on the sum of the replicates, as spectrum 0. With `out-dir`, each input is a set of its
 * own. */
pk_status pk_run_on_replicates(pk_job *job, const pk_stream_task *task, pk_replicate_settings *settings,
                               pk_range ms_level, pk_error *error);

/* The same on the plain sum of each input's scans within a time range. */
pk_status pk_run_on_time_range(pk_job *job, const pk_stream_task *task, pk_range rt, pk_range ms_level,
                               pk_error *error);

/* That sum itself, of one input, and how many scans it has. The caller frees the spectrum, whatever happens.
 */
pk_status pk_sum_time_range(pk_job *job, const char *input, pk_range rt, pk_range ms_level, pk_spectrum *sum,
                            size_t *scans, pk_error *error);

#endif
