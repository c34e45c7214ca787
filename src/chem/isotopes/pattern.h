/* Exact isotope patterns. The isotopologues of one nominal mass make one peak, at their mean mass. */
#ifndef PK_CHEM_ISOTOPES_PATTERN_H
#define PK_CHEM_ISOTOPES_PATTERN_H

#include "chem/formula.h"

/* Enough for a protein of a megadalton. */
enum { PK_MAX_PATTERN = 512 };

typedef struct pk_pattern {
    /* The isotope number of entry 0; 0 is monoisotopic, and elements such as Fe and Se reach below it. */
    int first;
    int count, tallest;               /* tallest is an index into the arrays */
    double abundance[PK_MAX_PATTERN]; /* share of all molecules; 0 in a gap, as between the peaks of Cl */
    double mass[PK_MAX_PATTERN];
} pk_pattern;

/* Drops the ends that are below `cutoff` times the tallest peak. Negative counts are PK_ERROR_ARGUMENT. */
pk_status pk_pattern_of(const pk_formula *formula, double cutoff, pk_pattern *pattern, pk_error *error);

typedef struct pk_atoms {
    const pk_element *element;
    double count; /* not negative; 2.3 stands for 2 atoms in 70% of the molecules, and 3 in the others */
} pk_atoms;

/* Partial results lose the ends below the share `negligible` of their tallest peak. This one loses nothing.
 */
#define PK_EXACT_PATTERN 1e-15

pk_status pk_pattern_of_atoms(const pk_atoms *atoms, size_t kinds, double negligible, double cutoff,
                              pk_pattern *pattern, pk_error *error);

#endif
