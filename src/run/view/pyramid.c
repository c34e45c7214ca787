#include "run/view/pyramid.h"

#include "signal/points.h"

#include <float.h>
#include <math.h>

static const double BIN_WIDTHS[PK_VIEW_TIERS] = {0, 1.0 / 64, 1.0 / 16, 0.25, 1, 2, 4};

/* A tier that would keep more than this share of the one before is not worth its room. */
static const double WORTH_KEEPING = 0.7;

/* Far above any ion, and low enough that the number of a bin fits an integer. */
static const double HIGHEST_MZ = 1e12;

/* Traps and quadrupoles sample in equal steps, and no finer than this, in m/z. */
static const double COARSE_STEP = 0.02, EQUAL_STEPS = 0.05;

/* At unit resolution, isotopes merge and noise splits them, so an ion has no steady top. */
static bool has_unit_resolution(const pk_spectrum *profile)
{
    pk_points points = {profile->mz, profile->intensity, profile->count};
    double low = pk_sampling_step(points, points.count / 4),
           high = pk_sampling_step(points, points.count * 3 / 4);
    return low >= COARSE_STEP && fabs(high - low) < EQUAL_STEPS * low;
}

/* The vertex of the parabola through a local maximum and its neighbours. Beside a zero, which may lie across
 * a gap, the point itself. */
static double apex_mz(const double *x, const double *y)
{
    double left = x[0] - x[-1], right = x[1] - x[0], rise = y[0] - y[-1], fall = y[0] - y[1];
    double bend = rise * right + fall * left;
    if (y[-1] <= 0 || y[1] <= 0 || !(bend > 0))
        return x[0];
    double reach = pk_min(left, right) / 2;
    return x[0] + pk_clamp((rise * right * right - fall * left * left) / (2 * bend), -reach, reach);
}

static size_t find_peak_tops(const pk_spectrum *spectrum, pk_view_peak *found)
{
    const double *x = spectrum->mz, *y = spectrum->intensity;
    bool tops_only = spectrum->representation == PK_PROFILE && !has_unit_resolution(spectrum);
    size_t count = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        bool has_left = tops_only && i > 0, has_right = tops_only && i + 1 < spectrum->count;
        if (y[i] <= 0 || (has_left && y[i] <= y[i - 1]) || (has_right && y[i] < y[i + 1]))
            continue;
        double mz = has_left && has_right ? apex_mz(x + i, y + i) : x[i];
        if (mz > 0 && mz < HIGHEST_MZ)
            found[count++] = (pk_view_peak){(float)mz, (float)pk_min(y[i], FLT_MAX)};
    }
    return count;
}

static size_t thin(pk_view_tier from, double width, pk_view_peak *kept)
{
    size_t count = 0;
    int64_t last_bin = -1;
    double bins_per_mz = 1 / width;
    for (size_t i = 0; i < from.count; i++) {
        int64_t bin = (int64_t)(from.items[i].mz * bins_per_mz);
        if (bin != last_bin || !count)
            kept[count++] = from.items[i];
        else if (from.items[i].height > kept[count - 1].height)
            kept[count - 1] = from.items[i];
        last_bin = bin;
    }
    return count;
}

pk_status pk_view_pyramid_build(const pk_spectrum *spectrum, pk_arena *arena, pk_view_pyramid *pyramid,
                                pk_error *error)
{
    for (int tier = 0; tier < PK_VIEW_TIERS; tier++) {
        pk_view_tier finer = tier ? pyramid->tiers[tier - 1] : (pk_view_tier){NULL, spectrum->count};
        pk_view_peak *items = PK_TAKE(arena, pk_view_peak, finer.count);
        if (!items)
            return PK_FAIL_MEMORY(error);
        size_t count = tier ? thin(finer, BIN_WIDTHS[tier], items) : find_peak_tops(spectrum, items);
        bool repeats = tier && (double)count > WORTH_KEEPING * (double)finer.count;
        pyramid->tiers[tier] = repeats ? finer : (pk_view_tier){items, count};
    }
    return PK_OK;
}

pk_status pk_view_pyramid_spill(pk_view_pyramid *pyramid, pk_view_spill *spill, pk_error *error)
{
    const void *original = NULL, *copy = NULL;
    for (pk_view_tier *tier = pyramid->tiers; tier < pyramid->tiers + PK_VIEW_TIERS; tier++) {
        if (tier->items != original)
            PK_TRY(pk_view_spill_keep(spill, tier->items, tier->count * sizeof(pk_view_peak), &copy, error));
        original = tier->items;
        tier->items = copy;
    }
    return PK_OK;
}

static size_t count_below(pk_view_tier tops, double mz)
{
    size_t low = 0, high = tops.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (tops.items[middle].mz < mz)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

pk_view_tier pk_view_pyramid_slice(const pk_view_pyramid *pyramid, pk_range mz, double resolution)
{
    int tier = PK_VIEW_TIERS - 1;
    while (tier && BIN_WIDTHS[tier] > resolution)
        tier--;
    pk_view_tier all = pyramid->tiers[tier];
    size_t first = count_below(all, mz.low);
    return (pk_view_tier){all.items + first, count_below(all, mz.high) - first};
}
