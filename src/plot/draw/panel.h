/* A rectangle of a figure with a scale along either side, and what goes with it: ticks, keys and lines. */
#ifndef PK_PLOT_DRAW_PANEL_H
#define PK_PLOT_DRAW_PANEL_H

#include "core/model/range.h"
#include "io/spectra/file_summary.h"
#include "plot/draw/canvas.h"
#include "plot/draw/phrase.h"
#include "signal/points.h"

#include <math.h>

typedef struct pk_panel {
    pk_canvas *canvas;
    pk_rect box;
    pk_range x, y; /* finite, and not empty */
} pk_panel;

/* The room that ticks and title take beside a panel; that of a key above it; that of a colour bar. */
enum { PK_LEFT_ROOM = 38, PK_BOTTOM_ROOM = 26, PK_RIGHT_ROOM = 12, PK_KEY_ROOM = 14, PK_BAR_ROOM = 50 };

/* More dots than this in a panel only make the file larger. */
#define PK_MOST_DOTS 10000.0

#define PK_THIN 0.5
#define PK_EMPTY_RANGE ((pk_range){INFINITY, -INFINITY})

static inline double pk_panel_x(const pk_panel *panel, double x)
{
    return panel->box.left + panel->box.width * (x - panel->x.low) / (panel->x.high - panel->x.low);
}

static inline double pk_panel_y(const pk_panel *panel, double y)
{
    return panel->box.top + panel->box.height * (panel->y.high - y) / (panel->y.high - panel->y.low);
}

pk_rect pk_inset(pk_rect area, double left, double top, double right, double bottom);
/* Cuts this share off the top or the left of the area, and returns it. */
pk_rect pk_cut_top(pk_rect *area, double share);
pk_rect pk_cut_left(pk_rect *area, double share);

/* With a share of its length added at either end. The result is never empty. */
pk_range pk_range_padded(pk_range range, double share);
/* The finite ends of `wanted`, and for the others those of `data`. The result is never empty. */
pk_range pk_range_or(pk_range wanted, pk_range data);

/* A NULL title leaves out the numbers too. Large and small numbers along y get a power of ten in the title.
 */
void pk_draw_x_axis(const pk_panel *panel, const char *title);
void pk_draw_y_axis(const pk_panel *panel, const char *title);
/* To the right of the box. With `is_logarithm`, the range is one of powers of ten. */
void pk_draw_colour_bar(const pk_panel *beside, pk_range range, pk_colour (*colour)(double share),
                        bool is_logarithm, const char *title);

/* Adds the points to the path. */
void pk_add_line(const pk_panel *panel, pk_points line);
/* Draws this share of the points, at most all, and leaves out those above or below the panel. */
void pk_draw_dots(const pk_panel *panel, pk_points dots, double share, double radius, pk_colour colour);
/* A level line across the panel. */
void pk_draw_level(const pk_panel *panel, double y);
/* In the middle, where there is nothing to draw. */
void pk_draw_notice(const pk_panel *panel, const char *text);
/* The letter by which a caption refers to the area. */
void pk_draw_letter(pk_canvas *canvas, pk_rect area, const char *letter);

typedef enum pk_symbol { PK_NO_SYMBOL, PK_LINE, PK_DASHES, PK_DOT, PK_RING, PK_PATCH, PK_OUTLINE } pk_symbol;

/* A legend, in a row above a panel. */
typedef struct pk_key {
    const pk_panel *panel;
    double used;
} pk_key;

/* An entry for which there is no room left is cut short, or left out. */
void pk_add_to_key(pk_key *key, pk_symbol symbol, pk_colour colour, const char *text);

#endif
