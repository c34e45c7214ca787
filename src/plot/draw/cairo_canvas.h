/* The inside of a canvas. */
#ifndef PK_PLOT_DRAW_CAIRO_CANVAS_H
#define PK_PLOT_DRAW_CAIRO_CANVAS_H

#include "core/loader.h"
#include "plot/draw/canvas.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>

/* clang-format off */
#define PK_CAIRO_FUNCTIONS(X)                                                                                \
    X(cairo_arc) X(cairo_clip) X(cairo_create) X(cairo_destroy) X(cairo_fill) X(cairo_font_options_create)   \
    X(cairo_font_options_destroy) X(cairo_font_options_set_antialias) X(cairo_font_options_set_hint_metrics) \
    X(cairo_font_options_set_hint_style) X(cairo_get_source) X(cairo_image_surface_create)                   \
    X(cairo_image_surface_create_for_data) X(cairo_line_to) X(cairo_move_to) X(cairo_new_path)               \
    X(cairo_new_sub_path) X(cairo_paint) X(cairo_pattern_set_filter) X(cairo_pdf_surface_create_for_stream)  \
    X(cairo_rectangle) X(cairo_restore) X(cairo_rotate) X(cairo_save) X(cairo_scale)                         \
    X(cairo_select_font_face) X(cairo_set_dash) X(cairo_set_font_options) X(cairo_set_font_size)             \
    X(cairo_set_line_join) X(cairo_set_line_width) X(cairo_set_source_rgba) X(cairo_set_source_surface)      \
    X(cairo_show_text) X(cairo_status) X(cairo_status_to_string) X(cairo_stroke) X(cairo_surface_destroy)    \
    X(cairo_surface_finish) X(cairo_surface_status) X(cairo_surface_write_to_png_stream)                     \
    X(cairo_svg_surface_create_for_stream) X(cairo_text_extents) X(cairo_translate)                         \
    X(cairo_pdf_surface_set_metadata) X(cairo_get_scaled_font) X(cairo_scaled_font_text_to_glyphs)           \
    X(cairo_glyph_free)
/* clang-format on */

struct pk_canvas {
    struct {
        PK_CAIRO_FUNCTIONS(PK_FUNCTION_FIELD)
    } call;
    cairo_t *cairo;
    pk_buffer *lacking;
};

void pk_set_colour(pk_canvas *canvas, pk_colour colour, double opacity);

#endif
