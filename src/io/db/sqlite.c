#include "core/loader.h"
#include "io/db/sql.h"

#include <math.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>

// clang-format off
#define FUNCTIONS(X)                                                                                         \
    X(sqlite3_open_v2) X(sqlite3_close) X(sqlite3_busy_timeout) X(sqlite3_errmsg) X(sqlite3_prepare_v2)      \
    X(sqlite3_reset) X(sqlite3_finalize) X(sqlite3_bind_text) X(sqlite3_bind_int64) X(sqlite3_bind_double)   \
    X(sqlite3_step) X(sqlite3_column_type) X(sqlite3_column_text) X(sqlite3_column_int64)                    \
    X(sqlite3_column_double) X(sqlite3_column_count) X(sqlite3_errcode) X(sqlite3_system_errno)              \
    X(sqlite3_libversion)
// clang-format on

/* SQLite has one writer at a time; the others wait, for as long as the largest import takes. */
enum { WAIT_MILLISECONDS = 3600 * 1000 };

typedef struct connection {
    struct {
        FUNCTIONS(PK_FUNCTION_FIELD)
    } api;
    sqlite3 *handle;
    sqlite3_stmt *prepared;
    const char *statement;
    bool has_row, stepped; /* the first step is taken while the bound values still exist */
} connection;

static pk_status fail(const connection *self, pk_error *error)
{
    int code = self->api.sqlite3_errcode(self->handle);
    if (code == SQLITE_NOMEM)
        return PK_FAIL_MEMORY(error);
    if (code == SQLITE_NOTADB)
        return PK_FAIL(error, PK_ERROR_DATA, "this is not an SQLite database");
    if (code == SQLITE_CANTOPEN && self->api.sqlite3_system_errno(self->handle))
        return PK_FAIL(error, PK_ERROR_IO, "cannot open the database: %s",
                       strerror(self->api.sqlite3_system_errno(self->handle)));
    return PK_FAIL(error, PK_ERROR_IO, "%s", self->api.sqlite3_errmsg(self->handle));
}

static pk_status open_file(const char *address, bool create, void **state, pk_error *error)
{
    connection *self = *state = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_load_functions(PK_SQLITE, FUNCTIONS(PK_FUNCTION_NAME), &self->api, error));
    PK_TRY(pk_check_library_version(PK_SQLITE, self->api.sqlite3_libversion(), error));
    /* With a folder in front, no name has a special meaning. Even a reader may undo a killed import. */
    pk_buffer path = {0};
    pk_buffer_printf(&path, "%s%s", *address == '/' ? "" : "./", address);
    PK_TRY(pk_buffer_status(&path, error));
    int result = self->api.sqlite3_open_v2(path.data, &self->handle,
                                           SQLITE_OPEN_READWRITE | (create ? SQLITE_OPEN_CREATE : 0), NULL);
    pk_buffer_free(&path);
    if (result != SQLITE_OK)
        return fail(self, error);
    self->api.sqlite3_busy_timeout(self->handle, WAIT_MILLISECONDS);
    return PK_OK;
}

static void close_file(void *state)
{
    connection *self = state;
    if (self->handle) {
        self->api.sqlite3_finalize(self->prepared);
        self->api.sqlite3_close(self->handle);
    }
    free(self);
}

static pk_status step(connection *self, pk_error *error)
{
    int result = self->api.sqlite3_step(self->prepared);
    self->has_row = result == SQLITE_ROW;
    /* Giving a text its NUL takes memory. Done here, where that can be reported, it is not done again. */
    for (int i = 0; self->has_row && i < self->api.sqlite3_column_count(self->prepared); i++)
        if (self->api.sqlite3_column_type(self->prepared, i) == SQLITE_TEXT &&
            !self->api.sqlite3_column_text(self->prepared, i))
            return PK_FAIL_MEMORY(error);
    return result == SQLITE_ROW || result == SQLITE_DONE ? PK_OK : fail(self, error);
}

static pk_status start(void *state, const char *statement, const pk_sql_value *values, size_t count,
                       pk_error *error)
{
    connection *self = state;
    if (statement == self->statement) {
        self->api.sqlite3_reset(self->prepared);
    } else {
        self->api.sqlite3_finalize(self->prepared);
        self->statement = NULL;
        if (self->api.sqlite3_prepare_v2(self->handle, statement, -1, &self->prepared, NULL) != SQLITE_OK)
            return fail(self, error);
        self->statement = statement;
    }
    for (int i = 0; i < (int)count; i++) {
        const pk_sql_value *value = &values[i];
        int result = value->type == PK_SQL_TEXT
                         ? self->api.sqlite3_bind_text(self->prepared, i + 1, value->text, -1, SQLITE_STATIC)
                     : value->type == PK_SQL_INTEGER
                         ? self->api.sqlite3_bind_int64(self->prepared, i + 1, value->integer)
                         : self->api.sqlite3_bind_double(self->prepared, i + 1, value->real);
        if (result != SQLITE_OK)
            return fail(self, error);
    }
    self->stepped = true;
    return step(self, error);
}

static pk_status next(void *state, pk_error *error)
{
    connection *self = state;
    if (!self->stepped && self->has_row)
        PK_TRY(step(self, error));
    self->stepped = false;
    return self->has_row ? PK_OK : PK_END;
}

static const char *text(void *state, int column)
{
    const connection *self = state;
    const char *value = (const char *)self->api.sqlite3_column_text(self->prepared, column);
    return value ? value : "";
}

static int64_t integer(void *state, int column)
{
    const connection *self = state;
    return self->api.sqlite3_column_int64(self->prepared, column);
}

static double real(void *state, int column)
{
    const connection *self = state;
    /* SQLite lets any column hold text, which it would read as 0. */
    int type = self->api.sqlite3_column_type(self->prepared, column);
    return type == SQLITE_FLOAT || type == SQLITE_INTEGER
               ? self->api.sqlite3_column_double(self->prepared, column)
               : NAN;
}

const pk_sql_driver pk_sqlite = {
    .begin_writing = "BEGIN IMMEDIATE",
    .lock_schema = NULL,
    .has_schema = "SELECT 1 FROM sqlite_master WHERE name = 'peakline_schema'",
    .counting_key = "INTEGER PRIMARY KEY AUTOINCREMENT",
    open_file,
    close_file,
    start,
    next,
    text,
    integer,
    real,
};
