/* The table of results in memory, and the headings that every table is declared with. */
#ifndef PK_CORE_MODEL_RESULTS_H
#define PK_CORE_MODEL_RESULTS_H

#include "core/buffer.h"
#include "peakline/results.h"

/* A column, and how its reals are printed. A list of them ends with {0}. */
typedef struct pk_heading {
    const char *name;
    pk_cell_type type;
    int decimals;
    int digits; /* significant ones, in place of the decimals; 0 for none */
} pk_heading;

#define PK_TEXT_COLUMN(heading)                                                                              \
    {                                                                                                        \
        .name = (heading), .type = PK_TEXTS                                                                  \
    }
#define PK_INTEGER_COLUMN(heading)                                                                           \
    {                                                                                                        \
        .name = (heading), .type = PK_INTEGERS                                                               \
    }
#define PK_ID_COLUMN(heading)                                                                                \
    {                                                                                                        \
        .name = (heading), .type = PK_IDS                                                                    \
    }
#define PK_FIXED_COLUMN(heading, places)                                                                     \
    {                                                                                                        \
        .name = (heading), .type = PK_REALS, .decimals = (places)                                            \
    }
#define PK_ROUNDED_COLUMN(heading, figures)                                                                  \
    {                                                                                                        \
        .name = (heading), .type = PK_REALS, .digits = (figures)                                             \
    }

/* A table without rows. The headings are copied. */
pk_status pk_results_new(const pk_heading *headings, size_t count, pk_results **results, pk_error *error);
const pk_heading *pk_results_heading(const pk_results *results, size_t index);

/* Adds whole rows that are packed cell after cell: a number as its 8 bytes, a text with its NUL. Workers
 * pack their rows side by side, and only this step is serial. */
pk_status pk_results_add_packed(pk_results *results, const pk_buffer *rows, pk_error *error);

#endif
