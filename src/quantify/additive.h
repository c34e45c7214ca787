/* Absolute quantitation by standard addition (Kohlbacher et al. 2007, section 4.2). */
#ifndef PK_QUANTIFY_ADDITIVE_H
#define PK_QUANTIFY_ADDITIVE_H

#include "core/model/feature.h"

/* Whether all responses are equally sure, or err in proportion to their size. */
typedef enum pk_error_model { PK_CONSTANT_ERRORS, PK_RELATIVE_ERRORS } pk_error_model;
#define PK_ERROR_MODELS "constant|relative"

typedef struct pk_addition {
    double slope, intercept, r_squared;
    double concentration; /* the distance from the origin to the x-intercept */
    /* NAN with two points, or where the slope is not significant and the interval has no bounds. */
    double lower, upper;
    /* At x the line's confidence band reaches hypot(centre_margin, slope_margin * (x - centre)) either way.
     */
    double centre, centre_margin, slope_margin;
} pk_addition;

/* The most intense feature within the tolerances, or NULL. */
const pk_feature *pk_strongest_near(const pk_feature_map *map, double mz, double rt,
                                    pk_tolerance mz_tolerance, double rt_tolerance);

/* Regresses the response, which is above 0, on the added amount. `confidence` is a fraction, such as 0.95. */
pk_status pk_fit_addition(const double *added, const double *response, size_t count, pk_error_model errors,
                          double confidence, pk_addition *result, pk_error *error);

/* The t for which Student's distribution has `confidence` between -t and t. */
double pk_student_t(double confidence, size_t freedom);

#endif
