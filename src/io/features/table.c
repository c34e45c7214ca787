/* A feature map as a table. */
#include "io/table/table.h"

#include "io/features/formats.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MZ,
    RT,
    INTENSITY,
    QUALITY,
    START,
    END,
    FWHM,
    SPAN,
    RT_ORIGINAL,
    MZ_ORIGINAL,
    FAIMS,
    PRECISION,
    Q_VALUE,
    CHARGE,
    ID,
    ALL
};

static const pk_column COLUMNS[ALL] = {
    [MZ] = {.names = "mz|moverz|monoisotopicmz", .required = true, .quantity = PK_MASS},
    [RT] = {.names = "rt|retentiontime|rtapex|" PK_TIME_NAMES, .required = true, .quantity = PK_TIME},
    [INTENSITY] = {.names = "intensity|abundance|area", .required = true},
    [QUALITY] = {.names = "quality|overallquality"},
    [START] = {.names = "rtstart", .quantity = PK_TIME},
    [END] = {.names = "rtend", .quantity = PK_TIME},
    [FWHM] = {.names = "fwhm", .quantity = PK_TIME},
    [SPAN] = {.names = "mzspan"},
    [RT_ORIGINAL] = {.names = "rtoriginal", .quantity = PK_TIME},
    [MZ_ORIGINAL] = {.names = "mzoriginal"},
    [FAIMS] = {.names = "faims"},
    [PRECISION] = {.names = "mzprecision"},
    [Q_VALUE] = {.names = "qvalue"},
    [CHARGE] = {.names = PK_CHARGE_NAMES},
    [ID] = {.names = "id"},
};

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

/* Copies the note at the start of `notes`, and returns the rest. After the last one, it copies "". */
static const char *next_note(const char *notes, pk_buffer *cell)
{
    notes += *notes == '\t';
    size_t length = strcspn(notes, "\t");
    pk_buffer_restart(cell);
    pk_buffer_append(cell, notes, length);
    return notes + length;
}

static pk_status read_row(pk_table *table, pk_feature_map *map, pk_error *error)
{
    PK_TRY(pk_table_refuse_total(table, error));
    double value[CHARGE];
    for (size_t column = 0; column < CHARGE; column++) {
        value[column] = NAN;
        if (COLUMNS[column].required || !pk_is_missing(pk_table_text(table, column)))
            PK_TRY(pk_table_real(table, column, &value[column], error));
    }
    int charge;
    PK_TRY(pk_table_charge(table, CHARGE, &charge, error));
    if (abs(charge) > PK_HIGHEST_FEATURE_CHARGE)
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
                          .mz_precision = (float)value[PRECISION],
                          .q_value = (float)value[Q_VALUE],
                          .charge = charge,
                          .notes = map->notes.size ? keep_notes(table, pk_table_cell, &map->notes) : 0};
    return pk_feature_map_add(map, &feature, error);
}

pk_status pk_feature_table_read(pk_source *source, pk_feature_map *map, pk_error *error)
{
    pk_table *table;
    PK_TRY(pk_table_attach(source, COLUMNS, ALL, &table, error));
    keep_notes(table, pk_table_heading, &map->notes);
    pk_status status = PK_OK;
    while (status == PK_OK && (status = pk_table_next(table, error)) == PK_OK)
        status = read_row(table, map, error);
    pk_table_close(table);
    return status == PK_END ? pk_buffer_status(&map->notes, error) : status;
}

/* The columns that only some maps have. */
enum { WITH_FAIMS, WITH_RT_ORIGINAL, WITH_MZ_ORIGINAL, WITH_PRECISION, WITH_Q_VALUE, OPTIONAL };

static void add_map_columns(const pk_feature_map *map, bool has[OPTIONAL], pk_table_writer *table,
                            pk_buffer *cell)
{
    static const pk_heading USUAL[] = {PK_FEATURE_COLUMNS(""),
                                       PK_FIXED_COLUMN("quality", PK_QUALITY_DECIMALS),
                                       PK_FIXED_COLUMN("rt_start", PK_RT_DECIMALS),
                                       PK_FIXED_COLUMN("rt_end", PK_RT_DECIMALS),
                                       PK_FIXED_COLUMN("fwhm", PK_RT_DECIMALS),
                                       PK_FIXED_COLUMN("mz_span", 3),
                                       {0}};
    static const pk_heading OTHERS[OPTIONAL] = {
        PK_FIXED_COLUMN("faims", 2), PK_FIXED_COLUMN("rt_original", PK_RT_DECIMALS),
        PK_FIXED_COLUMN("mz_original", PK_MZ_DECIMALS), PK_FIXED_COLUMN("mz_precision", 2),
        PK_FIXED_COLUMN("q_value", 5)};
    for (size_t i = 0; i < map->count; i++) {
        has[WITH_FAIMS] |= !isnan(map->features[i].faims);
        has[WITH_RT_ORIGINAL] |= !isnan(map->features[i].rt_original);
        has[WITH_MZ_ORIGINAL] |= !isnan(map->features[i].mz_original);
        has[WITH_PRECISION] |= !isnan(map->features[i].mz_precision);
        has[WITH_Q_VALUE] |= !isnan(map->features[i].q_value);
    }
    pk_add_headings(table, USUAL);
    for (size_t i = 0; i < OPTIONAL; i++)
        if (has[i])
            pk_add_heading(table, OTHERS[i]);
    for (const char *notes = pk_buffer_string(&map->notes); *notes;) {
        notes = next_note(notes, cell);
        pk_add_heading(table, (pk_heading)PK_TEXT_COLUMN(pk_buffer_string(cell)));
    }
}

static void put_map_row(const pk_feature *feature, const char *notes, const bool has[OPTIONAL],
                        pk_table_writer *table, pk_buffer *cell)
{
    const double usual[] = {feature->quality, feature->rt_start, feature->rt_end, feature->fwhm,
                            feature->mz_span};
    const double others[OPTIONAL] = {feature->faims, feature->rt_original, feature->mz_original,
                                     feature->mz_precision, feature->q_value};
    pk_put_feature(table, feature);
    for (size_t i = 0; i < PK_COUNT(usual); i++)
        pk_put_real(table, usual[i]);
    for (size_t i = 0; i < OPTIONAL; i++)
        if (has[i])
            pk_put_real(table, others[i]);
    while (table->column < table->column_count) {
        notes = next_note(notes, cell);
        pk_put_text(table, pk_buffer_string(cell));
    }
}

pk_status pk_tabulate_features(const void *source, pk_table_writer *table, pk_error *error)
{
    const pk_feature_map *map = source;
    bool has[OPTIONAL] = {false};
    pk_buffer cell = {0};
    add_map_columns(map, has, table, &cell);
    pk_status status = pk_end_header(table, error);
    for (size_t i = 0; status == PK_OK && i < map->count; i++) {
        put_map_row(&map->features[i], pk_feature_notes(map, &map->features[i]), has, table, &cell);
        status = pk_end_row(table, error);
    }
    if (status == PK_OK)
        status = pk_buffer_status(&cell, error);
    pk_buffer_free(&cell);
    return status;
}
