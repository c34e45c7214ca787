/* From the points of one spectrum to its molecules, each with all its charge states.
 *
 * The deisotoper finds the ions and the unresolved charge series. resolved.c joins the ions of one mass, and
 * isotope_sum.c lets them decide the monoisotopic mass together. forms.c names adducts and regular steps, and
 * mass_spectrum.c draws the result. docs/deconvolution.md states the model. */
#ifndef PK_DECONVOLVE_DECONVOLVE_H
#define PK_DECONVOLVE_DECONVOLVE_H

#include "deconvolve/carriers.h"
#include "deconvolve/molecule.h"

typedef struct pk_deconvolve_options {
    /* Of these, the charges, the peak width, the chemistry and the q-value count. */
    pk_deisotope_options ions;
    pk_range mass; /* of the molecules that are listed */
} pk_deconvolve_options;

/* It belongs to the deconvolver, and lasts until the next spectrum. */
typedef struct pk_deconvolution {
    pk_molecule_list molecules; /* by mass */
    pk_ion_source source;       /* of the unresolved ones */
    size_t peaks;               /* that stand above the noise */
    size_t doubtful, outside;   /* molecules that the q-value, and the ranges of mass and charge, left out */
    pk_carrier_votes carriers;
} pk_deconvolution;

typedef struct pk_deconvolver pk_deconvolver;

pk_status pk_deconvolver_new(const pk_deconvolve_options *options, pk_deconvolver **deconvolver,
                             pk_error *error);
void pk_deconvolver_free(pk_deconvolver *deconvolver);

pk_status pk_deconvolve(pk_deconvolver *deconvolver, const pk_deisotope_input *input,
                        const pk_deconvolution **result, pk_error *error);

/* The zero-charge spectrum of the last result: the listed molecules' signal, added up over their charges, as
 * a profile along the neutral mass. It lasts as the result does. */
pk_status pk_deconvolved_spectrum(pk_deconvolver *deconvolver, pk_points *spectrum, pk_error *error);

/* The one that fitted the last spectrum, for its peak shape and its isotope model. */
pk_deisotoper *pk_deconvolver_deisotoper(const pk_deconvolver *deconvolver);

#endif
