/* From the grid to its boxes, and from those back to peaks along m/z. */
#ifndef PK_SIGNAL_PICK_BOXING_H
#define PK_SIGNAL_PICK_BOXING_H

#include "signal/pick/curve.h"
#include "signal/pick/noise.h"

typedef struct pk_pick_scene {
    const pk_pick_options *options;
    const pk_shape_trend *trend;
    pk_curve *curves;      /* by shape; the tailed one is made as it is needed */
    double sampling_error; /* as in pk_box */
    pk_grid grid;
    pk_pick_noise noise;
} pk_pick_scene;

typedef struct pk_picked_peaks {
    pk_peak *peaks; /* malloc'ed */
    size_t count, capacity;
} pk_picked_peaks;

/* Appends the peaks in ascending order, and leaves in the grid what they do not explain. */
pk_status pk_pick_grid(const pk_pick_scene *view, pk_arena *arena, pk_picked_peaks *found, pk_error *error);

#endif
