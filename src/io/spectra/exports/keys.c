/* Which columns of a table part its rows into spectra, and whether it holds spectra at all. */
#include "io/spectra/exports/layout.h"

#include "core/dictionary.h"

#include <string.h>

/* Fewer rows may be anything. */
enum { FEWEST_ROWS = 5 };

static const char NEUTRAL_MASSES[] =
    "neutralmass|monoisotopicmass|monomass|monoisotopicmw|averagemass|avgmass|mw|"
    "molecularweight|molecularmass|deconvolutedmass|deconvolvedmass|mr";

static pk_status refuse(const pk_table *table, size_t place, const char *what, pk_error *error)
{
    return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no mass spectra: going by its column '%.40s', it is %s",
                   pk_table_source(table)->name, pk_table_heading(table, place), what);
}

/* Many programs head their m/z "Mass", so that word alone says nothing. */
static pk_status refuse_other_tables(const pk_layout *layout, const pk_table *table, pk_error *error)
{
    size_t place =
        pk_table_find(table, "peptide|sequence|modifiedsequence|peptidesequence|annotatedsequence");
    if (place != PK_NO_PLACE &&
        pk_table_find(table, "protein|proteins|proteinid|proteinaccession|score|qvalue|evalue|pep|xcorr|"
                             "hyperscore|expectation") != PK_NO_PLACE)
        return refuse(table, place, "a table of identifications", error);
    const char *heading = pk_table_heading(table, layout->series->mz);
    place = strcasestr(heading, "neutral") || strcasestr(heading, "deconv")
                ? layout->series->mz
                : pk_table_find(table, NEUTRAL_MASSES);
    if (place == PK_NO_PLACE)
        place = pk_table_find(table, "charges|chargestates|numberofchargestates|mincharge");
    if (place != PK_NO_PLACE && pk_is_one_of(heading, "mass|masses|m") && !strcasestr(heading, "m/z"))
        return refuse(table, place, "a list of neutral masses; if they are m/z, head them so", error);
    return PK_OK;
}

/* How often a column changes its value while the keys stay the same. */
typedef struct changes {
    size_t column, rows, count;
    uint64_t key, value;
} changes;

static bool count_change(const pk_table *row, void *context)
{
    enum { ENOUGH_ROWS = 2000 };
    changes *self = context;
    uint64_t key = pk_hash_text(pk_table_text(row, PK_TEXT_SPECTRUM)) +
                   3 * pk_hash_text(pk_table_text(row, PK_TEXT_SPOT)),
             value = pk_hash_text(pk_table_text(row, self->column));
    self->count += self->rows++ && key == self->key && value != self->value;
    self->key = key;
    self->value = value;
    return self->rows < ENOUGH_ROWS;
}

/* A time, a precursor or the like is a spectrum's if it stays the same for some rows, and else a peak's. */
static pk_status try_key(pk_layout *layout, const pk_table *table, size_t column, size_t *rows,
                         pk_error *error)
{
    changes seen = {.column = column};
    if (!pk_table_has(table, column))
        return PK_OK;
    PK_TRY(pk_table_preview(table, count_change, &seen, error));
    layout->parts_rows[column] = !seen.count || 2 * (seen.count + 1) <= seen.rows;
    *rows = seen.rows;
    return PK_OK;
}

static bool holds_points(const void *context, size_t place)
{
    const pk_layout *layout = context;
    for (size_t i = 0; i < layout->series_count; i++)
        if (layout->series[i].mz == place || layout->series[i].intensity == place ||
            layout->series[i].charge == place)
            return true;
    return pk_is_dimension(&layout->dimensions, place);
}

static pk_status check_times(pk_layout *layout, const pk_table *table, size_t rows, pk_error *error)
{
    size_t place = pk_table_find(table, "rtstart|rtend|rtmax|rtapex|mzmax|featureid|rowid");
    if (place == PK_NO_PLACE && !layout->parts_rows[PK_TEXT_TIME] && rows >= FEWEST_ROWS)
        place = pk_table_place(table, PK_TEXT_TIME);
    if (place != PK_NO_PLACE)
        return refuse(table, place, "a table of features; if its rows are one spectrum, remove the times",
                      error);
    if (!layout->parts_rows[PK_TEXT_TIME])
        layout->warning =
            "the times were not read, and all rows form one spectrum; add a spectrum column to separate them";
    return PK_OK;
}

pk_status pk_find_keys(pk_layout *layout, const pk_table *table, pk_error *error)
{
    size_t rows = 0;
    PK_TRY(refuse_other_tables(layout, table, error));
    layout->parts_rows[PK_TEXT_SPECTRUM] = pk_table_has(table, PK_TEXT_SPECTRUM);
    layout->parts_rows[PK_TEXT_SPOT] = pk_table_has(table, PK_TEXT_SPOT);
    bool is_named = layout->parts_rows[PK_TEXT_SPECTRUM] || layout->parts_rows[PK_TEXT_SPOT];
    PK_TRY(try_key(layout, table, PK_TEXT_TIME, &rows, error));
    if (!is_named && pk_table_has(table, PK_TEXT_TIME))
        PK_TRY(check_times(layout, table, rows, error));
    static const size_t OTHERS[] = {PK_TEXT_PRECURSOR, PK_TEXT_LEVEL, PK_TEXT_POLARITY};
    for (size_t i = 0; i < PK_COUNT(OTHERS); i++) {
        PK_TRY(try_key(layout, table, OTHERS[i], &rows, error));
        if (pk_table_has(table, OTHERS[i]) && !layout->parts_rows[OTHERS[i]])
            layout->warning =
                "a column of precursors, MS levels or polarities was not read, since it changes from "
                "row to row; sort the rows by spectrum";
    }
    for (size_t column = 0; column < PK_TEXT_COLUMNS; column++)
        layout->key_count += layout->parts_rows[column];
    if (layout->series_count == 1) {
        layout->dimensions = pk_find_dimensions(table, layout->series->mz, layout->series->intensity);
        layout->key_count += (size_t)layout->dimensions.axes;
        /* Beside x and y, z is no charge. */
        if (pk_is_dimension(&layout->dimensions, layout->series->charge) &&
            layout->series->charge != PK_NO_PLACE)
            layout->series->charge = PK_NO_PLACE;
    }
    pk_group_search search = {layout->series->mz, is_named, .is_used = holds_points, layout};
    PK_TRY(pk_find_row_groups(table, search, &layout->samples, error));
    if (*layout->samples.warning)
        layout->warning = layout->samples.warning;
    if (layout->samples.count && layout->dimensions.has_mobility)
        layout->warning = "the column of ion mobility was not read, since a column of samples parts the rows";
    return PK_OK;
}

void pk_append_row_key(const pk_layout *layout, const pk_table *table, pk_buffer *key)
{
    for (size_t column = 0; column < PK_TEXT_COLUMNS; column++)
        if (layout->parts_rows[column]) {
            pk_buffer_text(key, pk_table_text(table, column));
            pk_buffer_char(key, '\n');
        }
    for (int axis = 0; axis < layout->dimensions.axes; axis++)
        pk_buffer_printf(key, "%s\n", pk_table_cell(table, layout->dimensions.pixel[axis]));
}

bool pk_row_has_key(const pk_layout *layout, const pk_table *table, const char *key)
{
    for (size_t column = 0; column < PK_TEXT_COLUMNS + (size_t)layout->dimensions.axes; column++) {
        if (column < PK_TEXT_COLUMNS && !layout->parts_rows[column])
            continue;
        const char *text = column < PK_TEXT_COLUMNS
                               ? pk_table_text(table, column)
                               : pk_table_cell(table, layout->dimensions.pixel[column - PK_TEXT_COLUMNS]);
        size_t length = strcspn(key, "\n");
        if (*text && (strncmp(text, key, length) != 0 || text[length]))
            return false;
        key += length + 1;
    }
    return true;
}
