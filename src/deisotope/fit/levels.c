#include "deisotope/fit/levels.h"

#include "numeric/order.h"

enum { PATCH = PK_CELLS_PER_PATCH };

/* A packed grid holds only islands: it has no baseline, and a noise level only where it has cells. */
static pk_status noise_of_islands(const pk_profile *profile, pk_arena *arena, pk_fit *fit, pk_error *error)
{
    const pk_grid *grid = &profile->grid;
    size_t room = grid->run_count + profile->background.patch_count, count = 0;
    double *mz = PK_TAKE(arena, double, room), *noise = PK_TAKE(arena, double, room);
    if (!mz || !noise)
        return PK_FAIL_MEMORY(error);
    for (size_t run = 0; run < grid->run_count; run++) {
        for (size_t cell = grid->runs[run].first; cell < grid->runs[run].end; cell += PATCH) {
            mz[count] = pk_axis_mz(&grid->axis, (double)(cell + grid->skipped[run]));
            noise[count++] = profile->background.noise[cell / PATCH] * grid->scale;
        }
    }
    fit->noise = (pk_points){mz, noise, count};
    return PK_OK;
}

/* What was taken off the points before they were resampled. */
static double earlier_baseline(const pk_profile *profile, double mz)
{
    pk_points points = profile->points;
    if (!profile->uncorrected)
        return 0;
    size_t i = pk_lower_bound(points.mz, points.count - 1, mz);
    return profile->uncorrected[i] - points.intensity[i];
}

pk_status pk_levels_of_profile(const pk_profile *profile, pk_arena *arena, pk_fit *fit, pk_error *error)
{
    const pk_grid *grid = &profile->grid;
    if (grid->is_packed)
        return noise_of_islands(profile, arena, fit, error);
    size_t first = grid->measured.first / PATCH, count = (grid->measured.end + PATCH - 1) / PATCH - first;
    double *mz = PK_TAKE(arena, double, 3 * count);
    if (!mz)
        return PK_FAIL_MEMORY(error);
    double *baseline = mz + count, *noise = baseline + count;
    bool is_zero = true;
    for (size_t i = 0; i < count; i++) {
        mz[i] = pk_axis_mz(&grid->axis, ((double)(first + i) + 0.5) * PATCH - 0.5);
        baseline[i] =
            profile->background.baseline[first + i] * grid->scale + earlier_baseline(profile, mz[i]);
        noise[i] = profile->background.noise[first + i] * grid->scale;
        is_zero &= baseline[i] == 0;
    }
    fit->baseline = (pk_points){mz, baseline, is_zero ? 0 : count};
    fit->noise = (pk_points){mz, noise, count};
    return PK_OK;
}

pk_status pk_levels_of_centroids(const pk_peak_list *list, pk_arena *arena, pk_fit *fit, pk_error *error)
{
    double *mz = PK_TAKE(arena, double, list->count), *noise = PK_TAKE(arena, double, list->count);
    if (!mz || !noise)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < list->count; i++) {
        mz[i] = list->mz[i];
        noise[i] = list->peaks[i].noise * list->scale;
    }
    fit->noise = (pk_points){mz, noise, list->count};
    return PK_OK;
}
