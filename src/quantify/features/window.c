#include "quantify/features/window.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Fewer points than this do not show a scan's range. */
enum { FEWEST_FOR_A_RANGE = 20 };
/* A spray that fails now and then empties a smaller share of the scans. */
static const double COMMON = 0.1;

pk_status pk_window_add(pk_scan_window *window, pk_lc_scan scan, pk_error *error)
{
    if (!PK_RESERVE(window->scans, window->capacity, window->count + 1)) {
        free(scan.points);
        return PK_FAIL_MEMORY(error);
    }
    scan.arrival = window->arrivals++;
    window->scans[window->count++] = scan;
    return PK_OK;
}

static int by_time(const void *left, const void *right)
{
    const pk_lc_scan *a = left, *b = right;
    return a->rt != b->rt ? (a->rt > b->rt) - (a->rt < b->rt)
                          : (a->arrival > b->arrival) - (a->arrival < b->arrival);
}

void pk_window_sort(pk_scan_window *window)
{
    if (window->count)
        qsort(window->scans, window->count, sizeof *window->scans, by_time);
}

void pk_window_drop(pk_scan_window *window, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free(window->scans[i].points);
    window->count -= count;
    if (count)
        memmove(window->scans, window->scans + count, window->count * sizeof *window->scans);
}

void pk_window_free(pk_scan_window *window)
{
    pk_window_drop(window, window->count);
    free(window->scans);
    *window = (pk_scan_window){0};
}

pk_range pk_scan_extent(const pk_lc_scan *scan)
{
    return scan->count ? (pk_range){scan->points[0].mz, scan->points[scan->count - 1].mz}
                       : (pk_range){INFINITY, -INFINITY};
}

const pk_lc_scan *pk_window_neighbour(const pk_scan_window *window, size_t scan, int direction)
{
    const pk_lc_scan *own = &window->scans[scan];
    size_t room = direction < 0 ? scan : window->count - 1 - scan;
    pk_range extent = pk_scan_extent(own);
    for (size_t step = 1; step <= PK_LONGEST_SCAN_CYCLE && step <= room; step++) {
        const pk_lc_scan *other = direction < 0 ? own - step : own + step;
        pk_range theirs = pk_scan_extent(other);
        double shared = pk_min(extent.high, theirs.high) - pk_max(extent.low, theirs.low);
        if (own->count < FEWEST_FOR_A_RANGE || shared >= (extent.high - extent.low) / 2)
            return other;
    }
    return NULL;
}

bool pk_window_cycle_exceeds(const pk_scan_window *window, int scans)
{
    size_t count = 0;
    for (size_t i = PK_LONGEST_SCAN_CYCLE; i < window->count; i++) {
        const pk_lc_scan *before = pk_window_neighbour(window, i, -1);
        count += !before || window->scans + i - before > scans;
    }
    return count > COMMON * window->count;
}
