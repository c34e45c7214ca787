/* One peak as the grid's cells see it, tabulated for each position within a cell. On the grid all peaks are
 * equally wide, so a table depends on the tail alone and serves every spectrum. */
#ifndef PK_DEISOTOPE_TEMPLATES_PEAK_TABLE_H
#define PK_DEISOTOPE_TEMPLATES_PEAK_TABLE_H

#include "numeric/nnls/sparse.h"

enum {
    PK_PEAK_PHASES = 64, /* rounding to these moves a peak by 1/400 of its width at most */
    PK_PEAK_LEAD = 5,    /* cells before the apex */
    PK_WINDOW_LEAD = 3,  /* the same in a window that is centred on the peak */
    PK_LONGEST_PEAK = 40,
    PK_TAIL_LEVELS = 56,
};

typedef struct pk_peak_table {
    size_t first, end; /* the cells, of PK_LONGEST_PEAK, in which it is not negligible */
    float energy;      /* the sum of its squares, at height 1 */
    bool fits_window;  /* eight cells hold all that the weights do not allow for anyway */

    /* Rows have a block of zeros on both sides, so that any aligned block can be loaded from them. */
    float value[PK_PEAK_PHASES][PK_LONGEST_PEAK + 2 * PK_LANES];
    float slope[PK_PEAK_PHASES]
               [PK_LONGEST_PEAK + 2 * PK_LANES]; /* the change when it moves right by a cell */
} pk_peak_table;

/* A zeroed struct is empty. */
typedef struct pk_peak_tables {
    pk_peak_table *level[PK_TAIL_LEVELS];
} pk_peak_tables;

/* The table nearest to this tail, made when first asked for. NULL when out of memory. */
const pk_peak_table *pk_peak_table_for(pk_peak_tables *tables, double tail);
void pk_peak_tables_free(pk_peak_tables *tables);

#endif
