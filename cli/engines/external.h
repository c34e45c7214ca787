/* What the adapters of other search engines share. */
#ifndef CLI_ENGINES_EXTERNAL_H
#define CLI_ENGINES_EXTERNAL_H

#include "engines/engine.h"
#include "engines/workspace.h"

/* Appends one query in MGF, once for each of its charges, under the title "index=NUMBER". */
void append_mgf(pk_buffer *text, const pk_queries *queries, size_t number);
/* Turns those titles back into spectra, drops what the settings rule out, and ranks the matches. */
pk_status adopt_matches(search_job *job, pk_error *error);
/* The one ion series of all queries, since other engines take just one. They are of positive ions. */
pk_status common_series(const search_job *job, pk_ion_series *series, pk_error *error);
/* Appends `before`, the number and `after`. */
void append_number(pk_buffer *text, const char *before, double value, const char *after);
/* What a variable modification adds to a residue or terminus that the engine has given a fixed one. */
double mass_over_fixed(const pk_mod_rules *rules, const pk_mod_rule *rule, int letter);

/* An engine that runs as a program, in a private folder that holds proteins.fasta and spectra.mgf. */
typedef struct program {
    const char *title, *package;
    const char *names[3]; /* to look for on the PATH; ends with NULL */
} program;

/* `path` has room for PATH_MAX. The error names the package. */
pk_status find_program(const search_job *job, const program *wanted, char *path, pk_error *error);
/* Opens the workspace, and writes the two files. */
pk_status prepare_workspace(workspace *space, const search_job *job, pk_error *error);
/* Runs it, without a shell, with one or two arguments. It is an error if the file `result` is not made. */
pk_status run_program(workspace *space, const search_job *job, const program *wanted, const char *first,
                      const char *second, const char *result, pk_error *error);

/* Calls the search with an unopened workspace and an empty buffer, and cleans up both. */
typedef pk_status workspace_search(workspace *space, pk_buffer *text, search_job *job, pk_error *error);
pk_status search_in_workspace(search_job *job, workspace_search *search, pk_error *error);

#endif
