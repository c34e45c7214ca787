#include "quantify/labels/survey_window.h"

#include "core/memory.h"
#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct pk_waiting_span {
    double end, earliest; /* the second is the first start of this span and all later ones */
    size_t span;
} waiting_span;

static int by_end(const void *left, const void *right)
{
    const waiting_span *a = left, *b = right;
    return a->end != b->end ? (a->end > b->end) - (a->end < b->end)
                            : (a->span > b->span) - (a->span < b->span);
}

static pk_status start(pk_survey_window *window, pk_error *error)
{
    size_t count = window->span_count;
    window->waiting = malloc((count + 1) * sizeof *window->waiting);
    if (!window->waiting)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        window->waiting[i] = (waiting_span){window->spans[i].high, window->spans[i].low, i};
    qsort(window->waiting, count, sizeof *window->waiting, by_end);
    window->waiting[count] = (waiting_span){INFINITY, INFINITY, count};
    for (size_t i = count; i-- > 0;)
        window->waiting[i].earliest = pk_min(window->waiting[i].earliest, window->waiting[i + 1].earliest);
    return PK_OK;
}

static size_t first_from(const pk_survey_window *window, double rt)
{
    return pk_lower_bound_in(window->scans, window->count, sizeof *window->scans, rt);
}

static pk_status pass(pk_survey_window *window, double rt, pk_error *error)
{
    if (!window->waiting)
        PK_TRY(start(window, error));
    for (; window->waiting[window->next].end < rt; window->next++) {
        size_t span = window->waiting[window->next].span, first = first_from(window, window->spans[span].low);
        size_t end = first_from(window, nextafter(window->spans[span].high, INFINITY));
        PK_TRY(window->visit(window->context, span, end > first ? window->scans + first : NULL,
                             end > first ? end - first : 0, error));
    }
    size_t spent = first_from(window, window->waiting[window->next].earliest);
    for (size_t i = 0; i < spent; i++)
        free(window->scans[i].mz);
    window->count -= spent;
    if (spent)
        memmove(window->scans, window->scans + spent, window->count * sizeof *window->scans);
    return PK_OK;
}

pk_status pk_survey_window_add(pk_survey_window *window, const pk_spectrum *centroids, pk_error *error)
{
    if (isnan(centroids->rt))
        return PK_OK;
    if (window->next && centroids->rt <= window->waiting[window->next - 1].end)
        return PK_END;
    if (!window->keeps_all)
        PK_TRY(pass(window, centroids->rt, error));
    size_t count = centroids->count;
    double *block = malloc((2 * count + 1) * sizeof *block);
    if (!block || !PK_RESERVE(window->scans, window->capacity, window->count + 1)) {
        free(block);
        return PK_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        block[i] = centroids->mz[i];
        block[count + i] = pk_max(centroids->intensity[i], 0);
    }
    pk_range scanned = {centroids->scan_low, centroids->scan_high > 0 ? centroids->scan_high : INFINITY};
    size_t place = window->count++;
    for (; place > 0 && window->scans[place - 1].rt > centroids->rt; place--)
        window->scans[place] = window->scans[place - 1];
    window->scans[place] =
        (pk_held_scan){centroids->rt, pk_channel_of(centroids), scanned, block, block + count, count};
    return PK_OK;
}

pk_status pk_survey_window_finish(pk_survey_window *window, pk_error *error)
{
    return pass(window, INFINITY, error);
}

void pk_survey_window_free(pk_survey_window *window)
{
    for (size_t i = 0; i < window->count; i++)
        free(window->scans[i].mz);
    free(window->scans);
    free(window->waiting);
}
