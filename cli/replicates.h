/* The driver of the commands that take all their input as replicates of one sample. */
#ifndef CLI_REPLICATES_H
#define CLI_REPLICATES_H

#include "peakline/replicates.h"
#include "stream.h"

typedef struct replicate_settings {
    double min_correlation;
    bool no_align;

    /* Set by the driver, for the task to see. */
    const pk_replicates *set;
    size_t kept;
} replicate_settings;

/* For the parameter table of a command whose struct has these settings as the field `member`. */
#define REPLICATE_PARAMS(type, member)                                                                       \
    {"min-correlation",                                                                                      \
     PK_PARAM_REAL,                                                                                          \
     .offset = offsetof(type, member) + offsetof(replicate_settings, min_correlation),                       \
     .fallback = "0.4",                                                                                      \
     .min = -1,                                                                                              \
     .max = 1,                                                                                               \
     .help = "Drop a replicate that correlates less than this with the others."},                            \
    {                                                                                                        \
        "no-align", PK_PARAM_FLAG,                                                                           \
            .offset = offsetof(type, member) + offsetof(replicate_settings, no_align),                       \
            .help = "Add the replicates up without shifting them onto each other."                           \
    }

/* Runs the task once, on the sum of the replicates, as spectrum 0. With --out-dir, each input is a set of its
 * own. Returns the exit status. */
int run_on_replicates(invocation *call, const stream_task *task, replicate_settings *settings,
                      pk_range ms_level);

#endif
