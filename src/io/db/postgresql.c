#include "core/loader.h"
#include "core/number.h"
#include "io/db/sql.h"

#include <libpq-fe.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// clang-format off
#define FUNCTIONS(X)                                                                                         \
    X(PQconninfoParse) X(PQconninfoFree) X(PQconnectdbParams) X(PQstatus) X(PQfinish) X(PQerrorMessage)      \
    X(PQsetNoticeProcessor) X(PQsendQueryParams) X(PQsetSingleRowMode) X(PQgetResult) X(PQresultStatus)      \
    X(PQresultErrorField) X(PQgetvalue) X(PQclear) X(PQserverVersion)
// clang-format on

/* Version 10 brought identity columns. */
enum { OLDEST_SERVER = 100000 };

typedef struct connection {
    struct {
        FUNCTIONS(PK_FUNCTION_FIELD)
    } api;
    PGconn *handle;
    PGresult *row;
    pk_buffer numbers;
} connection;

static pk_status fail(const connection *self, pk_error *error)
{
    const char *message = self->row ? self->api.PQresultErrorField(self->row, PG_DIAG_MESSAGE_PRIMARY) : NULL;
    message = message ? message : self->api.PQerrorMessage(self->handle);
    return PK_FAIL(error, PK_ERROR_IO, "%.*s", (int)strcspn(message, "\n"), message);
}

static void ignore_notice(void *context, const char *message)
{
    (void)context, (void)message;
}

/* libpq quotes the parts of an address that it cannot read or reach, so a password must not end up in another
 * part. */
static bool is_sound(const connection *self, const char *address)
{
    const char *authority = strstr(address, "://") + 3, *at = strrchr(authority, '@');
    if (at && at != authority + strcspn(authority, "@/?"))
        return false;
    PQconninfoOption *parts = self->api.PQconninfoParse(address, NULL);
    bool parsed = parts;
    self->api.PQconninfoFree(parts);
    return parsed;
}

static pk_status connect_to(const char *address, bool create, void **state, pk_error *error)
{
    (void)create;
    connection *self = *state = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_load_functions(PK_POSTGRESQL, FUNCTIONS(PK_FUNCTION_NAME), &self->api, error));
    if (!is_sound(self, address))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "this is not postgresql://USER:PASSWORD@HOST:PORT/NAME; in a password, write @ as "
                       "%%40, / as %%2F, ? as %%3F and %% as %%25");
    /* The address overrides what comes before it. */
    const char *const keys[] = {"connect_timeout", "fallback_application_name", "dbname", "client_encoding",
                                NULL};
    const char *const values[] = {"30", "peakline", address, "UTF8", NULL};
    self->handle = self->api.PQconnectdbParams(keys, values, true);
    if (!self->handle)
        return PK_FAIL_MEMORY(error);
    self->api.PQsetNoticeProcessor(self->handle, ignore_notice, NULL);
    if (self->api.PQstatus(self->handle) != CONNECTION_OK)
        return fail(self, error);
    if (self->api.PQserverVersion(self->handle) < OLDEST_SERVER)
        return PK_FAIL(error, PK_ERROR_IO, "the server is too old; PostgreSQL 10 or later is needed");
    return PK_OK;
}

static void disconnect(void *state)
{
    connection *self = state;
    if (self->handle) {
        self->api.PQclear(self->row);
        self->api.PQfinish(self->handle);
        pk_buffer_free(&self->numbers);
    }
    free(self);
}

static bool fetch(connection *self)
{
    self->api.PQclear(self->row);
    self->row = self->api.PQgetResult(self->handle);
    return self->row;
}

static pk_status start(void *state, const char *statement, const pk_sql_value *values, size_t count,
                       pk_error *error)
{
    connection *self = state;
    while (fetch(self))
        continue;
    size_t places[PK_SQL_MAX_VALUES];
    pk_buffer_clear(&self->numbers);
    for (size_t i = 0; i < count; i++) {
        places[i] = self->numbers.size;
        if (values[i].type == PK_SQL_INTEGER)
            pk_buffer_integer(&self->numbers, values[i].integer);
        else if (values[i].type == PK_SQL_REAL)
            pk_buffer_exact(&self->numbers, values[i].real);
        pk_buffer_char(&self->numbers, '\0');
    }
    PK_TRY(pk_buffer_status(&self->numbers, error));
    const char *texts[PK_SQL_MAX_VALUES] = {0};
    for (size_t i = 0; i < count; i++)
        texts[i] = values[i].type == PK_SQL_TEXT ? values[i].text
                   : isnan(values[i].real)       ? NULL
                                                 : self->numbers.data + places[i];
    if (!self->api.PQsendQueryParams(self->handle, statement, (int)count, NULL, texts, NULL, NULL, 0))
        return fail(self, error);
    /* Otherwise a whole run would be held in memory. */
    self->api.PQsetSingleRowMode(self->handle);
    return PK_OK;
}

static pk_status next(void *state, pk_error *error)
{
    connection *self = state;
    while (fetch(self)) {
        ExecStatusType status = self->api.PQresultStatus(self->row);
        if (status == PGRES_SINGLE_TUPLE)
            return PK_OK;
        if (status != PGRES_TUPLES_OK && status != PGRES_COMMAND_OK)
            return fail(self, error);
    }
    return PK_END;
}

static const char *text(void *state, int column)
{
    const connection *self = state;
    return self->api.PQgetvalue(self->row, 0, column);
}

static int64_t integer(void *state, int column)
{
    int64_t value;
    return pk_parse_integer(text(state, column), &value) ? value : 0;
}

static double real(void *state, int column)
{
    double value;
    return pk_parse_real(text(state, column), &value) ? value : NAN;
}

const pk_sql_driver pk_postgresql = {
    .begin_writing = "BEGIN",
    .lock_schema = "SELECT pg_advisory_xact_lock(hashtext('peakline_schema'))",
    .has_schema = "SELECT 1 FROM pg_tables WHERE tablename = 'peakline_schema' AND schemaname = ANY "
                  "(current_schemas(false))",
    .counting_key = "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
    connect_to,
    disconnect,
    start,
    next,
    text,
    integer,
    real,
};
