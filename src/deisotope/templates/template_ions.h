/* From a profile to its ions where isotopes are only half resolved: by templates that are fitted to all its
 * points. */
#ifndef PK_DEISOTOPE_TEMPLATES_TEMPLATE_IONS_H
#define PK_DEISOTOPE_TEMPLATES_TEMPLATE_IONS_H

#include "deisotope/ion_list.h"
#include "deisotope/weighted_spectrum.h"

/* Adds the ions whose peaks are wider than the search's widest_resolved, each with its error probability as
 * its q-value. */
pk_status pk_find_ions_by_templates(pk_weighted_spectrum *spectrum, pk_peak_tables *tables, pk_ion_list *ions,
                                    pk_error *error);

/* Gives those of another method's ions the same error probabilities. */
pk_status pk_judge_ions_by_templates(pk_weighted_spectrum *spectrum, pk_peak_tables *tables,
                                     pk_ion_list *ions, pk_error *error);

#endif
