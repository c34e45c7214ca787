/* What a search is asked to do, whichever stage asks. */
#ifndef PK_RUN_SEARCH_PLAN_H
#define PK_RUN_SEARCH_PLAN_H

#include "run/search/engines/engine.h"

typedef struct pk_search_plan {
    const pk_engine *engine;
    pk_search_settings settings;
    pk_query_rules rules;
    const char *fasta, *decoy_tag, *program;
    const char *fixed_mods, *variable_mods; /* as the user wrote them */
    const char *protein_table;              /* may be NULL */
    const pk_mascot_options *mascot;
} pk_search_plan;

#endif
