/* The Marr wavelet (1 - x^2) exp(-x^2 / 2), at a scale of 0.3 FWHM. On the grid every peak is equally
 * wide, so one short kernel is a wavelet whose scale follows the width along m/z. */
#ifndef PK_SIGNAL_PICK_WAVELET_H
#define PK_SIGNAL_PICK_WAVELET_H

#include "core/cpu.h"
#include "signal/grid/grid.h"

/* Its sum is 0, so it is blind to a baseline, and it answers a peak with that peak's height. */
static inline float pk_marr(const float *y)
{
    return 1.669F * y[0] - 0.2112F * (y[-1] + y[1]) - 0.5565F * (y[-2] + y[2]) - 0.0668F * (y[-3] + y[3]);
}

/* The same at twice the scale: it has half the noise, and does not resolve close neighbours. */
static inline float pk_wide_marr(const float *y)
{
    return 0.581F * y[0] + 0.344F * (y[-1] + y[1]) - 0.074F * (y[-2] + y[2]) - 0.258F * (y[-3] + y[3]) -
           0.194F * (y[-4] + y[4]) - 0.1085F * (y[-5] + y[5]);
}

/* The least-squares height of a peak at this cell: less noisy, but neighbours and baseline add to it. */
static inline float pk_matched_height(const float *y)
{
    return 0.434F * y[0] + 0.324F * (y[-1] + y[1]) + 0.134F * (y[-2] + y[2]);
}

/* What that leaves of white noise. */
#define PK_MATCHED_NOISE 0.66

/* The transform must see at least this share of the height that a peak needs. */
#define PK_LEAST_RESPONSE 0.5F

typedef struct pk_maximum {
    uint32_t cell, run;
    float response;
} pk_maximum;

enum { PK_MOST_MAXIMA = 256 };

/* A zeroed struct is at the start of the grid. */
typedef struct pk_maxima {
    pk_word_walk walk;
    size_t count;
    pk_maximum maxima[PK_MOST_MAXIMA];
} pk_maxima;

/* Replaces `found` by the transform's next maxima that are high enough against the noise of each patch. False
 * at the end of the grid. */
bool pk_find_maxima(const pk_grid *grid, const float *noise, float least_snr, pk_cpu_level cpu,
                    pk_maxima *found);

#endif
