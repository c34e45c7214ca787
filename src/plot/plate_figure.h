/* The calibration of a plate (Wolski et al. 2005): each spot's slope, the spanning
 * tree, and the mass errors before and after. */
#ifndef PK_PLOT_PLATE_FIGURE_H
#define PK_PLOT_PLATE_FIGURE_H

#include "plot/draw/panel.h"

typedef struct pk_drawn_spot {
    int row, column; /* from 0; -1 if its place is unknown */
    double slope;    /* of its correction, in ppm; NAN if it was not calibrated */
    size_t parent;   /* the spot that it was aligned to, from 1; 0 for none */
} pk_drawn_spot;

/* How far peaks are from their reference masses. */
typedef struct pk_mass_errors {
    double *mz, *before, *after; /* the last two in ppm */
    size_t count, references;
    bool are_known;                     /* the references are true masses, and not the means of the peaks */
    double spread_before, spread_after; /* 1.4826 times the median absolute error */
} pk_mass_errors;

typedef struct pk_plate_view {
    const pk_drawn_spot *spots;
    size_t count;
    pk_mass_errors errors;
} pk_plate_view;

pk_figure pk_plate_figure(const pk_plate_view *view, double width);

/* Its parts. `slopes` is the range of the colours. */
void pk_draw_spot(const pk_panel *panel, double x, double y, double radius, double slope, pk_range slopes);
pk_status pk_draw_spanning_tree(pk_panel *panel, const pk_plate_view *view, pk_range slopes, pk_arena *arena,
                                pk_error *error);

#endif
