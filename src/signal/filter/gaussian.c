/* The area-preserving Gaussian filter of Kohlbacher et al. 2007. Each pair of points exchanges area in
 * proportion to their difference, and one gains what the other loses. So both the area and a constant signal
 * are kept exactly, whatever the spacing. The kernel is mirrored at the ends. */
#include "signal/filter/smoothers.h"

#include <math.h>
#include <string.h>

/* In FWHM: 3.5 sigma, beyond which lies a two-thousandth of the area. */
static const double REACH = 1.5;

typedef struct cells {
    const double *mz, *width;
    size_t count;
    pk_range edge;
} cells;

void pk_gaussian_filter_init(pk_gaussian_filter *filter)
{
    for (int i = 0; i < PK_GAUSSIAN_STEPS + 2; i++) {
        double sigmas = REACH * PK_FWHM_PER_SIGMA * i / PK_GAUSSIAN_STEPS;
        filter->kernel[i] = i < PK_GAUSSIAN_STEPS ? exp(-sigmas * sigmas / 2) : 0;
    }
}

static inline double look_up(const double *kernel, double at)
{
    at = pk_min(at, PK_GAUSSIAN_STEPS);
    int below = (int)at;
    return kernel[below] + (at - below) * (kernel[below + 1] - kernel[below]);
}

static inline double pair_weight(const double *kernel, const cells *all, double low, double high,
                                 double scale)
{
    double weight = look_up(kernel, (high - low) * scale);
    double mirrored = pk_min(low + high - 2 * all->edge.low, 2 * all->edge.high - low - high) * scale;
    return mirrored < PK_GAUSSIAN_STEPS ? weight + look_up(kernel, mirrored) : weight;
}

/* One over the sum of the weights around each point. */
static void invert_weight_sums(const double *kernel, const cells *all, const double *length, double *total)
{
    memset(total, 0, all->count * sizeof *total);
    for (size_t i = 0; i < all->count; i++) {
        double reach = REACH * all->width[i], scale = PK_GAUSSIAN_STEPS / reach;
        double sum = length[i] * pair_weight(kernel, all, all->mz[i], all->mz[i], scale);
        for (size_t j = i + 1; j < all->count && all->mz[j] - all->mz[i] < reach; j++) {
            double weight = pair_weight(kernel, all, all->mz[i], all->mz[j], scale);
            sum += weight * length[j];
            total[j] += weight * length[i];
        }
        total[i] = 1 / pk_max(total[i] + sum, 1e-300);
    }
}

void pk_smooth_gaussian(void *context, const pk_stretch *stretch, double *work, double *result)
{
    const double *kernel = ((const pk_gaussian_filter *)context)->kernel, *mz = stretch->mz,
                 *y = stretch->intensity;
    memcpy(result, y, stretch->count * sizeof *result);
    /* A zero at a gap stays zero: it stands for the whole gap. */
    size_t first = stretch->after_gap && y[0] == 0;
    size_t end = stretch->count - (stretch->before_gap && y[stretch->count - 1] == 0);
    if (end < first + 2 || mz[end - 1] <= mz[first])
        return;
    double *length = work, *share = work + stretch->count;
    for (size_t i = first; i < end; i++)
        length[i] = (mz[i + (i + 1 < stretch->count)] - mz[i - (i > 0)]) / 2;
    cells all = {mz + first,
                 stretch->width + first,
                 end - first,
                 {(mz[0] + mz[first]) / 2, (mz[end - 1] + mz[stretch->count - 1]) / 2}};
    invert_weight_sums(kernel, &all, length + first, share + first);
    for (size_t i = first; i < end; i++) {
        double reach = REACH * stretch->width[i], scale = PK_GAUSSIAN_STEPS / reach, gained = 0;
        for (size_t j = i + 1; j < end && mz[j] - mz[i] < reach; j++) {
            double flow = pair_weight(kernel, &all, mz[i], mz[j], scale) * pk_min(share[i], share[j]);
            gained += flow * length[j] * (y[j] - y[i]);
            result[j] -= flow * length[i] * (y[j] - y[i]);
        }
        result[i] += gained;
    }
}
