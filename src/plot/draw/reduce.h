/* Fewer points that draw the same picture. */
#ifndef PK_PLOT_DRAW_REDUCE_H
#define PK_PLOT_DRAW_REDUCE_H

#include "core/error.h"
#include "core/memory.h"
#include "core/model/range.h"
#include "signal/points.h"

/* Cuts the range, which is finite, into columns, and keeps the first, lowest, highest and last point of each
 * (Jugel et al. 2014), and the nearest point beyond either end, so that a line runs to the edge. The x axis
 * may as well be time. The arrays come from the arena. */
pk_status pk_reduce_line(pk_points points, pk_range range, size_t columns, pk_arena *arena,
                         pk_points *reduced, pk_error *error);

/* The same for centroids: the highest of each column. */
pk_status pk_reduce_sticks(pk_points points, pk_range range, size_t columns, pk_arena *arena,
                           pk_points *reduced, pk_error *error);

/* A profile with zeros put back beside its gaps. Without them, a line would join the base of one peak to that
 * of the next. */
pk_status pk_restore_zeros(pk_points points, pk_arena *arena, pk_points *restored, pk_error *error);

#endif
