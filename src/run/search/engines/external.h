/* What the adapters of other search engines share. */
#ifndef PK_RUN_SEARCH_ENGINES_EXTERNAL_H
#define PK_RUN_SEARCH_ENGINES_EXTERNAL_H

#include "run/search/engines/engine.h"
#include "run/search/engines/workspace.h"

/* Appends one query in MGF, once for each of its charges, under the title "index=NUMBER". */
void pk_append_mgf(pk_buffer *text, const pk_queries *queries, size_t number);
/* Turns those titles back into spectra, drops what the settings rule out, and ranks the matches. */
pk_status pk_adopt_matches(pk_search_run *run, pk_error *error);
/* The one ion series of all queries, since other engines take just one. They are of positive ions. */
pk_status pk_common_series(const pk_search_run *run, pk_ion_series *series, pk_error *error);
/* Appends `before`, the number and `after`. */
void pk_append_number(pk_buffer *text, const char *before, double value, const char *after);
/* What a variable modification adds to a residue or terminus that the engine has given a fixed one. */
double pk_mass_over_fixed(const pk_mod_rules *rules, const pk_mod_rule *rule, int letter);

/* An engine that runs as a program, in a private folder that holds proteins.fasta and spectra.mgf. */
typedef struct pk_engine_program {
    const char *title, *package;
    const char *names[3]; /* to look for on the PATH; ends with NULL */
} pk_engine_program;

/* `path` has room for PATH_MAX. The error names the package. */
pk_status pk_find_program(const pk_search_run *run, const pk_engine_program *wanted, char *path,
                          pk_error *error);
/* Writes the two files. */
pk_status pk_prepare_workspace(pk_workspace *space, const pk_search_run *run, pk_error *error);
/* Runs it, without a shell, with one or two arguments. It is an error if the file `result` is not made. */
pk_status pk_run_program(pk_workspace *space, const pk_search_run *run, const pk_engine_program *wanted,
                         const char *first, const char *second, const char *result, pk_error *error);

/* Calls the search with an empty workspace and an empty buffer, and cleans up both. */
typedef pk_status pk_workspace_search(pk_workspace *space, pk_buffer *text, pk_search_run *run,
                                      pk_error *error);
pk_status pk_search_in_workspace(pk_search_run *run, pk_workspace_search *search, pk_error *error);

#endif
