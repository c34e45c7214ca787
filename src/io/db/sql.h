/* The one interface to SQLite and PostgreSQL. Statements have parameters $1, $2 and so on, first used in that
 * order; values are always bound, never pasted. */
#ifndef PK_IO_DB_SQL_H
#define PK_IO_DB_SQL_H

#include "core/buffer.h"
#include "core/memory.h"
#include "core/model/range.h"

/* The most that any statement has. */
enum { PK_SQL_MAX_VALUES = 16 };

/* A NULL text or a NAN real is SQL's NULL. */
typedef struct pk_sql_value {
    enum { PK_SQL_TEXT, PK_SQL_INTEGER, PK_SQL_REAL } type;
    const char *text;
    int64_t integer;
    double real;
} pk_sql_value;

#define PK_TEXT(value)                                                                                       \
    {                                                                                                        \
        PK_SQL_TEXT, .text = (value)                                                                         \
    }
#define PK_INTEGER(value)                                                                                    \
    {                                                                                                        \
        PK_SQL_INTEGER, .integer = (int64_t)(value)                                                          \
    }
#define PK_REAL(value)                                                                                       \
    {                                                                                                        \
        PK_SQL_REAL, .real = (value)                                                                         \
    }

/* Errors state only the cause. */
typedef struct pk_sql_driver {
    /* Where the dialects differ. `lock_schema` is NULL where beginning to write locks all. */
    const char *begin_writing, *lock_schema, *has_schema, *counting_key;

    /* The state is to be closed even after a failure. */
    pk_status (*open)(const char *address, bool create, void **state, pk_error *error);
    void (*close)(void *state);
    /* Starts a statement, and ends the one before. Its text and its strings must last until the next. */
    pk_status (*start)(void *state, const char *statement, const pk_sql_value *values, size_t count,
                       pk_error *error);
    /* PK_END after the last row. */
    pk_status (*next)(void *state, pk_error *error);
    /* Of the row; NULL gives "", 0 and NAN. */
    const char *(*text)(void *state, int column);
    int64_t (*integer)(void *state, int column);
    double (*real)(void *state, int column);
} pk_sql_driver;

extern const pk_sql_driver pk_sqlite, pk_postgresql;

struct pk_database {
    const pk_sql_driver *driver;
    void *state;
    pk_buffer name; /* the address without its password */
    bool has_schema;
    int64_t entry; /* that is being imported or exported */
    pk_range levels, times;
    pk_arena arena;
    struct pk_xml_tree *header;
    size_t spectra, chromatograms;
};

/* These put the database's name before their errors. `run` goes through all rows. */
pk_status pk_sql_start(struct pk_database *database, const char *statement, const pk_sql_value *values,
                       size_t count, pk_error *error);
pk_status pk_sql_next(struct pk_database *database, pk_error *error);
pk_status pk_sql_run(struct pk_database *database, const char *statement, const pk_sql_value *values,
                     size_t count, pk_error *error);

/* Begins the transaction of an import, and adds its entry. */
pk_status pk_database_begin_entry(struct pk_database *database, const char *name, bool is_map,
                                  const char *source, pk_error *error);
pk_status pk_database_commit_entry(struct pk_database *database, size_t count, const char *header,
                                   pk_error *error);

#endif
