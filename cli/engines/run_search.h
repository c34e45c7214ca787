/* The course of a search, whichever engine runs it: spectra, matches, proteins, rescoring, files. */
#ifndef CLI_ENGINES_RUN_SEARCH_H
#define CLI_ENGINES_RUN_SEARCH_H

#include "engines/engine.h"

typedef struct search_plan {
    const engine *engine;
    pk_search_settings settings;
    query_rules rules;
    const char *fasta, *decoy_tag, *program;
    const char *fixed_mods, *variable_mods; /* as the user wrote them */
    const char *protein_table;              /* may be NULL */
    const mascot_options *mascot;
} search_plan;

/* Searches every input. Returns the exit status. */
int run_search(invocation *call, const search_plan *plan);

#endif
