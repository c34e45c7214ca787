/* The inputs of a figure or a report on runs, sorted into runs with their features and matches. */
#ifndef PK_RUN_FIGURES_RUN_INPUTS_H
#define PK_RUN_FIGURES_RUN_INPUTS_H

#include "core/model/feature.h"
#include "core/model/match.h"

/* The matches of one run, within the set that its file holds. */
typedef struct pk_run_matches {
    const char *name, *path; /* of the run; of the file */
    size_t set;
    const pk_match *matches;
    size_t count;
} pk_run_matches;

typedef struct pk_run_input {
    const char *name, *path;
    bool has_scans;                /* false for a feature map that stands for its run */
    const char *features;          /* the path of its map; NULL if they are to be found */
    const pk_run_matches *matches; /* NULL for none */
} pk_run_input;

/* A zeroed struct may be freed. */
typedef struct pk_run_inputs {
    pk_run_input *runs;
    pk_feature_map *maps; /* one for each run */
    size_t count;
    pk_match_set *sets;
    size_t set_count;
    pk_run_matches *identified; /* those of the runs in their order, then those without one */
    size_t identified_count;
} pk_run_inputs;

struct pk_subject;

/* Reads all but the spectra into the subject's `runs`. */
pk_status pk_sort_run_inputs(struct pk_subject *shown, pk_error *error);
/* For what a reader of the report must know too. */
void pk_warn_of_runs(struct pk_subject *shown, const char *warning);
void pk_free_run_inputs(pk_run_inputs *sorted);

#endif
