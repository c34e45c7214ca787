/* What the deisotoper estimated from the last spectrum: with its ions, enough to draw the fit again. */
#ifndef PK_DEISOTOPE_ESTIMATES_H
#define PK_DEISOTOPE_ESTIMATES_H

#include "chem/isotopes/isotope_model.h"
#include "deisotope/peaks/peak_list.h"
#include "peakline/deisotope.h"

/* What a spectrum held beside its listed ions. It tells why a list is short. */
typedef struct pk_deisotope_tally {
    size_t peaks;         /* all that were measured, in ions or not */
    size_t doubtful;      /* patterns above max_q_value */
    size_t filtered;      /* ions that min_snr or peptide_filter left out */
    size_t other_charges; /* ions outside the range of charges, or above the precursor's */
} pk_deisotope_tally;

const pk_deisotope_tally *pk_deisotoper_tally(const pk_deisotoper *deisotoper);
const pk_shape_trend *pk_deisotoper_trend(const pk_deisotoper *deisotoper);
/* NULL for centroids. The values of its grid are used up. */
const pk_profile *pk_deisotoper_profile(const pk_deisotoper *deisotoper);
const pk_peak_list *pk_deisotoper_peaks(const pk_deisotoper *deisotoper);

/* The model that its ions were fitted with. */
pk_isotope_model *pk_deisotoper_isotopes(const pk_deisotoper *deisotoper);

/* How much further apart the isotopes were than the model's, in Da each. */
double pk_deisotoper_spacing_excess(const pk_deisotoper *deisotoper);

#endif
