/* The calibration of a plate (Wolski et al. 2005): each spot's slope, the spanning
 * tree, and the mass errors before and after. */
#ifndef PK_PLOT_PLATE_FIGURE_H
#define PK_PLOT_PLATE_FIGURE_H

#include "plot/plate_spot.h"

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

pk_figure pk_plate_figure(const pk_plate_view *view);

#endif
