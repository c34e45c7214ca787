#include "server/summits.h"

#include <float.h>

static const double BIN_WIDTHS[VIEW_TIERS] = {0, 1.0 / 64, 1.0 / 16, 0.25, 1, 2, 4};

/* A tier that would keep more than this share of the one before is not worth its room. */
static const double WORTH_KEEPING = 0.7;

/* Far above any ion, and low enough that the number of a bin fits an integer. */
static const double HIGHEST_MZ = 1e12;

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

static size_t find_summits(const pk_spectrum *spectrum, view_summit *found)
{
    const double *x = spectrum->mz, *y = spectrum->intensity;
    bool is_profile = spectrum->representation == PK_PROFILE;
    size_t count = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        bool has_left = is_profile && i > 0, has_right = is_profile && i + 1 < spectrum->count;
        if (y[i] <= 0 || (has_left && y[i] <= y[i - 1]) || (has_right && y[i] < y[i + 1]))
            continue;
        double mz = has_left && has_right ? apex_mz(x + i, y + i) : x[i];
        if (mz > 0 && mz < HIGHEST_MZ)
            found[count++] = (view_summit){(float)mz, (float)pk_min(y[i], FLT_MAX)};
    }
    return count;
}

static size_t thin(view_summits from, double width, view_summit *kept)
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

pk_status view_pyramid_build(const pk_spectrum *spectrum, pk_arena *arena, view_pyramid *pyramid,
                             pk_error *error)
{
    for (int tier = 0; tier < VIEW_TIERS; tier++) {
        view_summits finer = tier ? pyramid->tiers[tier - 1] : (view_summits){NULL, spectrum->count};
        view_summit *items = PK_TAKE(arena, view_summit, finer.count);
        if (!items)
            return PK_FAIL_MEMORY(error);
        size_t count = tier ? thin(finer, BIN_WIDTHS[tier], items) : find_summits(spectrum, items);
        bool repeats = tier && (double)count > WORTH_KEEPING * (double)finer.count;
        pyramid->tiers[tier] = repeats ? finer : (view_summits){items, count};
    }
    return PK_OK;
}

pk_status view_pyramid_spill(view_pyramid *pyramid, view_spill *spill, pk_error *error)
{
    const void *original = NULL, *copy = NULL;
    for (view_summits *tier = pyramid->tiers; tier < pyramid->tiers + VIEW_TIERS; tier++) {
        if (tier->items != original)
            PK_TRY(view_spill_keep(spill, tier->items, tier->count * sizeof(view_summit), &copy, error));
        original = tier->items;
        tier->items = copy;
    }
    return PK_OK;
}

static size_t count_below(view_summits summits, double mz)
{
    size_t low = 0, high = summits.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (summits.items[middle].mz < mz)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

view_summits view_pyramid_slice(const view_pyramid *pyramid, pk_range mz, double resolution)
{
    int tier = VIEW_TIERS - 1;
    while (tier && BIN_WIDTHS[tier] > resolution)
        tier--;
    view_summits all = pyramid->tiers[tier];
    size_t first = count_below(all, mz.low);
    return (view_summits){all.items + first, count_below(all, mz.high) - first};
}
