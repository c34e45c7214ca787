/* The ion images of a file of pixels. */
#ifndef PK_RUN_FIGURES_SHOWN_IMAGE_H
#define PK_RUN_FIGURES_SHOWN_IMAGE_H

#include "io/spectra/reader.h"
#include "plot/image/image_figure.h"
#include "run/figures/subject.h"

/* Reads the file twice, one spectrum at a time: for its extent and peak width, and for the intensities. The
 * images come from the subject's arena. */
pk_status pk_load_image(pk_subject *shown, pk_image_view *view, size_t *pixels, pk_error *error);

/* In micrometres. They stay as they are if the file does not say. */
void pk_read_pixel_size(const pk_run *run, double *width, double *height);

#endif
