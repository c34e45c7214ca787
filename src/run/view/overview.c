#include "run/view/overview.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A scan is drawn no further than this many mean intervals from its time, so that a pause shows as one. */
static const double FURTHEST_REACH = 3;

typedef struct timed_scan {
    double rt;
    const pk_view_scan *scan;
} timed_scan;

static int by_time(const void *first, const void *second)
{
    const timed_scan *a = first, *b = second;
    return a->rt != b->rt ? (a->rt > b->rt) - (a->rt < b->rt) : (a->scan > b->scan) - (a->scan < b->scan);
}

static timed_scan *scans_by_time(const pk_view_run *run, int channel, pk_arena *arena, size_t *count)
{
    timed_scan *found = PK_TAKE(arena, timed_scan, run->scans.count);
    *count = 0;
    if (!found)
        return NULL;
    for (size_t i = 0; i < run->scans.count; i++)
        if (run->scans.items[i].channel == channel)
            found[(*count)++] = (timed_scan){run->scans.items[i].rt, &run->scans.items[i]};
    size_t ordered = 1;
    while (ordered < *count && found[ordered - 1].rt <= found[ordered].rt)
        ordered++;
    if (ordered < *count)
        qsort(found, *count, sizeof *found, by_time);
    return found;
}

static double extract(const pk_view_scan *scan, pk_range mz)
{
    pk_view_tier tops = pk_view_pyramid_slice(&scan->pyramid, mz, 0);
    double sum = 0;
    for (size_t i = 0; i < tops.count; i++)
        sum += tops.items[i].height;
    return sum;
}

pk_status pk_view_chromatogram(const pk_view_run *run, int channel, pk_view_trace trace, pk_range mz,
                               pk_arena *arena, pk_points *curve, pk_error *error)
{
    size_t count;
    const timed_scan *scans = scans_by_time(run, channel, arena, &count);
    double *times = PK_TAKE(arena, double, count), *values = PK_TAKE(arena, double, count);
    if (!scans || !times || !values)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const pk_view_scan *scan = scans[i].scan;
        times[i] = scan->rt;
        values[i] = trace == PK_VIEW_TOTAL       ? scan->total
                    : trace == PK_VIEW_BASE_PEAK ? scan->base_peak
                                                 : extract(scan, mz);
    }
    *curve = (pk_points){times, values, count};
    return PK_OK;
}

static void raise_column(const pk_view_scan *scan, const pk_view_grid *grid, float *column)
{
    double rows_per_mz = (double)grid->rows / (grid->mz.high - grid->mz.low), top = (double)grid->rows - 1;
    pk_view_tier tops = pk_view_pyramid_slice(&scan->pyramid, grid->mz, 1 / rows_per_mz);
    for (const pk_view_peak *peak = tops.items; peak < tops.items + tops.count; peak++) {
        float *cell = &column[(int)pk_min((peak->mz - grid->mz.low) * rows_per_mz, top)];
        *cell = peak->height > *cell ? peak->height : *cell;
    }
}

/* The time that the scan stands for. */
static pk_range share_of_time(const timed_scan *scans, size_t count, size_t i)
{
    double mean = count > 1 ? (scans[count - 1].rt - scans[0].rt) / (double)(count - 1) : INFINITY;
    double before = i ? scans[i].rt - scans[i - 1].rt : mean;
    double after = i + 1 < count ? scans[i + 1].rt - scans[i].rt : mean;
    return (pk_range){scans[i].rt - pk_min(before / 2, FURTHEST_REACH * mean),
                      scans[i].rt + pk_min(after / 2, FURTHEST_REACH * mean)};
}

pk_status pk_view_map(const pk_view_run *run, int channel, const pk_view_grid *grid, pk_arena *arena,
                      pk_error *error)
{
    size_t count;
    const timed_scan *scans = scans_by_time(run, channel, arena, &count);
    float *own = PK_TAKE(arena, float, grid->rows);
    if (!scans || !own)
        return PK_FAIL_MEMORY(error);
    double columns = (double)grid->columns, per_second = columns / (grid->rt.high - grid->rt.low);
    for (size_t i = 0; i < count; i++) {
        pk_range time = share_of_time(scans, count, i);
        size_t first = (size_t)pk_clamp(round((time.low - grid->rt.low) * per_second), 0, columns);
        size_t end = (size_t)pk_clamp(round((time.high - grid->rt.low) * per_second), 0, columns);
        if (first < end) {
            memset(own, 0, grid->rows * sizeof *own);
            raise_column(scans[i].scan, grid, own);
            for (float *cells = grid->cells + first * grid->rows; first < end; first++, cells += grid->rows)
                for (size_t row = 0; row < grid->rows; row++)
                    cells[row] = own[row] > cells[row] ? own[row] : cells[row];
        } else if (pk_range_contains(grid->rt, scans[i].rt)) {
            size_t column = (size_t)pk_clamp((scans[i].rt - grid->rt.low) * per_second, 0, columns - 1);
            raise_column(scans[i].scan, grid, grid->cells + column * grid->rows);
        }
    }
    return PK_OK;
}
