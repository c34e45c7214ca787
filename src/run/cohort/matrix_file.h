/* A measured cohort as tables: of samples by ions, in TSV, CSV or ARFF, and of its spectra. */
#ifndef PK_RUN_COHORT_MATRIX_FILE_H
#define PK_RUN_COHORT_MATRIX_FILE_H

#include "io/table/table_writer.h"
#include "run/cohort/measured.h"

/* A zeroed struct may be freed, by its table. */
typedef struct pk_matrix_file {
    pk_table_writer table;
    bool is_arff;
    bool by_observed_mz; /* the columns' names */
    bool averaged;       /* a row is the mean of a set of replicates */
} pk_matrix_file;

/* `format` is what `to` says, or NULL to go by the extension. */
pk_status pk_matrix_open(pk_matrix_file *matrix, pk_destination to, const char *format, pk_error *error);
/* Leaves the table for the caller to commit. */
pk_status pk_matrix_write(pk_matrix_file *matrix, const pk_cohort *cohort, pk_error *error);

/* One row for each spectrum, with all that is known of it but its amounts. */
pk_status pk_write_cohort_rows(const pk_job *job, const pk_cohort *cohort, pk_destination to,
                               pk_error *error);

#endif
