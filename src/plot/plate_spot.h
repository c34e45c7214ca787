/* A spot of a plate, coloured by the slope of its calibration. */
#ifndef PK_PLOT_PLATE_SPOT_H
#define PK_PLOT_PLATE_SPOT_H

#include "plot/draw/panel.h"

typedef struct pk_drawn_spot {
    int row, column; /* from 0; -1 if its place is unknown */
    double slope;    /* of its correction, in ppm; NAN if it was not calibrated */
    size_t parent;   /* the spot that it was aligned to, from 1; 0 for none */
} pk_drawn_spot;

/* `slopes` is the range of the colours. */
void pk_draw_spot(const pk_panel *panel, double x, double y, double radius, double slope, pk_range slopes);

#endif
