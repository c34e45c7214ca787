#include "deisotope/peaks/peak_list.h"

#include "deisotope/search.h"
#include "numeric/order.h"
#include "signal/noise/islands.h"

#include <math.h>

/* The lowest of so many peaks lies near the detection limit, and they are few enough to follow it. */
enum { PEAKS_PER_GROUP = 24 };
/* Squares of heights must stay within single precision. */
static const double LEAST_HEIGHT = 1e-12;
/* In widths: peaks that are closer are one that was split, by its shape or by its noise. */
static const float LEAST_GAP = 0.5F;
/* As shares of a Lorentzian's wings. Apodised transients leave side lobes of the first; a peak above the
 * second is another ion. */
static const double LEAST_WING_SHARE = 0.25, MOST_WING_SHARE = 2;
/* Wings are measured within so many widths of a peak, and reach up to this multiple of their median. */
static const double WING_REACH = 6, WING_SCATTER = 3;
/* The lowest peaks of a thresholded profile may raise the limit that its noise suggests by up to this factor.
 */
static const float MOST_LIMIT_RAISE = 4;

pk_status pk_start_peak_list(size_t room, double scale, pk_arena *arena, pk_peak_list *list, pk_error *error)
{
    *list = (pk_peak_list){.mz = PK_TAKE(arena, double, room + 1 + PK_LANES),
                           .peaks = PK_TAKE(arena, pk_listed_peak, room),
                           .scale = scale,
                           .measured = {-INFINITY, INFINITY}};
    if (!list->mz || !list->peaks)
        return PK_FAIL_MEMORY(error);
    *list->mz++ = -INFINITY;
    return PK_OK;
}

/* The width changes slowly, so it is computed once for each 1% of m/z. */
typedef struct width_walk {
    const pk_shape_trend *trend;
    double until;
    float width;
} width_walk;

static float width_at(width_walk *walk, double mz)
{
    if (mz >= walk->until) {
        walk->width = (float)pk_trend_fwhm(walk->trend, 1.005 * mz);
        walk->until = 1.01 * mz;
    }
    return walk->width;
}

static void add_peak(pk_peak_list *list, double mz, pk_listed_peak peak)
{
    double gap = mz - list->mz[(ptrdiff_t)list->count - 1];
    if (gap >= LEAST_GAP * peak.width) {
        list->mz[list->count] = mz;
        list->peaks[list->count++] = peak;
        return;
    }
    pk_listed_peak *last = &list->peaks[list->count - 1];
    last->height += peak.height;
    list->mz[list->count - 1] += gap * peak.height / last->height;
}

/* Fitted isotopes of several patterns may be listed on one peak. They are not each other's wings. */
static bool are_apart(const pk_peak_list *list, size_t peak, ptrdiff_t other)
{
    return fabs(list->mz[other] - list->mz[peak]) >= LEAST_GAP * list->peaks[peak].width;
}

static void spread_wing(pk_peak_list *list, size_t from, ptrdiff_t direction)
{
    enum { FURTHEST = 32 };
    const pk_listed_peak *peak = &list->peaks[from];
    ptrdiff_t i = (ptrdiff_t)from + direction;
    for (int left = FURTHEST; left; left--, i += direction) {
        float wing = pk_wing_of(list, peak, list->mz[i] - list->mz[from]);
        if (wing < peak->limit)
            return;
        if (are_apart(list, from, i))
            list->peaks[i].wing = pk_maxf(list->peaks[i].wing, wing);
    }
}

/* The highest of a peak's neighbours that lie under a Lorentzian's wings, as a share of those. */
static double wing_share_of(const pk_peak_list *list, size_t top)
{
    const pk_listed_peak *peak = &list->peaks[top];
    double highest = 0;
    for (ptrdiff_t direction = -1; direction <= 1; direction += 2) {
        for (ptrdiff_t i = (ptrdiff_t)top + direction;
             fabs(list->mz[i] - list->mz[top]) < WING_REACH * peak->width; i += direction) {
            double share = list->peaks[i].height / pk_wing_of(list, peak, list->mz[i] - list->mz[top]);
            highest = share < MOST_WING_SHARE && are_apart(list, top, i) ? pk_max(highest, share) : highest;
        }
    }
    return highest;
}

/* Side lobes and tails show beside the highest peaks. Other ions lie there too, but not beside most. */
static void measure_wings(pk_peak_list *list, double least)
{
    enum { HIGHEST = 9 };
    size_t tops[HIGHEST + 1], count = 0;
    for (size_t i = 0; i < list->count; i++) {
        size_t at = count;
        float height = list->peaks[i].height / list->peaks[i].limit;
        for (; at && list->peaks[tops[at - 1]].height < height * list->peaks[tops[at - 1]].limit; at--)
            tops[at] = tops[at - 1];
        tops[at] = i;
        count += count < HIGHEST;
    }
    double shares[HIGHEST];
    list->wing_share = 1;
    for (size_t i = 0; i < count; i++)
        shares[i] = wing_share_of(list, tops[i]);
    list->wing_share =
        count ? (float)pk_clamp(WING_SCATTER * pk_median(shares, count), least, MOST_WING_SHARE) : 0;
}

void pk_finish_peak_list(pk_peak_list *list, double least_wing_share)
{
    for (size_t i = 0; i < PK_LANES; i++)
        list->mz[list->count + i] = INFINITY;
    measure_wings(list, least_wing_share);
    for (size_t i = 0; i < list->count; i++) {
        spread_wing(list, i, -1);
        spread_wing(list, i, 1);
    }
}

static float lowest_of_group(const pk_peak_list *list, size_t group, size_t groups)
{
    float lowest = INFINITY;
    for (size_t i = group * list->count / groups; i < (group + 1) * list->count / groups; i++)
        lowest = pk_minf(lowest, list->peaks[i].height);
    return lowest;
}

/* A group that is all ions has no peak near the limit, but a neighbour of it has. */
static void estimate_limits(pk_peak_list *list)
{
    size_t groups = list->count / PEAKS_PER_GROUP + (list->count < PEAKS_PER_GROUP);
    float own = lowest_of_group(list, 0, groups), before = own;
    for (size_t group = 0; group < groups; group++) {
        float after = group + 1 < groups ? lowest_of_group(list, group + 1, groups) : own;
        float limit = pk_clampf(own, pk_minf(before, after), pk_maxf(before, after));
        for (size_t i = group * list->count / groups; i < (group + 1) * list->count / groups; i++) {
            float by_noise = list->peaks[i].limit;
            list->peaks[i].limit = by_noise ? pk_clampf(limit, by_noise, MOST_LIMIT_RAISE * by_noise) : limit;
        }
        before = own;
        own = after;
    }
}

pk_status pk_list_centroids(pk_points centroids, const pk_shape_trend *trend, pk_arena *arena,
                            pk_peak_list *list, pk_error *error)
{
    double highest = pk_extremes(centroids.intensity, centroids.count).high;
    PK_TRY(pk_start_peak_list(centroids.count, highest, arena, list, error));
    width_walk widths = {trend, 0, 0};
    for (size_t i = 0; i < centroids.count; i++)
        if (centroids.intensity[i] > LEAST_HEIGHT * highest)
            add_peak(list, centroids.mz[i],
                     (pk_listed_peak){.height = (float)(centroids.intensity[i] / highest),
                                      .width = width_at(&widths, centroids.mz[i])});
    estimate_limits(list);
    for (size_t i = 0; i < list->count; i++)
        list->peaks[i].noise = list->peaks[i].limit / PK_THRESHOLD_SIGMAS;
    pk_finish_peak_list(list, LEAST_WING_SHARE);
    return PK_OK;
}

pk_status pk_list_picked_peaks(const pk_peak *peaks, size_t count, const pk_profile *profile, pk_arena *arena,
                               pk_peak_list *list, pk_error *error)
{
    PK_TRY(pk_start_peak_list(count, profile->grid.scale, arena, list, error));
    pk_range ends = {profile->points.mz[0], profile->points.mz[profile->points.count - 1]};
    list->measured = ends;
    float limit_sigmas = profile->background.only_islands ? PK_THRESHOLD_SIGMAS : PK_FAINTEST_PEAK;
    width_walk widths = {&profile->trend, 0, 0};
    for (const pk_peak *peak = peaks; peak < peaks + count; peak++) {
        float width = width_at(&widths, peak->mz), height = (float)(peak->height / list->scale);
        float noise = height / (float)peak->snr;
        add_peak(
            list, peak->mz,
            (pk_listed_peak){.height = height,
                             .noise = noise,
                             .width = width,
                             .limit = limit_sigmas * noise,
                             .is_cut = peak->mz < ends.low + width / 2 || peak->mz > ends.high - width / 2});
    }
    if (profile->background.only_islands)
        estimate_limits(list);
    pk_finish_peak_list(list, LEAST_WING_SHARE);
    return PK_OK;
}
