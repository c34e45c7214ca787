/* The deisotoper puts an unresolved ion at the middle of its signal, which adducts and neighbours pull aside.
 * A column is measured with the shape of one peak, and so belongs on a top. */
#ifndef PK_DEISOTOPE_COHORT_TOPS_H
#define PK_DEISOTOPE_COHORT_TOPS_H

#include "deisotope/cohort/merged_ions.h"
#include "signal/replicates/clear_peaks.h"

/* Moves each envelope onto the nearest of the tops that the single spectra show, and makes two of one that
 * lies in the valley between two. */
pk_status pk_put_on_tops(pk_ion_list *ions, const pk_clear_peaks *peaks, const pk_ion_model *model,
                         pk_error *error);

#endif
