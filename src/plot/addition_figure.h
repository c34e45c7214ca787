/* The line of a standard addition, its confidence band, and the concentration where they meet the axis. */
#ifndef PK_PLOT_ADDITION_FIGURE_H
#define PK_PLOT_ADDITION_FIGURE_H

#include "plot/draw/canvas.h"
#include "plot/draw/phrase.h"
#include "quantify/additive.h"

typedef struct pk_addition_view {
    const double *added, *response;
    size_t count;
    pk_addition fit;
    double confidence;
    bool has_standard;
    const char *unit; /* of the amounts; may be NULL */
} pk_addition_view;

pk_figure pk_addition_figure(const pk_addition_view *view);

/* With the decimals that give the concentration, or its interval, three digits. */
pk_phrase pk_say_amount(const pk_addition_view *view, double amount);
/* Such as "95% interval 0.31 to 0.52". */
pk_phrase pk_say_interval(const pk_addition_view *view);

#endif
