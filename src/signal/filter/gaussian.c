/* The area-preserving Gaussian filter of Kohlbacher et al. 2007. Each pair of points exchanges area in
 * proportion to their difference, and one gains what the other loses. So both the area and a constant signal
 * are kept exactly, whatever the spacing. The kernel is mirrored at the ends.
 *
 * A point has few neighbours and a stretch may have few points. To have long loops for vector code, several
 * stretches make a batch, and each loop takes the pairs that are the same number of points apart. */
#include "core/cpu.h"
#include "signal/filter/smoothers.h"
#include "signal/single.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In FWHM: 3.5 sigma, beyond which lies a two-thousandth of the area. */
#define REACH 1.5
/* A batch of short stretches fits in one tile, and a tile's arrays in the processor's nearest caches. */
enum { SHORTEST_BATCH = 384, TILE = 512 };
/* So many weights a point are kept between the two passes; those of a wider window are computed twice. */
enum { KEPT_WEIGHTS = 8 };

typedef struct batch {
    size_t count;
    const double *mz;
    double *y, *length;      /* of each point's cell */
    double *low, *high;      /* the edges of its stretch */
    double *scale;           /* one over its reach */
    double *share;           /* the sum of the weights around it, and then one over that */
    float *to_low, *to_high; /* the distances to the edges, in reaches */
    float *kept;
    size_t *out_of_reach; /* for each tile, how many points apart no pair is in reach */
} batch;

/* A multiple of the Gaussian at a distance in reaches: the eighth power of a Taylor series, good to a few
 * millionths. It fades to zero in the last 256th, so that rounding cannot switch a pair on and off,
 * which pk_fast_exp_neg does not. */
PK_KERNEL_BODY float gaussian(float distance)
{
    const float eighth = (float)(M_LN2 * REACH * REACH / 2);
    float at = pk_lesser(distance, 1), x = eighth / 2 - eighth * at * at;
    float root =
        1 + x * (1 + x * (1.F / 2 + x * (1.F / 6 + x * (1.F / 24 + x * (1.F / 120 + x * (1.F / 720))))));
    root *= root;
    root *= root;
    return root * root * pk_lesser(1 - at, 1.F / 256);
}

/* Anything far out of reach is as good as infinite, and must not overflow. */
PK_KERNEL_BODY float in_reaches(double distance, double scale)
{
    return pk_lesser(fabsf((float)(distance * scale)), 4);
}

/* How many points of the tile from `first` have a partner `apart` points on. */
PK_KERNEL_BODY size_t count_pairs(const batch *all, size_t first, size_t apart)
{
    return all->count - first - apart < TILE ? all->count - first - apart : TILE;
}

/* Fills in the weights of a tile's pairs. False if none is in reach. */
PK_KERNEL_BODY bool weigh_pairs(const batch *all, size_t first, size_t apart, float *restrict weights)
{
    const double *mz = all->mz + first, *scale = all->scale + first;
    const float *to_low = all->to_low + first, *to_high = all->to_high + first;
    size_t count = count_pairs(all, first, apart);
    float mirrored[TILE];
    int near = 0;
    for (size_t i = 0; i < count; i++) {
        float direct = in_reaches(mz[i + apart] - mz[i], scale[i]), beyond = direct > to_high[i] ? 8 : 0;
        mirrored[i] = pk_lesser(2 * to_low[i] + direct, 2 * to_high[i] - direct + beyond) + beyond;
        weights[i] = direct + beyond;
        near += weights[i] < 1;
    }
    for (size_t i = 0; i < (near ? count : 0); i++)
        weights[i] = gaussian(weights[i]) + gaussian(mirrored[i]);
    return near;
}

PK_KERNEL_BODY void add_weighted(double *restrict sums, const float *weights, const double *values,
                                 size_t count)
{
    for (size_t i = 0; i < count; i++)
        sums[i] += weights[i] * values[i];
}

PK_KERNEL_BODY void find_shares(const batch *all)
{
    float spare[TILE];
    for (size_t first = 0, used = 0; first < all->count; first += TILE) {
        size_t count = count_pairs(all, first, 0), apart = 1;
        for (size_t i = first; i < first + count; i++)
            all->share[i] +=
                (gaussian(0) + gaussian(2 * pk_lesser(all->to_low[i], all->to_high[i]))) * all->length[i];
        for (;; apart++, used += count) {
            count = count_pairs(all, first, apart);
            float *weights = used + count <= KEPT_WEIGHTS * all->count ? all->kept + used : spare;
            if (!weigh_pairs(all, first, apart, weights))
                break;
            add_weighted(all->share + first, weights, all->length + first + apart, count);
            add_weighted(all->share + first + apart, weights, all->length + first, count);
        }
        all->out_of_reach[first / TILE] = apart;
    }
    for (size_t i = 0; i < all->count; i++)
        all->share[i] = 1 / pk_max(all->share[i], 1e-300);
}

PK_KERNEL_BODY void exchange(const batch *all, size_t first, size_t apart, size_t count, const float *weights,
                             double *restrict result)
{
    const double *y = all->y + first, *length = all->length + first, *share = all->share + first;
    double lost[TILE];
    for (size_t i = 0; i < count; i++) {
        double flow = weights[i] * pk_min(share[i], share[i + apart]), rise = y[i + apart] - y[i];
        result[i] += flow * length[i + apart] * rise;
        lost[i] = flow * length[i] * rise;
    }
    for (size_t i = 0; i < count; i++)
        result[i + apart] -= lost[i];
}

PK_KERNEL_BODY void smooth_batch(const batch *all, const double *width, double *result)
{
    for (size_t i = 0; i < all->count; i++)
        all->scale[i] = 1 / (REACH * width[i]);
    for (size_t i = 0; i < all->count; i++) {
        all->to_low[i] = in_reaches(all->mz[i] - all->low[i], all->scale[i]);
        all->to_high[i] = in_reaches(all->high[i] - all->mz[i], all->scale[i]);
    }
    find_shares(all);
    float spare[TILE];
    for (size_t first = 0, used = 0; first < all->count; first += TILE) {
        for (size_t apart = 1, count; apart < all->out_of_reach[first / TILE]; apart++, used += count) {
            count = count_pairs(all, first, apart);
            bool is_kept = used + count <= KEPT_WEIGHTS * all->count;
            if (!is_kept)
                weigh_pairs(all, first, apart, spare);
            exchange(all, first, apart, count, is_kept ? all->kept + used : spare, result + first);
        }
    }
}
PK_KERNEL(smooth_batch, (const batch *all, const double *width, double *result), (all, width, result))

/* A point with no length and an infinite sum of weights exchanges nothing. */
static void leave_out(const batch *all, size_t at)
{
    all->length[at] = 0;
    all->share[at] = INFINITY;
}

static void add_stretch(batch *all, const double *mz, const double *y, const double *length, size_t count,
                        bool after_gap, bool before_gap)
{
    /* A zero at a gap stays zero: it stands for the whole gap. */
    size_t start = all->count, last = count - 1;
    bool keeps_first = after_gap && y[0] == 0, keeps_last = before_gap && y[last] == 0;
    size_t from = keeps_first && last, to = last - (keeps_last && last);
    double low = (mz[0] + mz[from]) / 2, high = (mz[to] + mz[last]) / 2;
    for (size_t i = 0; i < count; i++) {
        all->low[start + i] = low;
        all->high[start + i] = high;
        all->share[start + i] = 0;
    }
    for (size_t i = 1; i < last; i++)
        all->length[start + i] = (mz[i + 1] - mz[i - 1]) / 2;
    all->length[start] = (mz[last > 0] - mz[0]) / 2;
    all->length[start + last] = (mz[last] - mz[last - (last > 0)]) / 2;
    if (length)
        memcpy(all->length + start, length, count * sizeof *length);
    if (keeps_first)
        leave_out(all, start);
    if (keeps_last)
        leave_out(all, start + last);
    for (size_t i = 0; mz[to] <= mz[from] && i < count; i++)
        leave_out(all, start + i);
    all->count += count;
}

pk_status pk_exchange_areas(pk_points points, const double *width, const double *length,
                            const bool *before_gap, double *result, pk_error *error)
{
    enum { ARRAYS = 6 };
    size_t room = points.count + 1;
    double *doubles = malloc(room * (ARRAYS * sizeof(double) + (2 + KEPT_WEIGHTS) * sizeof(float)));
    size_t *out_of_reach = malloc((room / TILE + 1) * sizeof *out_of_reach);
    if (!doubles || !out_of_reach) {
        free(doubles);
        free(out_of_reach);
        return PK_FAIL_MEMORY(error);
    }
    float *floats = (void *)(doubles + ARRAYS * room);
    batch all = {.y = doubles,
                 .length = doubles + room,
                 .low = doubles + 2 * room,
                 .high = doubles + 3 * room,
                 .scale = doubles + 4 * room,
                 .share = doubles + 5 * room,
                 .to_low = floats,
                 .to_high = floats + room,
                 .kept = floats + 2 * room,
                 .out_of_reach = out_of_reach};
    pk_cpu_level level = pk_cpu_detect();
    for (size_t start = 0; start < points.count; start += all.count) {
        all.mz = points.mz + start;
        all.count = 0;
        for (size_t first = start, end; first < points.count && all.count < SHORTEST_BATCH; first = end) {
            end = pk_stretch_end(before_gap, first, points.count);
            add_stretch(&all, points.mz + first, points.intensity + first, length ? length + first : NULL,
                        end - first, first > 0, end < points.count);
        }
        memcpy(all.y, points.intensity + start, all.count * sizeof *all.y);
        memcpy(result + start, all.y, all.count * sizeof *result);
        PK_DISPATCH(level, smooth_batch)(&all, width + start, result + start);
    }
    free(doubles);
    free(out_of_reach);
    return PK_OK;
}
