#include "quantify/features/peak_map.h"

#include "core/pipeline.h"
#include "numeric/order.h"
#include "quantify/features/precision.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_BINS = 1 << 21,
    /* Seeds are ordered by the leading bits of their intensity, which tell 1.6% apart. */
    RANK_SHIFT = 17,
    RANKS = 1 << (31 - RANK_SHIFT),
    /* No scan resolves more peaks within twice the tolerance, and each one slows the search for the others.
     */
    MOST_IN_A_BIN = 6,
    NEIGHBOUR_SCANS = 2,
    LIMIT_SCANS = 4,
    POINTS_PER_PART = 8192,
    MOST_PARTS = 64,
};

/* Of the squared tolerance, at the detection limit and for each unit of the strong points' share. */
static const double FAINT_REACH = 8;

/* Points that span fewer tolerances than this are those of one ion, and say nothing about chance. */
static const double LEAST_SPAN = 1000;

static double along(const pk_peak_map *peak_map, double mz)
{
    return peak_map->tolerance.unit == PK_PPM ? 1e6 * log(mz) : mz;
}

/* The first and the last bin stay empty, so that every point's bin has two neighbours. */
static size_t bin_of(const pk_peak_map *peak_map, double mz)
{
    return 1 + (size_t)pk_clamp((along(peak_map, mz) - peak_map->lowest) * peak_map->bins_per_unit, 0,
                                peak_map->bin_count - 3.0);
}

void pk_peak_map_share_time(pk_peak_map *peak_map, double longest)
{
    int last = peak_map->scan_count - 1;
    for (int i = 0; i <= last; i++) {
        int before = i - (i > 0), after = i + (i < last);
        double earliest = pk_max(peak_map->rt[before], peak_map->rt[i] - longest);
        double latest = pk_min(peak_map->rt[after], peak_map->rt[i] + longest);
        peak_map->duration[i] = (latest - earliest) / pk_max(after - before, 1);
    }
}

static void describe_scans(const pk_scan_window *window, pk_peak_map *peak_map)
{
    int last = peak_map->scan_count - 1;
    double *own_limit = peak_map->duration;
    for (int i = 0; i <= last; i++)
        own_limit[i] = pk_detection_limit(&window->scans[i]);
    for (int i = 0; i <= last; i++) {
        double near[2 * LIMIT_SCANS + 1];
        size_t count = 0;
        for (int j = i - LIMIT_SCANS; j <= i + LIMIT_SCANS; j++)
            if (j >= 0 && j <= last && own_limit[j] > 0)
                near[count++] = own_limit[j];
        peak_map->limit[i] = count ? pk_median(near, count) : 0;
        peak_map->rt[i] = window->scans[i].rt;
        peak_map->top[i] = window->scans[i].top;
        if (peak_map->extent)
            peak_map->extent[i] = pk_scan_extent(&window->scans[i]);
    }
    pk_peak_map_share_time(peak_map, INFINITY);
}

/* Of points that share a bin, puts all but the strongest into bin 0, which is then left out. */
static void thin_bin(const pk_scan_point *points, uint32_t *bins, size_t count)
{
    uint32_t bin = bins[0];
    memset(bins, 0, count * sizeof *bins);
    for (int kept = 0; kept < MOST_IN_A_BIN; kept++) {
        size_t top = count;
        for (size_t i = 0; i < count; i++)
            if (!bins[i] && (top == count || points[i].intensity > points[top].intensity))
                top = i;
        bins[top] = bin;
    }
}

/* The map is built in parts, each of some bins, which threads work on side by side. */
typedef struct building {
    const pk_scan_window *window;
    pk_peak_map *peak_map;
    size_t parts;
    uint32_t *work;   /* the bin of each point, scan after scan; later the seeds, where their part starts */
    uint32_t *counts; /* of each part's seeds */
} building;

typedef struct stretch {
    size_t first, end;
} stretch;

static stretch bins_of_part(const building *job, size_t part)
{
    size_t inner = job->peak_map->bin_count - 2;
    return (stretch){1 + inner * part / job->parts, 1 + inner * (part + 1) / job->parts};
}

static size_t first_from_bin(const pk_peak_map *peak_map, const pk_lc_scan *scan, size_t bin)
{
    size_t low = 0;
    for (size_t high = scan->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (bin_of(peak_map, scan->points[middle].mz) < bin)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static stretch points_of_part(const building *job, const pk_lc_scan *scan, size_t part)
{
    stretch bins = bins_of_part(job, part);
    return (stretch){part ? first_from_bin(job->peak_map, scan, bins.first) : 0,
                     part + 1 < job->parts ? first_from_bin(job->peak_map, scan, bins.end) : scan->count};
}

static pk_status count_points(const void *context, size_t part, void *scratch, pk_error *error)
{
    (void)scratch;
    (void)error;
    const building *job = context;
    uint32_t *bins = job->work;
    for (const pk_lc_scan *scan = job->window->scans; scan < job->window->scans + job->window->count;
         bins += scan++->count) {
        stretch own = points_of_part(job, scan, part);
        for (size_t i = own.first; i < own.end; i++)
            bins[i] = (uint32_t)bin_of(job->peak_map, scan->points[i].mz);
        for (size_t first = own.first, end = first; first < own.end; first = end) {
            while (end < own.end && bins[end] == bins[first])
                end++;
            job->peak_map->bin_start[bins[first]] +=
                (uint32_t)(end - first > MOST_IN_A_BIN ? MOST_IN_A_BIN : end - first);
            if (end - first > MOST_IN_A_BIN)
                thin_bin(scan->points + first, bins + first, end - first);
        }
    }
    return PK_OK;
}

/* A counting sort, which keeps the order of the scans. */
static pk_status place_points(const void *context, size_t part, void *scratch, pk_error *error)
{
    (void)scratch;
    (void)error;
    const building *job = context;
    pk_peak_map *peak_map = job->peak_map;
    const uint32_t *bins = job->work + peak_map->point_count;
    for (int number = peak_map->scan_count; number-- > 0;) {
        const pk_lc_scan *scan = &job->window->scans[number];
        stretch own = points_of_part(job, scan, part);
        bins -= scan->count;
        for (size_t i = own.end; i-- > own.first;) {
            const pk_scan_point *from = &scan->points[i];
            if (bins[i])
                peak_map->points[--peak_map->bin_start[bins[i]]] = (pk_map_point){
                    from->mz, from->intensity, from->intensity, number, (int16_t)from->charge, false, false};
        }
    }
    return PK_OK;
}

static uint32_t rank_of(const pk_map_point *point)
{
    uint32_t bits;
    memcpy(&bits, &point->intensity, sizeof bits);
    return RANKS - 1 - (bits >> RANK_SHIFT);
}

/* Lists the points that have two others in the bins and scans around them. Most noise has not. */
static pk_status list_seeds(const void *context, size_t part, void *scratch, pk_error *error)
{
    (void)scratch;
    (void)error;
    const building *job = context;
    const pk_peak_map *peak_map = job->peak_map;
    stretch bins = bins_of_part(job, part);
    uint32_t *list = job->work + peak_map->bin_start[bins.first], count = 0;
    int reach = peak_map->extent ? PK_LONGEST_SCAN_CYCLE : NEIGHBOUR_SCANS;
    for (size_t bin = bins.first; bin < bins.end; bin++) {
        const uint32_t *start = peak_map->bin_start + bin - 1;
        uint32_t cursor[3] = {start[0], start[1], start[2]};
        for (uint32_t i = start[1]; i < start[2]; i++) {
            int scan = peak_map->points[i].scan, neighbours = 0;
            for (int side = 0; side < 3; side++) {
                while (cursor[side] < start[side + 1] && peak_map->points[cursor[side]].scan < scan - reach)
                    cursor[side]++;
                for (uint32_t j = cursor[side];
                     neighbours < 3 && j < start[side + 1] && peak_map->points[j].scan <= scan + reach; j++)
                    neighbours++;
            }
            if (neighbours >= 3)
                list[count++] = i;
        }
    }
    job->counts[part] = count;
    return PK_OK;
}

static void order_seeds(pk_peak_map *peak_map, uint32_t *list, uint32_t *rank_start)
{
    for (size_t i = 0; i < peak_map->seed_count; i++)
        rank_start[rank_of(&peak_map->points[list[i]]) + 1]++;
    for (size_t rank = 1; rank <= RANKS; rank++)
        rank_start[rank] += rank_start[rank - 1];
    for (size_t i = 0; i < peak_map->seed_count; i++)
        peak_map->seeds[rank_start[rank_of(&peak_map->points[list[i]])]++] = list[i];
}

static pk_status index_points(building *job, int threads, pk_error *error)
{
    pk_peak_map *peak_map = job->peak_map;
    PK_TRY(pk_for_each(&(pk_loop){job, threads, 0, job->parts, .work = count_points}, error));
    for (size_t bin = 1; bin <= peak_map->bin_count; bin++)
        peak_map->bin_start[bin] += peak_map->bin_start[bin - 1];
    PK_TRY(pk_for_each(&(pk_loop){job, threads, 0, job->parts, .work = place_points}, error));
    peak_map->point_count = peak_map->bin_start[peak_map->bin_count];
    PK_TRY(pk_for_each(&(pk_loop){job, threads, 0, job->parts, .work = list_seeds}, error));
    for (size_t part = 0; part < job->parts; peak_map->seed_count += job->counts[part++])
        memmove(job->work + peak_map->seed_count,
                job->work + peak_map->bin_start[bins_of_part(job, part).first],
                job->counts[part] * sizeof *job->work);
    return PK_OK;
}

pk_status pk_peak_map_build(const pk_scan_window *window, pk_tolerance tolerance, double strong_share,
                            int threads, pk_arena *arena, pk_peak_map *peak_map, pk_error *error)
{
    *peak_map = (pk_peak_map){
        .scan_count = (int)window->count,
        .tolerance = tolerance,
        .reach = {(float)(strong_share * strong_share), (float)(FAINT_REACH * strong_share * strong_share)}};
    pk_range mz = {INFINITY, 0};
    for (const pk_lc_scan *scan = window->scans; scan < window->scans + window->count; scan++) {
        peak_map->point_count += scan->count;
        if (scan->count)
            mz = (pk_range){pk_min(mz.low, scan->points[0].mz),
                            pk_max(mz.high, scan->points[scan->count - 1].mz)};
    }
    if (peak_map->point_count >= UINT32_MAX)
        return PK_FAIL(error, PK_ERROR_DATA, "a window of scans has more than %u peaks", UINT32_MAX - 1);
    peak_map->mz = mz;
    peak_map->lowest = peak_map->point_count ? along(peak_map, mz.low) : 0;
    double span = peak_map->point_count ? along(peak_map, mz.high) - peak_map->lowest : 0;
    peak_map->bins_per_unit = 1 / pk_max(2 * tolerance.value, span / MOST_BINS);
    peak_map->bin_count = (size_t)(span * peak_map->bins_per_unit) + 3;

    peak_map->rt = PK_TAKE(arena, double, window->count);
    peak_map->duration = PK_TAKE(arena, double, window->count);
    peak_map->limit = PK_TAKE(arena, double, window->count);
    peak_map->top = PK_TAKE_ZEROED(arena, double, window->count);
    peak_map->points = PK_TAKE(arena, pk_map_point, peak_map->point_count);
    peak_map->bin_start = PK_TAKE_ZEROED(arena, uint32_t, peak_map->bin_count + 1);
    peak_map->seeds = PK_TAKE(arena, uint32_t, peak_map->point_count);
    uint32_t *work = PK_TAKE(arena, uint32_t, peak_map->point_count);
    uint32_t *rank_start = PK_TAKE_ZEROED(arena, uint32_t, RANKS + 1);
    if (!peak_map->rt || !peak_map->duration || !peak_map->limit || !peak_map->top || !peak_map->points ||
        !peak_map->bin_start || !peak_map->seeds || !work || !rank_start)
        return PK_FAIL_MEMORY(error);
    if (pk_window_cycle_exceeds(window, 1) && !(peak_map->extent = PK_TAKE(arena, pk_range, window->count)))
        return PK_FAIL_MEMORY(error);
    describe_scans(window, peak_map);
    uint32_t counts[MOST_PARTS];
    size_t parts = threads > 1 ? 1 + peak_map->point_count / POINTS_PER_PART : 1;
    PK_TRY(
        index_points(&(building){window, peak_map,
                                 (size_t)pk_min(parts, pk_min(3.0 * threads + 1, MOST_PARTS)), work, counts},
                     threads, error));
    peak_map->chance = pk_min(2 * tolerance.value * peak_map->point_count / window->count /
                                  pk_max(span, LEAST_SPAN * tolerance.value),
                              1);
    order_seeds(peak_map, work, rank_start);
    return PK_OK;
}

bool pk_peak_map_reaches(const pk_peak_map *peak_map, int scan, double mz)
{
    if (!peak_map->extent)
        return true;
    double tolerance = pk_tolerance_at(peak_map->tolerance, mz);
    return mz + tolerance >= peak_map->extent[scan].low && mz - tolerance <= peak_map->extent[scan].high;
}

static pk_map_point *first_in_scan(pk_map_point *first, const pk_map_point *end, int scan)
{
    for (size_t count = (size_t)(end - first); count > 0;) {
        size_t half = count / 2;
        bool is_before = first[half].scan < scan;
        first += is_before ? half + 1 : 0;
        count = is_before ? count - half - 1 : half;
    }
    return first;
}

const pk_map_point *pk_peak_map_highest_wing(const pk_peak_map *peak_map, double mz, double reach, int scan,
                                             double least)
{
    const pk_map_point *best = NULL;
    for (size_t bin = bin_of(peak_map, mz - reach), last = bin_of(peak_map, mz + reach); bin <= last; bin++) {
        const pk_map_point *end = peak_map->points + peak_map->bin_start[bin + 1];
        for (const pk_map_point *point =
                 first_in_scan(peak_map->points + peak_map->bin_start[bin], end, scan);
             point < end && point->scan == scan; point++)
            if (point->intensity >= least && fabs(point->mz - mz) <= reach &&
                (!best ||
                 point->intensity * pow(best->mz - mz, 2) > best->intensity * pow(point->mz - mz, 2)))
                best = point;
    }
    return best;
}

/* From charge 2 on, a coarse scan may show an unresolved envelope, which the next charge fits nearly as well.
 */
static bool may_be_confused(int a, int b)
{
    return a == b || (a >= 2 && b >= 2 && abs(a - b) == 1);
}

/* Of two points in one scan, prefers the one that is near and has much unassigned intensity. */
static double match_weight(const pk_map_point *point, double mz, double reach)
{
    double off = (point->mz - mz) / reach, nearness = 1 - off * off;
    return (point->left + 1e-6 * point->intensity) * nearness * nearness;
}

int pk_peak_map_row(const pk_peak_map *peak_map, double mz, double slack, int charge, pk_scan_range range,
                    pk_map_point **row)
{
    memset(row + range.first, 0, (size_t)(range.end - range.first) * sizeof(pk_map_point *));
    double tolerance = pk_tolerance_at(peak_map->tolerance, mz), reach = tolerance + slack;
    if (mz <= reach)
        return 0;
    int count = 0;
    for (size_t bin = bin_of(peak_map, mz - reach), last = bin_of(peak_map, mz + reach); bin <= last; bin++) {
        const pk_map_point *end = peak_map->points + peak_map->bin_start[bin + 1];
        for (pk_map_point *point =
                 first_in_scan(peak_map->points + peak_map->bin_start[bin], end, range.first);
             point < end && point->scan < range.end; point++) {
            double off = fabs(point->mz - mz) - slack;
            if (!may_be_confused(point->charge, charge) || off > tolerance)
                continue;
            if (!charge && off > 0 &&
                off * off > tolerance * tolerance *
                                pk_variance_at(peak_map->reach,
                                               (float)peak_map->limit[point->scan] / point->intensity))
                continue;
            pk_map_point **place = &row[point->scan];
            count += !*place;
            if (!*place || match_weight(point, mz, reach) > match_weight(*place, mz, reach))
                *place = point;
        }
    }
    return count;
}
