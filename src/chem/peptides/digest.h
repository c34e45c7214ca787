/* Enzymes, and cutting proteins into peptides. Searches and the simulator go on from here: peptidoform.h
 * places the modifications of modification.h on each peptide, and fragments.h gives a form's fragment masses.
 * proforma.h reads a modified sequence back from text. */
#ifndef PK_CHEM_PEPTIDES_DIGEST_H
#define PK_CHEM_PEPTIDES_DIGEST_H

#include "core/error.h"

/* The names of PK_ENZYMES, in their order, for a parameter table. */
#define PK_ENZYME_CHOICES                                                                                    \
    "trypsin|trypsin/p|lys-c|lys-c/p|lys-n|arg-c|asp-n|glu-c|glu-c/"                                         \
    "de|chymotrypsin|pepsin|elastase|cnbr|formic-acid|unspecific|none"
enum { PK_TRYPSIN = 0, PK_ENZYME_COUNT = 16 };

typedef struct pk_enzyme {
    const char *name;
    const char *after, *before;   /* it cuts after and before these residues */
    const char *blocked_by;       /* but not after a residue that one of these follows */
    const char *accession, *term; /* in the PSI-MS vocabulary */
} pk_enzyme;

extern const pk_enzyme PK_ENZYMES[PK_ENZYME_COUNT];

bool pk_cuts_everywhere(const pk_enzyme *enzyme);
/* Whether the enzyme cuts between two residues. It does beside '-', a protein's end, and an unknown 0. */
bool pk_cuts_between(const pk_enzyme *enzyme, char left, char right);

enum { PK_MAX_PEPTIDE = 126 };

typedef struct pk_digestion {
    const pk_enzyme *enzyme;
    int missed_cleavages;       /* at most; an unspecific enzyme misses none */
    int min_length, max_length; /* cut to PK_MAX_PEPTIDE */
    bool semi_specific;         /* one end may be anywhere */
    bool clip_methionine;       /* a chain's first Met may be gone */
} pk_digestion;

typedef struct pk_peptide {
    const char *residues; /* inside the protein's sequence */
    size_t start;
    int length, missed_cleavages;
    bool protein_n_term, protein_c_term;
} pk_peptide;

/* Anything but PK_OK stops the enumeration, and is passed on. */
typedef pk_status (*pk_peptide_visitor)(void *context, const pk_peptide *peptide);

/* Visits the peptides by start and then by length. `sequence` has upper-case letters, and '*' where a chain
 * ends. Peptides with B, X or Z are left out and added to *skipped, which may be NULL. */
pk_status pk_digest(const char *sequence, size_t length, const pk_digestion *digestion,
                    pk_peptide_visitor visit, void *context, uint64_t *skipped);
/* The same for the peptides that start from `from` on and before `to`. */
pk_status pk_digest_part(const char *sequence, size_t length, size_t from, size_t to,
                         const pk_digestion *digestion, pk_peptide_visitor visit, void *context,
                         uint64_t *skipped);

#endif
