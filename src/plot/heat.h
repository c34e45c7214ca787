/* The highest intensity in each cell of time by m/z, gathered scan by scan in bounded memory. Cells are
 * merged in pairs whenever the run outgrows them. */
#ifndef PK_PLOT_HEAT_H
#define PK_PLOT_HEAT_H

#include "core/error.h"
#include "core/model/range.h"
#include "signal/points.h"

enum { PK_HEAT_ROWS = 2048, PK_HEAT_BINS = 2048 };

/* Zero it, and set the windows. */
typedef struct pk_heat {
    pk_range mz_window, time_window; /* what is outside is ignored, but for one scan on either side */
    pk_range mz, time;               /* of what was added; unset while there are no rows */

    size_t rows, scans, scans_per_row;
    double row_time[PK_HEAT_ROWS]; /* of the row's first scan */
    double origin, bin_width;
    float *cells;
} pk_heat;

/* Scans come in the order of their time. */
pk_status pk_heat_add(pk_heat *heat, double time, pk_points points, pk_error *error);

/* Fills a picture, row by row from the highest m/z, with time running along the rows. */
void pk_heat_sample(const pk_heat *heat, pk_range time, pk_range mz, size_t columns, size_t rows,
                    float *picture);
void pk_heat_free(pk_heat *heat);

#endif
