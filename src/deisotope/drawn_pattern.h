/* A theoretical isotope pattern with the peak profile on each isotope: the TID of Barbarini and Magni 2010.
 */
#ifndef PK_DEISOTOPE_DRAWN_PATTERN_H
#define PK_DEISOTOPE_DRAWN_PATTERN_H

#include "chem/isotopes/averagine.h"
#include "signal/grid/axis.h"
#include "signal/pick/curve.h"

typedef struct pk_drawn_pattern {
    pk_placed_curve profile; /* at position 0, of height 1 */
    int count;
    double position[PK_MAX_ENVELOPE]; /* in cells; isotopes much closer than a cell share one peak */
    float height[PK_MAX_ENVELOPE];
} pk_drawn_pattern;

/* The spectrum's peak at this m/z, `stretch` times as wide. It points to `curve`, which is zeroed at first
 * and is tabulated again when the tail has changed. */
pk_placed_curve pk_peak_profile_at(const pk_shape_trend *trend, double mz, double stretch, pk_curve *curve);

/* Leaves out the isotopes that lie beyond the axis. */
void pk_lay_pattern(const pk_axis *axis, const pk_envelope *envelope, double mono_mz, int charge,
                    const pk_placed_curve *profile, pk_drawn_pattern *pattern);

/* Its value at a position near peak number `near`. */
float pk_pattern_at(const pk_drawn_pattern *pattern, int near, double position);

void pk_pattern_add(const pk_drawn_pattern *pattern, float factor, float *cells);

#endif
