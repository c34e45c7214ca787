/* Elemental compositions.
 *
 * A formula counts the atoms of elements.h. isotopes/ turns it into an isotope pattern, peptides/ makes one
 * from a sequence, and mass.h converts between its mass and an ion's m/z. */
#ifndef PK_CHEM_FORMULA_H
#define PK_CHEM_FORMULA_H

#include "chem/elements.h"
#include "core/buffer.h"

/* Atoms of each of PK_ELEMENTS. Negative counts occur in differences, such as modifications. */
typedef struct pk_formula {
    int atoms[PK_ELEMENT_COUNT];
} pk_formula;

/* Reads such as "C6H12O6", "(CH2)3 OH", "H-1N-1O" or "[13C6]C-6". A failure is PK_ERROR_ARGUMENT. */
pk_status pk_formula_parse(const char *text, size_t length, pk_formula *formula, pk_error *error);
/* The mean of several formulas, or of the residues of a chain. */
typedef struct pk_mean_formula {
    double atoms[PK_ELEMENT_COUNT];
} pk_mean_formula;

/* The same, and counts may have decimals, as in "C9.5H11.75N3.75O7P". "(C2H4O)n" is one unit. */
pk_status pk_mean_formula_parse(const char *text, pk_mean_formula *formula, pk_error *error);
bool pk_has_decimals(const pk_mean_formula *formula);

/* Appends a formula in the same notation. */
void pk_formula_format(const pk_formula *formula, pk_buffer *text);

/* Fails if the atoms of an element become more than any molecule has. */
pk_status pk_formula_add_checked(pk_formula *sum, const pk_formula *part, int times, pk_error *error);
void pk_formula_add(pk_formula *sum, const pk_formula *part, int times);

/* With the most abundant isotope of each element. */
double pk_formula_mass(const pk_formula *formula);
double pk_formula_average_mass(const pk_formula *formula);

#endif
