/* The proteins of a search, read once for all its runs. */
#ifndef PK_RUN_SEARCH_PROTEINS_H
#define PK_RUN_SEARCH_PROTEINS_H

#include "run/search/plan.h"

/* A zeroed struct is empty. */
typedef struct pk_search_proteins {
    pk_sequence_db database;
    size_t *file_ends, file_count; /* for each FASTA file, the number of proteins up to its last */
} pk_search_proteins;

/* Reads the job's `fasta` files, and makes the decoys that they lack. */
pk_status pk_read_search_proteins(pk_job *job, const pk_search_plan *plan, pk_search_proteins *proteins,
                                  pk_error *error);
/* Where there are several files, says in the set which one each of its proteins came from. */
void pk_record_protein_files(const pk_job *job, const pk_search_proteins *proteins, pk_match_set *set);

#endif
