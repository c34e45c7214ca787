/* The tolerance within which an ion's peak tops stay from scan to scan, for extracted chromatograms. */
#include "numeric/order.h"
#include "plot/map_figure.h"
#include "run/view/answers.h"
#include "signal/shape/shape_estimate.h"

#include <math.h>

enum { MOST_OFFSETS = 200, FEWEST_OFFSETS = 3 };

/* The usual window for accurate masses; it is only ever widened. Above the second, traps and quadrupoles
 * begin, whose errors do not grow with m/z. */
static const double LEAST_PPM = 10, MOST_PPM = 100;
/* In Da: beyond it lies the next isotope of a single charge. */
static const double WIDEST = 0.5;
/* Four standard deviations, if the offsets are normal. */
static const double MEDIAN_OFFSETS = 4 * PK_MAD_TO_SIGMA;

/* The same for the step between two scans. A higher quantile sees past m/z that are rounded. */
static const double STEP_QUANTILE = 0.8, STEP_FACTOR = 2.2;
/* A peak that keeps this much of its height in the next scan is still the same ion. */
static const double LASTING_SHARE = 0.2;

/* A distance, and the m/z at which it holds. */
typedef struct reach {
    double distance, mz;
} reach;

/* To the nearest peak top that is so high; NAN if there is none. */
static double offset_in(const pk_view_scan *scan, double mz, double least_height)
{
    pk_view_tier tops = pk_view_pyramid_slice(&scan->pyramid, (pk_range){mz - WIDEST, mz + WIDEST}, 0);
    double least = NAN;
    for (size_t i = 0; i < tops.count; i++)
        if (tops.items[i].height >= least_height)
            least = fmin(least, fabs(tops.items[i].mz - mz));
    return least;
}

/* The channel has a scan. */
static const pk_view_scan *scan_at(const pk_view_run *run, int channel, double rt)
{
    const pk_view_scan *found = NULL;
    for (const pk_view_scan *scan = run->scans.items; scan < run->scans.items + run->scans.count; scan++)
        if (scan->channel == channel && (!found || fabs(scan->rt - rt) < fabs(found->rt - rt)))
            found = scan;
    return found;
}

static reach reach_at(double *offsets, double *places, size_t count, double quantile, double factor)
{
    return count < FEWEST_OFFSETS
               ? (reach){0, 1}
               : (reach){factor * pk_quantile(offsets, count, quantile), pk_median(places, count)};
}

static reach wider(reach a, reach b)
{
    return b.distance / b.mz > a.distance / a.mz ? b : a;
}

/* How far the base peak of one scan has moved in the next. */
static reach reach_of_base_peaks(const pk_view_run *run, int channel)
{
    double offsets[MOST_OFFSETS], places[MOST_OFFSETS];
    size_t count = 0;
    const pk_view_scan *last = NULL, *end = run->scans.items + run->scans.count;
    for (const pk_view_scan *scan = run->scans.items; scan < end && count < MOST_OFFSETS; scan++) {
        if (scan->channel != channel)
            continue;
        if (last && scan->representation == PK_CENTROID) {
            places[count] = last->base_mz;
            offsets[count] = offset_in(scan, last->base_mz, LASTING_SHARE * last->base_peak);
            count += !isnan(offsets[count]);
        }
        last = scan;
    }
    return reach_at(offsets, places, count, STEP_QUANTILE, STEP_FACTOR);
}

static bool is_seen_in(pk_channel channel, const pk_feature *feature)
{
    bool is_opposite = channel.polarity == (feature->charge < 0 ? PK_POSITIVE : PK_NEGATIVE);
    return (!feature->charge || !is_opposite) && !(fabs(feature->faims - channel.faims_voltage) > 0.01);
}

static reach reach_of_features(const pk_view_run *run, int channel, const pk_feature_map *map)
{
    double offsets[MOST_OFFSETS], places[MOST_OFFSETS];
    size_t count = 0;
    for (size_t i = 0; i < map->count; i += map->count / MOST_OFFSETS + 1) {
        pk_feature feature = pk_feature_as_measured(map->features[i]);
        places[count] = feature.mz;
        offsets[count] = offset_in(scan_at(run, channel, feature.rt), feature.mz, 0);
        count += is_seen_in(run->channels[channel], &feature) && !isnan(offsets[count]);
    }
    return reach_at(offsets, places, count, 0.5, MEDIAN_OFFSETS);
}

/* Noise moves the top of a profile peak anywhere within its upper half. */
static reach reach_of_profile(const pk_view_scan *scan)
{
    pk_points points = pk_points_of_ions(scan->points);
    if (scan->representation != PK_PROFILE || !points.count)
        return (reach){0, 1};
    pk_shape_trend trend = pk_estimate_shape_briefly(points);
    return (reach){pk_trend_fwhm(&trend, trend.centre) / 2, trend.centre};
}

/* SIZE_MAX if the channel has no scans. */
static size_t strongest_scan(const pk_view_run *run, int channel)
{
    const pk_view_scan *scans = run->scans.items;
    size_t found = SIZE_MAX;
    for (size_t i = 0; i < run->scans.count; i++)
        if (scans[i].channel == channel && (found == SIZE_MAX || scans[i].total > scans[found].total))
            found = i;
    return found;
}

static double to_one_digit(double value)
{
    double unit = pow(10, floor(log10(value)));
    return round(value / unit) * unit;
}

pk_status pk_view_measure_tolerance(pk_view_run *run, const pk_feature_map *map, int channel,
                                    pk_tolerance *tolerance, pk_error *error)
{
    reach widest = {0, 1};
    pthread_mutex_lock(&run->lock);
    size_t strongest = strongest_scan(run, channel);
    if (strongest != SIZE_MAX)
        widest = reach_of_base_peaks(run, channel);
    if (map && strongest != SIZE_MAX)
        widest = wider(widest, reach_of_features(run, channel, map));
    pthread_mutex_unlock(&run->lock);
    if (strongest != SIZE_MAX) {
        pk_view_scan scan;
        PK_TRY(pk_view_run_load(run, strongest, &scan, error));
        widest = wider(widest, reach_of_profile(&scan));
    }
    double ppm = fmax(1e6 * widest.distance / widest.mz, LEAST_PPM);
    bool is_relative = ppm <= MOST_PPM;
    *tolerance = (pk_tolerance){to_one_digit(is_relative ? ppm : pk_min(widest.distance, WIDEST)),
                                is_relative ? PK_PPM : PK_DALTON};
    return PK_OK;
}

pk_status pk_view_answer_tolerance(pk_view_request *request, pk_error *error)
{
    const pk_view_input *input = request->file->features;
    pk_tolerance found;
    PK_TRY(pk_view_measure_tolerance(request->run, input ? &input->map : NULL, request->query.channel, &found,
                                     error));
    pk_view_json_write(request->json, json_pack("{sf ss}", "value", found.value, "unit",
                                                found.unit == PK_PPM ? "ppm" : "Da"));
    return PK_OK;
}
