#include "io/spectra/exports/gather.h"

#include "io/spectra/read_format.h"

#include <stdlib.h>
#include <string.h>

static pk_status find_key(pk_gathered *self, const pk_exports *exports, size_t *key, pk_error *error)
{
    const pk_table *table = exports->table;
    pk_buffer *text = &self->text;
    pk_buffer_clear(text);
    pk_append_row_group(table, &exports->layout.samples, self->cells, text);
    pk_buffer_char(text, '\n');
    size_t sample = text->size;
    pk_buffer_text(text, pk_table_text(table, PK_TEXT_SPOT));
    pk_buffer_char(text, '\n');
    pk_buffer_text(text, pk_table_text(table, PK_TEXT_SPECTRUM));
    pk_buffer_char(text, '\n');
    pk_append_row_key(&exports->layout, table, text);
    if (text->failed || (*key = pk_dictionary_add(&self->keys, text->data)) == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    self->has_several_samples |= strncmp(pk_dictionary_word(&self->keys, 0), text->data, sample) != 0;
    return PK_OK;
}

/* A shorter spectrum leaves its cells empty, and one on a common axis may have no value at some m/z. */
static bool lacks_point(const pk_exports *exports, size_t number)
{
    const pk_layout *layout = &exports->layout;
    const pk_series *series = &layout->series[number];
    bool shares_mz = (number && series[-1].mz == series->mz) ||
                     (number + 1 < layout->series_count && series[1].mz == series->mz);
    return layout->series_count > 1 && pk_is_missing(pk_table_cell(exports->table, series->intensity)) &&
           (shares_mz || pk_is_missing(pk_table_cell(exports->table, series->mz)));
}

/* The m/z values that came last in the first series. */
enum { RECENT = 64 };
typedef struct recent {
    double mz[RECENT];
    size_t count;
} recent;

static void remember(recent *last, double mz)
{
    if (last->count == RECENT)
        memcpy(last->mz, last->mz + RECENT / 2, (last->count = RECENT / 2) * sizeof mz);
    last->mz[last->count++] = mz;
}

static pk_status gather_row(pk_gathered *self, pk_exports *exports, recent *last, pk_record *record,
                            pk_error *error)
{
    const pk_layout *layout = &exports->layout;
    size_t key, known = self->keys.count;
    PK_TRY(find_key(self, exports, &key, error));
    if (key == known && !PK_RESERVE(self->descriptions, self->capacity, key + 1))
        return PK_FAIL_MEMORY(error);
    if (key == known)
        PK_TRY(pk_exports_describe(exports, &self->descriptions[key], record, error));
    for (size_t i = 0; i < layout->series_count; i++) {
        pk_point point;
        if (lacks_point(exports, i)) {
            if (layout->series[i].intensity >= pk_table_cell_count(exports->table))
                break;
            continue;
        }
        PK_TRY(pk_exports_point(exports, &layout->series[i], &point, error));
        /* Some programs fill up a shorter spectrum with zeros. */
        if (layout->series_count > 1 && !point.mz && !point.intensity)
            continue;
        if (!i)
            remember(last, point.mz);
        pk_status status = pk_spool_add(&self->spool, key * layout->series_count + i, point, error);
        if (status != PK_OK) {
            const pk_source *source = pk_table_source(exports->table);
            pk_error_prefix(error, "%s: line %zu", source->name, source->line);
            return status;
        }
    }
    return PK_OK;
}

pk_status pk_gather(pk_gathered *gathered, pk_exports *exports, pk_record *record, pk_error *error)
{
    const pk_table *table = exports->table;
    const pk_layout *layout = &exports->layout;
    size_t short_line = 0;
    recent last = {0};
    pk_gathered_free(gathered);
    do {
        if (!short_line && layout->series_count > 1 && pk_table_delimiter(table) == ' ' &&
            pk_table_cell_count(table) < pk_table_width(table))
            short_line = pk_table_source(table)->line;
        PK_TRY(gather_row(gathered, exports, &last, record, error));
        PK_TRY(pk_exports_next(exports, last.mz, last.count, error));
    } while (exports->row == PK_ROW_OF_EXPORT);
    gathered->count = gathered->keys.count * layout->series_count;
    if (short_line)
        pk_warn(
            record,
            "line %zu: blanks do not show which cells are empty, and the last were taken to be; separate the "
            "cells with tabs",
            short_line);
    return PK_OK;
}

/* A sample that is the only one in the file needs no name. */
static pk_status name_spectrum(pk_gathered *self, pk_exports *exports, pk_record *record, pk_error *error)
{
    const pk_layout *layout = &exports->layout;
    const char *key = pk_dictionary_word(&self->keys, self->next / layout->series_count),
               *series = layout->series[self->next % layout->series_count].name;
    size_t length = strcspn(key, "\n");
    bool names_sample =
        length && (self->has_several_samples || exports->number > 1 || exports->row != PK_NO_ROW);
    pk_buffer *text = &self->text;
    pk_buffer_clear(text);
    pk_buffer_append(text, key, names_sample ? length : 0);
    pk_buffer_printf(text, "%s%s%s", names_sample && *series ? " " : "", series, key + length);
    PK_TRY(pk_buffer_status(text, error));
    char *rest = text->data;
    const char *sample = strsep(&rest, "\n"), *spot = strsep(&rest, "\n"), *spectrum = strsep(&rest, "\n");
    if (pk_is_named(sample, sample + strlen(sample), "total|sum"))
        pk_warn(record, "'%.20s' was read as a sample; if it sums up the other rows, remove it", sample);
    return pk_exports_name(exports, (pk_spectrum_names){spot, sample, spectrum}, record, error);
}

pk_status pk_gathered_take(pk_gathered *gathered, pk_exports *exports, pk_record *record, pk_error *error)
{
    pk_apply_description(&gathered->descriptions[gathered->next / exports->layout.series_count], record);
    PK_TRY(name_spectrum(gathered, exports, record, error));
    pk_status status = pk_spool_take(&gathered->spool, gathered->next++, &record->spectrum, error);
    if (status != PK_OK && status != PK_ERROR_MEMORY)
        pk_error_prefix(error, "%s", pk_table_source(exports->table)->name);
    return status;
}

void pk_gathered_free(pk_gathered *gathered)
{
    pk_spool_free(&gathered->spool);
    pk_dictionary_free(&gathered->keys);
    for (size_t i = 0; i < PK_MAX_GROUP_COLUMNS; i++)
        pk_buffer_free(&gathered->cells[i]);
    pk_buffer_free(&gathered->text);
    free(gathered->descriptions);
    *gathered = (pk_gathered){0};
}
