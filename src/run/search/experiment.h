/* The search of an experiment. The proteins are read and digested once. Each run is read and searched in
 * turn, and only its matches are kept. Then all get one rescoring, and q-values and protein groups in common.
 */
#ifndef PK_RUN_SEARCH_EXPERIMENT_H
#define PK_RUN_SEARCH_EXPERIMENT_H

#include "identify/tandem/peptide_index.h"
#include "run/search/proteins.h"

/* What serves every run. */
typedef struct pk_searcher {
    const pk_search_plan *plan;
    pk_search_proteins proteins;
    pk_peptide_index index;
} pk_searcher;

/* Checks that the engine can run, and reads the proteins. To be closed even if this fails. */
pk_status pk_searcher_open(pk_job *job, const pk_search_plan *plan, pk_searcher *searcher, pk_error *error);
void pk_searcher_close(pk_searcher *searcher);

/* A zeroed struct is ready for a search. */
typedef struct pk_experiment {
    pk_match_set set; /* its runs are the inputs that did not fail, in their order and under their paths */
    size_t failures;  /* inputs that have been reported and left out */
    struct pk_searched_run *runs;
    size_t run_count;
    pk_buffer closing_line;
} pk_experiment;

/* A run that fails is left out, unless it is the only one. PK_END if there is no result, because all of
 * several runs failed or only the engine's input was wanted. */
pk_status pk_search_experiment(pk_job *job, pk_searcher *searcher, const char *const *inputs, size_t count,
                               pk_experiment *experiment, pk_error *error);

/* Its steps, for a stage that does more with each run. A run that fails leaves the experiment as it was. */
pk_status pk_experiment_start(pk_experiment *experiment, size_t most_runs, pk_error *error);
pk_status pk_experiment_add_run(pk_job *job, pk_searcher *searcher, const char *input,
                                pk_experiment *experiment, pk_error *error);
/* Adds a run that another job has searched. The caller still frees `matches`. */
pk_status pk_experiment_adopt(pk_experiment *experiment, pk_match_set *matches,
                              const pk_run_accuracy *accuracy, pk_error *error);
/* There must be a run. */
pk_status pk_experiment_conclude(pk_job *job, const pk_searcher *searcher, pk_experiment *experiment,
                                 pk_error *error);

/* What the first pass found. The matches' m/z are as measured; pk_drift_corrected corrects any of the run. */
const pk_run_accuracy *pk_accuracy_of_run(const pk_experiment *experiment, size_t run);
/* Notes a closing line for each run and, if there are several, one for all. */
void pk_note_experiment(const pk_job *job, const pk_experiment *experiment);
void pk_experiment_free(pk_experiment *experiment);

#endif
