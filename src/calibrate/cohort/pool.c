#include "calibrate/cohort/pool.h"

#include "calibrate/match.h"
#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_POOLED = 2048, MOST_PAIRS = 8 * PK_MOST_LANDMARKS };
/* In widths: how the tops of one ion scatter among aligned spectra, and how far apart they may lie. */
static const double SCATTER = 0.12, SAME_PEAK = 0.4;
/* The scale errors between spots follow a Cauchy distribution of the first width, in ppm or in peak widths,
 * whichever is more, and are sought up to the second. */
static const pk_range ERROR_PPM = {300, 3000}, ERROR_WIDTHS = {0.5, 3};
/* The logarithm of the odds that a correction needs: about 400 to 1. */
static const double LEAST_EVIDENCE = 6;

static double corrected(pk_correction correction, double mz)
{
    return mz + pk_correction_at(correction, mz);
}

static size_t first_from(const pk_pool *pool, double mz)
{
    return pk_lower_bound_in(pool->peaks, pool->count, sizeof *pool->peaks, mz);
}

/* Chance goes by how many peaks lie around. Resolved masses crowd into a part of each dalton, since molecules
 * of one class have like mass defects. */
static void weigh_peaks(pk_pool *pool)
{
    static const double AROUND = 0.05, DEFECT_SPREAD = 0.1; /* a share of m/z; Da */
    const double root_two_pi = sqrt(2 * M_PI);
    double nearby = 0;
    pool->total = 0;
    for (size_t i = 0, first = 0, end = 0; i < pool->count; i++) {
        pk_pooled_peak *peak = &pool->peaks[i];
        double reach = AROUND * peak->mz, sigma = SCATTER * peak->width;
        for (; end < pool->count && pool->peaks[end].mz <= peak->mz + reach; end++)
            nearby += pool->peaks[end].count;
        for (; pool->peaks[first].mz < peak->mz - reach; first++)
            nearby -= pool->peaks[first].count;
        double crowding = pk_max(1, 1 / (root_two_pi * (DEFECT_SPREAD + sigma)));
        peak->worth = peak->count / (crowding * nearby / (2 * reach) * root_two_pi * sigma);
        pool->total += peak->count;
    }
}

static void drop_rarest(pk_pool *pool)
{
    double rarest = INFINITY;
    for (size_t i = 0; i < pool->count; i++)
        rarest = pk_min(rarest, pool->peaks[i].count);
    size_t kept = 0;
    for (size_t i = 0, seen = 0; i < pool->count; i++)
        if (pool->peaks[i].count > rarest || seen++ % 2)
            pool->peaks[kept++] = pool->peaks[i];
    pool->count = kept;
}

/* Merges an ascending list into the pool, from the back, and then joins the neighbours that are one peak. */
static bool merge(pk_pool *pool, const pk_pooled_peak *peaks, size_t count, pk_correction correction)
{
    if (!PK_RESERVE(pool->peaks, pool->capacity, pool->count + count))
        return false;
    size_t total = pool->count + count, kept = 0;
    for (size_t old = pool->count, to = total; count;) {
        pk_pooled_peak peak = peaks[count - 1];
        peak.mz = corrected(correction, peak.mz);
        bool is_old = old && pool->peaks[old - 1].mz > peak.mz;
        pool->peaks[--to] = is_old ? pool->peaks[--old] : peak;
        count -= !is_old;
    }
    for (size_t i = 0; i < total; i++) {
        pk_pooled_peak peak = pool->peaks[i], *last = &pool->peaks[kept ? kept - 1 : 0];
        if (!kept || peak.mz - last->mz > SAME_PEAK * pk_max(peak.width, last->width)) {
            pool->peaks[kept++] = peak;
            continue;
        }
        last->count += peak.count;
        last->mz += (peak.mz - last->mz) * peak.count / last->count;
        last->width += (peak.width - last->width) * peak.count / last->count;
    }
    for (pool->count = kept; pool->count > MOST_POOLED;)
        drop_rarest(pool);
    weigh_peaks(pool);
    return true;
}

bool pk_pool_add(pk_pool *pool, const pk_landmarks *landmarks, pk_correction correction)
{
    pk_pooled_peak peaks[PK_MOST_LANDMARKS];
    for (size_t i = 0; i < landmarks->count; i++)
        peaks[i] = (pk_pooled_peak){landmarks->items[i].mz, landmarks->items[i].width, 1, 0};
    pool->members++;
    return merge(pool, peaks, landmarks->count, correction);
}

bool pk_pool_absorb(pk_pool *pool, const pk_pool *other, pk_correction correction)
{
    pool->members += other->members;
    return merge(pool, other->peaks, other->count, correction);
}

void pk_pool_free(pk_pool *pool)
{
    free(pool->peaks);
    *pool = (pk_pool){0};
}

void pk_pool_landmarks(const pk_pool *pool, pk_landmarks *landmarks)
{
    pk_clear_peak peaks[MOST_POOLED];
    double work[MOST_POOLED];
    for (size_t i = 0; i < pool->count; i++)
        peaks[i] =
            (pk_clear_peak){pool->peaks[i].mz, (float)pool->peaks[i].width, (float)pool->peaks[i].count};
    landmarks->count = pk_keep_highest_peaks(peaks, pool->count, work, landmarks->items, PK_MOST_LANDMARKS);
}

/* The pooled peak that a peak at this m/z is likeliest to be, if tops scatter `loosely` times as much as
 * usual. NULL if there is none. */
static const pk_pooled_peak *find_match(const pk_pool *pool, double mz, double loosely, double *ratio)
{
    const pk_pooled_peak *best = NULL;
    size_t above = first_from(pool, mz);
    *ratio = 0;
    for (size_t i = above ? above - 1 : 0; i <= above && i < pool->count; i++) {
        double sigmas = (pool->peaks[i].mz - mz) / (loosely * SCATTER * pool->peaks[i].width);
        double likelihood =
            fabs(sigmas) < PK_OUTLIER_SIGMAS ? pool->peaks[i].worth * exp(-sigmas * sigmas / 2) : 0;
        best = likelihood > *ratio ? &pool->peaks[i] : best;
        *ratio = pk_max(likelihood, *ratio);
    }
    return best;
}

double pk_pool_likeness(const pk_pool *pool, const pk_landmarks *landmarks, pk_correction correction)
{
    double shared = 0, ratio;
    for (size_t i = 0; i < landmarks->count; i++) {
        const pk_pooled_peak *match =
            find_match(pool, corrected(correction, landmarks->items[i].mz), 1, &ratio);
        shared += match ? match->count : 0;
    }
    return shared ? shared / sqrt(pool->total * (double)(pool->members * landmarks->count)) : 0;
}

/* A landmark and a pooled peak that a change of scale would bring together. */
typedef struct pair {
    double scale, reach, gain;
} pair;

static double scale_penalty(double scale, double usual)
{
    return log1p(scale * scale / (usual * usual));
}

/* The scale error that most pairs agree on; NAN if there is no pair. */
static double vote_on_scale(const pk_pool *pool, const pk_landmarks *landmarks, double usual)
{
    /* A match that says less than this has no vote, which keeps a large pool quick. */
    static const double LEAST_WORTH = 0.5;
    pair pairs[MOST_PAIRS];
    pk_ranked order[2 * MOST_PAIRS];
    uint32_t count = 0;
    double widest = 0, best = NAN, best_support = -INFINITY;
    for (const pk_clear_peak *peak = landmarks->items; peak < landmarks->items + landmarks->count; peak++) {
        double window = pk_max(1e-6 * ERROR_PPM.high * peak->mz, ERROR_WIDTHS.high * peak->width);
        for (size_t i = first_from(pool, peak->mz - window);
             i < pool->count && pool->peaks[i].mz < peak->mz + window && count < MOST_PAIRS; i++) {
            const pk_pooled_peak *other = &pool->peaks[i];
            if (other->worth < LEAST_WORTH)
                continue;
            pairs[count] = (pair){other->mz / peak->mz - 1,
                                  PK_OUTLIER_SIGMAS * SCATTER * other->width / peak->mz, log1p(other->worth)};
            widest = pk_max(widest, pairs[count].reach);
            order[count] = (pk_ranked){(float)pairs[count].scale, count};
            count++;
        }
    }
    pk_sort_ranked(order, order + count, count);
    for (uint32_t i = 0, first = 0; i < count; i++) {
        double scale = pairs[order[i].index].scale, support = -scale_penalty(scale, usual);
        while (first < i && order[first].key < scale - widest)
            first++;
        for (uint32_t k = first; k < count && order[k].key < scale + widest; k++) {
            const pair *other = &pairs[order[k].index];
            double distance = (other->scale - scale) / other->reach;
            support += other->gain * pk_max(0, 1 - distance * distance);
        }
        best = support > best_support ? scale : best;
        best_support = pk_max(support, best_support);
    }
    return best;
}

static pk_line_fit refit(const pk_pool *pool, const pk_landmarks *landmarks, pk_line_model model,
                         pk_correction line, double loosely)
{
    pk_mass_match matches[PK_MOST_LANDMARKS];
    size_t count = 0;
    for (const pk_clear_peak *peak = landmarks->items; peak < landmarks->items + landmarks->count; peak++) {
        double ratio;
        const pk_pooled_peak *match = find_match(pool, corrected(line, peak->mz), loosely, &ratio);
        if (match)
            matches[count++] = (pk_mass_match){.mz = peak->mz,
                                               .error = match->mz - peak->mz,
                                               .sigma = loosely * SCATTER * match->width,
                                               .evidence = log1p(match->worth)};
    }
    return pk_refine_fit(matches, count, model, line);
}

/* The logarithm of the likelihood ratio, for the share of common ions that suits best. */
static double weigh_matches(const pk_pool *pool, const pk_landmarks *landmarks, pk_correction line)
{
    static const double SHARES[] = {0.1, 0.4, 0.85};
    double sums[PK_COUNT(SHARES)] = {0}, misses = 0, best = -INFINITY;
    for (size_t i = 0; i < landmarks->count; i++) {
        double ratio;
        if (!find_match(pool, corrected(line, landmarks->items[i].mz), 1, &ratio))
            misses++;
        for (size_t k = 0; ratio > 0 && k < PK_COUNT(SHARES); k++)
            sums[k] += log(1 - SHARES[k] + SHARES[k] * ratio);
    }
    for (size_t k = 0; k < PK_COUNT(SHARES); k++)
        best = pk_max(best, sums[k] + misses * log(1 - SHARES[k]));
    return best;
}

pk_pool_fit pk_fit_to_pool(const pk_pool *pool, const pk_landmarks *landmarks)
{
    /* Loose rounds let the line find its intercept, beyond the peaks that the scale alone has matched. */
    static const double LOOSENESS[] = {2, 1.5, 1, 1};
    enum { FEWEST_MATCHES = 2 };
    if (landmarks->count < FEWEST_MATCHES)
        return (pk_pool_fit){0};
    const pk_clear_peak *middle = &landmarks->items[landmarks->count / 2];
    double width = middle->width / middle->mz, usual = pk_max(1e-6 * ERROR_PPM.low, ERROR_WIDTHS.low * width);
    pk_line_fit fit = {.correction.c1 = vote_on_scale(pool, landmarks, usual)};
    if (isnan(fit.correction.c1))
        return (pk_pool_fit){0};
    /* 0.1 Da on a reflector, about a third of a width on a linear instrument, and less on a sharper one. */
    pk_line_model model = {.intercept_spread = pk_min(2 * middle->width, 0.1 + 0.3 * middle->width)};
    for (size_t round = 0; round < PK_COUNT(LOOSENESS); round++) {
        fit = refit(pool, landmarks, model, fit.correction, LOOSENESS[round]);
        if (fit.matched < FEWEST_MATCHES)
            return (pk_pool_fit){0};
    }
    /* The line was free to choose among this many scales, and its intercept. */
    double choices = M_PI * usual / (sqrt(2 * M_PI / (double)fit.matched) * SCATTER * width);
    double evidence = weigh_matches(pool, landmarks, fit.correction) - log(choices) -
                      scale_penalty(pk_correction_at(fit.correction, middle->mz) / middle->mz, usual) -
                      scale_penalty(fit.correction.c0, model.intercept_spread);
    return evidence >= LEAST_EVIDENCE ? (pk_pool_fit){fit.correction, fit.matched, evidence}
                                      : (pk_pool_fit){0};
}
