#include "quantify/features/finder.h"

#include <math.h>
#include <stdlib.h>

/* Far more than any method switches between; a voltage that is ramped gives no series at all. */
enum { MOST_SERIES = 256 };

/* Of two series that could take a scan at this time, whether the first is the one that it follows. */
static bool is_better_home(const pk_scan_series *a, const pk_scan_series *b, double rt)
{
    return (a->latest <= rt) != (b->latest <= rt) ? a->latest <= rt
                                                  : fabs(rt - a->latest) < fabs(rt - b->latest);
}

static pk_status find_series(pk_feature_finder *finder, const pk_spectrum *spectrum, pk_scan_series **found,
                             pk_error *error)
{
    pk_channel channel = pk_channel_of(spectrum);
    channel.polarity = channel.polarity == PK_NEGATIVE ? PK_NEGATIVE : PK_POSITIVE;
    bool is_known = false;
    *found = NULL;
    for (size_t i = 0; i < finder->series_count; i++) {
        pk_scan_series *series = &finder->series[i];
        if (!pk_same_channel(series->channel, channel) || series->function != spectrum->function)
            continue;
        is_known = true;
        if (pk_sweep_takes(&series->sweep, spectrum->rt) &&
            (!*found || is_better_home(series, *found, spectrum->rt)))
            *found = series;
    }
    if (*found)
        return PK_OK;
    finder->restarts += is_known;
    if (finder->series_count == MOST_SERIES)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "spectrum %zu: the run has more than %d combinations of polarity, analyser, function and FAIMS "
            "voltage, or its time goes back as often; 'peakline filter' selects some",
            spectrum->index, MOST_SERIES);
    if (!PK_RESERVE(finder->series, finder->series_capacity, finder->series_count + 1))
        return PK_FAIL_MEMORY(error);
    *found = &finder->series[finder->series_count++];
    **found = (pk_scan_series){channel, spectrum->function,
                               .sweep = {.options = finder->options, .polarity = channel.polarity}};
    return PK_OK;
}

static pk_status add_to_series(pk_scan_series *series, const pk_spectrum *spectrum, pk_error *error)
{
    if (spectrum->representation == PK_PROFILE && spectrum->count)
        return pk_coarse_add(&series->coarse, spectrum, &series->sweep, error);
    /* An empty scan among coarse ones must not overtake them, nor say that their ions are gone. */
    return series->coarse.count && !spectrum->count ? PK_OK
                                                    : pk_sweep_add(&series->sweep, spectrum, NULL, error);
}

static pk_status flush_frame(pk_scan_series *series, pk_error *error)
{
    if (!series->frame.scans)
        return PK_OK;
    PK_TRY(pk_close_frame(&series->frame, error));
    return add_to_series(series, &series->frame.sum, error);
}

pk_status pk_finder_add(pk_feature_finder *finder, const pk_spectrum *spectrum, pk_error *error)
{
    if (!isfinite(spectrum->rt))
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "spectrum %zu: has no retention time; for spectra that are no LC-MS run use 'peakline deisotope'",
            spectrum->index);
    pk_scan_series *series;
    PK_TRY(find_series(finder, spectrum, &series, error));
    series->scans++;
    series->latest = spectrum->rt;
    if (series->frame.scans && pk_frame_goes_on(&series->frame, spectrum))
        finder->joins_mobility_scans = true;
    else
        PK_TRY(flush_frame(series, error));
    return spectrum->mobility.kind ? pk_extend_frame(&series->frame, spectrum, error)
                                   : add_to_series(series, spectrum, error);
}

static int by_mz(const void *left, const void *right)
{
    const pk_feature *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz) : (a->rt > b->rt) - (a->rt < b->rt);
}

/* The features are in the order of m/z. */
static bool has_ion(const pk_sweep *sweep, const pk_feature *ion, pk_tolerance tolerance)
{
    const pk_feature *features = sweep->found.features;
    double reach = pk_max(pk_tolerance_at(tolerance, ion->mz), pk_tolerance_at(sweep->tolerance, ion->mz));
    size_t first = 0;
    for (size_t end = sweep->found.count; first < end;) {
        size_t middle = first + (end - first) / 2;
        *(features[middle].mz < ion->mz - reach ? &first : &end) =
            middle + (features[middle].mz < ion->mz - reach);
    }
    for (size_t i = first; i < sweep->found.count && features[i].mz <= ion->mz + reach; i++)
        if (features[i].charge == ion->charge &&
            fabs(features[i].rt - ion->rt) < pk_max(features[i].fwhm, ion->fwhm) / 2)
            return true;
    return false;
}

/* An ion that survives in the function of high collision energy is the same ion, and counts in the first. */
static bool is_in_earlier_function(const pk_feature_finder *finder, const pk_scan_series *own,
                                   const pk_feature *feature)
{
    for (const pk_scan_series *other = finder->series; other < finder->series + finder->series_count; other++)
        if ((other->function != own->function ? other->function < own->function : other < own) &&
            pk_same_channel(other->channel, own->channel) &&
            has_ion(&other->sweep, feature, own->sweep.tolerance))
            return true;
    return false;
}

static pk_status finish_series(pk_scan_series *series, pk_error *error)
{
    PK_TRY(flush_frame(series, error));
    PK_TRY(pk_coarse_flush(&series->coarse, &series->sweep, error));
    PK_TRY(pk_sweep_finish(&series->sweep, error));
    pk_feature_map *found = &series->sweep.found;
    if (found->count)
        qsort(found->features, found->count, sizeof *found->features, by_mz);
    return PK_OK;
}

static int by_time(const void *left, const void *right)
{
    const pk_feature *a = left, *b = right;
    return a->rt != b->rt ? (a->rt > b->rt) - (a->rt < b->rt) : (a->id > b->id) - (a->id < b->id);
}

pk_status pk_finder_finish(pk_feature_finder *finder, pk_feature_map *map, pk_error *error)
{
    for (size_t s = 0; s < finder->series_count; s++)
        PK_TRY(finish_series(&finder->series[s], error));
    for (size_t s = 0; s < finder->series_count; s++) {
        pk_scan_series *series = &finder->series[s];
        for (size_t i = 0; i < series->sweep.found.count; i++) {
            pk_feature feature = series->sweep.found.features[i];
            if (is_in_earlier_function(finder, series, &feature))
                continue;
            series->features++;
            feature.id = map->count;
            feature.mz_span = feature.mz_span > 0 ? feature.mz_span : NAN; /* whole patterns do not say */
            feature.charge *= series->channel.polarity == PK_NEGATIVE ? -1 : 1;
            feature.faims = series->channel.faims_voltage != 0 ? (float)series->channel.faims_voltage : NAN;
            PK_TRY(pk_feature_map_add(map, &feature, error));
        }
    }
    if (map->count)
        qsort(map->features, map->count, sizeof *map->features, by_time);
    for (size_t i = 0; i < map->count; i++)
        map->features[i].id = i + 1;
    return PK_OK;
}

void pk_finder_free(pk_feature_finder *finder)
{
    for (size_t i = 0; i < finder->series_count; i++) {
        pk_open_frame_free(&finder->series[i].frame);
        pk_coarse_free(&finder->series[i].coarse);
        pk_sweep_free(&finder->series[i].sweep);
    }
    free(finder->series);
}
