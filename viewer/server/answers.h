/* What the page can ask for. page/model.ts describes the answers. */
#ifndef VIEW_ANSWERS_H
#define VIEW_ANSWERS_H

#include "server/analysis.h"
#include "server/json.h"
#include "server/shelf.h"

/* The parameters of all routes; routes.c declares them. Inputs go by number: no request names a path. */
typedef struct view_query {
    int file, scan, from, match, channel;
    pk_range mz, rt;
    int columns, rows; /* the size of the picture; 0 columns ask for every point */
    int trace, stored;
    double xic;
    pk_tolerance tolerance;
    pk_fit_settings fit;
} view_query;

typedef struct view_request {
    view_query query;
    const view_shelf *shelf;
    const view_file *file;
    view_run *run; /* NULL if the file has no spectra */
    view_analysis *analysis;
    pk_tolerance fragment_tolerance; /* 0: that of the search */
    pk_arena *arena;                 /* lasts for this request */

    /* The answer is one of these. */
    pk_buffer *json;
    const void *bytes;
    size_t size;
} view_request;

typedef pk_status view_answer(view_request *request, pk_error *error);

view_answer view_answer_files, view_answer_thresholds, view_answer_run, view_answer_features,
    view_answer_matches;
view_answer view_answer_chromatogram, view_answer_map;
/* For these, the analysis has the spectrum open. */
view_answer view_answer_spectrum, view_answer_findings, view_answer_fragments;

/* The wanted range, with its open ends at those of the points. */
pk_range view_closed_range(pk_range wanted, pk_points points);
/* Reduced to the request's columns. NULL if memory runs out. */
json_t *view_reduced_curve(const view_request *request, pk_points points, pk_range range, bool as_sticks);

#endif
