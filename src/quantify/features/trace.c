#include "quantify/features/trace.h"

#include <math.h>

/* An ion may be missing from this many scans in a row. */
enum { LONGEST_GAP = 2, FLANK = 3 };

/* A peak ends at a valley from which the trace rises by this factor, and by the detection limit. The spray's
 * own flicker stays below that; shallower valleys are left to the fit. */
static const double VALLEY_RISE = 1.5;
/* The lower and the higher end of a peak lie below these shares of its apex. */
static const double LOWER_END = 0.35, HIGHER_END = 0.7;

/* A background ion near the detection limit comes and goes. Its pieces are told from peaks by their
 * surroundings: it shows in this share of the scans there, and they do not stand this far above it. */
static const double BACKGROUND_PRESENCE = 0.2, BACKGROUND_CLEARANCE = 2.2;
/* So is whatever is this many times as wide as the typical peak. */
static const double WIDEST_PEAK = 12;
/* The share of the apex at which the body of a peak ends. */
static const double BODY_ENDS = 0.005;
/* Unrelated ions that keep to the mass rule seldom line up in more scans. */
enum { MOST_CHANCE_POINTS = 5 };

bool pk_trace_init(pk_trace *trace, const pk_peak_map *peak_map, pk_arena *arena)
{
    size_t count = (size_t)peak_map->scan_count;
    *trace = (pk_trace){.points = PK_TAKE(arena, pk_map_point *, count),
                        .height = PK_TAKE(arena, double, count),
                        .smooth = PK_TAKE(arena, double, count)};
    return trace->points && trace->height && trace->smooth;
}

double pk_row_mz(pk_map_point *const *row, const double *weight, pk_scan_range range)
{
    double sum = 0, total = 0;
    for (int scan = range.first; scan < range.end; scan++) {
        double share = row[scan] ? row[scan]->left * (weight ? weight[scan] : 1) : 0;
        sum += row[scan] ? share * row[scan]->mz : 0;
        total += share;
    }
    return total > 0 ? sum / total : NAN;
}

static pk_scan_range around(const pk_peak_map *peak_map, int scan, int reach)
{
    return (pk_scan_range){scan > reach ? scan - reach : 0,
                           scan + reach < peak_map->scan_count ? scan + reach + 1 : peak_map->scan_count};
}

/* Goes out from the seed until a long gap, filling in the heights. Returns the last scan with a point. */
static int bridge(pk_trace *trace, int seed, int step, int bound)
{
    int last = seed;
    for (int scan = seed + step; scan != bound && (scan - last) * step <= LONGEST_GAP + 1; scan += step) {
        if (!trace->points[scan] || trace->points[scan]->left <= 0)
            continue;
        trace->height[scan] = trace->points[scan]->left;
        for (int gap = last + step; gap != scan; gap += step)
            trace->height[gap] = trace->height[last] +
                                 (trace->height[scan] - trace->height[last]) * (gap - last) / (scan - last);
        last = scan;
    }
    return last;
}

static void smooth(pk_trace *trace, int half)
{
    pk_scan_range range = trace->range;
    for (int scan = range.first; scan < range.end; scan++) {
        double sum = (half + 1) * trace->height[scan], total = half + 1;
        for (int k = 1; k <= half; k++) {
            double before = scan - k >= range.first ? half + 1 - k : 0,
                   after = scan + k < range.end ? half + 1 - k : 0;
            sum += (before > 0 ? before * trace->height[scan - k] : 0) +
                   (after > 0 ? after * trace->height[scan + k] : 0);
            total += before + after;
        }
        trace->smooth[scan] = sum / total;
    }
}

/* Returns the scan at which the peak ends. The apex moves to any higher place on the way. */
static int descend(const pk_peak_map *peak_map, pk_trace *trace, int step, int bound)
{
    const double *y = trace->smooth;
    int valley = trace->apex;
    for (int scan = trace->apex + step; scan != bound; scan += step) {
        double rim = VALLEY_RISE * y[valley] + peak_map->limit[scan];
        if (y[scan] > rim && y[trace->apex] > rim)
            return valley;
        if (y[scan] > y[trace->apex])
            trace->apex = valley = scan;
        else if (y[scan] < y[valley])
            valley = scan;
    }
    return bound - step;
}

/* The level at which the peak is left: 0 where the trace itself ends there. */
static double end_level(const pk_peak_map *peak_map, const pk_trace *trace, int last, int step,
                        pk_scan_range seen)
{
    int next = last + step;
    if (next < 0 || next >= peak_map->scan_count)
        return HIGHER_END * trace->smooth[last];
    if (next < seen.first || next >= seen.end)
        return trace->smooth[last];
    return trace->points[next] ? trace->smooth[last] : 0;
}

static bool is_background(const pk_trace *trace, pk_scan_range side)
{
    double sum = 0, count = 0;
    for (int scan = side.first; scan < side.end; scan++) {
        sum += trace->points[scan] ? trace->points[scan]->intensity : 0;
        count += trace->points[scan] != NULL;
    }
    return count >= BACKGROUND_PRESENCE * (side.end - side.first) &&
           BACKGROUND_CLEARANCE * sum >= count * trace->smooth[trace->apex];
}

static bool stands_out(const pk_peak_map *peak_map, const pk_trace *trace, pk_scan_range seen)
{
    double before = end_level(peak_map, trace, trace->range.first, -1, seen);
    double after = end_level(peak_map, trace, trace->range.end - 1, 1, seen),
           top = trace->smooth[trace->apex];
    if (pk_min(before, after) > LOWER_END * top || pk_max(before, after) > HIGHER_END * top)
        return false;
    bool is_whole = trace->range.first == seen.first && trace->range.end == seen.end;
    return is_whole || !is_background(trace, (pk_scan_range){seen.first, trace->range.first}) ||
           !is_background(trace, (pk_scan_range){trace->range.end, seen.end});
}

/* Whether the ion goes on for longer than any peak, in the scans at the nearer end of the run. */
static bool persists(const pk_peak_map *peak_map, pk_trace *trace, int longest, pk_scan_range seen)
{
    if (longest > peak_map->scan_count)
        return false;
    pk_scan_range far =
        seen.first == 0 ? (pk_scan_range){longest / 2, longest}
                        : (pk_scan_range){peak_map->scan_count - longest, peak_map->scan_count - longest / 2};
    return pk_peak_map_row(peak_map, trace->mz, 0, trace->charge, far, trace->points) >=
           BACKGROUND_PRESENCE * (far.end - far.first);
}

static void find_bounds(pk_trace *trace, pk_scan_range seen)
{
    pk_scan_range range = trace->range, *body = &trace->body, *flanks = &trace->flanks;
    double least = BODY_ENDS * trace->smooth[trace->apex];
    *body = (pk_scan_range){trace->apex, trace->apex + 1};
    while (body->first > range.first && trace->smooth[body->first] > least)
        body->first--;
    while (body->end < range.end && trace->smooth[body->end - 1] > least)
        body->end++;
    *flanks = range;
    while (flanks->first > seen.first && flanks->first > range.first - FLANK &&
           !trace->points[flanks->first - 1])
        trace->height[--flanks->first] = 0;
    while (flanks->end < seen.end && flanks->end < range.end + FLANK && !trace->points[flanks->end])
        trace->height[flanks->end++] = 0;
    trace->point_count = 0;
    for (int scan = range.first; scan < range.end; scan++)
        trace->point_count += trace->points[scan] && trace->points[scan]->left > 0;
}

void pk_trace_follow(const pk_peak_map *peak_map, const pk_map_point *seed, double typical_scans,
                     pk_trace *trace)
{
    trace->charge = seed->charge;
    pk_scan_range seen = around(peak_map, seed->scan, 2);
    pk_peak_map_row(peak_map, seed->mz, 0, seed->charge, seen, trace->points);
    trace->mz = pk_row_mz(trace->points, NULL, seen);
    int half = (int)pk_max(typical_scans / 5 + 0.5, 1), first, last;
    for (int reach = 8 + (int)(3 * typical_scans);; reach *= 4) {
        seen = around(peak_map, seed->scan, reach);
        pk_peak_map_row(peak_map, trace->mz, 0, seed->charge, seen, trace->points);
        trace->height[seed->scan] = seed->left;
        trace->range = (pk_scan_range){bridge(trace, seed->scan, -1, seen.first - 1),
                                       bridge(trace, seed->scan, 1, seen.end) + 1};
        smooth(trace, half);
        trace->apex = seed->scan;
        descend(peak_map, trace, 1, trace->range.end);
        first = descend(peak_map, trace, -1, trace->range.first - 1);
        last = descend(peak_map, trace, 1, trace->range.end);
        if ((seen.first == 0 || first > seen.first + LONGEST_GAP) &&
            (seen.end == peak_map->scan_count || last < seen.end - 1 - LONGEST_GAP))
            break;
    }
    trace->range = (pk_scan_range){first, last + 1};
    trace->is_peak = stands_out(peak_map, trace, seen) && pk_trace_width(trace) < WIDEST_PEAK * typical_scans;
    trace->is_cut = !trace->is_peak && (seen.first == 0 || seen.end == peak_map->scan_count) &&
                    !persists(peak_map, trace, (int)(WIDEST_PEAK * typical_scans), seen);
    find_bounds(trace, seen);
    double mz = pk_row_mz(trace->points, NULL, trace->range);
    trace->mz = isnan(mz) ? seed->mz : mz;
}

bool pk_trace_breaks_off(const pk_peak_map *peak_map, const pk_trace *trace, double typical_scans)
{
    if (trace->charge || !trace->is_peak || trace->range.end - trace->range.first > typical_scans)
        return false;
    double width = PK_MERGING_TOLERANCES * pk_tolerance_at(peak_map->tolerance, trace->mz);
    for (int step = -1; step <= 1; step += 2) {
        int last = step < 0 ? trace->range.first : trace->range.end - 1, next = last + step;
        if (next >= 0 && next < peak_map->scan_count &&
            trace->height[last] >= trace->height[trace->apex] / 2 &&
            pk_peak_map_highest_wing(peak_map, trace->mz, width, next, trace->height[last] / 2))
            return true;
    }
    return false;
}

bool pk_trace_is_scattered(const pk_peak_map *peak_map, const pk_trace *trace)
{
    if (trace->charge || trace->point_count > MOST_CHANCE_POINTS)
        return false;
    int missed = 0;
    for (int scan = trace->range.first; scan < trace->range.end; scan++)
        missed += !trace->points[scan] && trace->height[scan] > 2 * peak_map->limit[scan] &&
                  pk_peak_map_reaches(peak_map, scan, trace->mz);
    return missed > 1;
}

double pk_trace_width(const pk_trace *trace)
{
    const double *y = trace->smooth;
    double half = y[trace->apex] / 2, width = 0;
    for (int step = -1; step <= 1; step += 2) {
        int scan = trace->apex, bound = step < 0 ? trace->range.first : trace->range.end - 1;
        for (; scan != bound && y[scan + step] > half; scan += step)
            width++;
        width += scan == bound ? 0.5 : (y[scan] - half) / (y[scan] - y[scan + step]);
    }
    return width;
}

double pk_trace_scatter(const pk_trace *trace)
{
    double squares = 0, total = 0, total_squares = 0;
    for (int scan = trace->range.first; scan < trace->range.end; scan++) {
        const pk_map_point *point = trace->points[scan];
        if (point) {
            squares += point->left * (point->mz - trace->mz) * (point->mz - trace->mz);
            total += point->left;
            total_squares += (double)point->left * point->left;
        }
    }
    return total * total > total_squares ? sqrt(squares * total / (total * total - total_squares)) : 0;
}

void pk_trace_mark_tried(const pk_trace *trace)
{
    for (int scan = trace->range.first; scan < trace->range.end; scan++) {
        if (trace->points[scan]) {
            trace->points[scan]->tried = true;
            trace->points[scan]->is_background = !trace->is_peak && !trace->is_cut;
        }
    }
}
