/* Ion images: one panel for each m/z window. */
#ifndef PK_PLOT_IMAGE_IMAGE_FIGURE_H
#define PK_PLOT_IMAGE_IMAGE_FIGURE_H

#include "core/model/range.h"
#include "plot/draw/canvas.h"

typedef struct pk_ion_image {
    pk_range window; /* open for the total ion current */
    double mz;       /* what it is centred on; NAN if it was given by its ends */
    float *values;   /* row by row; NAN where no pixel was measured */
    double top;      /* of its colour scale; above 0 */
} pk_ion_image;

typedef struct pk_image_view {
    pk_ion_image *images;
    size_t count, columns, rows;
    int left, top;                    /* the first pixel's x and y */
    double pixel_width, pixel_height; /* in micrometres; 0 if unknown */
    bool is_normalised;               /* the values are percent of each pixel's total */
} pk_image_view;

pk_figure pk_image_figure(const pk_image_view *view, double page_width);

#endif
