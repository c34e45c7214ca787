/* Tables as lists of columns. */
#include "glue.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>

static void release_table(void *table)
{
    pk_results_free(table);
}

/* No number of R's holds 64 bits, so ids are their digits. */
static SEXP texts_of(const pk_results_column *column, R_xlen_t rows)
{
    SEXP texts = PROTECT(Rf_allocVector(STRSXP, rows));
    for (R_xlen_t row = 0; row < rows; row++) {
        char digits[24];
        if (column->type == PK_IDS)
            snprintf(digits, sizeof digits, "%" PRIu64, column->ids[row]);
        else if (column->type == PK_INTEGERS)
            snprintf(digits, sizeof digits, "%" PRId64, column->integers[row]);
        SET_STRING_ELT(texts, row,
                       Rf_mkCharCE(column->type == PK_TEXTS ? column->texts[row] : digits, CE_UTF8));
    }
    UNPROTECT(1);
    return texts;
}

static bool all_within(const pk_results_column *column, R_xlen_t rows, int64_t limit)
{
    for (R_xlen_t row = 0; row < rows; row++)
        if (column->integers[row] > limit || column->integers[row] < -limit)
            return false;
    return true;
}

/* Integers get the first type that holds them all. */
static SEXP vector_of(const pk_results_column *column, R_xlen_t rows)
{
    const int64_t EXACT_IN_DOUBLES = INT64_C(1) << 53;
    bool is_whole = column->type == PK_INTEGERS;
    if (is_whole && all_within(column, rows, INT_MAX)) {
        SEXP vector = Rf_allocVector(INTSXP, rows);
        int *integers = INTEGER(vector);
        for (R_xlen_t row = 0; row < rows; row++)
            integers[row] = (int)column->integers[row];
        return vector;
    }
    if (is_whole ? !all_within(column, rows, EXACT_IN_DOUBLES) : column->type != PK_REALS)
        return texts_of(column, rows);
    SEXP vector = Rf_allocVector(REALSXP, rows);
    double *reals = REAL(vector);
    for (R_xlen_t row = 0; row < rows; row++) {
        double value = is_whole ? (double)column->integers[row] : column->reals[row];
        reals[row] = ISNAN(value) ? NA_REAL : value;
    }
    return vector;
}

SEXP take_table(pk_job *job, const char *name)
{
    SEXP handle = PROTECT(new_handle(release_table));
    pk_results *table = pk_job_take(job, name);
    R_SetExternalPtrAddr(handle, table);
    R_xlen_t count = 0;
    while (pk_results_column_at(table, count))
        count++;
    SEXP columns = PROTECT(list_with_names(count));
    for (R_xlen_t i = 0; i < count; i++) {
        const pk_results_column *column = pk_results_column_at(table, i);
        set_element(columns, i, column->name, vector_of(column, (R_xlen_t)pk_results_rows(table)));
    }
    close_handle(handle);
    UNPROTECT(2);
    return columns;
}

/* It lasts until the routine returns. */
static const pk_results_column *column_from(SEXP vector, const char *name)
{
    pk_results_column *column = (pk_results_column *)R_alloc(1, sizeof *column);
    if (!Rf_isString(vector)) {
        *column = (pk_results_column){name, PK_REALS, .reals = REAL(vector)};
        return column;
    }
    const char **texts = (const char **)R_alloc(XLENGTH(vector), sizeof *texts);
    for (R_xlen_t row = 0; row < XLENGTH(vector); row++)
        texts[row] = STRING_ELT(vector, row) == NA_STRING ? NULL : CHAR(STRING_ELT(vector, row));
    *column = (pk_results_column){name, PK_TEXTS, .texts = texts};
    return column;
}

/* At least one named vector of doubles or texts, and all of one length. */
SEXP write_table(SEXP columns, SEXP path)
{
    size_t count = XLENGTH(columns), rows = XLENGTH(VECTOR_ELT(columns, 0));
    const char *file = text_of(path);
    const pk_results_column **described = (const pk_results_column **)R_alloc(count, sizeof(void *));
    SEXP names = PROTECT(Rf_getAttrib(columns, R_NamesSymbol));
    for (size_t i = 0; i < count; i++)
        described[i] = column_from(VECTOR_ELT(columns, i), CHAR(STRING_ELT(names, i)));
    pk_results *table;
    pk_error error;
    pk_status status = pk_results_from_columns(described, count, rows, &table, &error);
    if (status == PK_OK)
        status = pk_results_write(table, file, NULL, &error);
    pk_results_free(table);
    UNPROTECT(1);
    return outcome(status, &error);
}
