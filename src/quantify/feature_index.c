/* The bits of a positive double rise with it, nearly as its logarithm does. So their leading ones name a bin
 * of m/z whose relative width is about the same everywhere. */
#include "quantify/feature_index.h"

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

static size_t bin_of(const pk_feature_index *index, double mz)
{
    uint64_t bits = bits_of(mz), bin = bits > index->lowest ? (bits - index->lowest) >> index->shift : 0;
    return bin < index->bin_count ? bin : index->bin_count - 1;
}

static double edge_of(const pk_feature_index *index, size_t bin)
{
    uint64_t bits = index->lowest + ((uint64_t)bin << index->shift);
    double mz;
    memcpy(&mz, &bits, sizeof mz);
    return mz;
}

static float single(double value)
{
    return (float)pk_clamp(value, -FLT_MAX, FLT_MAX);
}

static void choose_bins(const pk_feature_map *maps, size_t count, pk_tolerance tolerance,
                        pk_feature_index *index)
{
    pk_range mz = {DBL_MAX, 0};
    for (const pk_feature_map *map = maps; map < maps + count; map++) {
        index->count += map->count;
        for (size_t i = 0; i < map->count; i++)
            mz = (pk_range){pk_min(mz.low, map->features[i].mz), pk_max(mz.high, map->features[i].mz)};
    }
    index->lowest = bits_of(pk_min(mz.low, mz.high));
    uint64_t span = bits_of(mz.high) - index->lowest;
    uint64_t reach = bits_of(mz.high + pk_tolerance_at(tolerance, mz.high)) - bits_of(mz.high);
    while (span >> index->shift &&
           (reach >> index->shift || span >> index->shift > FEWEST_BINS + index->count / POINTS_PER_BIN))
        index->shift++;
    index->bin_count = (span >> index->shift) + 1;
}

/* Where times are equal the maps are interleaved, so that a search that stops early has seen them all. */
static int by_time(const void *left, const void *right)
{
    const pk_indexed_feature *a = left, *b = right;
    if (a->rt != b->rt)
        return a->rt < b->rt ? -1 : 1;
    if (a->member.feature != b->member.feature)
        return a->member.feature < b->member.feature ? -1 : 1;
    return (a->member.map > b->member.map) - (a->member.map < b->member.map);
}

static void fill_bins(const pk_feature_map *maps, size_t count, pk_feature_index *index)
{
    uint32_t *start = index->bin_start;
    start[0] = 1;
    for (const pk_feature_map *map = maps; map < maps + count; map++)
        for (size_t i = 0; i < map->count; i++)
            start[bin_of(index, map->features[i].mz)]++;
    for (size_t bin = 1; bin <= index->bin_count; bin++)
        start[bin] += start[bin - 1];
    for (uint32_t map = 0; map < count; map++) {
        for (uint32_t i = 0; i < maps[map].count; i++) {
            const pk_feature *feature = &maps[map].features[i];
            size_t bin = bin_of(index, feature->mz);
            index->points[--start[bin]] = (pk_indexed_feature){single(feature->mz - edge_of(index, bin)),
                                                               single(feature->rt), .member = {map, i}};
        }
    }
    for (size_t bin = 0; bin < index->bin_count; bin++)
        if (start[bin + 1] - start[bin] > 1)
            qsort(index->points + start[bin], start[bin + 1] - start[bin], sizeof *index->points, by_time);
}

pk_status pk_feature_index_build(const pk_feature_map *maps, size_t count, pk_tolerance tolerance,
                                 pk_arena *arena, pk_feature_index *index, pk_error *error)
{
    *index = (pk_feature_index){0};
    choose_bins(maps, count, tolerance, index);
    if (index->count >= UINT32_MAX)
        return PK_FAIL(error, PK_ERROR_DATA, "the maps hold more than %u features", UINT32_MAX - 1);
    index->points = PK_TAKE(arena, pk_indexed_feature, index->count + 2);
    index->bin_start = PK_TAKE_ZEROED(arena, uint32_t, index->bin_count + 1);
    if (!index->points || !index->bin_start)
        return PK_FAIL_MEMORY(error);
    /* These two are never removed, so that skipping always ends. */
    index->points[0] = index->points[index->count + 1] = (pk_indexed_feature){0};
    fill_bins(maps, count, index);
    return PK_OK;
}

void pk_feature_index_remove(pk_feature_index *index, pk_indexed_feature *point)
{
    uint32_t place = (uint32_t)(point - index->points);
    *point = (pk_indexed_feature){NAN, point->rt, .beyond = {place - 1, place + 1}};
}

bool pk_feature_index_is_removed(const pk_indexed_feature *point)
{
    return isnan(point->offset);
}

/* The first point from `place` on that is still there. Each way that is walked gets half as long. */
static uint32_t skip_removed(pk_indexed_feature *points, uint32_t place, int side)
{
    while (pk_feature_index_is_removed(&points[place])) {
        uint32_t *next = &points[place].beyond[side];
        if (pk_feature_index_is_removed(&points[*next]))
            *next = points[*next].beyond[side];
        place = *next;
    }
    return place;
}

static uint32_t first_from(const pk_feature_index *index, size_t bin, float rt)
{
    uint32_t low = index->bin_start[bin];
    for (uint32_t high = index->bin_start[bin + 1]; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (index->points[middle].rt < rt)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void pk_feature_index_search(pk_feature_index *index, double mz, double rt, pk_feature_tolerance within,
                             size_t most, pk_feature_index_visitor *visit, void *context)
{
    double reach = pk_tolerance_at(within.mz, mz);
    float time = single(rt);
    for (size_t bin = bin_of(index, mz - reach), last = bin_of(index, mz + reach); bin <= last; bin++) {
        uint32_t start = index->bin_start[bin], end = index->bin_start[bin + 1];
        uint32_t middle = first_from(index, bin, time);
        double offset = mz - edge_of(index, bin);
        for (int side = LATER; side >= EARLIER; side--) {
            uint32_t place = side == LATER ? middle : middle - 1;
            for (size_t seen = 0; seen < most; place = side == LATER ? place + 1 : place - 1) {
                place = skip_removed(index->points, place, side);
                pk_indexed_feature *point = &index->points[place];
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
