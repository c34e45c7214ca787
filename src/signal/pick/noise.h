/* The noise level that peaks are picked against. */
#ifndef PK_SIGNAL_PICK_NOISE_H
#define PK_SIGNAL_PICK_NOISE_H

#include "signal/background.h"

typedef struct pk_pick_noise {
    const float *level; /* for each patch */
    float whitening;    /* as in pk_box */
} pk_pick_noise;

/* Takes a packed grid. Unless it holds only islands, unpacks it and subtracts the baseline. Memory comes from
 * the arena. No level is below `least`, an intensity. */
pk_status pk_picking_noise(pk_grid *grid, double least, pk_arena *arena, pk_pick_noise *noise,
                           pk_error *error);

#endif
