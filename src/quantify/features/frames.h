/* A run may have a spectrum for each scan of an ion mobility separation. These are joined into frames, and
 * each frame is summed, so that an ion has one point at each time. */
#ifndef PK_QUANTIFY_FEATURES_FRAMES_H
#define PK_QUANTIFY_FEATURES_FRAMES_H

#include "core/model/spectrum.h"
#include "peakline/pick.h"

/* A zeroed struct is empty. */
typedef struct pk_open_frame {
    size_t scans;
    double mobility, step; /* of the latest scan, and from the one before it */
    pk_spectrum sum;       /* has the time of the first scan */
    struct pk_frame_point *points;
    size_t count, capacity;
    pk_picker *picker;
} pk_open_frame;

/* Whether the scan belongs to the frame, which is not empty. */
bool pk_frame_goes_on(const pk_open_frame *frame, const pk_spectrum *scan);
pk_status pk_extend_frame(pk_open_frame *frame, const pk_spectrum *scan, pk_error *error);
/* Empties the frame into its `sum`, which has then been through pk_reduce_scan. */
pk_status pk_close_frame(pk_open_frame *frame, pk_error *error);
void pk_open_frame_free(pk_open_frame *frame);

#endif
