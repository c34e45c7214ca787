/* A table of samples by ions, written row by row as TSV, CSV or ARFF, and the class labels that go with it.
 */
#ifndef CLI_MATRIX_FILE_H
#define CLI_MATRIX_FILE_H

#include "core/dictionary.h"
#include "deisotope/ion_list.h"
#include "table_file.h"

/* A zeroed struct may be freed. */
typedef struct matrix_file {
    table_file table;
    bool is_arff;
    pk_dictionary samples, classes;
    size_t *class_of, capacity; /* by the numbers of those two */
} matrix_file;

/* From a table with the columns sample and class. */
pk_status matrix_read_labels(matrix_file *matrix, const char *path, pk_error *error);
/* NULL if it has none. */
const char *matrix_label_of(const matrix_file *matrix, const char *sample);

/* `format` is what --to says, or NULL to go by the extension. */
pk_status matrix_open(matrix_file *matrix, const char *path, const char *format, pk_error *error);
pk_status matrix_write_header(matrix_file *matrix, const pk_ion_list *ions, pk_error *error);
/* NAN is a missing value. `class_name` is NULL if there are no labels. */
pk_status matrix_write_row(matrix_file *matrix, const char *sample, const double *amounts, size_t count,
                           const char *class_name, pk_error *error);
void matrix_free(matrix_file *matrix);

#endif
