#include "quantify/features/finder.h"

#include <math.h>
#include <stdlib.h>

/* Far more than any method switches between; a voltage that is ramped gives no series at all. */
enum { MOST_SERIES = 256 };

static pk_status find_series(pk_feature_finder *finder, const pk_spectrum *spectrum, pk_scan_series **found,
                             pk_error *error)
{
    pk_channel channel = pk_channel_of(spectrum);
    channel.polarity = channel.polarity == PK_NEGATIVE ? PK_NEGATIVE : PK_POSITIVE;
    for (size_t i = 0; i < finder->series_count; i++) {
        *found = &finder->series[i];
        if (pk_same_channel((*found)->channel, channel))
            return PK_OK;
    }
    if (finder->series_count == MOST_SERIES)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "spectrum %zu: the run has more than %d combinations of polarity, analyser and FAIMS "
                       "voltage; 'peakline filter' selects some",
                       spectrum->index, MOST_SERIES);
    if (!PK_RESERVE(finder->series, finder->series_capacity, finder->series_count + 1))
        return PK_FAIL_MEMORY(error);
    *found = &finder->series[finder->series_count++];
    **found = (pk_scan_series){channel, .sweep = {finder->options, channel.polarity}};
    return PK_OK;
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
    if (spectrum->representation == PK_PROFILE && spectrum->count)
        return pk_coarse_add(&series->coarse, spectrum, &series->sweep, error);
    /* An empty scan among coarse ones must not overtake them, nor say that their ions are gone. */
    return series->coarse.count && !spectrum->count ? PK_OK
                                                    : pk_sweep_add(&series->sweep, spectrum, NULL, error);
}

static int by_time(const void *left, const void *right)
{
    const pk_feature *a = left, *b = right;
    return a->rt != b->rt ? (a->rt > b->rt) - (a->rt < b->rt) : (a->id > b->id) - (a->id < b->id);
}

pk_status pk_finder_finish(pk_feature_finder *finder, pk_feature_map *map, pk_error *error)
{
    for (size_t s = 0; s < finder->series_count; s++) {
        pk_scan_series *series = &finder->series[s];
        PK_TRY(pk_coarse_flush(&series->coarse, &series->sweep, error));
        PK_TRY(pk_sweep_finish(&series->sweep, error));
        const pk_isotope_model *isotopes = series->sweep.extractor.search.model;
        if (isotopes && isotopes->out_of_memory)
            return PK_FAIL_MEMORY(error);
        for (size_t i = 0; i < series->sweep.found.count; i++) {
            pk_feature feature = series->sweep.found.features[i];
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
        pk_coarse_free(&finder->series[i].coarse);
        pk_sweep_free(&finder->series[i].sweep);
    }
    free(finder->series);
}
