#include "quantify/map_stats.h"

#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>

/* The usual limit for a z-score from the median and the median absolute deviation. */
static const double OUTLIER_SIGMAS = 3.5;
/* However alike the other maps are, less than this is no cause for alarm: a factor of 1.4 in the count and of
 * 2 in intensity (both as log2), and 0.05 in quality. */
static const double LEAST_DIFFERENCE[PK_MAP_METRICS] = {0.5, 1, 0.05};

static void five_numbers(double *values, size_t count, double *summary)
{
    for (int i = 0; i < PK_FIVE_NUMBERS; i++)
        summary[i] = count ? pk_quantile(values, count, i / (PK_FIVE_NUMBERS - 1.0)) : NAN;
}

pk_status pk_summarise_map(const pk_feature_map *map, pk_map_stats *stats, pk_error *error)
{
    double *values = malloc((map->count + 1) * sizeof *values);
    if (!values)
        return PK_FAIL_MEMORY(error);
    *stats = (pk_map_stats){.count = map->count};
    for (size_t i = 0; i < map->count; i++)
        values[i] = map->features[i].intensity;
    five_numbers(values, map->count, stats->intensity);
    size_t known = 0;
    for (size_t i = 0; i < map->count; i++)
        if (!isnan(map->features[i].quality))
            values[known++] = map->features[i].quality;
    five_numbers(values, known, stats->quality);
    free(values);
    return PK_OK;
}

static double metric_of(const pk_map_stats *stats, pk_map_metric metric)
{
    if (metric == PK_METRIC_FEATURES)
        return log2(stats->count + 1.0);
    return metric == PK_METRIC_INTENSITY ? log2(stats->intensity[2]) : stats->quality[2];
}

pk_status pk_flag_unusual_maps(pk_map_stats *stats, size_t count, pk_error *error)
{
    double *values = malloc((count + 1) * sizeof *values);
    if (!values)
        return PK_FAIL_MEMORY(error);
    for (pk_map_metric metric = 0; metric < PK_MAP_METRICS; metric++) {
        size_t known = 0;
        for (size_t m = 0; m < count; m++)
            if (isfinite(metric_of(&stats[m], metric)))
                values[known++] = metric_of(&stats[m], metric);
        if (known < 3)
            continue;
        double centre = pk_median(values, known);
        for (size_t i = 0; i < known; i++)
            values[i] = fabs(values[i] - centre);
        double limit =
            pk_max(OUTLIER_SIGMAS * PK_MAD_TO_SIGMA * pk_median(values, known), LEAST_DIFFERENCE[metric]);
        for (size_t m = 0; m < count; m++) {
            double difference = metric_of(&stats[m], metric) - centre;
            stats[m].unusual[metric] = (difference > limit) - (difference < -limit);
        }
    }
    for (size_t m = 0; m < count; m++)
        if (!stats[m].count)
            stats[m].unusual[PK_METRIC_FEATURES] = -1;
    free(values);
    return PK_OK;
}
