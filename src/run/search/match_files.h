/* What the stages that write identifications share. */
#ifndef PK_RUN_SEARCH_MATCH_FILES_H
#define PK_RUN_SEARCH_MATCH_FILES_H

#include "core/model/match_runs.h"
#include "run/batch.h"
#include "run/files.h"

/* Says what is in doubt about identifications that have been read. */
void pk_warn_of_match_doubts(const pk_job *job, const char *input, const pk_match_set *set);
/* For those that are written again: the same, and what of their file is left out. */
void pk_warn_of_match_loss(const pk_job *job, const char *input, const pk_match_set *set);

/* Fills a set, which has been through pk_match_set_init, for each input of the job. `list` has a path or
 * nothing for each, with commas between, or one path for all. Of a file with several runs an input gets the
 * run of its name. `noun` is what the inputs are called. */
pk_status pk_read_matches_of_inputs(pk_job *job, const char *list, const char *noun, pk_match_set *sets,
                                    pk_error *error);

/* Like run_batch, for outputs that hold identifications. */
pk_status pk_run_match_batch(pk_job *job, pk_file_step *step, const void *context, pk_error *error);
/* In the format of `to` or of the path's extension. */
pk_status pk_deliver_matches(const pk_job *job, const char *path, const pk_match_set *set, pk_error *error);

/* Reads identifications, hands them to `change`, and writes them, for each input. */
typedef pk_status pk_match_editor(pk_job *job, const void *context, const char *input, pk_match_set *set,
                                  pk_error *error);
pk_status pk_edit_matches(pk_job *job, pk_match_editor *change, const void *context, pk_error *error);

#endif
