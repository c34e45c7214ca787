/* LC-MS runs or their feature maps, and how they align. */
#ifndef PK_RUN_FIGURES_SHOWN_RUNS_H
#define PK_RUN_FIGURES_SHOWN_RUNS_H

#include "plot/alignment_figure.h"
#include "plot/map_figure.h"
#include "run/figures/subject.h"

typedef struct pk_shown_run {
    const char *name;
    bool has_scans; /* false for a feature map */
    size_t survey_scans, tandem_scans;
    double before, after; /* the median distance in time of its pairs; NAN without any */
} pk_shown_run;

/* The arrays have an entry for each run, and belong to the subject. */
typedef struct pk_shown_runs {
    pk_shown_run *runs;
    pk_feature_map *maps;
    size_t count, features, reference;
    pk_alignment_view alignment; /* of several inputs */
} pk_shown_runs;

/* Gets each run's map while its signal is in memory. */
typedef pk_status pk_map_visitor(void *context, const pk_shown_run *run, const pk_map_view *view,
                                 pk_error *error);

/* `visit` may be NULL. Maps that align or dewarp wrote are taken as they are; others are aligned here. */
pk_status pk_load_runs(pk_subject *shown, pk_map_visitor *visit, void *context, pk_shown_runs *loaded,
                       pk_error *error);

/* Of load_runs. */
pk_status pk_align_runs(pk_subject *shown, pk_shown_runs *loaded, pk_error *error);

#endif
