/* The table of the ions that `matrix` measures. */
#ifndef CLI_MATRIX_IONS_H
#define CLI_MATRIX_IONS_H

#include "deisotope/ion_list.h"
#include "table_file.h"

/* Adds to the list; there is at least one ion, and none twice. */
pk_status read_ions(const char *path, pk_ion_list *ions, pk_error *error);
/* Opens and fills the table, and leaves it for the caller to commit. */
pk_status write_ions(const pk_ion_list *ions, const char *path, table_file *table, pk_error *error);

#endif
