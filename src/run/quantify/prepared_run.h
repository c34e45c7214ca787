/* What one job has found in one run, for the job that quantifies all of them. The file is a work file: it
 * holds structs as they are in memory, so that no digit is lost, and only a like build reads it. */
#ifndef PK_RUN_QUANTIFY_PREPARED_RUN_H
#define PK_RUN_QUANTIFY_PREPARED_RUN_H

#include "core/model/feature.h"
#include "identify/accuracy/first_pass.h"
#include "io/stream/output.h"

typedef struct pk_prepared_run {
    const char *name;   /* of its file, without the folder */
    const char *remark; /* "" for none */
    bool has_failed, is_searched;
    size_t proteins; /* that were searched, with the decoys; 0 without a search */
    pk_run_accuracy accuracy;
    pk_feature_map map;
    pk_match_set matches; /* not yet rescored, and without their proteins */
} pk_prepared_run;

pk_status pk_prepared_run_write(pk_destination to, const pk_prepared_run *run, pk_error *error);
/* Free the map and the matches, even after a failure. The texts last as long as the matches. */
pk_status pk_prepared_run_read(const char *path, pk_prepared_run *run, pk_error *error);

#endif
