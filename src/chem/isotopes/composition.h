/* The atoms in each dalton of a typical molecule, and the isotope pattern that they give at any mass. Unlike
 * the power series of averagine.c, this holds for every element and for enriched isotopes. */
#ifndef PK_CHEM_ISOTOPES_COMPOSITION_H
#define PK_CHEM_ISOTOPES_COMPOSITION_H

#include "chem/formula.h"

enum { PK_MAX_ENVELOPE = 112 };

/* Masses outside the tables of envelopes are clamped to them. */
#define PK_AVERAGINE_MIN_MASS 25.0
#define PK_AVERAGINE_MAX_MASS 170000.0

typedef struct pk_envelope {
    int first;                      /* isotope number of entry 0; 0 is monoisotopic, and some lie below it */
    int count, tallest;             /* tallest is an index into the arrays */
    float height[PK_MAX_ENVELOPE];  /* the tallest is 1; ends below 1e-3 are dropped */
    double offset[PK_MAX_ENVELOPE]; /* Da above the monoisotopic mass */
    double average_offset;          /* the same for the average mass */
} pk_envelope;

/* What stands in the gaps of a pattern, as a share of its tallest peak. */
#define PK_GAP_HEIGHT 1e-4F

typedef struct pk_composition {
    size_t count;
    struct pk_constituent {
        pk_element element;
        double per_dalton; /* of monoisotopic mass */
        bool is_enriched;  /* in part, so that it has other abundances than in nature */
        int index;         /* in PK_ELEMENTS, of what a monoisotopic molecule has */
    } of[PK_ELEMENT_COUNT];
    double unit_mass;      /* monoisotopic, of the formula that it was made from */
    double average_excess; /* of the average mass over the monoisotopic one, as a share of that */
    double heaviest;       /* the mass up to which a pattern has room in an envelope */
} pk_composition;

/* Where a label such as [15N] and its element are counted with decimals, each atom of that element has the
 * label by chance, and the monoisotopic molecule has the commoner isotope throughout. Whole numbers are
 * labelled positions, which every unit has. The formula has atoms, and no negative counts. */
void pk_composition_of(const pk_mean_formula *formula, pk_composition *composition);

/* Of a molecule that has `mass` of this composition, and the atoms of `extra` too, if that is not NULL; they
 * are a few dozen at most. No height is 0, and a peak follows the tallest. */
void pk_composition_envelope(const pk_composition *composition, double mass, const pk_formula *extra,
                             pk_envelope *envelope);

#endif
