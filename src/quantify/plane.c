/* The bits of a positive double rise with it, nearly as its logarithm does. So their leading ones name a bin
 * of m/z whose relative width is about the same everywhere. */
#include "quantify/plane.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* However few the points, this many bins keep an offset in single precision far finer than any tolerance. */
enum { FEWEST_BINS = 1024, POINTS_PER_BIN = 2 };
enum { EARLIER, LATER };

static uint64_t bits_of(double mz)
{
    uint64_t bits;
    memcpy(&bits, &mz, sizeof bits);
    return mz > 0 ? bits : 0;
}

static size_t bin_of(const pk_plane *plane, double mz)
{
    uint64_t bits = bits_of(mz), bin = bits > plane->lowest ? (bits - plane->lowest) >> plane->shift : 0;
    return bin < plane->bin_count ? bin : plane->bin_count - 1;
}

static double edge_of(const pk_plane *plane, size_t bin)
{
    uint64_t bits = plane->lowest + ((uint64_t)bin << plane->shift);
    double mz;
    memcpy(&mz, &bits, sizeof mz);
    return mz;
}

static float single(double value)
{
    return (float)pk_clamp(value, -FLT_MAX, FLT_MAX);
}

static void choose_bins(const pk_feature_map *maps, size_t count, pk_tolerance tolerance, pk_plane *plane)
{
    pk_range mz = {DBL_MAX, 0};
    for (const pk_feature_map *map = maps; map < maps + count; map++) {
        plane->count += map->count;
        for (size_t i = 0; i < map->count; i++)
            mz = (pk_range){pk_min(mz.low, map->features[i].mz), pk_max(mz.high, map->features[i].mz)};
    }
    plane->lowest = bits_of(pk_min(mz.low, mz.high));
    uint64_t span = bits_of(mz.high) - plane->lowest;
    uint64_t reach = bits_of(mz.high + pk_tolerance_at(tolerance, mz.high)) - bits_of(mz.high);
    while (span >> plane->shift &&
           (reach >> plane->shift || span >> plane->shift > FEWEST_BINS + plane->count / POINTS_PER_BIN))
        plane->shift++;
    plane->bin_count = (span >> plane->shift) + 1;
}

/* Where times are equal the maps take turns, so that a search that stops early has seen them all. */
static int by_time(const void *left, const void *right)
{
    const pk_plane_point *a = left, *b = right;
    if (a->rt != b->rt)
        return a->rt < b->rt ? -1 : 1;
    if (a->member.feature != b->member.feature)
        return a->member.feature < b->member.feature ? -1 : 1;
    return (a->member.map > b->member.map) - (a->member.map < b->member.map);
}

static void fill_bins(const pk_feature_map *maps, size_t count, pk_plane *plane)
{
    uint32_t *start = plane->bin_start;
    start[0] = 1;
    for (const pk_feature_map *map = maps; map < maps + count; map++)
        for (size_t i = 0; i < map->count; i++)
            start[bin_of(plane, map->features[i].mz)]++;
    for (size_t bin = 1; bin <= plane->bin_count; bin++)
        start[bin] += start[bin - 1];
    for (uint32_t map = 0; map < count; map++) {
        for (uint32_t i = 0; i < maps[map].count; i++) {
            const pk_feature *feature = &maps[map].features[i];
            size_t bin = bin_of(plane, feature->mz);
            plane->points[--start[bin]] = (pk_plane_point){single(feature->mz - edge_of(plane, bin)),
                                                           single(feature->rt), .member = {map, i}};
        }
    }
    for (size_t bin = 0; bin < plane->bin_count; bin++)
        if (start[bin + 1] - start[bin] > 1)
            qsort(plane->points + start[bin], start[bin + 1] - start[bin], sizeof *plane->points, by_time);
}

pk_status pk_plane_build(const pk_feature_map *maps, size_t count, pk_tolerance tolerance, pk_arena *arena,
                         pk_plane *plane, pk_error *error)
{
    *plane = (pk_plane){0};
    choose_bins(maps, count, tolerance, plane);
    if (plane->count >= UINT32_MAX)
        return PK_FAIL(error, PK_ERROR_DATA, "the maps hold more than %u features", UINT32_MAX - 1);
    plane->points = PK_TAKE(arena, pk_plane_point, plane->count + 2);
    plane->bin_start = PK_TAKE_ZEROED(arena, uint32_t, plane->bin_count + 1);
    if (!plane->points || !plane->bin_start)
        return PK_FAIL_MEMORY(error);
    /* These two are never removed, so that skipping always ends. */
    plane->points[0] = plane->points[plane->count + 1] = (pk_plane_point){0};
    fill_bins(maps, count, plane);
    return PK_OK;
}

void pk_plane_remove(pk_plane *plane, pk_plane_point *point)
{
    uint32_t place = (uint32_t)(point - plane->points);
    *point = (pk_plane_point){NAN, point->rt, .beyond = {place - 1, place + 1}};
}

bool pk_plane_is_removed(const pk_plane_point *point)
{
    return isnan(point->offset);
}

/* The first point from `place` on that is still there. Each way that is walked gets half as long. */
static uint32_t skip_removed(pk_plane_point *points, uint32_t place, int side)
{
    while (pk_plane_is_removed(&points[place])) {
        uint32_t *next = &points[place].beyond[side];
        if (pk_plane_is_removed(&points[*next]))
            *next = points[*next].beyond[side];
        place = *next;
    }
    return place;
}

static uint32_t first_from(const pk_plane *plane, size_t bin, float rt)
{
    uint32_t low = plane->bin_start[bin];
    for (uint32_t high = plane->bin_start[bin + 1]; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (plane->points[middle].rt < rt)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void pk_plane_search(pk_plane *plane, double mz, double rt, pk_closeness within, size_t most,
                     pk_plane_visitor *visit, void *context)
{
    double reach = pk_tolerance_at(within.mz, mz);
    float time = single(rt);
    for (size_t bin = bin_of(plane, mz - reach), last = bin_of(plane, mz + reach); bin <= last; bin++) {
        uint32_t start = plane->bin_start[bin], end = plane->bin_start[bin + 1];
        uint32_t middle = first_from(plane, bin, time);
        double offset = mz - edge_of(plane, bin);
        for (int side = LATER; side >= EARLIER; side--) {
            uint32_t place = side == LATER ? middle : middle - 1;
            for (size_t seen = 0; seen < most; place = side == LATER ? place + 1 : place - 1) {
                place = skip_removed(plane->points, place, side);
                pk_plane_point *point = &plane->points[place];
                double across = (point->offset - offset) / reach,
                       along = ((double)point->rt - time) / within.rt;
                if (place < start || place >= end || fabs(along) > 1)
                    break;
                if (fabs(across) <= 1) {
                    seen++;
                    visit(context, point, across * across + along * along);
                }
            }
        }
    }
}
