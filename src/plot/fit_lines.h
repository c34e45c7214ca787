/* A fit's curves as lines for a picture. */
#ifndef PK_PLOT_FIT_LINES_H
#define PK_PLOT_FIT_LINES_H

#include "deisotope/fit/fit.h"
#include "plot/draw/reduce.h"

/* A smooth line over the finite range, for a picture of so many columns, that hits every apex. A part's line
 * keeps to its span, and is empty if that lies outside. The arrays come from the arena. */
pk_status pk_trace_fit(const pk_fit *fit, size_t curve, pk_range range, size_t columns, pk_arena *arena,
                       pk_points *line, pk_error *error);

/* The points less the sum, reduced as by pk_reduce_line. */
pk_status pk_trace_residual(const pk_fit *fit, pk_points points, pk_range range, size_t columns,
                            pk_arena *arena, pk_points *line, pk_error *error);

#endif
