/* A page to draw on, through Cairo. Lengths are in points, and y runs down. A failure while drawing is kept,
 * and reported when the page is rendered.
 *
 * A figure of plot/ is a function that draws into an area of a page. It divides that into panels with scales
 * (panel.h), thins its points to what shows at that size (reduce.h), and labels its peaks (labels.h). */
#ifndef PK_PLOT_DRAW_CANVAS_H
#define PK_PLOT_DRAW_CANVAS_H

#include "core/buffer.h"
#include "core/memory.h"
#include "plot/draw/colours.h"

#define PK_POINTS_PER_MM (72 / 25.4)

#define PK_TWO_COLUMNS 440

typedef enum pk_image_format { PK_SVG, PK_PDF, PK_PNG } pk_image_format;

typedef struct pk_rect {
    double left, top, width, height;
} pk_rect;

typedef struct pk_canvas pk_canvas;

/* `draw` fills the area, and may take memory from the arena. */
typedef struct pk_figure {
    pk_status (*draw)(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena, pk_error *error);
    const void *subject;
    double aspect;         /* the height over the width that suits it */
    double least_height;   /* that its text needs, however narrow it is */
    double stacked_height; /* the same below PK_TWO_COLUMNS, if its panels then stand in one column */
} pk_figure;

typedef struct pk_page {
    pk_image_format format;
    double width, height; /* 0 for the height that suits the figure */
    double dpi;           /* of a PNG */
    const char *title;    /* may be NULL */
    pk_buffer *lacking;   /* gets the characters that no font has, each once; may be NULL */
} pk_page;

/* Appends the bytes of the file. */
pk_status pk_render(const pk_page *page, pk_figure figure, pk_buffer *file, pk_error *error);

/* A path is built, and then used up by stroking or filling. */
void pk_move_to(pk_canvas *canvas, double x, double y);
void pk_line_to(pk_canvas *canvas, double x, double y);
void pk_add_segment(pk_canvas *canvas, double x, double y, double to_x, double to_y);
void pk_add_rect(pk_canvas *canvas, pk_rect rect);
void pk_add_circle(pk_canvas *canvas, double x, double y, double radius);
void pk_stroke(pk_canvas *canvas, pk_colour colour, double width);
void pk_stroke_dashed(pk_canvas *canvas, pk_colour colour, double width);
void pk_fill(pk_canvas *canvas, pk_colour colour, double opacity);

/* Keeps all drawing within the rectangle, until pk_unclip. */
void pk_clip(pk_canvas *canvas, pk_rect rect);
void pk_unclip(pk_canvas *canvas);

/* Stretches the pixels, given row by row from the top, over the rectangle. */
void pk_paint(pk_canvas *canvas, pk_rect rect, pk_colour *pixels, int columns, int rows);

/* Journals ask for 5 to 8 points. */
#define PK_TEXT_SIZE 8.0
#define PK_SMALL_TEXT_SIZE 7.0

/* A zeroed struct is black, upright and of the usual size, and starts at the given place. */
typedef struct pk_type {
    double size;
    double anchor; /* the share of the text that lies before the place */
    pk_colour colour;
    bool bold, vertical;
    bool typeset; /* m/z is set in italics, and the number after a ^ is raised */
} pk_type;

/* `y` is the middle of a capital letter. Bytes that are not UTF-8 are drawn as U+FFFD. */
void pk_write(pk_canvas *canvas, double x, double y, const char *text, pk_type type);
double pk_text_width(pk_canvas *canvas, const char *text, pk_type type);
/* The same, cut short with an ellipsis if it is wider than `room`. */
void pk_write_within(pk_canvas *canvas, double x, double y, const char *text, pk_type type, double room);

#endif
