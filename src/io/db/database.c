/* The schema, and the list of what has been imported. */
#include "io/db/database.h"

#include "core/number.h"
#include "io/db/sql.h"
#include "peakline/frontend.h"

#include <stdlib.h>
#include <string.h>

enum { SCHEMA_VERSION = 1 };

#define ENTRY_KEY "entry BIGINT NOT NULL REFERENCES peakline_entries ON DELETE CASCADE, "

static const char *const TABLES[] = {
    "CREATE TABLE peakline_schema (version INTEGER NOT NULL)",
    "CREATE TABLE peakline_records (" ENTRY_KEY "is_chromatogram INTEGER NOT NULL, position BIGINT NOT NULL, "
    "native_id TEXT NOT NULL, ms_level INTEGER NOT NULL, rt DOUBLE PRECISION, polarity INTEGER NOT NULL, "
    "precursor_mz DOUBLE PRECISION, precursor_charge INTEGER NOT NULL, points BIGINT NOT NULL, "
    "total_intensity DOUBLE PRECISION, mzml TEXT NOT NULL, PRIMARY KEY (entry, is_chromatogram, position))",
    "CREATE TABLE peakline_features (" ENTRY_KEY "position BIGINT NOT NULL, id BIGINT NOT NULL, "
    "charge INTEGER NOT NULL, mz DOUBLE PRECISION, rt DOUBLE PRECISION, intensity DOUBLE PRECISION, "
    "rt_start DOUBLE PRECISION, rt_end DOUBLE PRECISION, rt_original DOUBLE PRECISION, "
    "mz_original DOUBLE PRECISION, quality DOUBLE PRECISION, fwhm DOUBLE PRECISION, "
    "mz_span DOUBLE PRECISION, faims DOUBLE PRECISION, notes TEXT NOT NULL, "
    "PRIMARY KEY (entry, position))",
};

void pk_hide_password(char *address)
{
    char *kept = address;
    const char *scheme = strstr(address, "://"), *at = scheme ? strrchr(scheme, '@') : NULL;
    const char *parameter = strcasestr(address, "password="),
               *colon = scheme ? strchr(scheme + 3, ':') : NULL;
    if (colon && at && colon < at && !(parameter && parameter < at)) {
        kept += colon - address;
        address += at - address;
    }
    /* A query can spell a password in many ways, so none of it is kept. */
    size_t length = scheme ? strcspn(address, "?") : strlen(address);
    if (parameter && parameter >= address && (size_t)(parameter - address) < length)
        length = (size_t)(parameter - address);
    if (colon && at && parameter && parameter < at && colon < address + length)
        length = (size_t)(colon - address);
    memmove(kept, address, length);
    kept[length] = '\0';
}

static pk_status blame(const pk_database *database, pk_status status, pk_error *error)
{
    if (status != PK_OK && status != PK_END)
        pk_error_prefix(error, "%s", pk_buffer_string(&database->name));
    return status;
}

pk_status pk_sql_start(pk_database *database, const char *statement, const pk_sql_value *values, size_t count,
                       pk_error *error)
{
    return blame(database, database->driver->start(database->state, statement, values, count, error), error);
}

pk_status pk_sql_next(pk_database *database, pk_error *error)
{
    return blame(database, database->driver->next(database->state, error), error);
}

static pk_status run_out(pk_database *database, pk_error *error)
{
    pk_status status;
    while ((status = pk_sql_next(database, error)) == PK_OK)
        continue;
    return status == PK_END ? PK_OK : status;
}

pk_status pk_sql_run(pk_database *database, const char *statement, const pk_sql_value *values, size_t count,
                     pk_error *error)
{
    PK_TRY(pk_sql_start(database, statement, values, count, error));
    return run_out(database, error);
}

/* The first value of the statement's first row; 0 if it has none. */
static pk_status ask(pk_database *database, const char *statement, const pk_sql_value *values, size_t count,
                     int64_t *answer, pk_error *error)
{
    PK_TRY(pk_sql_start(database, statement, values, count, error));
    pk_status status = pk_sql_next(database, error);
    *answer = status == PK_OK ? database->driver->integer(database->state, 0) : 0;
    return status == PK_OK || status == PK_END ? run_out(database, error) : status;
}

static pk_status check_schema(pk_database *database, pk_error *error)
{
    int64_t found, version;
    PK_TRY(ask(database, database->driver->has_schema, NULL, 0, &found, error));
    database->has_schema = found;
    if (!found)
        return PK_OK;
    PK_TRY(ask(database, "SELECT MAX(version) FROM peakline_schema", NULL, 0, &version, error));
    if (version != SCHEMA_VERSION)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: the database has schema version %lld, and this peakline reads version %d%s",
                       database->name.data, (long long)version, SCHEMA_VERSION,
                       version > SCHEMA_VERSION ? "; use a newer peakline" : "");
    return PK_OK;
}

static pk_status add_tables(pk_database *database, pk_error *error)
{
    pk_buffer entries = {0};
    pk_buffer_printf(&entries,
                     "CREATE TABLE peakline_entries (id %s, name TEXT NOT NULL, kind TEXT NOT NULL, items "
                     "BIGINT NOT NULL, "
                     "source TEXT NOT NULL, imported TEXT NOT NULL, header TEXT)",
                     database->driver->counting_key);
    pk_status status = pk_buffer_status(&entries, error);
    if (status == PK_OK)
        status = pk_sql_run(database, entries.data, NULL, 0, error);
    for (size_t i = 0; status == PK_OK && i < PK_COUNT(TABLES); i++)
        status = pk_sql_run(database, TABLES[i], NULL, 0, error);
    pk_buffer_free(&entries);
    PK_TRY(status);
    database->has_schema = true;
    return pk_sql_run(database, "INSERT INTO peakline_schema VALUES ($1)",
                      (pk_sql_value[]){PK_INTEGER(SCHEMA_VERSION)}, 1, error);
}

/* Looks again under a lock, since another import may be doing the same. */
static pk_status create_schema(pk_database *database, pk_error *error)
{
    PK_TRY(pk_sql_run(database, database->driver->begin_writing, NULL, 0, error));
    if (database->driver->lock_schema)
        PK_TRY(pk_sql_run(database, database->driver->lock_schema, NULL, 0, error));
    PK_TRY(check_schema(database, error));
    if (!database->has_schema)
        PK_TRY(add_tables(database, error));
    return pk_sql_run(database, "COMMIT", NULL, 0, error);
}

static pk_status connect_and_check(pk_database *database, const char *address, bool create, pk_error *error)
{
    pk_buffer_text(&database->name, address);
    PK_TRY(pk_buffer_status(&database->name, error));
    pk_hide_password(database->name.data);
    database->name.size = strlen(database->name.data);
    bool is_url = strncmp(address, "postgresql://", 13) == 0 || strncmp(address, "postgres://", 11) == 0;
    database->driver = is_url ? &pk_postgresql : &pk_sqlite;
    if (!is_url && (!*address || strstr(address, "://") || strcasestr(address, "password=")))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`db`: expected an SQLite file, or a URL that starts with postgresql://");
    PK_TRY(blame(database, database->driver->open(address, create, &database->state, error), error));
    PK_TRY(check_schema(database, error));
    return create && !database->has_schema ? create_schema(database, error) : PK_OK;
}

pk_status pk_database_open(const char *address, bool create, pk_database **database, pk_error *error)
{
    *database = calloc(1, sizeof **database);
    pk_status status =
        *database ? connect_and_check(*database, address, create, error) : PK_FAIL_MEMORY(error);
    if (status != PK_OK) {
        pk_database_close(*database);
        *database = NULL;
    }
    return status;
}

void pk_database_close(pk_database *database)
{
    if (!database)
        return;
    if (database->state)
        database->driver->close(database->state);
    pk_buffer_free(&database->name);
    pk_arena_free(&database->arena);
    free(database);
}

pk_status pk_database_begin_entry(pk_database *database, const char *name, bool is_map, const char *source,
                                  pk_error *error)
{
    char now[PK_TIMESTAMP_BYTES];
    PK_TRY(pk_timestamp(now, error));
    PK_TRY(pk_sql_run(database, database->driver->begin_writing, NULL, 0, error));
    pk_sql_value values[] = {PK_TEXT(name), PK_TEXT(is_map ? "features" : "run"), PK_TEXT(source),
                             PK_TEXT(now)};
    return ask(database,
               "INSERT INTO peakline_entries (name, kind, items, source, imported) VALUES ($1, $2, 0, $3, "
               "$4) RETURNING id",
               values, PK_COUNT(values), &database->entry, error);
}

pk_status pk_database_commit_entry(pk_database *database, size_t count, const char *header, pk_error *error)
{
    pk_sql_value values[] = {PK_INTEGER(count), PK_TEXT(header), PK_INTEGER(database->entry)};
    PK_TRY(pk_sql_run(database, "UPDATE peakline_entries SET items = $1, header = $2 WHERE id = $3", values,
                      PK_COUNT(values), error));
    return pk_sql_run(database, "COMMIT", NULL, 0, error);
}

pk_status pk_database_list(pk_database *database, pk_entry_visitor *visit, void *context, pk_error *error)
{
    if (!database->has_schema)
        return PK_OK;
    PK_TRY(pk_sql_start(database,
                        "SELECT id, kind, items, name, source, imported FROM peakline_entries ORDER BY id",
                        NULL, 0, error));
    const pk_sql_driver *sql = database->driver;
    pk_status status;
    for (void *row = database->state; (status = pk_sql_next(database, error)) == PK_OK;) {
        pk_database_entry entry = {sql->integer(row, 0),
                                   strcmp(sql->text(row, 1), "features") == 0,
                                   (size_t)sql->integer(row, 2),
                                   sql->text(row, 3),
                                   sql->text(row, 4),
                                   sql->text(row, 5)};
        PK_TRY(visit(context, &entry, error));
    }
    return status == PK_END ? PK_OK : status;
}

typedef struct search {
    const char *wanted;
    pk_database_entry found;
    size_t matches;
    bool by_id;
} search;

/* An id wins over a name that is a number. */
static pk_status consider(void *context, const pk_database_entry *entry, pk_error *error)
{
    search *self = context;
    int64_t id;
    (void)error;
    bool by_id = self->wanted && pk_parse_integer(self->wanted, &id) && id == entry->id;
    if (by_id || (!self->by_id && (!self->wanted || strcmp(self->wanted, entry->name) == 0)))
        *self = (search){self->wanted,
                         {entry->id, entry->is_map, .count = entry->count},
                         by_id ? 1 : self->matches + 1,
                         by_id};
    return PK_OK;
}

pk_status pk_database_find(pk_database *database, const char *wanted, pk_database_entry *entry,
                           pk_error *error)
{
    search result = {.wanted = wanted};
    PK_TRY(pk_database_list(database, consider, &result, error));
    *entry = result.found;
    if (result.matches == 1)
        return PK_OK;
    if (!result.matches && wanted)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: no entry has the id or name '%s'; 'peakline db list' shows them",
                       database->name.data, wanted);
    if (!result.matches)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: the database has no entries; 'peakline db import' adds them",
                       database->name.data);
    return PK_FAIL(error, PK_ERROR_DATA,
                   "%s: there are %zu entries%s%s%s; 'peakline db list' shows the ids to choose from",
                   database->name.data, result.matches, wanted ? " named '" : "", wanted ? wanted : "",
                   wanted ? "'" : "");
}
