/* The table of the ions that `matrix` measures. */
#ifndef PK_RUN_COHORT_MATRIX_IONS_H
#define PK_RUN_COHORT_MATRIX_IONS_H

#include "run/cohort/measured.h"

/* Adds to the list; there is at least one ion, and none twice. */
pk_status pk_read_ions(const char *path, const pk_isotope_model *model, pk_ion_list *ions, pk_error *error);
pk_status pk_write_ions(const pk_cohort *cohort, bool with_atoms, pk_destination to, pk_error *error);

#endif
