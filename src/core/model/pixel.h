/* The position of a spectrum in an image, from text. */
#ifndef PK_CORE_MODEL_PIXEL_H
#define PK_CORE_MODEL_PIXEL_H

#include "peakline/spectrum.h"

/* Reads x, y or z, for the axes 0 to 2. */
pk_status pk_read_coordinate(const char *text, int axis, pk_pixel *pixel, pk_error *error);

#endif
