/* The residues of a protein that lie in any of some peptides. */
#ifndef PK_RUN_REPORT_COVERAGE_H
#define PK_RUN_REPORT_COVERAGE_H

#include "core/dictionary.h"
#include "core/memory.h"

/* Sets an entry of `covered` for each residue, and the share of those that are true. */
pk_status pk_cover_sequence(const char *sequence, const pk_dictionary *peptides, pk_arena *arena,
                            bool *covered, double *share, pk_error *error);

#endif
