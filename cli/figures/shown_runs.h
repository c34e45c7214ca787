/* LC-MS runs or their feature maps, and how they align. */
#ifndef CLI_FIGURES_SHOWN_RUNS_H
#define CLI_FIGURES_SHOWN_RUNS_H

#include "figures/subject.h"
#include "plot/alignment_figure.h"
#include "plot/map_figure.h"

typedef struct shown_run {
    const char *name;
    bool has_scans; /* false for a feature map */
    size_t survey_scans, tandem_scans;
    double before, after; /* the median distance in time of its pairs; NAN without any */
} shown_run;

/* A zeroed struct may be freed. The arrays have an entry for each input. */
typedef struct shown_runs {
    shown_run *runs;
    pk_feature_map *maps;
    size_t count, features, reference;
    pk_alignment_view alignment; /* of several inputs */
} shown_runs;

/* Gets each run's map while its signal is in memory. */
typedef pk_status map_visitor(void *context, const shown_run *run, const pk_map_view *view, pk_error *error);

/* `visit` may be NULL. Maps that align or dewarp wrote are taken as they are; others are aligned here. */
pk_status load_runs(subject *shown, map_visitor *visit, void *context, shown_runs *loaded, pk_error *error);
void free_shown_runs(shown_runs *loaded);

/* Of load_runs. */
pk_status align_runs(subject *shown, shown_runs *loaded, pk_error *error);

#endif
