#include "deisotope/misfit/strong_patterns.h"

#include "chem/mass.h"
#include "signal/shape/centroid_width.h"

#include <math.h>

/* In detection limits: below this, noise hides what composition changes. */
static const float LEAST_HEIGHT = 20;
/* In Da: the step from one isotope to the next, and how far nitrogen-15 or chlorine-37 takes it from that. */
static const double STEP = 1.0005, STEP_SLACK = 0.008;
/* In Da: wider peaks add to each other's height. Heavier patterns exceed the reach, and hardly tell. */
static const double WIDEST = 0.45, HEAVIEST = 8000;
/* As shares of the tallest peak: a neighbour that shows the charge, one that ends the pattern, and one that
 * is no side lobe. */
static const float TELLING_SHARE = 0.04F, LEAST_SHARE = 0.005F, CROWDING_SHARE = 0.2F;
enum { HIGHEST_CHARGE = 12, HIGHEST_PEAKS = 32 };

/* The highest peak about so many isotopes from this one; negative if there is none. */
static ptrdiff_t neighbour(const pk_peak_list *list, ptrdiff_t peak, int steps, int charge)
{
    return pk_highest_peak_near(list, peak, list->mz[peak] + steps * STEP / charge,
                                list->peaks[peak].width / 3 + STEP_SLACK / charge);
}

/* The highest charge at which the next peak is there, and from 3 on one more; 0 if there is none. */
static int charge_of(const pk_peak_list *list, ptrdiff_t top)
{
    const pk_listed_peak *peaks = list->peaks;
    float least = TELLING_SHARE * peaks[top].height;
    for (ptrdiff_t next = top + 1; list->mz[next] < list->mz[top] + 1.1; next++) {
        if (peaks[next].height < least)
            continue;
        double steps = rint(STEP / (list->mz[next] - list->mz[top]));
        /* Every second isotope of a protein would pass for a lighter pattern that is too narrow. */
        if (steps > HIGHEST_CHARGE && peaks[next].height > CROWDING_SHARE * peaks[top].height)
            return 0;
        int charge = (int)pk_clamp(steps, 1, HIGHEST_CHARGE);
        if (neighbour(list, top, 1, charge) != next)
            continue;
        ptrdiff_t third = neighbour(list, next, 1, charge);
        if (charge < 3 || (third >= 0 && peaks[third].height > least))
            return charge;
    }
    return 0;
}

/* False if one of its peaks is higher than `top`, or it may go on beyond the spectrum's end. */
static bool follow_pattern(const pk_peak_list *list, ptrdiff_t top, pk_strong_pattern *pattern)
{
    pattern->height[PK_PATTERN_REACH] = 1;
    for (int side = -1; side <= 1; side += 2) {
        ptrdiff_t last = top;
        for (int k = 1, steps = 1; k <= PK_PATTERN_REACH && steps <= 2; k++, steps++) {
            ptrdiff_t next = neighbour(list, last, side * steps, pattern->charge);
            float height = next < 0 ? 0 : list->peaks[next].height / list->peaks[top].height;
            if (height > 1 ||
                !pk_range_contains(list->measured, list->mz[top] + side * k * STEP / pattern->charge))
                return false;
            if (height < LEAST_SHARE)
                continue;
            pattern->height[PK_PATTERN_REACH + side * k] = height;
            pattern->offset[PK_PATTERN_REACH + side * k] =
                (float)(list->mz[next] - list->mz[top]) * (float)pattern->charge;
            last = next;
            steps = 0;
        }
    }
    return true;
}

static void add_pattern(pk_strong_patterns *all, const pk_strong_pattern *pattern)
{
    /* In Da: the tallest peaks of one molecule's ions may be two isotopes apart. */
    static const double SAME_MOLECULE = 2.1;
    size_t at = 0;
    double mass = pattern->mass - pattern->charge * pk_charge_mass(pattern->polarity);
    for (const pk_strong_pattern *other = all->items; at < all->count; at++, other++)
        if (fabs(other->mass - other->charge * pk_charge_mass(other->polarity) - mass) < SAME_MOLECULE)
            break;
    if (at == all->count && all->count < PK_STRONG_PATTERNS)
        all->items[all->count++].limit = INFINITY;
    at -= at == PK_STRONG_PATTERNS;
    if (all->items[at].limit <= pattern->limit)
        return;
    for (; at && all->items[at - 1].limit > pattern->limit; at--)
        all->items[at] = all->items[at - 1];
    all->items[at] = *pattern;
}

/* Whether no peak within two isotopes is higher. A pattern beside a stronger one is seldom clean. */
static bool stands_out(const pk_peak_list *list, ptrdiff_t top)
{
    for (ptrdiff_t side = -1; side <= 1; side += 2)
        for (ptrdiff_t i = top + side; fabs(list->mz[i] - list->mz[top]) < 2.1 * STEP; i += side)
            if (list->peaks[i].height > list->peaks[top].height)
                return false;
    return true;
}

static float clarity(const pk_listed_peak *peak)
{
    return peak->height / peak->limit;
}

/* The highest over the detection limit first. Returns their number. */
static size_t list_highest(const pk_peak_list *list, ptrdiff_t tops[HIGHEST_PEAKS + 1])
{
    size_t count = 0;
    float least = LEAST_HEIGHT;
    for (size_t i = 0; i < list->count; i++) {
        const pk_listed_peak *peak = &list->peaks[i];
        if (peak->height <= least * peak->limit || !stands_out(list, (ptrdiff_t)i))
            continue;
        size_t at = count;
        for (; at && clarity(&list->peaks[tops[at - 1]]) < clarity(peak); at--)
            tops[at] = tops[at - 1];
        tops[at] = (ptrdiff_t)i;
        count += count < HIGHEST_PEAKS;
        least = count == HIGHEST_PEAKS ? clarity(&list->peaks[tops[count - 1]]) : least;
    }
    return count;
}

void pk_find_strong_patterns(const pk_peak_list *list, pk_polarity polarity, pk_strong_patterns *found)
{
    ptrdiff_t tops[HIGHEST_PEAKS + 1];
    for (size_t i = 0, count = list_highest(list, tops); i < count; i++) {
        const pk_listed_peak *top = &list->peaks[tops[i]];
        int charge = charge_of(list, tops[i]);
        pk_strong_pattern pattern = {list->mz[tops[i]] * charge, top->limit / top->height,
                                     top->width * (float)charge, .charge = charge, .polarity = polarity};
        if (charge && pattern.width < WIDEST && pattern.mass < HEAVIEST &&
            follow_pattern(list, tops[i], &pattern))
            add_pattern(found, &pattern);
    }
}

pk_status pk_find_patterns_of_centroids(pk_points centroids, pk_polarity polarity, pk_arena *arena,
                                        pk_strong_patterns *found, pk_error *error)
{
    pk_points points = pk_points_of_ions(centroids);
    PK_TRY(pk_keep_positive_points(&points, arena, error));
    if (!points.count)
        return PK_OK;
    pk_shape_trend trend = pk_estimate_centroid_width(points);
    pk_peak_list list;
    PK_TRY(pk_list_centroids(points, &trend, arena, &list, error));
    pk_find_strong_patterns(&list, polarity, found);
    return PK_OK;
}

void pk_merge_strong_patterns(pk_strong_patterns *all, const pk_strong_patterns *more)
{
    for (size_t i = 0; i < more->count; i++)
        add_pattern(all, &more->items[i]);
}
