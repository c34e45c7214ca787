/* What the stages that write identifications share. */
#ifndef PK_RUN_SEARCH_MATCH_FILES_H
#define PK_RUN_SEARCH_MATCH_FILES_H

#include "core/model/match.h"
#include "run/batch.h"
#include "run/files.h"

/* Like run_batch, for outputs that hold identifications. */
pk_status pk_run_match_batch(pk_job *job, pk_file_step *step, const void *context, pk_error *error);
/* In the format of `to` or of the path's extension. */
pk_status pk_deliver_matches(const pk_job *job, const char *path, const pk_match_set *set, pk_error *error);

/* Reads identifications, hands them to `change`, and writes them, for each input. */
typedef pk_status pk_match_editor(pk_job *job, const void *context, const char *input, pk_match_set *set,
                                  pk_error *error);
pk_status pk_edit_matches(pk_job *job, pk_match_editor *change, const void *context, pk_error *error);

#endif
