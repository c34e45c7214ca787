/* A spectrum, or a range of it, with its fit and the residual. */
#ifndef PK_PLOT_SPECTRUM_FIGURE_H
#define PK_PLOT_SPECTRUM_FIGURE_H

#include "plot/draw/canvas.h"
#include "plot/fit_lines.h"

typedef struct pk_spectrum_view {
    pk_points points;
    bool is_centroided;
    pk_polarity polarity;
    pk_range mz;        /* an infinite end is the spectrum's */
    const pk_fit *fit;  /* NULL for the signal alone */
    const pk_ion *ions; /* one for each part of the fit; NULL if those are single peaks */
} pk_spectrum_view;

/* Every figure borrows its subject. */
pk_figure pk_spectrum_figure(const pk_spectrum_view *view);

#endif
