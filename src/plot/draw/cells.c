#include "plot/draw/cells.h"

#include "core/error.h"

#include <math.h>

/* Viewers blur a picture that they enlarge, so each cell is repeated until it has this many pixels to the
 * point. */
static const double PIXELS_PER_POINT = 4, MOST_PIXELS = 2400;

static size_t repeats_for(double length, size_t cells)
{
    return (size_t)pk_max(1, round(pk_min(PIXELS_PER_POINT * length, MOST_PIXELS) / (double)cells));
}

pk_status pk_paint_cells(pk_canvas *canvas, pk_rect rect, pk_cells cells, pk_arena *arena, pk_error *error)
{
    size_t across = repeats_for(rect.width, cells.columns), down = repeats_for(rect.height, cells.rows);
    size_t width = across * cells.columns, height = down * cells.rows;
    pk_arena_mark mark = pk_arena_save(arena);
    pk_colour *pixels = PK_TAKE(arena, pk_colour, width * height);
    if (!pixels)
        return PK_FAIL_MEMORY(error);
    for (size_t cell = 0; cell < cells.columns * cells.rows; cell++) {
        double share = (cells.values[cell] - cells.scale.low) / (cells.scale.high - cells.scale.low);
        pk_colour colour = isnan(share) ? PK_WHITE : cells.colour(share);
        pk_colour *corner = pixels + cell / cells.columns * down * width + cell % cells.columns * across;
        for (size_t y = 0; y < down; y++)
            for (size_t x = 0; x < across; x++)
                corner[y * width + x] = colour;
    }
    pk_paint(canvas, rect, pixels, (int)width, (int)height);
    pk_arena_restore(arena, mark);
    return PK_OK;
}
