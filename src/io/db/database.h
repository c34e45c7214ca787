/* Runs and feature maps in SQLite or PostgreSQL. No error or name holds a password.
 *
 * An entry is one run, with a row for each spectrum (runs.c), or one map, with a row for each feature
 * (maps.c). Both go through the driver interface of sql.h. */
#ifndef PK_IO_DB_DATABASE_H
#define PK_IO_DB_DATABASE_H

#include "core/model/feature.h"
#include "io/spectra/writer.h"

typedef struct pk_database pk_database;

/* `address` is a file, or a URL that starts with postgresql:// or postgres://. With `create`, the file and
 * the tables are made if they are missing. */
pk_status pk_database_open(const char *address, bool create, pk_database **database, pk_error *error);
/* Undoes an import that was not finished. NULL is fine. */
void pk_database_close(pk_database *database);

/* A run or a map. The strings last until the database's next use. */
typedef struct pk_database_entry {
    int64_t id;
    bool is_map;
    size_t count; /* of spectra or features */
    const char *name, *source, *imported;
} pk_database_entry;

typedef pk_status pk_entry_visitor(void *context, const pk_database_entry *entry, pk_error *error);
pk_status pk_database_list(pk_database *database, pk_entry_visitor *visit, void *context, pk_error *error);
/* Finds the entry with this id or name, or the only one if `wanted` is NULL. Its strings are NULL. */
pk_status pk_database_find(pk_database *database, const char *wanted, pk_database_entry *entry,
                           pk_error *error);

/* An import is one transaction, which for a run ends with pk_writer_finish. The options need no format. */
pk_status pk_database_write_run(pk_database *database, const char *name, const pk_writer_options *options,
                                pk_writer **writer, pk_error *error);
pk_status pk_database_write_map(pk_database *database, const char *name, const char *source,
                                const pk_feature_map *map, pk_error *error);

/* The reader gives the spectra within the two ranges, and all chromatograms. Close it before the database's
 * next use. */
pk_status pk_database_read_run(pk_database *database, int64_t id, pk_range levels, pk_range times,
                               pk_reader **reader, pk_error *error);
pk_status pk_database_read_map(pk_database *database, int64_t id, pk_feature_map *map, pk_error *error);

#endif
