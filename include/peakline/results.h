/* A table of results. Each column is one array of one type, so a binding can wrap it without a copy.
 *
 *     const pk_results_column *mz = pk_results_column_named(ions, "mz");
 *     for (size_t row = 0; row < pk_results_rows(ions); row++)
 *         printf("%f\n", mz->reals[row]);
 *
 * A table comes from a job (peakline/job.h), and never changes; any number of threads may read it. */
#ifndef PEAKLINE_RESULTS_H
#define PEAKLINE_RESULTS_H

#include "peakline/base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_results pk_results;

typedef enum pk_cell_type { PK_TEXTS, PK_INTEGERS, PK_IDS, PK_REALS } pk_cell_type;

/* It belongs to the table, as do its arrays. Later releases may add fields at the end. */
typedef struct pk_results_column {
    const char *name;
    pk_cell_type type; /* which of the arrays it has; that may be NULL in a table without rows */
    union {
        const char *const *texts; /* "" where unknown */
        const int64_t *integers;
        const uint64_t *ids;
        const double *reals; /* not rounded; NaN where unknown */
    };
} pk_results_column;

/* A table of the caller's own, such as a data frame that is to be written as a stage's input. The columns are
 * copied, and NULL is an unknown text. */
PK_API pk_status pk_results_from_columns(const pk_results_column *const *columns, size_t column_count,
                                         size_t rows, pk_results **results, pk_error *error);

PK_API size_t pk_results_rows(const pk_results *results);
/* NULL past the last column. */
PK_API const pk_results_column *pk_results_column_at(const pk_results *results, size_t index);
/* The first of that name, or NULL. */
PK_API const pk_results_column *pk_results_column_named(const pk_results *results, const char *name);

/* Writes the table as its stage would, each column with its usual digits. `format` is "tsv" or "csv", or NULL
 * to go by the extension. A name that ends in .gz is compressed, and "-" is standard output. */
PK_API pk_status pk_results_write(const pk_results *results, const char *path, const char *format,
                                  pk_error *error);
PK_API void pk_results_free(pk_results *results);

#ifdef __cplusplus
}
#endif

#endif
