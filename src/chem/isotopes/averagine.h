/* The isotope pattern of a typical peptide of a given mass. */
#ifndef PK_CHEM_ISOTOPES_AVERAGINE_H
#define PK_CHEM_ISOTOPES_AVERAGINE_H

/* The three reference residues of Barbarini and Magni 2010. */
typedef enum pk_residue { PK_AVERAGINE_SENKO, PK_LEUCINE, PK_AVERAGINE_UPDATED } pk_residue;

enum { PK_MAX_ENVELOPE = 112 };

/* Masses outside the table are clamped to it. */
#define PK_AVERAGINE_MIN_MASS 25.0
#define PK_AVERAGINE_MAX_MASS 170000.0

typedef struct pk_envelope {
    int first;                      /* isotope number of entry 0; 0 is monoisotopic */
    int count, tallest;             /* tallest is an index into the arrays */
    float height[PK_MAX_ENVELOPE];  /* the tallest is 1; ends below 1e-3 are dropped */
    double offset[PK_MAX_ENVELOPE]; /* Da above the monoisotopic mass */
    double average_offset;          /* the same for the average mass */
} pk_envelope;

/* One per thread. Its nodes are computed when first used, with no further allocation. */
typedef struct pk_averagine pk_averagine;

/* NULL when out of memory. */
pk_averagine *pk_averagine_new(pk_residue residue);
void pk_averagine_free(pk_averagine *table);

/* Atom counts are not rounded, so the envelope changes smoothly with the mass. */
void pk_averagine_envelope(pk_averagine *table, double mono_mass, pk_envelope *envelope);

#endif
