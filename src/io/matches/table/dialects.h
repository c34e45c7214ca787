/* The tables of other programs: how each is recognised, and how it writes peptides. */
#ifndef PK_IO_MATCHES_TABLE_DIALECTS_H
#define PK_IO_MATCHES_TABLE_DIALECTS_H

#include "io/matches/reading.h"
#include "io/table/table.h"

#define PK_BARE_PEPTIDE_NAMES                                                                                \
    "peptide|sequence|seq|plainpeptide|peptidesequence|strippedsequence|basesequence"
#define PK_MODIFIED_PEPTIDE_NAMES                                                                            \
    "modifiedsequence|modifiedpeptide|peptidoform|proforma|fullsequence|annotatedsequence"

typedef struct pk_table_dialect {
    const char *program; /* "" for any other table */
    const char *marks;   /* headings that tell it */
    const char *between_proteins;
    bool in_minutes;  /* where a heading has no unit */
    bool hides_fixed; /* its peptides show only the variable modifications */
    bool is_percolator;
    bool gives_masses; /* in ProForma, where other programs give names */
} pk_table_dialect;

const pk_table_dialect *pk_table_dialect_of(const pk_table *table);
/* Whether the text starts with a table of matches, perhaps below a title. It changes the text. */
bool pk_starts_match_table(char *text);

typedef struct pk_spectrum_name {
    const char *run;
    int scan, charge, rank;
} pk_spectrum_name;

/* RUN.SCAN.SCAN.CHARGE, or for Percolator that or RUN_SCAN_CHARGE, with _RANK after it. The run is left in
 * `rest`. Any other name gives "" and zeros. */
pk_spectrum_name pk_split_spectrum_name(const pk_table_dialect *dialect, const char *id, pk_buffer *rest);

/* The peptide in ProForma, from a cell in the notation of any program that is known here. `list` is a cell
 * that lists modifications beside a bare sequence, or "". A charge as in "/2" goes to `charge`. */
const char *pk_read_peptide_cell(pk_match_reader *reader, const pk_table_dialect *dialect, const char *cell,
                                 const char *list, int *charge);
/* Adds the fixed modifications that account for the peptide's calculated mass, which may be NAN. */
const char *pk_restore_fixed_mods(pk_match_reader *reader, const char *peptide, double mass);

#endif
