/* Protein sequences in FASTA, gzipped or not. */
#ifndef PK_IO_FASTA_H
#define PK_IO_FASTA_H

#include "chem/peptides/protein.h"
#include "core/error.h"

typedef struct pk_fasta_reader pk_fasta_reader;

pk_status pk_fasta_open(const char *path, pk_fasta_reader **reader, pk_error *error);
/* One or more files as if they were joined. The array ends with NULL, and must outlive the reader. */
pk_status pk_fasta_open_all(const char *const *paths, pk_fasta_reader **reader, pk_error *error);
/* PK_END after the last protein; a file with none is an error. The strings last until the next call. */
pk_status pk_fasta_next(pk_fasta_reader *reader, pk_protein *protein, pk_error *error);
/* How many files follow that of the last protein. */
size_t pk_fasta_files_left(const pk_fasta_reader *reader);
/* Of different proteins with one name, the later ones are renamed. This says so, or is NULL. */
enum { PK_FASTA_WARNING_BYTES = 480 };
const char *pk_fasta_warning(pk_fasta_reader *reader);
/* NULL is fine. */
void pk_fasta_close(pk_fasta_reader *reader);

/* Whole files. A zeroed struct is empty. */
typedef struct pk_fasta {
    pk_protein *proteins;
    size_t count;
    char *text;                           /* holds the strings */
    char warning[PK_FASTA_WARNING_BYTES]; /* may be "" */
} pk_fasta;

pk_status pk_fasta_read(const char *const *paths, pk_fasta *fasta, pk_error *error);
void pk_fasta_free(pk_fasta *fasta);

#endif
