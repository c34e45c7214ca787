/* A feature map as a table. */
#include "io/table.h"

#include "core/number.h"
#include "io/features/formats.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MZ, RT, INTENSITY, QUALITY, START, END, FWHM, SPAN, RT_ORIGINAL, MZ_ORIGINAL, FAIMS, CHARGE, ID, ALL };

#define RT_NAMES "rt|retentiontime|rtapex|time"

static const pk_column COLUMNS[ALL] = {
    [MZ] = {.names = "mz|moverz|monoisotopicmz", .required = true},
    [RT] = {.names = RT_NAMES, .required = true},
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

/* 60 under a heading such as "RT (min)". */
static double seconds_per_unit(const pk_table *table)
{
    for (size_t place = 0; place < pk_table_width(table); place++) {
        const char *heading = pk_table_heading(table, place), *unit = strpbrk(heading, "([");
        if (unit && pk_table_uses(table, place) && strncasecmp(unit + 1, "min", 3) == 0)
            return 60;
    }
    return 1;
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

static void append_notes(pk_buffer *text, const char *notes, pk_buffer *cell)
{
    for (size_t length; *notes++; notes += length) {
        length = strcspn(notes, "\t");
        pk_buffer_clear(cell);
        pk_buffer_append(cell, notes, length);
        pk_buffer_char(text, '\t');
        pk_buffer_cell(text, pk_buffer_string(cell), '\t');
    }
    text->failed |= cell->failed;
    pk_buffer_char(text, '\n');
}

static pk_status read_row(pk_table *table, double time_unit, pk_feature_map *map, pk_error *error)
{
    PK_TRY(pk_check_not_a_total(table, error));
    double value[ID];
    for (size_t column = 0; column < ID; column++) {
        value[column] = NAN;
        if (COLUMNS[column].required || !is_missing(pk_table_text(table, column)))
            PK_TRY(pk_table_real(table, column, &value[column], error));
    }
    double charge = isnan(value[CHARGE]) ? 0 : value[CHARGE];
    if (charge != floor(charge) || fabs(charge) > PK_HIGHEST_FEATURE_CHARGE)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "'%s' is not a charge",
                               pk_table_text(table, CHARGE));
    if (value[MZ] <= 0 || value[INTENSITY] < 0)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "%s",
                               value[MZ] <= 0 ? "m/z is not above zero" : "the intensity is negative");
    pk_feature feature = {.id = pk_feature_id_from(pk_table_text(table, ID), map->count + 1),
                          .mz = value[MZ],
                          .rt = value[RT] * time_unit,
                          .intensity = value[INTENSITY],
                          .rt_start = value[START] * time_unit,
                          .rt_end = value[END] * time_unit,
                          .rt_original = value[RT_ORIGINAL] * time_unit,
                          .mz_original = value[MZ_ORIGINAL],
                          .quality = (float)value[QUALITY],
                          .fwhm = (float)(value[FWHM] * time_unit),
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
    double time_unit = seconds_per_unit(table);
    keep_notes(table, pk_table_heading, &map->notes);
    pk_status status = PK_OK;
    while (status == PK_OK && (status = pk_table_next(table, error)) == PK_OK)
        status = read_row(table, time_unit, map, error);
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
    pk_buffer *text = &out->text;
    pk_buffer_printf(text, "id\tmz\tcharge\trt\tintensity\tquality\trt_start\trt_end\tfwhm\tmz_span%s%s%s",
                     has_faims ? "\tfaims" : "", has_rt_original ? "\trt_original" : "",
                     has_mz_original ? "\tmz_original" : "");
    pk_buffer cell = {0};
    append_notes(text, pk_buffer_string(&map->notes), &cell);
    for (size_t i = 0; i < map->count; i++) {
        const pk_feature *feature = &map->features[i];
        pk_buffer_printf(text, "%" PRIu64, feature->id);
        pk_buffer_optional(text, '\t', feature->mz, PK_MZ_DECIMALS);
        pk_buffer_optional(text, '\t', feature->charge, 0);
        pk_buffer_optional(text, '\t', feature->rt, PK_RT_DECIMALS);
        pk_buffer_char(text, '\t');
        pk_buffer_significant(text, feature->intensity, PK_INTENSITY_DIGITS);
        pk_buffer_optional(text, '\t', feature->quality, PK_QUALITY_DECIMALS);
        pk_buffer_optional(text, '\t', feature->rt_start, PK_RT_DECIMALS);
        pk_buffer_optional(text, '\t', feature->rt_end, PK_RT_DECIMALS);
        pk_buffer_optional(text, '\t', feature->fwhm, PK_RT_DECIMALS);
        pk_buffer_optional(text, '\t', feature->mz_span, 3);
        if (has_faims)
            pk_buffer_optional(text, '\t', feature->faims, 2);
        if (has_rt_original)
            pk_buffer_optional(text, '\t', feature->rt_original, PK_RT_DECIMALS);
        if (has_mz_original)
            pk_buffer_optional(text, '\t', feature->mz_original, PK_MZ_DECIMALS);
        append_notes(text, pk_feature_notes(map, feature), &cell);
        pk_text_output_drain(out);
    }
    pk_buffer_free(&cell);
}
