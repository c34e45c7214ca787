/* The target for what comes back from a database. SQLite and libpq parse their own files and messages, so a
 * driver of ours stands in for both, and answers each statement with rows from the input. */
#include "target.h"

#include "io/db/database.h"
#include "io/db/sql.h"
#include "io/features/map.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ASCII's separators of groups, records and units. */
#define ANSWER_END "\x1d"
#define ROW_END "\x1e"
#define CELL_END "\x1f"

typedef struct script {
    char *answers, *rows;
    const char *cells[PK_SQL_MAX_VALUES];
} script;

static pk_status start(void *state, const char *statement, const pk_sql_value *values, size_t count,
                       pk_error *error)
{
    (void)statement, (void)values, (void)count, (void)error;
    script *self = state;
    self->rows = strsep(&self->answers, ANSWER_END);
    return PK_OK;
}

static pk_status next(void *state, pk_error *error)
{
    (void)error;
    script *self = state;
    char *row = strsep(&self->rows, ROW_END);
    if (!row || !*row)
        return PK_END;
    for (size_t i = 0; i < PK_COUNT(self->cells); i++)
        self->cells[i] = row ? strsep(&row, CELL_END) : "";
    return PK_OK;
}

static const char *text(void *state, int column)
{
    return ((const script *)state)->cells[column];
}

static int64_t integer(void *state, int column)
{
    return strtoll(text(state, column), NULL, 10);
}

static double real(void *state, int column)
{
    return *text(state, column) ? strtod(text(state, column), NULL) : NAN;
}

static const pk_sql_driver SCRIPTED = {
    .start = start, .next = next, .text = text, .integer = integer, .real = real};

static pk_status export_map(pk_database *database, int64_t id, const fuzz_input *input, pk_error *error)
{
    pk_feature_map map = {0};
    pk_status status = pk_database_read_map(database, id, &map, error);
    for (size_t i = 0; status == PK_OK && i < map.count; i++)
        REQUIRE(isfinite(map.features[i].mz) && isfinite(map.features[i].rt) &&
                isfinite(map.features[i].intensity));
    if (status == PK_OK)
        pk_feature_map_write(&map, pk_to_file(input->output),
                             input->size % 2 ? PK_FEATURES_TSV : PK_FEATURES_XML, NULL);
    pk_feature_map_free(&map);
    return status;
}

static pk_status export_run(pk_database *database, int64_t id, const fuzz_input *input, pk_error *error)
{
    static const pk_range ALL = {-INFINITY, INFINITY};
    pk_reader *reader;
    PK_TRY(pk_database_read_run(database, id, ALL, ALL, &reader, error));
    return fuzz_copy_spectra(reader, input, error);
}

/* As `db export` does. */
pk_status fuzz_database(const fuzz_input *input, pk_error *error)
{
    char *answers = strdup(input->bytes);
    pk_database database = {&SCRIPTED, &(script){.answers = answers}, .has_schema = true};
    pk_database_entry entry;
    pk_buffer_text(&database.name, "lab.sqlite");
    REQUIRE(answers && !database.name.failed);
    pk_status status = pk_database_find(&database, "1", &entry, error);
    if (status == PK_OK)
        status = (entry.is_map ? export_map : export_run)(&database, entry.id, input, error);
    pk_buffer_free(&database.name);
    free(answers);
    return status;
}
