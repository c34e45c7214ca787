/* Which columns of a table of points say what spectrum a row belongs to. Some headings tell; for others the
 * rows ahead decide. */
#ifndef PK_IO_TABLE_ROW_GROUPS_H
#define PK_IO_TABLE_ROW_GROUPS_H

#include "io/table/table.h"

#define PK_SPOT_NAMES                                                                                        \
    "spot|well|spotname|spotid|spotno|spotnumber|spotlabel|spotposition|wellid|wellname|wellposition|"       \
    "plateposition|targetposition|targetspot|maldispot|sampleposition"

enum { PK_MAX_GROUP_COLUMNS = 4 };

/* A zeroed struct has none. */
typedef struct pk_row_groups {
    size_t places[PK_MAX_GROUP_COLUMNS], count; /* the columns that together name a row's sample */
    bool has_several;                           /* samples, as far as the rows ahead show */
    char warning[200];                          /* of what stays in doubt; may be "" */
} pk_row_groups;

typedef struct pk_group_search {
    size_t mz;                                          /* its place */
    bool by_heading_only;                               /* where the table has a key already */
    bool is_only_table;                                 /* so that a line of text does not start another */
    bool (*is_used)(const void *context, size_t place); /* beside the table's own columns; may be NULL */
    const void *context;
} pk_group_search;

/* The table is at its first row. */
pk_status pk_find_row_groups(const pk_table *table, pk_group_search search, pk_row_groups *groups,
                             pk_error *error);
/* Appends the name of the row's sample. A spreadsheet with merged cells has it in its first row only, so
 * `cells` keep the last of each column that was not empty. */
void pk_append_row_group(const pk_table *table, const pk_row_groups *groups,
                         pk_buffer cells[PK_MAX_GROUP_COLUMNS], pk_buffer *name);

/* Such as A1 or P24. */
bool pk_is_well(const char *text);

/* Where sorted m/z values start over, and cover at least half the narrower of the two ranges again. */
typedef struct pk_restart {
    size_t at;      /* 0 if they do not */
    size_t shorter; /* of the two sorted runs */
} pk_restart;

pk_restart pk_find_restart(const double *mz, size_t count);

#endif
