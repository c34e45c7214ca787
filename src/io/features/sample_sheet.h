/* The sample sheet of a quantitative experiment: a row for each run or, with labels, for each of its
 * channels.
 */
#ifndef PK_IO_FEATURES_SAMPLE_SHEET_H
#define PK_IO_FEATURES_SAMPLE_SHEET_H

#include "core/memory.h"
#include "io/stream/source.h"

/* What the sheet does not give is "". */
typedef struct pk_sheet_row {
    const char *file, *sample, *condition, *replicate, *fraction, *channel;
} pk_sheet_row;

typedef struct pk_sample_sheet {
    pk_sheet_row *rows;
    size_t count;
} pk_sample_sheet;

/* Rows and texts come from the arena. A column that some rows fill must be filled by all. */
pk_status pk_sample_sheet_read(const char *path, pk_arena *arena, pk_sample_sheet *sheet, pk_error *error);
pk_status pk_sample_sheet_read_source(pk_source *source, pk_arena *arena, pk_sample_sheet *sheet,
                                      pk_error *error);

/* The name as a sheet's cells have it, so that names which look alike are alike: with a space for a no-break
 * one, and Latin-1's accented letters composed, which macOS stores apart. NULL if memory runs out. */
const char *pk_keep_plain_name(pk_arena *arena, const char *name);

#endif
