#include "run/view/image/mean.h"

#include "signal/replicates/sum.h"

#include <math.h>
#include <stdlib.h>

/* Centroids are added up in bins of this share of their m/z, from m/z 1 to a million. */
static const double BIN = 5e-6, HIGHEST_MZ = 1e6;
/* Each profile costs as much as the sum is long. Where that is more than so many times the mean length of a
 * pixel, as when zeros were dropped, only a sample of the pixels is added. */
enum { LONGEST_SUM = 16, FEWEST_SAMPLED = 1000 };

typedef struct bin {
    double intensity, moment;
} bin;

static pk_status add_profiles(pk_view_mean *mean, const pk_view_scans *scans, size_t points, pk_error *error)
{
    pk_spectrum *sum = &mean->spectrum;
    for (size_t i = 0, to_skip = 0; i < scans->count; i++) {
        const pk_view_scan *scan = &scans->items[i];
        if (!pk_view_in_plane(scan, mean->plane) || (to_skip && to_skip--))
            continue;
        PK_TRY(pk_add_to_sum(sum, scan->points, error));
        mean->added++;
        to_skip = sum->count / (LONGEST_SUM * (points / mean->pixels + 1));
        to_skip = to_skip < mean->pixels / FEWEST_SAMPLED ? to_skip : mean->pixels / FEWEST_SAMPLED;
    }
    return PK_OK;
}

/* One centroid for each run of bins, up to a valley. */
static pk_status gather_bins(const bin *bins, size_t count, pk_spectrum *sum, pk_error *error)
{
    for (size_t i = 0; i < count;) {
        bin peak = bins[i++];
        for (bool is_falling = false; peak.intensity > 0 && i < count && bins[i].intensity > 0; i++) {
            if (is_falling && bins[i].intensity > bins[i - 1].intensity)
                break;
            is_falling |= bins[i].intensity < bins[i - 1].intensity;
            peak = (bin){peak.intensity + bins[i].intensity, peak.moment + bins[i].moment};
        }
        if (!(peak.intensity > 0))
            continue;
        PK_TRY(pk_spectrum_resize(sum, sum->count + 1, error));
        sum->mz[sum->count - 1] = peak.moment / peak.intensity;
        sum->intensity[sum->count - 1] = peak.intensity;
    }
    return PK_OK;
}

static pk_status add_centroids(pk_view_mean *mean, const pk_view_scans *scans, pk_error *error)
{
    size_t count = (size_t)(log(HIGHEST_MZ) / BIN) + 1;
    bin *bins = calloc(count, sizeof *bins);
    if (!bins)
        return PK_FAIL_MEMORY(error);
    for (const pk_view_scan *scan = scans->items; scan < scans->items + scans->count; scan++) {
        if (!pk_view_in_plane(scan, mean->plane))
            continue;
        pk_points points = pk_points_within(scan->points, (pk_range){1, HIGHEST_MZ}, 0);
        for (size_t i = 0; i < points.count; i++) {
            bin *own = &bins[(size_t)(log(points.mz[i]) / BIN)];
            double intensity = pk_max(points.intensity[i], 0);
            *own = (bin){own->intensity + intensity, own->moment + intensity * points.mz[i]};
        }
        mean->added++;
    }
    pk_status status = gather_bins(bins, count, &mean->spectrum, error);
    free(bins);
    return status;
}

pk_status pk_view_take_mean(pk_view_mean *mean, const pk_view_run *run, const pk_view_scan *pixel,
                            pk_error *error)
{
    const pk_view_scan *first = run->scans.items, *richest = pixel;
    while (!pk_view_in_plane(first, pixel))
        first++;
    if (mean->plane == first)
        return PK_OK;
    size_t points = 0;
    mean->plane = first;
    mean->spectrum.count = mean->pixels = mean->added = 0;
    for (const pk_view_scan *scan = first; scan < run->scans.items + run->scans.count; scan++) {
        if (pk_view_in_plane(scan, pixel)) {
            mean->pixels++;
            points += scan->points.count;
            richest = scan->total > richest->total ? scan : richest;
        }
    }
    mean->spectrum.representation = richest->representation;
    pk_status status = richest->representation == PK_CENTROID
                           ? add_centroids(mean, &run->scans, error)
                           : add_profiles(mean, &run->scans, points, error);
    for (size_t i = 0; status == PK_OK && i < mean->spectrum.count; i++)
        mean->spectrum.intensity[i] /= (double)mean->added;
    mean->plane = status == PK_OK ? first : NULL;
    return status;
}
