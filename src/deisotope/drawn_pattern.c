#include "deisotope/drawn_pattern.h"

#include "numeric/order.h"

/* In cells: peaks closer than this are drawn as one; one further away than that adds nothing to a value. */
static const double SAME_PEAK = 0.4, OUT_OF_REACH = 10;

pk_placed_curve pk_peak_profile_at(const pk_shape_trend *trend, double mz, double stretch, pk_curve *curve)
{
    pk_curve_follow_tail(pk_trend_tail(trend, pk_max(mz, 1)), curve);
    float fwhm = (float)(stretch * PK_BLURRED_FWHM);
    return (pk_placed_curve){
        curve, 0, 1, {fwhm * curve->width_share[PK_LEFT], fwhm * curve->width_share[PK_RIGHT]}};
}

void pk_lay_pattern(const pk_axis *axis, const pk_envelope *envelope, double mono_mz, int charge,
                    const pk_placed_curve *profile, pk_drawn_pattern *pattern)
{
    pk_range inside = {PK_AXIS_MARGIN - PK_CURVE_REACH,
                       (double)axis->cell_count - PK_AXIS_MARGIN + PK_CURVE_REACH};
    size_t knot = pk_lower_bound(axis->knot_mz, axis->knot_count - 2, mono_mz);
    double opened = 0;
    pattern->profile = *profile;
    pattern->count = 0;
    for (int i = 0; i < envelope->count; i++) {
        double position = pk_axis_position(axis, mono_mz + envelope->offset[i] / charge, &knot);
        if (!pk_range_contains(inside, position))
            continue;
        if (!pattern->count || position - opened >= SAME_PEAK) {
            pattern->position[pattern->count] = opened = position;
            pattern->height[pattern->count++] = envelope->height[i];
            continue;
        }
        int last = pattern->count - 1;
        pattern->height[last] += envelope->height[i];
        pattern->position[last] +=
            (position - pattern->position[last]) * envelope->height[i] / pattern->height[last];
    }
}

float pk_pattern_at(const pk_drawn_pattern *pattern, int near, double position)
{
    float sum = 0, slope;
    while (near > 0 && position - pattern->position[near - 1] < OUT_OF_REACH)
        near--;
    for (int i = near; i < pattern->count && pattern->position[i] - position < OUT_OF_REACH; i++)
        sum += pattern->height[i] * pk_curve_at(&pattern->profile, position - pattern->position[i], &slope);
    return sum;
}

void pk_pattern_add(const pk_drawn_pattern *pattern, float factor, float *cells)
{
    pk_placed_curve profile = pattern->profile;
    for (int i = 0; i < pattern->count; i++) {
        profile.position = pattern->position[i];
        pk_curve_add(&profile, factor * pattern->height[i], cells);
    }
}
