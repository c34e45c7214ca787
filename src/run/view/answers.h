/* What the page can ask for. viewer/page/model.ts describes the answers. */
#ifndef PK_RUN_VIEW_ANSWERS_H
#define PK_RUN_VIEW_ANSWERS_H

#include "run/view/analysis.h"
#include "run/view/image/mean.h"
#include "run/view/inputs.h"
#include "run/view/json.h"

/* The parameters of all routes; routes.c declares them. Inputs go by number: no request names a path. */
typedef struct pk_view_query {
    int file, scan, from, match, channel;
    pk_range mz, rt;
    int columns, rows; /* the size of the picture; 0 columns ask for every point */
    int trace, stored;
    double xic;
    pk_tolerance tolerance;
    pk_fit_settings fit;
    pk_tolerance reach; /* of an ion image or a study's traces; 0 is measured */
    int normalise;
    int protein, peptide, ion; /* rows of a study; -1 for none */
} pk_view_query;

typedef struct pk_view_request {
    pk_view_query query;
    const pk_view_inputs *opened;
    const pk_view_file *file;
    pk_view_run *run;      /* NULL if the file has no spectra */
    const pk_study *study; /* NULL unless the file is one */
    pk_view_mean *mean;
    pk_view_analyses *analyses;
    pk_view_analysis *analysis; /* the one of the wanted spectrum */
    const pk_buffer *problems;
    pk_tolerance fragment_tolerance; /* 0: that of the search */
    pk_arena *arena;                 /* lasts for this request */

    /* The answer is one of these. */
    pk_buffer *json;
    const void *bytes;
    size_t size;
} pk_view_request;

typedef pk_status pk_view_responder(pk_view_request *request, pk_error *error);

pk_view_responder pk_view_answer_files, pk_view_answer_thresholds, pk_view_answer_run,
    pk_view_answer_features, pk_view_answer_matches;
pk_view_responder pk_view_answer_session, pk_view_answer_feature_table, pk_view_answer_match_table;
pk_view_responder pk_view_answer_chromatogram, pk_view_answer_map, pk_view_answer_warp,
    pk_view_answer_tolerance;
/* For these, the analysis has the spectrum open. */
pk_view_responder pk_view_answer_spectrum, pk_view_answer_findings, pk_view_answer_fragments;
pk_view_responder pk_view_answer_molecules, pk_view_answer_mass_spectrum;
pk_view_responder pk_view_answer_image, pk_view_answer_mean_spectrum;
pk_view_responder pk_view_answer_study, pk_view_answer_peptides, pk_view_answer_ions,
    pk_view_answer_selection, pk_view_answer_traces;

/* For the extracted ions of a channel. `map` may be NULL. */
pk_status pk_view_measure_tolerance(pk_view_run *run, const pk_feature_map *map, int channel,
                                    pk_tolerance *tolerance, pk_error *error);

/* The wanted range, with its open ends at those of the points. */
pk_range pk_view_closed_range(pk_range wanted, pk_points points);
/* Reduced to the request's columns. NULL if memory runs out. */
json_t *pk_view_reduced_curve(const pk_view_request *request, pk_points points, pk_range range,
                              bool as_sticks);

#endif
