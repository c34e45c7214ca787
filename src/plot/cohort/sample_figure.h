/* The samples of a quantitative experiment, one to a line: their ions by origin, and the spread of their
 * ratios. */
#ifndef PK_PLOT_COHORT_SAMPLE_FIGURE_H
#define PK_PLOT_COHORT_SAMPLE_FIGURE_H

#include "plot/draw/canvas.h"

typedef struct pk_drawn_sample {
    const char *name;
    size_t ions[3];   /* identified, linked and re-measured */
    double ratios[5]; /* log2, at 5%, the quartiles and 95%; NAN if there are none */
} pk_drawn_sample;

typedef struct pk_sample_view {
    const pk_drawn_sample *samples;
    size_t count;
} pk_sample_view;

pk_figure pk_sample_figure(const pk_sample_view *view);

#endif
