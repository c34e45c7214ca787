/* A feature map as a table. */
#include "io/table/table.h"

#include "io/features/formats.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { MZ, RT, INTENSITY, QUALITY, START, END, FWHM, SPAN, RT_ORIGINAL, MZ_ORIGINAL, FAIMS, CHARGE, ID, ALL };

static const pk_column COLUMNS[ALL] = {
    [MZ] = {.names = "mz|moverz|monoisotopicmz", .required = true},
    [RT] = {.names = "rt|retentiontime|rtapex|time", .required = true},
    [INTENSITY] = {.names = "intensity|abundance|area", .required = true},
    [QUALITY] = {.names = "quality|overallquality"},
    [START] = {.names = "rtstart"},
    [END] = {.names = "rtend"},
    [FWHM] = {.names = "fwhm"},
    [SPAN] = {.names = "mzspan"},
    [RT_ORIGINAL] = {.names = "rtoriginal"},
    [MZ_ORIGINAL] = {.names = "mzoriginal"},
    [FAIMS] = {.names = "faims"},
    [CHARGE] = {.names = "charge|z"},
    [ID] = {.names = "id"},
};

/* 60 under a heading such as "RT (min)"; `fallback` if that names no unit. */
static double seconds_per_unit(const pk_table *table, size_t column, double fallback)
{
    const char *unit = pk_table_has(table, column)
                           ? strpbrk(pk_table_heading(table, pk_table_place(table, column)), "([")
                           : NULL;
    if (unit && strncasecmp(unit + 1, "min", 3) == 0)
        return 60;
    if (unit && strncasecmp(unit + 1, "ms", 2) == 0)
        return 1e-3;
    return unit && strncasecmp(unit + 1, "s", 1) == 0 ? 1 : fallback;
}

/* What each column is multiplied by. A time without a unit has that of the apex. */
static void find_units(const pk_table *table, double units[ID])
{
    double apex_unit = seconds_per_unit(table, RT, 1);
    for (size_t column = 0; column < ID; column++) {
        bool is_time =
            column == RT || column == START || column == END || column == FWHM || column == RT_ORIGINAL;
        units[column] = is_time ? seconds_per_unit(table, column, apex_unit) : 1;
    }
}

static bool is_missing(const char *cell)
{
    return !*cell || strcasecmp(cell, "NA") == 0 || strcasecmp(cell, "NaN") == 0;
}

/* Appends the other columns' headings or cells, and returns where they start. */
static uint32_t keep_notes(const pk_table *table, const char *(*text_at)(const pk_table *, size_t),
                           pk_buffer *notes)
{
    size_t start = notes->size;
    for (size_t place = 0; place < pk_table_width(table); place++) {
        if (*pk_table_heading(table, place) && !pk_table_uses(table, place)) {
            pk_buffer_char(notes, '\t');
            for (const char *at = text_at(table, place); *at; at++)
                pk_buffer_char(notes, *at == '\t' ? ' ' : *at);
        }
    }
    if (notes->size > start)
        pk_buffer_char(notes, '\0');
    notes->failed |= notes->size > UINT32_MAX;
    return (uint32_t)start;
}

static void end_with_notes(pk_text_output *out, const char *notes, pk_buffer *cell)
{
    for (size_t length; *notes++; notes += length) {
        length = strcspn(notes, "\t");
        pk_buffer_restart(cell);
        pk_buffer_append(cell, notes, length);
        pk_add_text_cell(out, pk_buffer_string(cell));
    }
    out->text.failed |= cell->failed;
    pk_end_row(out);
}

static pk_status read_row(pk_table *table, const double units[ID], pk_feature_map *map, pk_error *error)
{
    PK_TRY(pk_table_refuse_total(table, error));
    double value[ID];
    for (size_t column = 0; column < ID; column++) {
        value[column] = NAN;
        if (COLUMNS[column].required || !is_missing(pk_table_text(table, column)))
            PK_TRY(pk_table_real(table, column, &value[column], error));
        value[column] *= units[column];
    }
    double charge = isnan(value[CHARGE]) ? 0 : value[CHARGE];
    if (charge != floor(charge) || fabs(charge) > PK_HIGHEST_FEATURE_CHARGE)
        return PK_FAIL_AT_LINE(pk_table_source(table), error,
                               "'%s' is no charge; expected a whole number up to %d",
                               pk_table_text(table, CHARGE), PK_HIGHEST_FEATURE_CHARGE);
    if (value[MZ] <= 0)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "'%s' is no m/z; expected a number above 0",
                               pk_table_text(table, MZ));
    if (value[INTENSITY] < 0)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "the intensity '%s' is negative",
                               pk_table_text(table, INTENSITY));
    pk_feature feature = {.id = pk_feature_id_from(pk_table_text(table, ID), map->count + 1),
                          .mz = value[MZ],
                          .rt = value[RT],
                          .intensity = value[INTENSITY],
                          .rt_start = value[START],
                          .rt_end = value[END],
                          .rt_original = value[RT_ORIGINAL],
                          .mz_original = value[MZ_ORIGINAL],
                          .quality = (float)value[QUALITY],
                          .fwhm = (float)value[FWHM],
                          .mz_span = (float)value[SPAN],
                          .faims = (float)value[FAIMS],
                          .charge = (int)charge,
                          .notes = map->notes.size ? keep_notes(table, pk_table_cell, &map->notes) : 0};
    return pk_feature_map_add(map, &feature, error);
}

pk_status pk_feature_table_read(pk_source *source, pk_feature_map *map, pk_error *error)
{
    pk_table *table;
    PK_TRY(pk_table_attach(source, COLUMNS, ALL, &table, error));
    double units[ID];
    find_units(table, units);
    keep_notes(table, pk_table_heading, &map->notes);
    pk_status status = PK_OK;
    while (status == PK_OK && (status = pk_table_next(table, error)) == PK_OK)
        status = read_row(table, units, map, error);
    pk_table_close(table);
    return status == PK_END ? pk_buffer_status(&map->notes, error) : status;
}

void pk_feature_table_write(const pk_feature_map *map, pk_text_output *out)
{
    bool has_faims = false, has_rt_original = false, has_mz_original = false;
    for (size_t i = 0; i < map->count; i++) {
        has_faims |= !isnan(map->features[i].faims);
        has_rt_original |= !isnan(map->features[i].rt_original);
        has_mz_original |= !isnan(map->features[i].mz_original);
    }
    pk_add_headings(out, PK_FEATURE_HEADINGS " quality rt_start rt_end fwhm mz_span");
    pk_add_headings(out, has_faims ? " faims" : "");
    pk_add_headings(out, has_rt_original ? " rt_original" : "");
    pk_add_headings(out, has_mz_original ? " mz_original" : "");
    pk_buffer cell = {0};
    end_with_notes(out, pk_buffer_string(&map->notes), &cell);
    for (size_t i = 0; i < map->count; i++) {
        const pk_feature *feature = &map->features[i];
        pk_add_feature_cells(out, feature);
        pk_add_number_cell(out, feature->quality, PK_QUALITY_DECIMALS);
        pk_add_number_cell(out, feature->rt_start, PK_RT_DECIMALS);
        pk_add_number_cell(out, feature->rt_end, PK_RT_DECIMALS);
        pk_add_number_cell(out, feature->fwhm, PK_RT_DECIMALS);
        pk_add_number_cell(out, feature->mz_span, 3);
        if (has_faims)
            pk_add_number_cell(out, feature->faims, 2);
        if (has_rt_original)
            pk_add_number_cell(out, feature->rt_original, PK_RT_DECIMALS);
        if (has_mz_original)
            pk_add_number_cell(out, feature->mz_original, PK_MZ_DECIMALS);
        end_with_notes(out, pk_feature_notes(map, feature), &cell);
    }
    pk_buffer_free(&cell);
}
