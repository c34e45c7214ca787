/* Protein sequences in FASTA, gzipped or not. */
#ifndef PK_IO_FASTA_H
#define PK_IO_FASTA_H

#include "core/error.h"

typedef struct pk_protein {
    const char *name, *description; /* the header's first word, and the rest; neither holds a tab */
    const char *sequence;           /* upper-case letters, with '*' between chains; may be empty */
    size_t length;
    bool decoy; /* going by its name: DECOY_P1, rev_P1, P1_REVERSED and the like */
} pk_protein;

typedef struct pk_fasta_reader pk_fasta_reader;

pk_status pk_fasta_open(const char *path, pk_fasta_reader **reader, pk_error *error);
/* PK_END after the last protein; a file with none is an error. The strings last until the next call. */
pk_status pk_fasta_next(pk_fasta_reader *reader, pk_protein *protein, pk_error *error);
/* NULL is fine. */
void pk_fasta_close(pk_fasta_reader *reader);

/* A whole file. A zeroed struct is empty. */
typedef struct pk_fasta {
    pk_protein *proteins;
    size_t count;
    char *text; /* holds the strings */
} pk_fasta;

pk_status pk_fasta_read(const char *path, pk_fasta *fasta, pk_error *error);
void pk_fasta_free(pk_fasta *fasta);

#endif
