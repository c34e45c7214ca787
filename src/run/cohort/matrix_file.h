/* A table of samples by ions, written row by row as TSV, CSV or ARFF, and the class labels that go with it.
 */
#ifndef PK_RUN_COHORT_MATRIX_FILE_H
#define PK_RUN_COHORT_MATRIX_FILE_H

#include "core/dictionary.h"
#include "deisotope/ion_list.h"
#include "io/table/table_writer.h"

/* A zeroed struct may be freed. */
typedef struct pk_matrix_file {
    pk_table_writer table;
    bool is_arff;
    pk_dictionary samples, classes;
    size_t *class_of, capacity; /* by the numbers of those two */
} pk_matrix_file;

/* From a table with the columns sample and class. */
pk_status pk_matrix_read_labels(pk_matrix_file *matrix, const char *path, pk_error *error);
/* NULL if it has none. */
const char *pk_matrix_label_of(const pk_matrix_file *matrix, const char *sample);

/* `format` is what `to` says, or NULL to go by the extension. */
pk_status pk_matrix_open(pk_matrix_file *matrix, pk_destination to, const char *format, pk_error *error);
pk_status pk_matrix_write_header(pk_matrix_file *matrix, const pk_ion_list *ions, pk_error *error);
/* NAN is a missing value. `class_name` is NULL if there are no labels. */
pk_status pk_matrix_write_row(pk_matrix_file *matrix, const char *sample, const double *amounts, size_t count,
                              const char *class_name, pk_error *error);
void pk_matrix_free(pk_matrix_file *matrix);

#endif
