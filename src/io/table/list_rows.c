#include "io/table/list_rows.h"

#include "io/spectra/text/lines.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MZ, INTENSITY, MASS, SNR, CHARGE, SPOT, NATIVE_ID, SPECTRUM };
static const pk_column COLUMNS[] = {
    {PK_MZ_NAMES, .required = true, .position = 1, .quantity = PK_MASS},
    {PK_INTENSITY_NAMES, .position = 2},
    {.names = "mass", .quantity = PK_MASS},
    {.names = "snr|sn"},
    {.names = PK_CHARGE_NAMES},
    {.names = PK_SPOT_NAMES},
    {.names = "nativeid"},
    {.names = "spectrum"},
};

/* The limits of what any instrument measures. */
static const double LEAST_MZ = 1, MOST_MZ = 1e7;
enum { MOST_CHARGE = 1000 };

/* Their precursors would pass for peaks, and their spectra for one. A PKL file of three numbers in every row
 * is MassLynx's list for a fingerprint. */
static pk_status refuse_spectra(pk_source *source, pk_error *error)
{
    if (source->data[0] == '<')
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: holds XML, not a table of peaks; run 'peakline deisotope' on spectra first",
                       source->name);
    if (!source->data[strspn(source->data, " \t\r\n")])
        return PK_OK;
    const pk_read_format *format;
    PK_TRY(pk_recognise_format(source, &format, error));
    pk_line_ahead line = {.next = source->data + strspn(source->data, " \t\r\n")};
    pk_look_at_line(&line);
    bool has_pairs = pk_look_at_line(&line) && pk_count_words(line.text) == 2;
    if (format == &pk_text_reading || format == &pk_dta2d_reading ||
        (format == &pk_pkl_reading && !has_pairs) ||
        (format == &pk_dta_reading && !pk_has_extension(source->name, "dta")))
        return PK_OK;
    return PK_FAIL(error, PK_ERROR_DATA,
                   "%s: holds spectra in %s, not a table of peaks; run 'peakline deisotope' on spectra first",
                   source->name, format->name);
}

pk_status pk_list_rows_open(pk_list_rows *rows, const char *path, bool is_one_list, pk_error *error)
{
    *rows = (pk_list_rows){.is_one_list = is_one_list};
    PK_TRY(pk_source_open(path, &rows->source, error));
    PK_TRY(pk_source_fill(rows->source, 1, error));
    if (!rows->source->size)
        return PK_OK;
    PK_TRY(refuse_spectra(rows->source, error));
    return pk_table_attach(rows->source, COLUMNS, PK_COUNT(COLUMNS), &rows->table, error);
}

/* Without a column that is named for the spots, one of the others that part the rows takes its role. */
static pk_status find_keys(pk_list_rows *self, pk_error *error)
{
    const pk_table *table = self->table;
    pk_row_groups *groups = &self->groups;
    self->dimensions = pk_find_dimensions(table, pk_table_place(table, MZ), pk_table_place(table, INTENSITY));
    bool is_named =
        pk_table_has(table, SPOT) || pk_table_has(table, NATIVE_ID) || pk_table_has(table, SPECTRUM);
    pk_group_search search = {pk_table_place(table, MZ), .by_heading_only = is_named || self->is_one_list,
                              .is_only_table = true};
    PK_TRY(pk_find_row_groups(table, search, groups, error));
    groups->count = groups->has_several ? groups->count : 0;
    self->is_keyed = is_named || groups->count;
    self->spot = pk_table_place(table, SPOT);
    for (size_t i = 0; self->spot == SIZE_MAX && groups->count > 1 && i < groups->count; i++)
        if (pk_is_well(pk_table_cell(table, groups->places[i]))) {
            self->spot = groups->places[i];
            memmove(groups->places + i, groups->places + i + 1,
                    (--groups->count - i) * sizeof *groups->places);
        }
    self->by_spot = (self->spot != SIZE_MAX || groups->count) && !pk_table_has(table, NATIVE_ID);
    return PK_OK;
}

/* An id as the spectra of such a table have it. */
static void append_keys(const char *spot, const char *sample, const char *spectrum, pk_buffer *key)
{
    pk_buffer_text(key, *sample || *spectrum ? "spot=" : "");
    pk_buffer_text(key, spot);
    pk_buffer_text(key, *sample ? " sample=" : "");
    for (; *sample; sample++)
        pk_buffer_char(key, (char)(*sample == ' ' ? '_' : *sample));
    pk_buffer_printf(key, "%s%s", *spectrum ? " spectrum=" : "", spectrum);
}

static pk_status read_key(pk_list_rows *self, double mz, pk_buffer *key, pk_error *error)
{
    const pk_table *table = self->table;
    pk_buffer_clear(&self->sample);
    pk_append_row_group(table, &self->groups, self->cells, &self->sample);
    PK_TRY(pk_buffer_status(&self->sample, error));
    const char *sample = pk_buffer_string(&self->sample), *spectrum = pk_table_text(table, SPECTRUM),
               *spot = self->spot == SIZE_MAX ? sample : pk_table_cell(table, self->spot);
    if (self->by_spot && !*spot)
        return PK_FAIL_AT_LINE(self->source, error, "the spot has no name");
    /* A header repeats above each list, but also above each page of a printed one. */
    self->repeated_headers += pk_table_gap_above(table) == PK_GAP_HEADER && mz < self->last_mz;
    self->last_mz = mz;
    pk_buffer_clear(key);
    if (self->by_spot)
        append_keys(spot, spot == sample ? "" : sample, spectrum, key);
    else if (!self->is_keyed && !self->is_one_list && self->repeated_headers)
        pk_buffer_printf(key, "export=%zu", self->repeated_headers + 1);
    else
        pk_append_spot_id(spot, pk_table_text(table, NATIVE_ID), key);
    if (!self->by_spot && spot != sample && *sample)
        pk_buffer_printf(key, " sample=%s", sample);
    pk_buffer_printf(key, "\t%s", spectrum);
    return pk_buffer_status(key, error);
}

static pk_status optional_real(pk_table *table, size_t column, double *value, pk_error *error)
{
    *value = NAN;
    return pk_is_missing(pk_table_text(table, column)) ? PK_OK : pk_table_real(table, column, value, error);
}

pk_status pk_list_rows_next(pk_list_rows *rows, pk_spot_peak *peak, pk_buffer *key, pk_error *error)
{
    pk_table *table = rows->table;
    PK_TRY(table ? pk_table_next(table, error) : PK_END);
    if (!rows->rows++)
        PK_TRY(find_keys(rows, error));
    int charge = 0;
    PK_TRY(pk_table_refuse_total(table, error));
    PK_TRY(pk_table_real(table, MZ, &peak->mz, error));
    PK_TRY(optional_real(table, INTENSITY, &peak->intensity, error));
    PK_TRY(optional_real(table, MASS, &peak->mass, error));
    PK_TRY(optional_real(table, SNR, &peak->snr, error));
    if (!pk_table_has(table, CHARGE) || !pk_is_dimension(&rows->dimensions, pk_table_place(table, CHARGE)))
        PK_TRY(pk_table_charge(table, CHARGE, &charge, error));
    peak->pixel = (pk_pixel){0};
    PK_TRY(pk_read_row_pixel(&rows->dimensions, table, &peak->pixel, error));
    PK_TRY(pk_read_row_mobility(&rows->dimensions, table, &peak->mobility, error));
    if (peak->mz < LEAST_MZ || peak->mz > MOST_MZ)
        return PK_FAIL_AT_LINE(rows->source, error, "'%s' is no m/z; expected a number from 1 to 1e7",
                               pk_table_text(table, MZ));
    if (abs(charge) > MOST_CHARGE)
        return PK_FAIL_AT_LINE(rows->source, error, "'%s' is no charge; expected a whole number up to %d",
                               pk_table_text(table, CHARGE), MOST_CHARGE);
    peak->charge = abs(charge);
    peak->is_negative = charge < 0;
    /* Many programs head their m/z column "Mass". */
    if (peak->mass == peak->mz)
        peak->mass = NAN;
    return read_key(rows, peak->mz, key, error);
}

void pk_list_rows_close(pk_list_rows *rows)
{
    pk_table_close(rows->table);
    pk_source_close(rows->source);
    for (size_t i = 0; i < PK_MAX_GROUP_COLUMNS; i++)
        pk_buffer_free(&rows->cells[i]);
    pk_buffer_free(&rows->sample);
}
