/* Feature maps in the database: a row for each feature. */
#include "core/number.h"
#include "io/db/database.h"
#include "io/db/sql.h"
#include "io/features/formats.h"

#include <math.h>
#include <string.h>

/* The schema has no columns for these, so they are the last of the further cells. */
static const char ERROR_HEADINGS[] = "\tmz_precision\tq_value";

static void append_errors(pk_buffer *cells, const pk_feature *feature)
{
    enum { FLOAT_DIGITS = 9 };
    const float values[] = {feature->mz_precision, feature->q_value};
    for (size_t i = 0; i < PK_COUNT(values); i++) {
        pk_buffer_char(cells, '\t');
        if (isfinite(values[i]))
            pk_buffer_significant(cells, values[i], FLOAT_DIGITS);
    }
}

/* Reads the last cell, which is there, and cuts it off. */
static float take_last_cell(char *cells)
{
    char *tab = strrchr(cells, '\t');
    double value;
    *tab = '\0';
    return pk_parse_real(tab + 1, &value) ? (float)value : NAN;
}

static void take_errors(pk_feature_map *map)
{
    size_t length = strlen(pk_buffer_string(&map->notes)), own = strlen(ERROR_HEADINGS);
    if (length < own || strcmp(map->notes.data + length - own, ERROR_HEADINGS) != 0)
        return;
    for (size_t i = 0; i < map->count; i++) {
        map->features[i].q_value = take_last_cell(map->notes.data + map->features[i].notes);
        map->features[i].mz_precision = take_last_cell(map->notes.data + map->features[i].notes);
    }
    map->notes.data[length - own] = '\0';
}

static pk_status write_features(pk_database *database, const pk_feature_map *map, pk_buffer *cells,
                                pk_error *error)
{
    bool has_errors = false;
    for (size_t i = 0; i < map->count; i++)
        has_errors |= !isnan(map->features[i].mz_precision) || !isnan(map->features[i].q_value);
    for (size_t i = 0; i < map->count; i++) {
        const pk_feature *one = &map->features[i];
        pk_buffer_restart(cells);
        pk_buffer_text(cells, pk_feature_notes(map, one));
        if (has_errors)
            append_errors(cells, one);
        PK_TRY(pk_buffer_status(cells, error));
        pk_sql_value values[] = {PK_INTEGER(database->entry),
                                 PK_INTEGER(i),
                                 PK_INTEGER(one->id),
                                 PK_INTEGER(one->charge),
                                 PK_REAL(one->mz),
                                 PK_REAL(one->rt),
                                 PK_REAL(one->intensity),
                                 PK_REAL(one->rt_start),
                                 PK_REAL(one->rt_end),
                                 PK_REAL(one->rt_original),
                                 PK_REAL(one->mz_original),
                                 PK_REAL(one->quality),
                                 PK_REAL(one->fwhm),
                                 PK_REAL(one->mz_span),
                                 PK_REAL(one->faims),
                                 PK_TEXT(pk_buffer_string(cells))};
        PK_TRY(pk_sql_run(database,
                          "INSERT INTO peakline_features VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, "
                          "$11, $12, $13, $14, $15, $16)",
                          values, PK_COUNT(values), error));
    }
    pk_buffer_restart(cells);
    pk_buffer_printf(cells, "%s%s", pk_buffer_string(&map->notes), has_errors ? ERROR_HEADINGS : "");
    PK_TRY(pk_buffer_status(cells, error));
    return pk_database_commit_entry(database, map->count, pk_buffer_string(cells), error);
}

pk_status pk_database_write_map(pk_database *database, const char *name, const char *source,
                                const pk_feature_map *map, pk_error *error)
{
    PK_TRY(pk_database_begin_entry(database, name, true, source, error));
    pk_buffer cells = {0};
    pk_status status = write_features(database, map, &cells, error);
    pk_buffer_free(&cells);
    return status;
}

/* Returns where they start among the map's notes. */
static uint32_t add_notes(pk_feature_map *map, const char *cells)
{
    size_t start = map->notes.size;
    if (!*cells)
        return 0;
    pk_buffer_append(&map->notes, cells, strlen(cells) + 1);
    map->notes.failed |= map->notes.size > UINT32_MAX;
    return (uint32_t)start;
}

static size_t count_cells(const char *cells)
{
    size_t count = 0;
    for (; *cells; cells++)
        count += *cells == '\t';
    return count;
}

/* Other programs may have changed the rows. NULL if this one is sound. */
static const char *find_flaw(const pk_feature *feature, int64_t charge, const char *cells,
                             const char *headings)
{
    if (!isfinite(feature->mz) || feature->mz <= 0)
        return "'mz' is not a number above zero";
    if (!isfinite(feature->rt))
        return "'rt' is not a number";
    if (!isfinite(feature->intensity) || feature->intensity < 0)
        return "'intensity' is not a number from zero up";
    if (charge > PK_HIGHEST_FEATURE_CHARGE || charge < -PK_HIGHEST_FEATURE_CHARGE)
        return "'charge' is too large for an ion";
    if ((*cells && *cells != '\t') || (*headings && *headings != '\t') ||
        count_cells(cells) != count_cells(headings))
        return "'notes' does not hold a tab and a cell for each column in the entry's 'header'";
    return NULL;
}

static pk_status read_feature(pk_database *database, int64_t id, pk_feature_map *map, pk_error *error)
{
    const pk_sql_driver *sql = database->driver;
    void *row = database->state;
    pk_feature feature = {.id = (uint64_t)sql->integer(row, 0),
                          .charge = (int)sql->integer(row, 1),
                          .mz = sql->real(row, 2),
                          .rt = sql->real(row, 3),
                          .intensity = sql->real(row, 4),
                          .rt_start = sql->real(row, 5),
                          .rt_end = sql->real(row, 6),
                          .rt_original = sql->real(row, 7),
                          .mz_original = sql->real(row, 8),
                          .quality = (float)sql->real(row, 9),
                          .fwhm = (float)sql->real(row, 10),
                          .mz_span = (float)sql->real(row, 11),
                          .faims = (float)sql->real(row, 12),
                          .mz_precision = NAN,
                          .q_value = NAN};
    const char *cells = sql->text(row, 13);
    PK_TRY(pk_buffer_status(&map->notes, error));
    const char *flaw = find_flaw(&feature, sql->integer(row, 1), cells, pk_buffer_string(&map->notes));
    if (flaw)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: entry %lld, feature %llu: %s", database->name.data,
                       (long long)id, (unsigned long long)feature.id, flaw);
    feature.notes = add_notes(map, cells);
    return pk_feature_map_add(map, &feature, error);
}

static pk_status read_headings(pk_database *database, int64_t id, pk_feature_map *map, pk_error *error)
{
    PK_TRY(pk_sql_start(database, "SELECT header FROM peakline_entries WHERE id = $1",
                        (pk_sql_value[]){PK_INTEGER(id)}, 1, error));
    pk_status status;
    while ((status = pk_sql_next(database, error)) == PK_OK)
        add_notes(map, database->driver->text(database->state, 0));
    return status == PK_END ? PK_OK : status;
}

pk_status pk_database_read_map(pk_database *database, int64_t id, pk_feature_map *map, pk_error *error)
{
    PK_TRY(read_headings(database, id, map, error));
    PK_TRY(pk_sql_start(database,
                        "SELECT id, charge, mz, rt, intensity, rt_start, rt_end, rt_original, mz_original, "
                        "quality, fwhm, mz_span, faims, notes "
                        "FROM peakline_features WHERE entry = $1 ORDER BY position",
                        (pk_sql_value[]){PK_INTEGER(id)}, 1, error));
    pk_status status;
    while ((status = pk_sql_next(database, error)) == PK_OK)
        PK_TRY(read_feature(database, id, map, error));
    PK_TRY(status == PK_END ? pk_buffer_status(&map->notes, error) : status);
    take_errors(map);
    return PK_OK;
}
