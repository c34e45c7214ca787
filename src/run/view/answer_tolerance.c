/* The tolerance within which an ion's peak tops stay from scan to scan, for extracted chromatograms. */
#include "numeric/order.h"
#include "plot/map_figure.h"
#include "run/view/answers.h"
#include "signal/shape/shape_estimate.h"

#include <math.h>

enum { MOST_FEATURES = 200, FEWEST_OFFSETS = 3 };

/* The usual window for accurate masses; it is only ever widened. Above the second, traps and quadrupoles
 * begin, whose errors do not grow with m/z. */
static const double LEAST_PPM = 10, MOST_PPM = 100;
/* In Da: beyond it lies the next isotope of a single charge. */
static const double WIDEST = 0.5;
/* Four standard deviations, if the offsets are normal. */
static const double MEDIAN_OFFSETS = 4 * PK_MAD_TO_SIGMA;

/* A distance, and the m/z at which it holds. */
typedef struct reach {
    double distance, mz;
} reach;

/* To the nearest peak top of the channel's scan at the feature's apex; NAN if there is none. */
static double offset_of(const pk_view_run *run, int channel, pk_feature feature)
{
    const pk_view_scan *apex = NULL;
    for (const pk_view_scan *scan = run->scans.items; scan < run->scans.items + run->scans.count; scan++)
        if (scan->channel == channel && (!apex || fabs(scan->rt - feature.rt) < fabs(apex->rt - feature.rt)))
            apex = scan;
    if (!apex)
        return NAN;
    pk_view_tier tops =
        pk_view_pyramid_slice(&apex->pyramid, (pk_range){feature.mz - WIDEST, feature.mz + WIDEST}, 0);
    double least = NAN;
    for (size_t i = 0; i < tops.count; i++)
        least = fmin(least, fabs(tops.items[i].mz - feature.mz));
    return least;
}

static bool is_seen_in(pk_channel channel, const pk_feature *feature)
{
    bool is_opposite = channel.polarity == (feature->charge < 0 ? PK_POSITIVE : PK_NEGATIVE);
    return (!feature->charge || !is_opposite) && !(fabs(feature->faims - channel.faims_voltage) > 0.01);
}

static reach reach_of_features(const pk_view_run *run, int channel, const pk_feature_map *map)
{
    double offsets[MOST_FEATURES], places[MOST_FEATURES];
    size_t count = 0;
    for (size_t i = 0; i < map->count; i += map->count / MOST_FEATURES + 1) {
        pk_feature feature = pk_feature_as_measured(map->features[i]);
        places[count] = feature.mz;
        offsets[count] = offset_of(run, channel, feature);
        count += is_seen_in(run->channels[channel], &feature) && !isnan(offsets[count]);
    }
    return count < FEWEST_OFFSETS
               ? (reach){0, 1}
               : (reach){MEDIAN_OFFSETS * pk_median(offsets, count), pk_median(places, count)};
}

/* The top of a profile peak is a sampled point, anywhere within the peak's upper half. */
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

pk_status pk_view_answer_tolerance(pk_view_request *request, pk_error *error)
{
    pk_view_run *run = request->run;
    const pk_view_input *input = request->file->features;
    reach widest = {0, 1};
    pthread_mutex_lock(&run->lock);
    size_t strongest = strongest_scan(run, request->query.channel);
    if (input && strongest != SIZE_MAX)
        widest = reach_of_features(run, request->query.channel, &input->map);
    pthread_mutex_unlock(&run->lock);
    if (strongest != SIZE_MAX) {
        pk_view_scan scan;
        PK_TRY(pk_view_run_load(run, strongest, &scan, error));
        reach half_width = reach_of_profile(&scan);
        widest = half_width.distance / half_width.mz > widest.distance / widest.mz ? half_width : widest;
    }
    double ppm = fmax(1e6 * widest.distance / widest.mz, LEAST_PPM);
    bool is_relative = ppm <= MOST_PPM;
    double value = to_one_digit(is_relative ? ppm : pk_min(widest.distance, WIDEST));
    pk_view_json_write(request->json,
                       json_pack("{sf ss}", "value", value, "unit", is_relative ? "ppm" : "Da"));
    return PK_OK;
}
