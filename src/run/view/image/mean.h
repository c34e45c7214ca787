/* The pixels of an image that are shown together, and their mean spectrum. */
#ifndef PK_RUN_VIEW_IMAGE_MEAN_H
#define PK_RUN_VIEW_IMAGE_MEAN_H

#include "run/view/run.h"

/* Whether the scan is a pixel with the layer, polarity and MS level of that pixel. */
static inline bool pk_view_in_plane(const pk_view_scan *scan, const pk_view_scan *pixel)
{
    return scan->pixel.dimensions && scan->pixel.z == pixel->pixel.z && scan->polarity == pixel->polarity &&
           scan->ms_level == pixel->ms_level;
}

/* Kept from one request to the next. A zeroed struct is empty; free its spectrum. */
typedef struct pk_view_mean {
    const pk_view_scan *plane; /* one of its pixels */
    pk_spectrum spectrum;
    size_t pixels, added;
} pk_view_mean;

/* Makes it that of the pixel's plane, in a run that has been read. */
pk_status pk_view_take_mean(pk_view_mean *mean, const pk_view_run *run, const pk_view_scan *pixel,
                            pk_error *error);

#endif
