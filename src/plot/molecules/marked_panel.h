/* A spectrum in a panel, with symbols above some of its peaks and labels above those. */
#ifndef PK_PLOT_MOLECULES_MARKED_PANEL_H
#define PK_PLOT_MOLECULES_MARKED_PANEL_H

#include "plot/draw/labels.h"

/* Each of the first PK_SERIES_COLOURS has its own colour and shape. */
enum { PK_NO_MARK = -1 };
void pk_draw_mark(pk_canvas *canvas, int mark, double x, double y);

typedef struct pk_marked_peak {
    pk_range place; /* its top is the highest point in here */
    int mark;
    pk_phrase label;  /* may be empty */
    double rank;      /* the highest are labelled first; on the panel's scale, and too low a one is not */
    const char *note; /* NULL, or the label's second line */
} pk_marked_peak;

typedef struct pk_marked_spectrum {
    pk_points points;
    bool is_centroided;
    const pk_marked_peak *peaks;
    size_t count;
} pk_marked_spectrum;

/* 0 if there is no point. */
double pk_highest_within(pk_points points, pk_range range);

/* From zero to the highest of the points within the panel's x, with room above that for a mark and so many
 * lines.
 */
pk_range pk_marked_heights(const pk_panel *panel, pk_points points, int lines);

/* Draws no axes. */
pk_status pk_draw_marked_spectrum(const pk_panel *panel, pk_marked_spectrum spectrum, pk_arena *arena,
                                  pk_error *error);

#endif
