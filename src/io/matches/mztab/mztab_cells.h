/* Reading the cells of mzTab 1.0 that have a syntax of their own. */
#ifndef PK_IO_MATCHES_MZTAB_MZTAB_CELLS_H
#define PK_IO_MATCHES_MZTAB_MZTAB_CELLS_H

#include "io/matches/reading.h"

/* Without the blanks, quotes and apostrophe that a spreadsheet adds; "" for null. It changes the text. */
char *pk_mztab_cell(char *text);

typedef struct pk_mztab_param {
    const char *accession, *name, *value;
} pk_mztab_param;

/* Cuts up the first of "[MS, MS:1001171, Mascot:score, ]|[...]". What is missing is "". */
pk_mztab_param pk_mztab_cut_param(char *text);

/* The name in one such as "UNIMOD:35" or "CHEMMOD:+15.99"; `mass` is NAN unless it stands in its place. */
const char *pk_mztab_mod_name(const char *accession, double *mass);
/* The peptide in ProForma, from the cells `sequence` and `modifications`. */
const char *pk_mztab_peptide(pk_match_reader *reader, const char *sequence, const char *modifications);

#endif
