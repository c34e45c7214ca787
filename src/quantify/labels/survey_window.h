/* Hands each of many spans of time the survey scans within it, in one pass over a run. Only the scans that
 * some span still needs are held. */
#ifndef PK_QUANTIFY_LABELS_SURVEY_WINDOW_H
#define PK_QUANTIFY_LABELS_SURVEY_WINDOW_H

#include "core/error.h"
#include "core/model/spectrum.h"

typedef struct pk_held_scan {
    double rt;
    pk_channel channel;
    pk_range scanned;
    double *mz, *intensity; /* centroids, in one block */
    size_t count;
} pk_held_scan;

/* The scans ascend in time. */
typedef pk_status pk_span_visitor(void *context, size_t span, const pk_held_scan *scans, size_t count,
                                  pk_error *error);

/* Zero it and set the first five fields. */
typedef struct pk_survey_window {
    const pk_range *spans;
    size_t span_count;
    pk_span_visitor *visit;
    void *context;
    bool keeps_all; /* so that scans may come in any order */

    struct pk_waiting_span *waiting;
    size_t next;
    pk_held_scan *scans;
    size_t count, capacity;
} pk_survey_window;

/* PK_END if the scan is earlier than the end of a span that has had its turn: start again with `keeps_all`.
 */
pk_status pk_survey_window_add(pk_survey_window *window, const pk_spectrum *centroids, pk_error *error);
pk_status pk_survey_window_finish(pk_survey_window *window, pk_error *error);
void pk_survey_window_free(pk_survey_window *window);

#endif
