/* All that a view shows: the inputs that were named, and nothing else. */
#ifndef PK_RUN_VIEW_INPUTS_H
#define PK_RUN_VIEW_INPUTS_H

#include "core/model/match.h"
#include "run/view/run.h"
#include "run/view/study/study.h"

/* One input, which holds one of a run, features, matches and a study. The strings are borrowed. */
typedef struct pk_view_input {
    const char *name;
    const char *warning; /* on the run that it is shown with; or NULL */
    pk_view_run *run;
    pk_study *study;
    bool holds_features, holds_matches;
    bool is_part; /* one run of a file with several, which belongs to no run but the one that it records */
    pk_feature_map map;
    pk_match_set matches;
} pk_view_input;

/* What is shown together. Any two of the first three may be NULL; a study stands alone. */
typedef struct pk_view_file {
    const pk_view_input *spectra, *features, *matches, *study;
} pk_view_file;

/* A zeroed struct is empty. */
typedef struct pk_view_inputs {
    pk_view_input *inputs;
    size_t input_count, input_capacity;
    pk_study *study; /* of the one input that may hold one; it is the first file */
    pk_view_file *files;
    size_t file_count;
} pk_view_inputs;

/* Takes over what the input holds, even if it fails. */
pk_status pk_view_inputs_add(pk_view_inputs *opened, pk_view_input *input, pk_error *error);
/* After the last input: gives features and matches to their runs, as run/origin/owner.h finds them. What has
 * none stands alone. The arena keeps the warnings. */
pk_status pk_view_inputs_arrange(pk_view_inputs *opened, pk_arena *arena, pk_error *error);
void pk_view_inputs_free(pk_view_inputs *opened);

#endif
