/* Spectra as a table of points. A `spectrum` or `spot` column tells several spectra apart. */
#include "core/dictionary.h"
#include "core/number.h"
#include "io/text/lines.h"
#include "io/write_format.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MZ, INTENSITY, CHARGE, SPECTRUM, SPOT, TIME };
static const pk_column COLUMNS[] = {
    {PK_MZ_NAMES, true, 1}, {PK_INTENSITY_NAMES, true, 2},
    {.names = "charge"},    {.names = "spectrum|scan"},
    {.names = "spot"},      {.names = "rt|retentiontime|scantime|sec"},
};

typedef struct state {
    pk_table *table;
    bool row_waits, has_plain_rows;
    pk_polarity polarity;
    size_t key_column;
    pk_buffer key;
    pk_dictionary seen;
} state;

/* Plotting programs put a row of units below the header. */
static bool is_unit(const char *cell)
{
    static const char *const UNITS[] = {"m/z", "Th", "Da", "u", "amu"};
    cell += *cell == '(' || *cell == '[';
    size_t length = strcspn(cell, ")]");
    for (size_t i = 0; i < PK_COUNT(UNITS); i++)
        if (length == strlen(UNITS[i]) && strncasecmp(cell, UNITS[i], length) == 0)
            return true;
    return false;
}

static pk_status open_table(pk_reader *reader, pk_error *error)
{
    state *self = reader->state;
    PK_TRY(pk_table_attach(reader->source, COLUMNS, PK_COUNT(COLUMNS), &self->table, error));
    /* Xcalibur puts the scan filter above its exports. */
    const char *title = pk_table_title(self->table);
    self->polarity = strstr(title, "MS + p ") || strstr(title, "MS + c ")   ? PK_POSITIVE
                     : strstr(title, "MS - p ") || strstr(title, "MS - c ") ? PK_NEGATIVE
                                                                            : PK_POLARITY_UNKNOWN;
    self->key_column = pk_table_has(self->table, SPECTRUM) ? SPECTRUM : SPOT;

    size_t first = pk_table_has(self->table, self->key_column);
    self->has_plain_rows = pk_table_width(self->table) == first + 2 &&
                           pk_table_place(self->table, MZ) == first &&
                           pk_table_place(self->table, INTENSITY) == first + 1;
    pk_status status = pk_table_next(self->table, error);
    if (status == PK_OK && is_unit(pk_table_text(self->table, MZ)))
        status = pk_table_next(self->table, error);
    self->row_waits = status == PK_OK;
    /* A table of several spectra may well be one of none. */
    if (status == PK_END && !pk_table_has(self->table, SPECTRUM))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the table has no rows", reader->run.name);
    return status == PK_END ? PK_OK : status;
}

static bool is_ascii(const char *text)
{
    while (*text && !(*text & 0x80))
        text++;
    return !*text;
}

static pk_status start_spectrum(pk_reader *reader, pk_record *record, pk_error *error)
{
    state *self = reader->state;
    const char *key = pk_table_text(self->table, self->key_column), *spot = pk_table_text(self->table, SPOT);
    size_t number = pk_dictionary_add(&self->seen, key);
    if (number == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    if (number != record->spectrum.index)
        return PK_FAIL_AT_LINE(reader->source, error,
                               "the rows of '%.40s' are not together; sort the table by its %s column", key,
                               self->key_column == SPOT ? "spot" : "spectrum");

    pk_buffer_clear(&self->key);
    pk_buffer_text(&self->key, key);
    if (*spot) {
        record->spot = pk_xml_keep(&record->tree, spot);
        if (!is_ascii(spot))
            pk_warn_of_guess(reader->source, 0, record);
        pk_buffer_printf(&record->spectrum.id, "spot=%s", spot);
    }
    if (*key && self->key_column == SPECTRUM)
        pk_buffer_printf(&record->spectrum.id, "%sspectrum=%s", *spot ? " " : "", key);
    if (pk_table_has(self->table, TIME) && !pk_table_has(self->table, self->key_column))
        record->warning =
            "the times were not read, and all rows form one spectrum; add a spectrum column to part them";
    record->spectrum.polarity = self->polarity;
    return pk_buffer_status(&self->key, error);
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
 * not or the arrays are full, is three times as fast as cutting each into cells. */
static void take_plain_rows(const state *self, pk_source *source, pk_spectrum *spectrum)
{
    char delimiter = pk_table_delimiter(self->table), point = pk_table_decimal_sign(self->table);
    size_t key = self->key.size, count = spectrum->count;
    if (!self->has_plain_rows || !point || point == delimiter)
        return;
    const char *row = source->data, *end = row + source->size;
    for (; count < spectrum->capacity && count < PK_MAX_POINTS && (size_t)(end - row) > key; count++) {
        const char *at = row + (key ? key + 1 : 0);
        if (key ? memcmp(row, self->key.data, key) != 0 || row[key] != delimiter
                : pk_table_has(self->table, self->key_column))
            break;
        at = scan_plain(source, at, point, &spectrum->mz[count]);
        at = at && *at == delimiter ? scan_plain(source, at + 1, point, &spectrum->intensity[count]) : NULL;
        if (!at || *(at += *at == '\r') != '\n')
            break;
        row = at + 1;
    }
    pk_source_skip(source, (size_t)(row - source->data), count - spectrum->count);
    spectrum->count = count;
}

/* Such as 2, -2 or 2+. Only its size is kept, and an empty cell is 0. */
static pk_status read_charge(pk_table *table, int *charge, pk_error *error)
{
    const char *text = pk_table_text(table, CHARGE), *sign = text + strspn(text, "0123456789");
    int64_t value = 0;
    if (sign > text && (*sign == '+' || *sign == '-') && !sign[1])
        value = strtoll(text, NULL, 10);
    else if (*text)
        PK_TRY(pk_table_integer(table, CHARGE, &value, error));
    if (value > INT16_MAX || value < -INT16_MAX)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "'%.40s' is not a charge", text);
    *charge = abs((int)value);
    return PK_OK;
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    state *self = reader->state;
    pk_table *table = self->table;
    if (!self->row_waits)
        return PK_END;
    PK_TRY(start_spectrum(reader, record, error));
    bool keyed = pk_table_has(table, self->key_column), charged = pk_table_has(table, CHARGE),
         looked_ahead = false;
    pk_status status;
    do {
        double mz, intensity;
        int charge = 0;
        PK_TRY(pk_table_real(table, MZ, &mz, error));
        PK_TRY(pk_table_real(table, INTENSITY, &intensity, error));
        if (charged)
            PK_TRY(read_charge(table, &charge, error));
        PK_TRY(pk_reader_add_point(reader, record, mz, intensity, charge, error));
        if (!looked_ahead && record->spectrum.count >= PK_MANY_POINTS) {
            looked_ahead = true;
            PK_TRY(pk_check_table_ahead(table, self->key_column, record->spectrum.count, error));
        }
        take_plain_rows(self, reader->source, &record->spectrum);
        status = pk_table_next(table, error);
    } while (status == PK_OK &&
             (!keyed || strcmp(pk_table_text(table, self->key_column), self->key.data) == 0));
    self->row_waits = status == PK_OK;
    return status == PK_END ? PK_OK : status;
}

static void close_table(pk_reader *reader)
{
    state *self = reader->state;
    pk_table_close(self->table);
    pk_buffer_free(&self->key);
    pk_dictionary_free(&self->seen);
}

const pk_read_format pk_text_reading = {
    "text", "MS:1001369", "text format", .state_size = sizeof(state), open_table, cut, .close = close_table};

static pk_status begin(pk_writer *writer, pk_error *error)
{
    char delimiter = writer->options.format->delimiter;
    pk_buffer_printf(&writer->text, "spectrum%cmz%cintensity\n", delimiter, delimiter);
    return pk_buffer_status(&writer->text, error);
}

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    char delimiter = writer->options.format->delimiter;
    pk_buffer_clear(&codec->text);
    pk_buffer_printf(&codec->text, "%zu%c", record->spectrum.index, delimiter);
    pk_write_points(&record->encoded, &record->spectrum, pk_buffer_string(&codec->text), delimiter);
    return pk_buffer_status(&codec->text, error);
}

void pk_write_points(pk_buffer *out, const pk_spectrum *spectrum, const char *prefix, char delimiter)
{
    size_t prefix_size = strlen(prefix);
    for (size_t i = 0; i < spectrum->count; i++) {
        pk_buffer_append(out, prefix, prefix_size);
        pk_buffer_exact(out, spectrum->mz[i]);
        pk_buffer_char(out, delimiter);
        pk_buffer_exact(out, spectrum->intensity[i]);
        pk_buffer_char(out, '\n');
    }
}

const pk_write_format pk_tsv_writing = {"TSV", "tsv", '\t', .begin = begin, .encode = encode};
const pk_write_format pk_csv_writing = {"CSV", "csv", ',', .begin = begin, .encode = encode};
