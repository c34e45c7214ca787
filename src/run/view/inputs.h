/* All that a view shows: the inputs that were named, and nothing else. */
#ifndef PK_RUN_VIEW_INPUTS_H
#define PK_RUN_VIEW_INPUTS_H

#include "core/model/match.h"
#include "run/view/run.h"

/* One input, which holds one of a run, features and matches. The strings are borrowed. */
typedef struct pk_view_input {
    const char *name;
    const char *stem; /* inputs with the same one belong together */
    pk_view_run *run;
    bool holds_features, holds_matches;
    bool is_part; /* one run of a file with several, which belongs to no run of another stem */
    pk_feature_map map;
    pk_match_set matches;
} pk_view_input;

/* What is shown together. Any two of the three may be NULL. */
typedef struct pk_view_file {
    const pk_view_input *spectra, *features, *matches;
} pk_view_file;

/* A zeroed struct is empty. */
typedef struct pk_view_inputs {
    pk_view_input *inputs;
    size_t input_count, input_capacity;
    pk_view_file *files;
    size_t file_count;
} pk_view_inputs;

/* Takes over what the input holds, even if it fails. */
pk_status pk_view_inputs_add(pk_view_inputs *opened, pk_view_input *input, pk_error *error);
/* After the last input: gives features and matches to the run of the same stem, or else to the run named last
 * before them, or else to the first. What finds that run taken, or no run, stands alone. */
pk_status pk_view_inputs_arrange(pk_view_inputs *opened, pk_error *error);
void pk_view_inputs_free(pk_view_inputs *opened);

#endif
