#include "quantify/features/window.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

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
