/* The runs of a set of identifications, and the scans of their spectra. */
#ifndef PK_CORE_MODEL_MATCH_RUNS_H
#define PK_CORE_MODEL_MATCH_RUNS_H

#include "core/model/match.h"

#define PK_ALL_RUNS SIZE_MAX

/* The number of the run with this path, which is new if need be. Each call with "" adds a run. */
size_t pk_match_set_run(pk_match_set *set, const char *path);
/* Makes all matches belong to one run. */
void pk_match_set_single_run(pk_match_set *set, const char *path);
/* At least 1. */
size_t pk_match_set_run_count(const pk_match_set *set);
/* "" for an only run of unknown path. It lasts until a run is added. */
const char *pk_match_run_path(const pk_match_set *set, size_t run);
/* For each run, its file's name without folder and extensions, or its path where two would be the same. NULL
 * if memory runs out. */
const char **pk_match_run_names(const pk_match_set *set, pk_arena *arena);
/* Where that name starts in a path. Only the extensions of spectra are left off, so a name is its own name.
 */
const char *pk_run_name_in(const char *path, size_t *length);

/* Copies one run, or PK_ALL_RUNS, with its proteins to the end of `to`. An empty `to` takes the search record
 * too. Protein groups are copied as numbered, so those of joined sets are to be formed anew. */
void pk_match_set_append(pk_match_set *to, const pk_match_set *from, size_t run);

/* The scan number in an id or title, as in "scan=7" or "RUN.7.7.2"; 0 if it has none. */
int pk_scan_number_in(const char *id);

#endif
