/* All that the server shows: the inputs that were named, and nothing else. */
#ifndef VIEW_SHELF_H
#define VIEW_SHELF_H

#include "core/model/match.h"
#include "server/run.h"

/* One input, which holds one of a run, features and matches. The strings are borrowed. */
typedef struct view_input {
    const char *name;
    const char *stem; /* inputs with the same one belong together */
    view_run *run;
    bool holds_features, holds_matches;
    pk_feature_map map;
    pk_match_set matches;
} view_input;

/* What is shown together. Any two of the three may be NULL. */
typedef struct view_file {
    const view_input *spectra, *features, *matches;
} view_file;

/* A zeroed struct is empty. */
typedef struct view_shelf {
    view_input *inputs;
    size_t input_count, input_capacity;
    view_file *files;
    size_t file_count;
} view_shelf;

/* Takes over what the input holds, even if it fails. */
pk_status view_shelf_add(view_shelf *shelf, view_input *input, pk_error *error);
/* After the last input: gives features and matches to the run of the same stem, or else to the run named last
 * before them, or else to the first. What finds that run taken, or no run, stands alone. */
pk_status view_shelf_arrange(view_shelf *shelf, pk_error *error);
void view_shelf_free(view_shelf *shelf);

#endif
