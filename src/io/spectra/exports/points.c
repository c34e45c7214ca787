/* Reads spectra from a table of points. Those that follow one another are streamed; those that lie side by
 * side or belong to samples are gathered first. */
#include "core/number.h"
#include "io/spectra/exports/gather.h"
#include "io/spectra/exports/restarts.h"
#include "io/spectra/exports/sweeps.h"
#include "io/spectra/text/lines.h"

#include <string.h>

typedef struct state {
    pk_exports exports;
    pk_gathered gathered;
    pk_sweeps sweeps;
    pk_restarts restarts;
    bool has_plain_rows;
    pk_buffer key, mobilities;
    pk_dictionary keys; /* of this export so far */
} state;

static pk_status open_table(pk_reader *reader, pk_error *error)
{
    pk_exports *exports = &((state *)reader->state)->exports;
    PK_TRY(pk_exports_open(exports, reader->source, error));
    /* A table of several spectra may well be one of none. */
    if (exports->row == PK_NO_ROW && !pk_table_has(exports->table, PK_TEXT_SPECTRUM))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the table has no rows", reader->run.name);
    return PK_OK;
}

/* Spectra that only a time or a precursor tells apart may come again. */
static pk_status refuse_repeated_key(pk_reader *reader, pk_error *error)
{
    state *self = reader->state;
    const pk_table *table = self->exports.table;
    size_t column = pk_table_has(table, PK_TEXT_SPECTRUM) ? PK_TEXT_SPECTRUM : PK_TEXT_SPOT,
           known = self->keys.count;
    if (!pk_table_has(table, column))
        return PK_OK;
    size_t number = pk_dictionary_add(&self->keys, self->key.data);
    if (number == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    return number == known
               ? PK_OK
               : PK_FAIL_AT_LINE(reader->source, error,
                                 "the rows of '%.40s' are not together; sort the table by its %s column",
                                 pk_table_text(table, column), column == PK_TEXT_SPOT ? "spot" : "spectrum");
}

static pk_status start_spectrum(pk_reader *reader, pk_record *record, pk_error *error)
{
    state *self = reader->state;
    const pk_table *table = self->exports.table;
    const pk_layout *layout = &self->exports.layout;
    size_t first = layout->key_count;
    self->has_plain_rows = first <= 1 && pk_table_width(table) == first + 2 && layout->series->mz == first &&
                           layout->series->intensity == first + 1 && pk_table_factor(table, first) == 1;
    pk_buffer_clear(&self->key);
    pk_append_row_key(layout, table, &self->key);
    PK_TRY(pk_buffer_status(&self->key, error));
    PK_TRY(refuse_repeated_key(reader, error));
    pk_description description;
    PK_TRY(pk_exports_describe(&self->exports, &description, record, error));
    pk_apply_description(&description, record);
    pk_spectrum_names names = {pk_table_text(table, PK_TEXT_SPOT), "",
                               pk_table_text(table, PK_TEXT_SPECTRUM)};
    PK_TRY(pk_exports_name(&self->exports, names, record, error));
    return pk_sweeps_start(&self->sweeps, &self->exports,
                           !first && !pk_table_has(table, PK_TEXT_TIME) && !layout->dimensions.has_mobility,
                           record, error);
}

/* Up to 15 digits are an exact double, and so is the power of ten that divides them. */
static inline const char *scan_plain(const pk_source *source, const char *text, char point, double *value)
{
    static const double POWERS[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const char *at = text;
    uint64_t digits = 0;
    for (unsigned digit; (digit = (unsigned char)*at - (unsigned)'0') < 10; at++)
        digits = digits * 10 + digit;
    bool is_plain = at > text;
    const char *fraction = at += *at == point;
    for (unsigned digit; (digit = (unsigned char)*at - (unsigned)'0') < 10; at++)
        digits = digits * 10 + digit;
    if (!is_plain || (size_t)(at - text) >= PK_COUNT(POWERS) || (*at | ' ') == 'e')
        return pk_scan_real(text, source->data + source->size, point, value);
    *value = (double)(int64_t)digits / POWERS[at - fraction];
    return at;
}

/* Most rows are two bare numbers, perhaps after the key. Taking those straight from the source, until one is
 * not, m/z turns back or the arrays are full, is three times as fast as cutting each into cells. */
static void take_plain_rows(const state *self, pk_source *source, pk_spectrum *spectrum)
{
    const pk_table *table = self->exports.table;
    char delimiter = pk_table_delimiter(table), point = pk_table_decimal_sign(table);
    size_t key = self->key.size, count = spectrum->count;
    if (!self->has_plain_rows || !point || point == delimiter)
        return;
    pk_range steps = self->sweeps.steps;
    const char *row = source->data, *end = row + source->size;
    for (; count < spectrum->capacity && count < PK_MAX_POINTS && (size_t)(end - row) > key; count++) {
        const char *at = row + key;
        if (key && (memcmp(row, self->key.data, key - 1) != 0 || row[key - 1] != delimiter))
            break;
        at = scan_plain(source, at, point, &spectrum->mz[count]);
        at = at && *at == delimiter ? scan_plain(source, at + 1, point, &spectrum->intensity[count]) : NULL;
        if (!at || *(at += *at == '\r') != '\n' ||
            !pk_range_contains(steps, spectrum->mz[count] - spectrum->mz[count - 1]))
            break;
        row = at + 1;
    }
    pk_source_skip(source, (size_t)(row - source->data), count - spectrum->count);
    spectrum->count = count;
}

static bool is_at_same_key(const state *self)
{
    return self->exports.row == PK_ROW_OF_EXPORT &&
           pk_row_has_key(&self->exports.layout, self->exports.table, pk_buffer_string(&self->key));
}

static pk_status stream_spectrum(pk_reader *reader, pk_record *record, pk_error *error)
{
    state *self = reader->state;
    pk_exports *exports = &self->exports;
    pk_spectrum *spectrum = &record->spectrum;
    PK_TRY(start_spectrum(reader, record, error));
    pk_buffer_clear(&self->mobilities);
    while (is_at_same_key(self)) {
        pk_point point;
        PK_TRY(pk_exports_point(exports, exports->layout.series, &point, error));
        if (pk_sweeps_follow(&self->sweeps, exports->table, point.mz, record))
            break;
        PK_TRY(pk_reader_add_point(reader, record, point.mz, point.intensity, (int)point.charge, error));
        pk_mobility mobility;
        PK_TRY(pk_read_row_mobility(&exports->layout.dimensions, exports->table, &mobility, error));
        if (mobility.kind)
            pk_buffer_append(&self->mobilities, &mobility, sizeof mobility);
        take_plain_rows(self, reader->source, spectrum);
        PK_TRY(pk_exports_next(exports, spectrum->mz, spectrum->count, error));
        /* A header between two keys is no page's. */
        if (exports->page_line == reader->source->line && !is_at_same_key(self))
            exports->page_line = 0;
    }
    PK_TRY(pk_sweeps_finish(&self->sweeps, exports, record, error));
    PK_TRY(pk_buffer_status(&self->mobilities, error));
    if (self->mobilities.size) {
        pk_status status = pk_apply_mobilities(&self->mobilities, spectrum, error);
        if (status != PK_END)
            return status;
        pk_warn(record, "its ion mobility was not read, since some rows have none, or another unit");
    }
    return self->key.size ? pk_restarts_split(&self->restarts, record, error) : PK_OK;
}

static pk_status take_gathered(state *self, pk_record *record, pk_error *error)
{
    PK_TRY(pk_gathered_take(&self->gathered, &self->exports, record, error));
    return pk_restarts_split(&self->restarts, record, error);
}

static pk_status next_spectrum(pk_reader *reader, pk_record *record, pk_error *error)
{
    state *self = reader->state;
    pk_exports *exports = &self->exports;
    if (pk_restarts_wait(&self->restarts))
        return pk_restarts_take(&self->restarts, record, error);
    if (self->sweeps.next.count)
        return exports->row == PK_ROW_OF_EXPORT ? stream_spectrum(reader, record, error)
                                                : pk_sweeps_take_last(&self->sweeps, exports, record, error);
    if (self->gathered.next < self->gathered.count)
        return take_gathered(self, record, error);
    if (exports->row == PK_NO_ROW)
        return PK_END;
    if (exports->row == PK_ROW_OF_NEXT_EXPORT) {
        pk_dictionary_free(&self->keys);
        PK_TRY(pk_exports_enter(exports, error));
    }
    if (exports->layout.warning)
        pk_warn(record, "%s", exports->layout.warning);
    exports->layout.warning = NULL;
    if (exports->layout.series_count == 1 && !exports->layout.samples.count)
        return stream_spectrum(reader, record, error);
    PK_TRY(pk_gather(&self->gathered, exports, record, error));
    return take_gathered(self, record, error);
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    pk_exports *exports = &((state *)reader->state)->exports;
    PK_TRY(next_spectrum(reader, record, error));
    if (exports->page_line)
        pk_warn(record,
                "line %zu: m/z carries on below a repeated header, so the spectrum does too; to split it "
                "there, add a spectrum column",
                exports->page_line);
    exports->page_line = 0;
    return PK_OK;
}

static void close_table(pk_reader *reader)
{
    state *self = reader->state;
    pk_exports_close(&self->exports);
    pk_gathered_free(&self->gathered);
    pk_sweeps_free(&self->sweeps);
    pk_restarts_free(&self->restarts);
    pk_dictionary_free(&self->keys);
    pk_buffer_free(&self->key);
    pk_buffer_free(&self->mobilities);
}

const pk_read_format pk_text_reading = {
    "text", "MS:1001369", "text format", .state_size = sizeof(state), open_table, cut, .close = close_table};
