#include "quantify/additive.h"

#include <math.h>

const pk_feature *pk_strongest_near(const pk_feature_map *map, double mz, double rt,
                                    pk_tolerance mz_tolerance, double rt_tolerance)
{
    const pk_feature *best = NULL;
    for (size_t i = 0; i < map->count; i++) {
        const pk_feature *feature = &map->features[i];
        if (fabs(feature->mz - mz) <= pk_tolerance_at(mz_tolerance, mz) &&
            fabs(feature->rt - rt) <= rt_tolerance && feature->intensity > (best ? best->intensity : 0))
            best = feature;
    }
    return best;
}

/* The finite series for whole degrees of freedom, at t = sqrt(freedom) * tan(angle). */
static double student_coverage(double angle, size_t freedom)
{
    bool odd = freedom % 2;
    double cosine = cos(angle), term = odd ? cosine : 1, sum = 0;
    for (size_t power = odd; power + 2 <= freedom; power += 2) {
        sum += term;
        term *= cosine * cosine * (power + 1) / (power + 2);
    }
    return odd ? (angle + sin(angle) * sum) * M_2_PI : sin(angle) * sum;
}

double pk_student_t(double confidence, size_t freedom)
{
    double low = 0, high = M_PI_2;
    for (int halving = 0; halving < 52; halving++) {
        double middle = (low + high) / 2;
        *(student_coverage(middle, freedom) < confidence ? &low : &high) = middle;
    }
    return sqrt((double)freedom) * tan(low);
}

/* Weighted means, and sums of products around them. */
typedef struct moments {
    double weight, mean_x, mean_y, xx, xy, yy;
} moments;

/* With a `line`, a point weighs as the inverse square of what that predicts. */
static moments moments_of(const double *x, const double *y, size_t count, const pk_addition *line)
{
    moments sums = {0};
    for (size_t i = 0; i < count; i++) {
        /* A blank may be predicted as nothing, and must not take all the weight. */
        double level = line ? pk_max(line->intercept + line->slope * x[i], y[i] / 2) : 1;
        double weight = 1 / (level * level), dx = x[i] - sums.mean_x, dy = y[i] - sums.mean_y;
        sums.weight += weight;
        sums.mean_x += weight / sums.weight * dx;
        sums.mean_y += weight / sums.weight * dy;
        sums.xx += weight * dx * (x[i] - sums.mean_x);
        sums.xy += weight * dx * (y[i] - sums.mean_y);
        sums.yy += weight * dy * (y[i] - sums.mean_y);
    }
    return sums;
}

pk_status pk_fit_addition(const double *added, const double *response, size_t count, pk_error_model errors,
                          double confidence, pk_addition *result, pk_error *error)
{
    enum { REWEIGHTINGS = 4 };
    moments sums = {0};
    for (int round = 0; round <= (errors == PK_RELATIVE_ERRORS ? REWEIGHTINGS : 0); round++) {
        sums = moments_of(added, response, count, round ? result : NULL);
        if (!(sums.xx > 0))
            return PK_FAIL(error, PK_ERROR_DATA,
                           "a line needs maps with at least two different added amounts");
        double slope = sums.xy / sums.xx, intercept = sums.mean_y - slope * sums.mean_x;
        if (!(slope > 0))
            return PK_FAIL(error, PK_ERROR_DATA, "the analyte does not rise with the added amount");
        *result = (pk_addition){slope, intercept, slope * sums.xy / sums.yy, intercept / slope,
                                NAN,   NAN,       .centre = sums.mean_x};
    }
    if (count < 3)
        return PK_OK;

    /* Fieller's theorem, for the ratio of the mean response to the slope, which are independent. */
    double t = pk_student_t(confidence, count - 2), slope = result->slope;
    double variance = pk_max(sums.yy - slope * sums.xy, 0) / (count - 2);
    result->centre_margin = t * sqrt(variance / sums.weight);
    result->slope_margin = t * sqrt(variance / sums.xx);
    double g = t * t * variance / (slope * slope * sums.xx), ratio = sums.mean_y / slope;
    if (g < 1) {
        double half = t / slope * sqrt(variance * ((1 - g) / sums.weight + ratio * ratio / sums.xx));
        result->lower = (ratio - half) / (1 - g) - sums.mean_x;
        result->upper = (ratio + half) / (1 - g) - sums.mean_x;
    }
    return PK_OK;
}
