/* The proteins of a search, targets and decoys, as one text. */
#ifndef PK_IDENTIFY_TANDEM_SEQUENCE_DB_H
#define PK_IDENTIFY_TANDEM_SEQUENCE_DB_H

#include "chem/peptides/decoy.h"
#include "chem/peptides/protein.h"
#include "core/buffer.h"
#include "core/error.h"

typedef struct pk_protein_entry {
    size_t start, length; /* in `residues` */
    size_t name;          /* in `names`; the description follows the name's NUL */
    uint32_t origin;      /* its own position; for a decoy that was made here, its target's */
    bool decoy;
} pk_protein_entry;

/* A zeroed struct is empty. */
typedef struct pk_sequence_db {
    pk_buffer residues; /* with a '*' before and after each protein; shorter than 2^32 */
    pk_buffer names;
    pk_protein_entry *entries;
    size_t count, capacity, decoy_count;
} pk_sequence_db;

pk_status pk_sequence_db_add(pk_sequence_db *database, const pk_protein *protein, pk_error *error);
/* For each protein, whether it is a target without a decoy or a decoy without a target. `tag` is as for
 * pk_find_decoy_mark. The caller frees the array; NULL when out of memory. */
bool *pk_find_unpaired_proteins(const pk_sequence_db *database, const char *tag);
/* Adds a decoy for each of the unpaired targets. */
pk_status pk_sequence_db_add_decoys(pk_sequence_db *database, const bool *unpaired,
                                    const pk_decoy_maker *maker, pk_error *error);
/* The strings last until a protein is added. */
pk_protein pk_sequence_db_protein(const pk_sequence_db *database, size_t index);
size_t pk_sequence_db_bytes(const pk_sequence_db *database);
void pk_sequence_db_free(pk_sequence_db *database);

#endif
