/* The parts of an mzTab of quantities. Each function appends cells, with a tab before each. */
#ifndef PK_IO_FEATURES_MZTAB_CELLS_H
#define PK_IO_FEATURES_MZTAB_CELLS_H

#include "core/model/consensus.h"

#define PK_MZTAB_UNLABELED "[MS, MS:1002038, unlabeled sample, ]"
#define PK_MZTAB_RELATIVE "[PRIDE, PRIDE:0000393, Relative quantification unit, ]"
#define PK_MZTAB_PROTEIN_HEADINGS                                                                            \
    "\nPRH\taccession\tdescription\ttaxid\tspecies\tdatabase\tdatabase_version\tsearch_engine\t"             \
    "best_search_engine_score[1]\tambiguity_members\tmodifications"
#define PK_MZTAB_PEPTIDE_HEADINGS                                                                            \
    "\nPEH\tsequence\taccession\tunique\tdatabase\tdatabase_version\tsearch_engine\t"                        \
    "best_search_engine_score[1]\tmodifications\tretention_time\tretention_time_window\tcharge\t"            \
    "mass_to_charge"

/* With another `separator` than the semicolon, the words are a list of names. */
void pk_mztab_words(pk_buffer *text, const char *words, size_t length, char separator);
void pk_mztab_real(pk_buffer *text, double value, int digits);
/* `section` is "protein" or "peptide". */
void pk_mztab_abundance_headings(pk_buffer *text, const char *section, size_t assays, size_t variables);
/* Starts a peptide row, up to its abundances. */
void pk_mztab_ion(pk_buffer *text, const pk_consensus_row *row, pk_arena *arena);

#endif
