/* What the commands that write identifications share. */
#ifndef CLI_MATCH_FILES_H
#define CLI_MATCH_FILES_H

#include "core/model/match.h"
#include "files.h"

/* Like run_batch, for outputs that hold identifications. */
int run_match_batch(invocation *call, file_job *job, const void *context);
/* In the format of --to or of the path's extension. */
pk_status write_matches(const invocation *call, const char *path, const pk_match_set *set, pk_error *error);

/* Reads identifications, hands them to `change`, and writes them, for each input. */
typedef pk_status match_editor(invocation *call, const void *context, const char *input, pk_match_set *set,
                               pk_error *error);
int edit_matches(invocation *call, match_editor *change, const void *context);

#endif
