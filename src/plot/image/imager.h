/* From the pixels of one plane to ion images. Every pixel is surveyed, for the extent and the peak width, and
 * then every pixel is measured. */
#ifndef PK_PLOT_IMAGE_IMAGER_H
#define PK_PLOT_IMAGE_IMAGER_H

#include "core/model/spectrum.h"
#include "plot/image/image_figure.h"
#include "signal/points.h"

enum { PK_MOST_IMAGES = 24, PK_MOST_OFFSETS = 1000 };

typedef struct pk_pixel_spectrum {
    pk_pixel pixel;
    pk_points points;
    pk_representation representation;
    double total;
} pk_pixel_spectrum;

typedef struct pk_imager {
    pk_image_view *view;
    pk_arena *arena;
    pk_spectrum richest; /* the pixel with the highest total, for the peak width */
    double richest_total;
    pk_range x, y, mz;
    double (*offsets)[PK_MOST_OFFSETS]; /* for each image, of the nearest centroid in pixel after pixel */
    size_t offset_counts[PK_MOST_IMAGES];
    uint32_t *visits; /* of each cell */
    size_t pixels, repeats;
} pk_imager;

typedef pk_status pk_pixel_visitor(pk_imager *self, const pk_pixel_spectrum *spectrum, pk_error *error);

/* The view lists its images, each with its m/z or its window. Their values come from the arena. Free the
 * imager whatever happens. */
pk_status pk_imager_start(pk_imager *self, pk_image_view *view, pk_arena *arena, pk_error *error);
pk_status pk_imager_survey(pk_imager *self, const pk_pixel_spectrum *spectrum, pk_error *error);
/* Makes the grid, of at least one pixel, and the windows. A tolerance of 0 is estimated. */
pk_status pk_imager_prepare(pk_imager *self, pk_tolerance tolerance, pk_error *error);
pk_status pk_imager_measure(pk_imager *self, const pk_pixel_spectrum *spectrum, pk_error *error);
/* Sets the top of the image's colours, and says whether any pixel has signal. */
pk_status pk_imager_scale(const pk_imager *self, pk_ion_image *image, bool *has_signal, pk_error *error);
void pk_imager_free(pk_imager *self);

#endif
