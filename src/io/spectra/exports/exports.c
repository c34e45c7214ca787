#include "io/spectra/exports/exports.h"

#include "io/spectra/read_format.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static pk_status advance(pk_exports *self, pk_error *error)
{
    pk_status status = pk_table_advance(self->table, error);
    if (status == PK_END)
        self->row = PK_NO_ROW;
    return status == PK_END ? PK_OK : status;
}

static pk_status announce_export(pk_exports *self, const char *title, pk_error *error)
{
    self->row = PK_ROW_OF_NEXT_EXPORT;
    pk_buffer_clear(&self->next_title);
    pk_buffer_text(&self->next_title, title);
    return pk_buffer_status(&self->next_title, error);
}

static pk_status go_to_first_row(pk_exports *self, pk_error *error)
{
    PK_TRY(announce_export(self, pk_table_title(self->table), error));
    return advance(self, error);
}

pk_status pk_exports_open(pk_exports *exports, pk_source *source, pk_error *error)
{
    PK_TRY(pk_table_attach_joined(source, pk_text_columns, PK_TEXT_COLUMNS, pk_heads_spectra, &exports->table,
                                  error));
    PK_TRY(go_to_first_row(exports, error));
    return exports->row == PK_NO_ROW ? PK_OK : pk_exports_enter(exports, error);
}

void pk_exports_close(pk_exports *exports)
{
    pk_table_close(exports->table);
    pk_arena_free(&exports->layout.arena);
    pk_buffer_free(&exports->title);
    pk_buffer_free(&exports->next_title);
    pk_dictionary_free(&exports->ids);
}

pk_status pk_exports_enter(pk_exports *exports, pk_error *error)
{
    pk_buffer spare = exports->title;
    exports->title = exports->next_title;
    exports->next_title = spare;
    exports->row = PK_ROW_OF_EXPORT;
    exports->number++;
    exports->earlier_ids = exports->ids.count;
    exports->is_described = false;
    PK_TRY(pk_table_check_row(exports->table, error));
    PK_TRY(pk_find_series(&exports->layout, exports->table, error));
    return pk_find_keys(&exports->layout, exports->table, error);
}

pk_status pk_exports_describe(pk_exports *exports, pk_description *description, pk_record *record,
                              pk_error *error)
{
    if (!exports->is_described)
        PK_TRY(pk_describe_by_title(pk_buffer_string(&exports->title), &exports->description, record, error));
    exports->is_described = true;
    *description = exports->description;
    return pk_describe_by_row(exports->table, &exports->layout, description, record, error);
}

/* What is meant as a number, though it may have separators of thousands or be damaged. */
static bool looks_numeric(const char *cell)
{
    const char *at = cell;
    while ((*at >= '+' && *at <= '9') || (at > cell && *at && strchr("eE '\xc2\xa0\xe2\x80\xaf", *at)))
        at++;
    return *cell && (*at ? pk_is_missing(cell) : strpbrk(cell, "0123456789") || pk_is_missing(cell));
}

/* A title such as "Sample 2" has a number where the intensity is, and so has a row with a damaged m/z. */
static bool is_row(const pk_exports *self)
{
    for (size_t i = 0; i < self->layout.series_count; i++) {
        const pk_series *series = &self->layout.series[i];
        const char *mz = pk_table_cell(self->table, series->mz);
        if (looks_numeric(mz) || (looks_numeric(pk_table_cell(self->table, series->intensity)) &&
                                  !(self->title.size && isalpha((unsigned char)*mz))))
            return true;
    }
    return false;
}

/* The step from the last m/z to that of the present row, in units of the widest of the last steps: negative
 * if it turns back, and NAN if those values are in no order. */
static double relative_step(const pk_exports *self, size_t place, const double *mz, size_t count)
{
    enum { STEPS = 32 };
    double next, rise = 0, fall = 0;
    if (!count || !pk_table_peek_number(self->table, place, &next))
        return NAN;
    for (size_t i = count > STEPS ? count - STEPS : 1; i < count; i++) {
        rise = pk_max(rise, mz[i] - mz[i - 1]);
        fall = pk_min(fall, mz[i] - mz[i - 1]);
    }
    double step = next - mz[count - 1];
    return rise && fall ? NAN : rise || fall ? step / (rise + fall) : step > 0 ? 1 : -1;
}

/* A header repeats above each export, but also above each page of a printed one. */
static pk_status pass_header(pk_exports *self, const double *mz, size_t count, pk_error *error)
{
    static const double WIDEST_STEP_OF_A_PAGE = 10;
    PK_TRY(announce_export(self, pk_table_comment(self->table), error));
    double step = relative_step(self, self->layout.series->mz, mz, count);
    if (self->row == PK_NO_ROW || self->next_title.size || !(step >= 0 && step <= WIDEST_STEP_OF_A_PAGE))
        return PK_OK;
    self->row = PK_ROW_OF_EXPORT;
    self->page_line = self->page_line ? self->page_line : pk_table_source(self->table)->line;
    return pk_table_check_row(self->table, error);
}

/* With no header below it, text is a title only where the export above has one too, and either m/z starts
 * over or the two are worded alike, as "Sample A" and "Sample B" are. */
static bool is_title_alone(const pk_exports *self, const double *mz, size_t count)
{
    enum { ALIKE = 3 };
    const char *title = pk_buffer_string(&self->title), *next = pk_buffer_string(&self->next_title);
    return *title && (relative_step(self, 0, mz, count) < 0 ||
                      (strncmp(title, next, ALIKE) == 0 && strcmp(title, next) != 0));
}

/* Text among the rows leads up to another export, or else it is a damaged row. */
static pk_status pass_title(pk_exports *self, const double *mz, size_t count, pk_error *error)
{
    pk_error damage = {0};
    pk_point point;
    if (pk_table_check_row(self->table, &damage) == PK_OK &&
        pk_exports_point(self, self->layout.series, &point, &damage) == PK_OK)
        return PK_OK;
    bool had_header = pk_table_has_header(self->table);
    pk_status status = pk_table_restart(self->table, error);
    if (status == PK_OK)
        status = go_to_first_row(self, error);
    if (status != PK_OK && status != PK_ERROR_DATA)
        return status;
    if (status == PK_OK &&
        (pk_table_has_header(self->table) || (!had_header && is_title_alone(self, mz, count))))
        return PK_OK;
    return PK_FAIL(error, PK_ERROR_DATA, "%s", damage.message);
}

pk_status pk_exports_next(pk_exports *exports, const double *mz, size_t count, pk_error *error)
{
    PK_TRY(advance(exports, error));
    if (exports->row == PK_NO_ROW)
        return PK_OK;
    if (pk_table_gap_above(exports->table) == PK_GAP_HEADER)
        return pass_header(exports, mz, count, error);
    return is_row(exports) ? pk_table_check_row(exports->table, error)
                           : pass_title(exports, mz, count, error);
}

pk_status pk_exports_point(const pk_exports *exports, const pk_series *series, pk_point *point,
                           pk_error *error)
{
    int charge = 0;
    PK_TRY(pk_table_cell_real(exports->table, series->mz, &point->mz, error));
    PK_TRY(pk_table_cell_real(exports->table, series->intensity, &point->intensity, error));
    if (series->charge != PK_NO_PLACE)
        PK_TRY(pk_table_cell_charge(exports->table, series->charge, &charge, error));
    point->charge = abs(charge);
    return PK_OK;
}
