/* The systematic error of one analyser's m/z values in one run: an offset, a curve over time and a curve over
 * m/z, which add up. */
#ifndef PK_IDENTIFY_ACCURACY_DRIFT_H
#define PK_IDENTIFY_ACCURACY_DRIFT_H

#include "core/error.h"
#include "core/model/range.h"

/* One ion whose true m/z is known. */
typedef struct pk_mass_error {
    double rt;        /* NAN if unknown */
    double mz, error; /* as measured, and that less the true m/z */
    size_t spectrum;  /* the ions of one spectrum follow each other */
} pk_mass_error;

/* A zeroed struct is empty. Free `items`. */
typedef struct pk_mass_errors {
    pk_mass_error *items;
    size_t count, capacity;
} pk_mass_errors;

pk_status pk_mass_errors_add(pk_mass_errors *errors, pk_mass_error one, pk_error *error);

enum { PK_MOST_DRIFT_KNOTS = 17 };

/* Straight between its knots, and level beyond them. Without knots it is 0. */
typedef struct pk_drift_curve {
    size_t count;
    double at[PK_MOST_DRIFT_KNOTS], value[PK_MOST_DRIFT_KNOTS];
} pk_drift_curve;

/* A zeroed struct corrects nothing. */
typedef struct pk_drift {
    size_t spectra; /* that it rests on */
    bool is_coarse; /* its figures are in Da, as suits an ion trap, and not in ppm */
    double offset;
    pk_drift_curve over_time, over_mz;
    double scatter; /* the standard deviation of the errors that remain, outliers aside */
} pk_drift;

/* Fits as many knots as the errors bear out. Up to a third of them may be false. */
pk_status pk_fit_drift(const pk_mass_errors *errors, pk_drift *drift, pk_error *error);

double pk_drift_corrected(const pk_drift *drift, double rt, double mz);
/* From its lowest value to its highest. */
double pk_drift_curve_span(const pk_drift_curve *curve);

#endif
