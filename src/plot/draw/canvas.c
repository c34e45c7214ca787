#include "plot/draw/cairo_canvas.h"

#include "core/model/range.h"

#include <math.h>

/* Cairo's coordinates have 24 bits before the point, at any resolution that we allow. */
static const double FARTHEST = 1e5;

void pk_set_colour(pk_canvas *canvas, pk_colour colour, double opacity)
{
    canvas->call.cairo_set_source_rgba(canvas->cairo, (colour >> 16 & 255) / 255.0,
                                       (colour >> 8 & 255) / 255.0, (colour & 255) / 255.0, opacity);
}

static double near(double coordinate)
{
    return pk_clamp(coordinate, -FARTHEST, FARTHEST);
}

void pk_move_to(pk_canvas *canvas, double x, double y)
{
    canvas->call.cairo_move_to(canvas->cairo, near(x), near(y));
}

void pk_line_to(pk_canvas *canvas, double x, double y)
{
    canvas->call.cairo_line_to(canvas->cairo, near(x), near(y));
}

void pk_add_segment(pk_canvas *canvas, double x, double y, double to_x, double to_y)
{
    pk_move_to(canvas, x, y);
    pk_line_to(canvas, to_x, to_y);
}

void pk_add_rect(pk_canvas *canvas, pk_rect rect)
{
    double left = near(rect.left), top = near(rect.top);
    canvas->call.cairo_rectangle(canvas->cairo, left, top, near(rect.left + rect.width) - left,
                                 near(rect.top + rect.height) - top);
}

void pk_add_circle(pk_canvas *canvas, double x, double y, double radius)
{
    canvas->call.cairo_new_sub_path(canvas->cairo);
    canvas->call.cairo_arc(canvas->cairo, near(x), near(y), radius, 0, 2 * M_PI);
}

void pk_stroke(pk_canvas *canvas, pk_colour colour, double width)
{
    pk_set_colour(canvas, colour, 1);
    canvas->call.cairo_set_line_width(canvas->cairo, width);
    canvas->call.cairo_stroke(canvas->cairo);
}

void pk_stroke_dashed(pk_canvas *canvas, pk_colour colour, double width)
{
    static const double DASHES[] = {2.5, 1.5};
    canvas->call.cairo_set_dash(canvas->cairo, DASHES, PK_COUNT(DASHES), 0);
    pk_stroke(canvas, colour, width);
    canvas->call.cairo_set_dash(canvas->cairo, NULL, 0, 0);
}

void pk_fill(pk_canvas *canvas, pk_colour colour, double opacity)
{
    pk_set_colour(canvas, colour, opacity);
    canvas->call.cairo_fill(canvas->cairo);
}

void pk_clip(pk_canvas *canvas, pk_rect rect)
{
    canvas->call.cairo_save(canvas->cairo);
    pk_add_rect(canvas, rect);
    canvas->call.cairo_clip(canvas->cairo);
}

void pk_unclip(pk_canvas *canvas)
{
    canvas->call.cairo_restore(canvas->cairo);
}

void pk_paint(pk_canvas *canvas, pk_rect rect, pk_colour *pixels, int columns, int rows)
{
    cairo_surface_t *image = canvas->call.cairo_image_surface_create_for_data(
        (unsigned char *)pixels, CAIRO_FORMAT_RGB24, columns, rows, columns * (int)sizeof *pixels);
    pk_clip(canvas, rect);
    canvas->call.cairo_translate(canvas->cairo, rect.left, rect.top);
    canvas->call.cairo_scale(canvas->cairo, rect.width / columns, rect.height / rows);
    canvas->call.cairo_set_source_surface(canvas->cairo, image, 0, 0);
    canvas->call.cairo_pattern_set_filter(canvas->call.cairo_get_source(canvas->cairo), CAIRO_FILTER_GOOD);
    canvas->call.cairo_paint(canvas->cairo);
    pk_unclip(canvas);
    /* This has a page that still needs the pixels take a copy. */
    canvas->call.cairo_surface_finish(image);
    canvas->call.cairo_surface_destroy(image);
}
