/* What calibration adds to a measured m/z: first a curve that all spots share, then each spot's own line. */
#ifndef PK_CALIBRATE_CORRECTION_H
#define PK_CALIBRATE_CORRECTION_H

#include "peakline/base.h"

/* m becomes m + c0 + c1 m + c2 m^2. c2 is 0 unless the relative error was modelled as a line. */
typedef struct pk_correction {
    double c0, c1, c2;
} pk_correction;

static inline double pk_correction_at(pk_correction correction, double mz)
{
    return correction.c0 + (correction.c1 + correction.c2 * mz) * mz;
}

/* The mean and standard deviation of the m/z at which the size and the uncertainty of a correction count. */
#define PK_USUAL_MZ 1800.0
#define PK_USUAL_MZ_SPREAD 600.0

/* Its root mean square over those m/z, in Da. */
double pk_correction_size(pk_correction correction);

/* The one that does `first` and then `second`. */
pk_correction pk_compose(pk_correction first, pk_correction second);
/* For one whose c2 is 0. */
pk_correction pk_invert(pk_correction correction);

enum { PK_CURVE_NODES = 64 };

/* Straight between evenly spaced nodes, and level beyond them. A zeroed struct adds nothing. */
typedef struct pk_mass_curve {
    double low, high;
    double values[PK_CURVE_NODES];
} pk_mass_curve;

/* From 0 to PK_CURVE_NODES - 1. */
double pk_mass_curve_position(const pk_mass_curve *curve, double mz);
double pk_mass_curve_at(const pk_mass_curve *curve, double mz);

double pk_corrected_mz(const pk_mass_curve *curve, pk_correction correction, double mz);

#endif
