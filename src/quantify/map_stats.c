#include "quantify/map_stats.h"

#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>

/* The usual limit for a z-score from the median and the median absolute deviation. */
static const double OUTLIER_SIGMAS = 3.5;
/* However alike the other maps are, less than this is no cause for alarm: a factor of 1.4 in the count and of
 * 2 in intensity (both as log2), and 0.05 in quality. */
static const double LEAST_DIFFERENCE[PK_TRAITS] = {0.5, 1, 0.05};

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

static double trait_of(const pk_map_stats *stats, pk_map_trait trait)
{
    if (trait == PK_TRAIT_COUNT)
        return log2(stats->count + 1.0);
    return trait == PK_TRAIT_INTENSITY ? log2(stats->intensity[2]) : stats->quality[2];
}

pk_status pk_flag_unusual_maps(pk_map_stats *stats, size_t count, pk_error *error)
{
    double *values = malloc((count + 1) * sizeof *values);
    if (!values)
        return PK_FAIL_MEMORY(error);
    for (pk_map_trait trait = 0; trait < PK_TRAITS; trait++) {
        size_t known = 0;
        for (size_t m = 0; m < count; m++)
            if (isfinite(trait_of(&stats[m], trait)))
                values[known++] = trait_of(&stats[m], trait);
        if (known < 3)
            continue;
        double centre = pk_median(values, known);
        for (size_t i = 0; i < known; i++)
            values[i] = fabs(values[i] - centre);
        double limit =
            pk_max(OUTLIER_SIGMAS * PK_MAD_TO_SIGMA * pk_median(values, known), LEAST_DIFFERENCE[trait]);
        for (size_t m = 0; m < count; m++) {
            double difference = trait_of(&stats[m], trait) - centre;
            stats[m].unusual[trait] = (difference > limit) - (difference < -limit);
        }
    }
    for (size_t m = 0; m < count; m++)
        if (!stats[m].count)
            stats[m].unusual[PK_TRAIT_COUNT] = -1;
    free(values);
    return PK_OK;
}
