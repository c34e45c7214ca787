#include "run/cohort/matrix_file.h"

#include "core/number.h"
#include "io/stream/source.h"
#include "run/cohort/replicate_sets.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { AMOUNT_DIGITS = 6 };

static const char *axis_name(int axis)
{
    return axis == 0 ? "x" : axis == 1 ? "y" : "z";
}

pk_status pk_matrix_open(pk_matrix_file *matrix, pk_destination to, const char *format, pk_error *error)
{
    matrix->is_arff = format ? strcasecmp(format, "arff") == 0 : to.path && pk_has_extension(to.path, "arff");
    return pk_open_table(&matrix->table, to, matrix->is_arff ? "csv" : format, NULL, error);
}

static void add_quoted(pk_buffer *text, const char *value)
{
    pk_buffer_char(text, '\'');
    for (; *value; value++) {
        if (strchr("'\"\\%", *value))
            pk_buffer_char(text, '\\');
        pk_buffer_char(text, (char)((unsigned char)*value < ' ' ? ' ' : *value));
    }
    pk_buffer_char(text, '\'');
}

static int axes_of(const pk_matrix_file *matrix, const pk_cohort *cohort)
{
    return matrix->averaged ? 0 : cohort->pixel_dimensions;
}

/* NULL without labels. */
static const char *class_of(const pk_cohort *cohort, const pk_cohort_row *row)
{
    return row->class_number == PK_NO_ENTRY ? NULL : pk_dictionary_word(&cohort->classes, row->class_number);
}

/* Such as 1296.6853, or 648.8463/2. */
static void add_ion_name(const pk_matrix_file *matrix, const pk_cohort *cohort, size_t number,
                         pk_buffer *text)
{
    const pk_ion *ion = &cohort->ions.items[number];
    pk_buffer_fixed(text, matrix->by_observed_mz ? pk_observed_mz(cohort, number) : ion->mz, 4);
    if (ion->charge > 1)
        pk_buffer_printf(text, "/%d", ion->charge);
}

static void add_arff_header(const pk_matrix_file *matrix, const pk_cohort *cohort, pk_buffer *text)
{
    pk_buffer_text(text, "@relation peakline\n\n@attribute sample string\n");
    for (size_t i = 0; i < cohort->ions.count; i++) {
        pk_buffer_text(text, "@attribute '");
        add_ion_name(matrix, cohort, i, text);
        pk_buffer_text(text, "' numeric\n");
    }
    for (int axis = 0; axis < axes_of(matrix, cohort); axis++)
        pk_buffer_printf(text, "@attribute %s numeric\n", axis_name(axis));
    for (size_t i = 0; i < cohort->classes.count; i++) {
        pk_buffer_text(text, i ? "," : "@attribute class {");
        add_quoted(text, pk_dictionary_word(&cohort->classes, i));
    }
    pk_buffer_text(text, cohort->classes.count ? "}\n\n@data" : "\n@data");
}

static pk_status write_header(pk_matrix_file *matrix, const pk_cohort *cohort, pk_error *error)
{
    pk_table_writer *table = &matrix->table;
    if (matrix->is_arff) {
        add_arff_header(matrix, cohort, &table->rows);
        return pk_end_row(table, error);
    }
    pk_add_heading(table, (pk_heading)PK_TEXT_COLUMN("sample"));
    pk_buffer name = {0};
    for (size_t i = 0; i < cohort->ions.count; i++) {
        pk_buffer_restart(&name);
        add_ion_name(matrix, cohort, i, &name);
        pk_add_heading(table, (pk_heading)PK_ROUNDED_COLUMN(pk_buffer_string(&name), AMOUNT_DIGITS));
        table->rows.failed |= name.failed;
    }
    pk_buffer_free(&name);
    for (int axis = 0; axis < axes_of(matrix, cohort); axis++)
        pk_add_heading(table, (pk_heading)PK_INTEGER_COLUMN(axis_name(axis)));
    if (cohort->classes.count)
        pk_add_heading(table, (pk_heading)PK_TEXT_COLUMN("class"));
    return pk_end_header(table, error);
}

/* Unlike a CSV, it quotes every text and marks a missing value. */
static void add_arff_row(pk_matrix_file *matrix, const pk_cohort *cohort, const pk_cohort_row *row,
                         const double *values)
{
    pk_buffer *text = &matrix->table.rows;
    add_quoted(text, row->name);
    for (size_t i = 0; i < cohort->ions.count; i++) {
        pk_buffer_char(text, ',');
        if (isnan(values[i]))
            pk_buffer_char(text, '?');
        else
            pk_buffer_significant(text, values[i], AMOUNT_DIGITS);
    }
    for (int axis = 0; axis < axes_of(matrix, cohort); axis++)
        pk_buffer_printf(text, ",%d", pk_coordinate(row->pixel, axis));
    if (class_of(cohort, row)) {
        pk_buffer_char(text, ',');
        add_quoted(text, class_of(cohort, row));
    }
}

static pk_status write_row(pk_matrix_file *matrix, const pk_cohort *cohort, const pk_cohort_row *row,
                           const double *values, pk_error *error)
{
    pk_table_writer *table = &matrix->table;
    if (matrix->is_arff) {
        add_arff_row(matrix, cohort, row, values);
        return pk_end_row(table, error);
    }
    pk_put_text(table, row->name);
    for (size_t i = 0; i < cohort->ions.count; i++)
        pk_put_real(table, values[i]);
    for (int axis = 0; axis < axes_of(matrix, cohort); axis++)
        pk_put_integer(table, pk_coordinate(row->pixel, axis));
    if (class_of(cohort, row))
        pk_put_text(table, class_of(cohort, row));
    return pk_end_row(table, error);
}

/* Flagged replicates count only if all are flagged, and empty ones only if all are empty. */
static int rank_of(const pk_cohort_row *row)
{
    return (row->quality != PK_QUALITY_OK) + (row->quality == PK_QUALITY_EMPTY);
}

/* `work` has room for three values of each ion. */
static pk_status write_mean(pk_matrix_file *matrix, const pk_cohort *cohort, const size_t *rows, size_t count,
                            double *work, pk_error *error)
{
    size_t ions = cohort->ions.count;
    double *sums = work + ions, *counts = sums + ions;
    const pk_cohort_row *first = &cohort->rows[rows[0]];
    pk_cohort_row mean = *first;
    mean.name = pk_dictionary_word(&cohort->replicate_sets, first->replicate_set);
    int best = rank_of(first);
    for (size_t k = 0; k < count; k++) {
        const pk_cohort_row *row = &cohort->rows[rows[k]];
        if (row->class_number != first->class_number)
            return PK_FAIL(error, PK_ERROR_DATA,
                           "'%s' and '%s' are replicates of '%s', but have the classes '%s' and '%s'",
                           first->name, row->name, mean.name, class_of(cohort, first), class_of(cohort, row));
        best = rank_of(row) < best ? rank_of(row) : best;
    }
    memset(sums, 0, 2 * ions * sizeof *sums);
    for (size_t k = 0; k < count; k++) {
        if (rank_of(&cohort->rows[rows[k]]) > best)
            continue;
        PK_TRY(pk_cohort_values(cohort, rows[k], work, error));
        for (size_t i = 0; i < ions; i++) {
            sums[i] += isnan(work[i]) ? 0 : work[i];
            counts[i] += !isnan(work[i]);
        }
    }
    for (size_t i = 0; i < ions; i++)
        sums[i] = counts[i] ? sums[i] / counts[i] : NAN;
    return write_row(matrix, cohort, &mean, sums, error);
}

static pk_status write_means(pk_matrix_file *matrix, const pk_cohort *cohort, double *work, pk_error *error)
{
    pk_replicate_sets sets;
    pk_status status = pk_list_replicate_sets(cohort, &sets, error);
    for (size_t set = 0; status == PK_OK && set < cohort->replicate_sets.count; set++)
        status = write_mean(matrix, cohort, sets.rows + sets.starts[set],
                            sets.starts[set + 1] - sets.starts[set], work, error);
    pk_replicate_sets_free(&sets);
    return status;
}

static pk_status write_spectra(pk_matrix_file *matrix, const pk_cohort *cohort, double *work, pk_error *error)
{
    for (size_t row = 0; row < cohort->count; row++) {
        PK_TRY(pk_cohort_values(cohort, row, work, error));
        PK_TRY(write_row(matrix, cohort, &cohort->rows[row], work, error));
    }
    return PK_OK;
}

pk_status pk_matrix_write(pk_matrix_file *matrix, const pk_cohort *cohort, pk_error *error)
{
    PK_TRY(write_header(matrix, cohort, error));
    double *work = calloc(3 * cohort->ions.count + 1, sizeof *work);
    if (!work)
        return PK_FAIL_MEMORY(error);
    pk_status status = (matrix->averaged ? write_means : write_spectra)(matrix, cohort, work, error);
    free(work);
    return status;
}

typedef struct row_source {
    const pk_job *job;
    const pk_cohort *cohort;
} row_source;

static pk_status fill_rows(const void *source, pk_table_writer *table, pk_error *error)
{
    static const pk_heading COLUMNS[] = {PK_TEXT_COLUMN("sample"),
                                         PK_TEXT_COLUMN("file"),
                                         PK_INTEGER_COLUMN("spectrum"),
                                         PK_TEXT_COLUMN("replicate_of"),
                                         PK_TEXT_COLUMN("class"),
                                         PK_TEXT_COLUMN("quality"),
                                         PK_FIXED_COLUMN("correction_ppm", 1),
                                         PK_ROUNDED_COLUMN("c0", 8),
                                         PK_ROUNDED_COLUMN("c1", 8),
                                         PK_INTEGER_COLUMN("peaks"),
                                         PK_INTEGER_COLUMN("matched"),
                                         PK_ROUNDED_COLUMN("total", AMOUNT_DIGITS),
                                         PK_ROUNDED_COLUMN("factor", AMOUNT_DIGITS),
                                         PK_FIXED_COLUMN("correlation", 3),
                                         {0}};
    const pk_cohort *cohort = ((const row_source *)source)->cohort;
    pk_add_headings(table, COLUMNS);
    for (int axis = 0; axis < cohort->pixel_dimensions; axis++)
        pk_add_heading(table, (pk_heading)PK_INTEGER_COLUMN(axis_name(axis)));
    PK_TRY(pk_end_header(table, error));
    for (const pk_cohort_row *row = cohort->rows; row < cohort->rows + cohort->count; row++) {
        pk_put_text(table, row->name);
        pk_put_text(table, ((const row_source *)source)->job->inputs[row->input]);
        pk_put_integer(table, (int64_t)row->index);
        bool has_set = row->replicate_set != PK_NO_ENTRY;
        pk_put_text(table, has_set ? pk_dictionary_word(&cohort->replicate_sets, row->replicate_set) : "");
        pk_put_text(table, class_of(cohort, row) ? class_of(cohort, row) : "");
        pk_put_text(table, pk_quality_name(row->quality));
        pk_put_real(table, row->ppm);
        pk_put_real(table, row->correction.c0);
        pk_put_real(table, row->correction.c1);
        pk_put_integer(table, row->peaks);
        pk_put_integer(table, row->matched);
        pk_put_real(table, row->total);
        pk_put_real(table, row->factor);
        pk_put_real(table, row->correlation);
        for (int axis = 0; axis < cohort->pixel_dimensions; axis++)
            pk_put_integer(table, pk_coordinate(row->pixel, axis));
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

pk_status pk_write_cohort_rows(const pk_job *job, const pk_cohort *cohort, pk_destination to, pk_error *error)
{
    return pk_write_table(to, NULL, fill_rows, &(row_source){job, cohort}, error);
}
