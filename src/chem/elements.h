/* The elements met in peptides, their labels and their adducts. */
#ifndef PK_CHEM_ELEMENTS_H
#define PK_CHEM_ELEMENTS_H

/* Positions in PK_ELEMENTS. The rest are found by their symbols. */
enum { PK_CARBON, PK_HYDROGEN, PK_NITROGEN, PK_OXYGEN, PK_SULPHUR, PK_SELENIUM, PK_ELEMENT_COUNT = 32 };
enum { PK_BROMINE = 8, PK_CHLORINE = 10, PK_POTASSIUM = 18, PK_SODIUM = 22, PK_PHOSPHORUS = 24 };
enum { PK_MAX_ELEMENT_ISOTOPES = 7 };

typedef struct pk_isotope {
    double mass, abundance;
} pk_isotope;

/* A pure isotope, such as 13C, counts as an element of its own. */
typedef struct pk_element {
    const char *symbol;
    /* The most abundant first, which is the monoisotopic one. Unused entries are zero. */
    pk_isotope isotopes[PK_MAX_ELEMENT_ISOTOPES];
} pk_element;

extern const pk_element PK_ELEMENTS[PK_ELEMENT_COUNT];

/* How many nucleons an isotope has more than the element's monoisotopic one; may be negative. */
int pk_isotope_number(const pk_element *element, int isotope);

#endif
