/* Which run a feature map or a set of matches is of. */
#ifndef PK_RUN_ORIGIN_OWNER_H
#define PK_RUN_ORIGIN_OWNER_H

#include "core/error.h"
#include "core/memory.h"

#define PK_NO_RUN SIZE_MAX

typedef struct pk_owned_result {
    const char *name, *path; /* for messages; of its file */
    const char *source;      /* the path or name of the run that it records; "" for none */
    size_t suggested;        /* the run that its place among the arguments points to */
    bool is_listed;          /* in an option with an entry for each run, so it is meant for one of them */
    bool needs_source;       /* it goes with no run but the one that it records */

    size_t run;          /* as found, or PK_NO_RUN */
    const char *warning; /* a sentence if that is in doubt or against the order given, or NULL */
} pk_owned_result;

/* Gives each run at most one of the results, which are all of one kind. The source that a result records
 * decides, then its file's name, then its folder, and last the order of the arguments. */
pk_status pk_find_owners(const char *const *runs, size_t run_count, pk_owned_result *results, size_t count,
                         pk_arena *arena, pk_error *error);

#endif
