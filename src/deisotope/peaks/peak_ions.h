/* From a list of peaks to its ions, where isotopes are resolved. */
#ifndef PK_DEISOTOPE_PEAKS_PEAK_IONS_H
#define PK_DEISOTOPE_PEAKS_PEAK_IONS_H

#include "deisotope/ion_list.h"
#include "deisotope/peaks/model.h"

/* Adds the most probable ions, each with its error probability as its q-value. Those of any charge take part.
 */
pk_status pk_find_ions_among_peaks(pk_peak_model *model, pk_ion_list *ions, pk_error *error);

/* Gives another method's ions the same error probabilities. Looks at those where peaks are
 * no wider than `widest`. */
pk_status pk_judge_ions_among_peaks(pk_peak_model *model, pk_ion_list *ions, double widest, pk_error *error);

#endif
