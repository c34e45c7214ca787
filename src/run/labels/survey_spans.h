/* Reads a run again, for the raw signal around some of its features. */
#ifndef PK_RUN_LABELS_SURVEY_SPANS_H
#define PK_RUN_LABELS_SURVEY_SPANS_H

#include "core/model/feature.h"
#include "quantify/labels/survey_window.h"
#include "run/job.h"

/* `visit` gets each feature's place and its scans. In a run that is out of order it may get a feature a
 * second time, and that call holds. */
pk_status pk_visit_anchors(pk_job *job, const char *path, const pk_feature_map *anchors,
                           pk_span_visitor *visit, void *context, pk_error *error);

#endif
