/* Smoothing splines on a regular lattice: the thin-plate spline in two dimensions, and the cubic smoothing
 * spline in one. Both minimise the weighted squared residuals plus lambda times the bending energy. */
#ifndef PK_NUMERIC_LATTICE_SPLINE_H
#define PK_NUMERIC_LATTICE_SPLINE_H

#include "core/memory.h"

typedef struct pk_spline_point {
    double x; /* from 0 to width - 1; it may lie between nodes */
    size_t y;
    double value, weight; /* the weight is in proportion to the inverse variance; 0 leaves the point out */
} pk_spline_point;

/* Time grows as the cube of the width where the height is above 1, so make the width the shorter side. */
typedef struct pk_lattice {
    size_t width, height;
    double *values; /* node (x, y) is at y * width + x */
    double *errors; /* their standard errors; may be NULL */
} pk_lattice;

/* Fills the lattice's arrays, with the lambda under which the points are most likely. At least two points
 * must have weight. False when out of memory. */
bool pk_fit_spline(const pk_spline_point *points, size_t count, pk_arena *arena, const pk_lattice *lattice);

double pk_lattice_at(const pk_lattice *lattice, double x, size_t y);

#endif
