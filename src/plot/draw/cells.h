/* A grid of coloured cells whose edges stay sharp. */
#ifndef PK_PLOT_DRAW_CELLS_H
#define PK_PLOT_DRAW_CELLS_H

#include "core/model/range.h"
#include "plot/draw/canvas.h"

typedef struct pk_cells {
    const float *values; /* row by row from the top; a cell that is NAN stays white */
    size_t columns, rows;
    pk_range scale; /* the values at the two ends of the colours */
    pk_colour (*colour)(double share);
} pk_cells;

pk_status pk_paint_cells(pk_canvas *canvas, pk_rect rect, pk_cells cells, pk_arena *arena, pk_error *error);

#endif
