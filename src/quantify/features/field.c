#include "quantify/features/field.h"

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
    COMPANY_SCANS = 2,
    LIMIT_SCANS = 4,
};

/* A strong point is measured better than the weak ones that the tolerance is made for, up to this factor. */
static const double MOST_TIGHTENING = 2;

/* Points that span fewer tolerances than this are those of one ion, and say nothing about chance. */
static const double LEAST_SPAN = 1000;

static double along(const pk_field *field, double mz)
{
    return field->tolerance.unit == PK_PPM ? 1e6 * log(mz) : mz;
}

/* The first and the last bin stay empty, so that every cell's bin has two neighbours. */
static size_t bin_of(const pk_field *field, double mz)
{
    return 1 + (size_t)pk_clamp((along(field, mz) - field->lowest) * field->bins_per_unit, 0,
                                field->bin_count - 3.0);
}

void pk_field_share_time(pk_field *field, double longest)
{
    int last = field->scan_count - 1;
    for (int i = 0; i <= last; i++) {
        int before = i - (i > 0), after = i + (i < last);
        double earliest = pk_max(field->rt[before], field->rt[i] - longest);
        double latest = pk_min(field->rt[after], field->rt[i] + longest);
        field->duration[i] = (latest - earliest) / pk_max(after - before, 1);
    }
}

static void describe_scans(const pk_scan_window *window, pk_field *field)
{
    int last = field->scan_count - 1;
    double *own_limit = field->duration;
    for (int i = 0; i <= last; i++)
        own_limit[i] = pk_detection_limit(&window->scans[i]);
    for (int i = 0; i <= last; i++) {
        double near[2 * LIMIT_SCANS + 1];
        size_t count = 0;
        for (int j = i - LIMIT_SCANS; j <= i + LIMIT_SCANS; j++)
            if (j >= 0 && j <= last && own_limit[j] > 0)
                near[count++] = own_limit[j];
        field->limit[i] = count ? pk_median(near, count) : 0;
        field->rt[i] = window->scans[i].rt;
        if (field->extent)
            field->extent[i] = pk_scan_extent(&window->scans[i]);
    }
    pk_field_share_time(field, INFINITY);
}

/* Of points that share a bin, puts all but the strongest into bin 0, which is then left out. */
static void thin_crowd(const pk_scan_point *points, uint32_t *bins, size_t count)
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

static void find_bins(const pk_field *field, const pk_lc_scan *scan, uint32_t *bins)
{
    for (size_t i = 0; i < scan->count; i++)
        bins[i] = (uint32_t)bin_of(field, scan->points[i].mz);
    for (size_t first = 0, end = 0; first < scan->count; first = end) {
        while (end < scan->count && bins[end] == bins[first])
            end++;
        if (end - first > MOST_IN_A_BIN)
            thin_crowd(scan->points + first, bins + first, end - first);
    }
}

/* A counting sort, which keeps the order of the scans. */
static void fill_bins(const pk_scan_window *window, pk_field *field, uint32_t *bins)
{
    size_t n = 0;
    for (const pk_lc_scan *scan = window->scans; scan < window->scans + window->count; n += scan++->count)
        find_bins(field, scan, bins + n);
    for (size_t i = 0; i < n; i++)
        field->bin_start[bins[i]] += bins[i] > 0;
    for (size_t bin = 1; bin <= field->bin_count; bin++)
        field->bin_start[bin] += field->bin_start[bin - 1];
    field->cell_count = field->bin_start[field->bin_count];
    for (int scan = field->scan_count; scan-- > 0;) {
        for (size_t i = window->scans[scan].count; i-- > 0;) {
            const pk_scan_point *point = &window->scans[scan].points[i];
            if (bins[--n])
                field->cells[--field->bin_start[bins[n]]] = (pk_cell){
                    point->mz, point->intensity, point->intensity, scan, (int16_t)point->charge, false,
                    false};
        }
    }
}

static uint32_t rank_of(const pk_cell *cell)
{
    uint32_t bits;
    memcpy(&bits, &cell->intensity, sizeof bits);
    return RANKS - 1 - (bits >> RANK_SHIFT);
}

/* Lists the cells that have two others in the bins and scans around them. Most noise has not. */
static size_t list_seeds(const pk_field *field, uint32_t *list)
{
    size_t count = 0;
    int reach = field->extent ? PK_LONGEST_TURN : COMPANY_SCANS;
    for (size_t bin = 1; bin + 1 < field->bin_count; bin++) {
        const uint32_t *start = field->bin_start + bin - 1;
        uint32_t cursor[3] = {start[0], start[1], start[2]};
        for (uint32_t i = start[1]; i < start[2]; i++) {
            int scan = field->cells[i].scan, company = 0;
            for (int side = 0; side < 3; side++) {
                while (cursor[side] < start[side + 1] && field->cells[cursor[side]].scan < scan - reach)
                    cursor[side]++;
                for (uint32_t j = cursor[side];
                     company < 3 && j < start[side + 1] && field->cells[j].scan <= scan + reach; j++)
                    company++;
            }
            if (company >= 3)
                list[count++] = i;
        }
    }
    return count;
}

static void order_seeds(pk_field *field, uint32_t *list, uint32_t *rank_start)
{
    field->seed_count = list_seeds(field, list);
    for (size_t i = 0; i < field->seed_count; i++)
        rank_start[rank_of(&field->cells[list[i]]) + 1]++;
    for (size_t rank = 1; rank <= RANKS; rank++)
        rank_start[rank] += rank_start[rank - 1];
    for (size_t i = 0; i < field->seed_count; i++)
        field->seeds[rank_start[rank_of(&field->cells[list[i]])]++] = list[i];
}

pk_status pk_field_build(const pk_scan_window *window, pk_tolerance tolerance, pk_arena *arena,
                         pk_field *field, pk_error *error)
{
    *field = (pk_field){.scan_count = (int)window->count, .tolerance = tolerance};
    pk_range mz = {INFINITY, 0};
    for (const pk_lc_scan *scan = window->scans; scan < window->scans + window->count; scan++) {
        field->cell_count += scan->count;
        if (scan->count)
            mz = (pk_range){pk_min(mz.low, scan->points[0].mz),
                            pk_max(mz.high, scan->points[scan->count - 1].mz)};
    }
    if (field->cell_count >= UINT32_MAX)
        return PK_FAIL(error, PK_ERROR_DATA, "a window of scans has more than %u peaks", UINT32_MAX - 1);
    field->lowest = field->cell_count ? along(field, mz.low) : 0;
    double span = field->cell_count ? along(field, mz.high) - field->lowest : 0;
    field->bins_per_unit = 1 / pk_max(2 * tolerance.value, span / MOST_BINS);
    field->bin_count = (size_t)(span * field->bins_per_unit) + 3;

    field->rt = PK_TAKE(arena, double, window->count);
    field->duration = PK_TAKE(arena, double, window->count);
    field->limit = PK_TAKE(arena, double, window->count);
    field->cells = PK_TAKE(arena, pk_cell, field->cell_count);
    field->bin_start = PK_TAKE_ZEROED(arena, uint32_t, field->bin_count + 1);
    field->seeds = PK_TAKE(arena, uint32_t, field->cell_count);
    uint32_t *work = PK_TAKE(arena, uint32_t, field->cell_count);
    uint32_t *rank_start = PK_TAKE_ZEROED(arena, uint32_t, RANKS + 1);
    if (!field->rt || !field->duration || !field->limit || !field->cells || !field->bin_start ||
        !field->seeds || !work || !rank_start)
        return PK_FAIL_MEMORY(error);
    if (pk_window_has_turns_above(window, 1) && !(field->extent = PK_TAKE(arena, pk_range, window->count)))
        return PK_FAIL_MEMORY(error);
    describe_scans(window, field);
    fill_bins(window, field, work);
    field->chance = pk_min(2 * tolerance.value * field->cell_count / window->count /
                               pk_max(span, LEAST_SPAN * tolerance.value),
                           1);
    order_seeds(field, work, rank_start);
    return PK_OK;
}

bool pk_field_reaches(const pk_field *field, int scan, double mz)
{
    if (!field->extent)
        return true;
    double tolerance = pk_tolerance_at(field->tolerance, mz);
    return mz + tolerance >= field->extent[scan].low && mz - tolerance <= field->extent[scan].high;
}

static pk_cell *first_in_scan(pk_cell *first, const pk_cell *end, int scan)
{
    for (size_t count = (size_t)(end - first); count > 0;) {
        size_t half = count / 2;
        bool is_before = first[half].scan < scan;
        first += is_before ? half + 1 : 0;
        count = is_before ? count - half - 1 : half;
    }
    return first;
}

/* From charge 2 on, a coarse scan may show one hump, which the next charge fits nearly as well. */
static bool may_be_confused(int a, int b)
{
    return a == b || (a >= 2 && b >= 2 && abs(a - b) == 1);
}

/* Of two cells in one scan, the one that is near and has much left. */
static double claim(const pk_cell *cell, double mz, double reach)
{
    double off = (cell->mz - mz) / reach, nearness = 1 - off * off;
    return (cell->left + 1e-6 * cell->intensity) * nearness * nearness;
}

int pk_field_row(const pk_field *field, double mz, double slack, int charge, pk_scan_range range,
                 pk_cell **row)
{
    memset(row + range.first, 0, (size_t)(range.end - range.first) * sizeof(pk_cell *));
    double tolerance = pk_tolerance_at(field->tolerance, mz), reach = tolerance + slack;
    if (mz <= reach)
        return 0;
    int count = 0;
    for (size_t bin = bin_of(field, mz - reach), last = bin_of(field, mz + reach); bin <= last; bin++) {
        const pk_cell *end = field->cells + field->bin_start[bin + 1];
        for (pk_cell *cell = first_in_scan(field->cells + field->bin_start[bin], end, range.first);
             cell < end && cell->scan < range.end; cell++) {
            double off = fabs(cell->mz - mz) - slack;
            if (!may_be_confused(cell->charge, charge) || off > tolerance)
                continue;
            /* The error falls with the root of the intensity, from where a point is clear of the noise. */
            if (!charge && off * MOST_TIGHTENING > tolerance &&
                off * off * cell->intensity > 4 * tolerance * tolerance * field->limit[cell->scan])
                continue;
            pk_cell **place = &row[cell->scan];
            count += !*place;
            if (!*place || claim(cell, mz, reach) > claim(*place, mz, reach))
                *place = cell;
        }
    }
    return count;
}
