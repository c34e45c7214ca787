#include "run/search/spectra/survey_scans.h"

#include "core/pipeline.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In seconds. An ion has eluted within this time. */
static const double FURTHEST_SCAN = 30;
/* A cycle has a survey scan for each FAIMS voltage, polarity or segment of m/z, and no more than this. */
enum { SCANS_PER_CYCLE = 8 };
/* Scans are gathered up to this size, so that the threads have enough to share. */
enum { BATCH_BYTES = 4 << 20 };

typedef struct pk_survey_scan {
    double time;
    size_t spectrum;
    pk_polarity polarity;
    double faims_voltage;
    pk_query_peak *peaks;
    size_t count;
} survey_scan;

/* Without times, positions in the file serve. They are squeezed so that no scan counts as too far away. */
static double time_of(double rt, size_t spectrum)
{
    return isnan(rt) ? (double)spectrum * 1e-3 : rt;
}

static int by_time(const void *left, const void *right)
{
    const survey_scan *a = left, *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (a->spectrum > b->spectrum) - (a->spectrum < b->spectrum);
}

/* The nearest scan that can show the query's ions, from `start` on in the direction of `step`. */
static pk_survey_peaks nearest(const pk_survey_scans *scans, const pk_query *query, size_t start, int step)
{
    for (size_t i = start, tried = 0; i < scans->count && tried < SCANS_PER_CYCLE;
         i += (size_t)step, tried++) {
        const survey_scan *scan = &scans->items[i];
        if (fabs(scan->time - time_of(query->rt, query->spectrum)) <= FURTHEST_SCAN &&
            (scan->polarity == PK_NEGATIVE) == (query->polarity == PK_NEGATIVE) &&
            scan->faims_voltage == query->faims_voltage && scan->peaks[0].mz <= query->isolation.high &&
            scan->peaks[scan->count - 1].mz >= query->isolation.low)
            return (pk_survey_peaks){scan->peaks, scan->count};
    }
    return (pk_survey_peaks){0};
}

static size_t first_after(const pk_survey_scans *scans, const pk_query *query)
{
    survey_scan key = {time_of(query->rt, query->spectrum), .spectrum = query->spectrum};
    size_t low = 0, high = scans->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (by_time(&scans->items[middle], &key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static pk_status find_ions(const void *context, size_t index, void *worker, pk_error *error)
{
    const pk_survey_scans *scans = context;
    pk_query *query = &scans->queries->items[index];
    size_t after = first_after(scans, query);
    return pk_find_isolated_ions(worker, nearest(scans, query, after - 1, -1),
                                 nearest(scans, query, after, 1), query, error);
}

static void free_worker(void *worker)
{
    pk_isolation_worker_free(worker);
}

static pk_status pair_up_to(pk_survey_scans *scans, size_t end, pk_error *error)
{
    PK_TRY(pk_for_each(&(pk_loop){scans, scans->threads, scans->next_query, end, find_ions,
                                  sizeof(pk_isolation_worker), free_worker},
                       error));
    for (; scans->next_query < end; scans->next_query++) {
        const pk_query *query = &scans->queries->items[scans->next_query];
        scans->missed += time_of(query->rt, query->spectrum) < scans->dropped_until;
    }
    return PK_OK;
}

static void drop_first(pk_survey_scans *scans, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        scans->bytes -= scans->items[i].count * sizeof(pk_query_peak) + sizeof(survey_scan);
        scans->dropped_until = pk_max(scans->dropped_until, scans->items[i].time);
        free(scans->items[i].peaks);
    }
    if (count > 0)
        memmove(scans->items, scans->items + count, (scans->count -= count) * sizeof *scans->items);
}

/* Serves the queries that have a whole cycle of scans after them. */
static pk_status make_room(pk_survey_scans *scans, pk_error *error)
{
    const pk_queries *queries = scans->queries;
    size_t end = scans->next_query;
    if (end == queries->count)
        return PK_OK;
    qsort(scans->items, scans->count, sizeof *scans->items, by_time);
    while (end < queries->count && first_after(scans, &queries->items[end]) + SCANS_PER_CYCLE <= scans->count)
        end++;
    if (end == scans->next_query)
        return PK_OK;
    PK_TRY(pair_up_to(scans, end, error));
    size_t after = first_after(scans, &queries->items[end - 1]);
    drop_first(scans, after > SCANS_PER_CYCLE ? after - SCANS_PER_CYCLE : 0);
    return PK_OK;
}

pk_status pk_survey_scans_add(pk_survey_scans *scans, const pk_spectrum *spectrum, pk_survey_peaks peaks,
                              pk_error *error)
{
    size_t bytes = peaks.count * sizeof *peaks.peaks;
    if (bytes == 0)
        return PK_OK;
    if (scans->bytes >= BATCH_BYTES || scans->bytes >= scans->most_bytes)
        PK_TRY(make_room(scans, error));
    if (scans->bytes >= scans->most_bytes)
        drop_first(scans, scans->count / 4 + 1);
    pk_query_peak *copy = PK_RESERVE(scans->items, scans->capacity, scans->count + 1) ? malloc(bytes) : NULL;
    if (!copy)
        return PK_FAIL_MEMORY(error);
    scans->items[scans->count++] = (survey_scan){
        time_of(spectrum->rt, spectrum->index), spectrum->index, spectrum->polarity, spectrum->faims_voltage,
        memcpy(copy, peaks.peaks, bytes),       peaks.count};
    scans->bytes += bytes + sizeof(survey_scan);
    return PK_OK;
}

pk_status pk_survey_scans_finish(pk_survey_scans *scans, pk_error *error)
{
    if (scans->count == 0)
        return PK_OK;
    qsort(scans->items, scans->count, sizeof *scans->items, by_time);
    return pair_up_to(scans, scans->queries->count, error);
}

void pk_survey_scans_free(pk_survey_scans *scans)
{
    drop_first(scans, scans->count);
    free(scans->items);
}
