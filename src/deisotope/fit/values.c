/* The values of a fit's curves. */
#include "deisotope/fit/fit.h"

#include "numeric/order.h"

#include <math.h>

/* In half widths: a centroid further from an isotope peak than this is not that peak. */
static const double CENTROID_REACH = 2;

static void interpolate(pk_points level, const double *mz, size_t count, double *values)
{
    size_t next = count ? pk_lower_bound(level.mz, level.count, mz[0]) : 0;
    const double *x = level.mz, *y = level.intensity;
    for (size_t i = 0; i < count; i++) {
        while (next < level.count && x[next] < mz[i])
            next++;
        if (!level.count)
            values[i] = 0;
        else if (!next || next == level.count)
            values[i] = y[next ? next - 1 : 0];
        else
            values[i] = y[next] + (y[next - 1] - y[next]) * (x[next] - mz[i]) / (x[next] - x[next - 1]);
    }
}

static void add_part(const pk_fit_part *part, const double *mz, size_t count, double *values)
{
    if (!count || part->span.high < mz[0] || part->span.low > mz[count - 1])
        return;
    for (const pk_placed_curve *profile = part->profiles; profile < part->profiles + part->profile_count;
         profile++) {
        double low = profile->position - profile->curve->reach[PK_LEFT] * profile->width[PK_LEFT];
        double high = profile->position + profile->curve->reach[PK_RIGHT] * profile->width[PK_RIGHT];
        float slope;
        for (size_t i = pk_lower_bound(mz, count, low); i < count && mz[i] <= high; i++)
            values[i] += pk_curve_at(profile, mz[i], &slope);
    }
}

pk_fit pk_parts_of_curve(const pk_fit *fit, size_t curve)
{
    if (curve == PK_FIT_SUM)
        return *fit;
    bool is_part = curve < fit->part_count;
    return (pk_fit){is_part ? &fit->parts[curve] : NULL, is_part, .baseline = fit->baseline};
}

void pk_fit_evaluate(const pk_fit *fit, size_t curve, const double *mz, size_t count, double *values)
{
    pk_fit chosen = pk_parts_of_curve(fit, curve);
    interpolate(curve == PK_FIT_NOISE ? fit->noise : fit->baseline, mz, count, values);
    for (size_t i = 0; i < chosen.part_count; i++)
        add_part(&chosen.parts[i], mz, count, values);
}

static void add_to_centroids(const pk_fit_part *part, const double *mz, size_t count, double *values)
{
    for (const pk_placed_curve *peak = part->profiles; peak < part->profiles + part->profile_count; peak++) {
        size_t i = pk_lower_bound(mz, count, peak->position);
        i -= i == count || (i && peak->position - mz[i - 1] < mz[i] - peak->position);
        if (fabs(mz[i] - peak->position) <= CENTROID_REACH * peak->width[PK_LEFT])
            values[i] += peak->height;
    }
}

void pk_fit_expected(const pk_fit *fit, const double *mz, size_t count, double *values)
{
    pk_fit_evaluate(fit, fit->is_centroided ? PK_FIT_BASELINE : PK_FIT_SUM, mz, count, values);
    for (size_t i = 0; fit->is_centroided && count && i < fit->part_count; i++)
        add_to_centroids(&fit->parts[i], mz, count, values);
}

void pk_fit_residual(const pk_fit *fit, const double *mz, const double *intensity, size_t count,
                     double *residual)
{
    pk_fit_expected(fit, mz, count, residual);
    for (size_t i = 0; i < count; i++)
        residual[i] = intensity[i] - residual[i];
}
