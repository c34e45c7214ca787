/* Equations 14 and 15 of Wolski et al. 2005, with finite differences for the derivatives. That makes the
 * system banded, and its size independent of the number of points. */
#include "numeric/lattice_spline.h"

#include "core/model/range.h"

#include <math.h>
#include <string.h>

/* From interpolation to a plane, for weights whose mean is 1. */
static const double LEAST_LAMBDA = 1e-3, LAMBDA_STEP = 4;
enum { LAMBDAS = 18 };
/* A trace of stretching energy keeps the surface level in a direction that the points do not span. */
static const double TENSION = 1e-5;

/* The lower band of a symmetric matrix: row i holds columns i - reach to i. */
typedef struct banded {
    size_t size, reach;
    double *cells;
} banded;

typedef struct problem {
    banded data, energy, factor;
    double *right, *solution;
    double squares, used; /* the weighted sum of squared values, and the number of points */
} problem;

static inline double *cell(const banded *matrix, size_t row, size_t column)
{
    return &matrix->cells[(row + 1) * matrix->reach + column];
}

static inline size_t band_start(const banded *matrix, size_t row)
{
    return row > matrix->reach ? row - matrix->reach : 0;
}

/* Adds the weighted square of a combination of ascending nodes. */
static void add_square(banded *matrix, double weight, const size_t *nodes, const double *factors, int count)
{
    for (int i = 0; i < count; i++)
        for (int j = 0; j <= i; j++)
            *cell(matrix, nodes[i], nodes[j]) += weight * factors[i] * factors[j];
}

static void add_energy(banded *energy, size_t width, size_t height)
{
    static const double FIRST[] = {1, -1}, SECOND[] = {1, -2, 1}, MIXED[] = {1, -1, -1, 1};
    for (size_t y = 0, i = 0; y < height; y++) {
        for (size_t x = 0; x < width; x++, i++) {
            if (x + 1 < width)
                add_square(energy, TENSION, (size_t[]){i, i + 1}, FIRST, 2);
            if (y + 1 < height)
                add_square(energy, TENSION, (size_t[]){i, i + width}, FIRST, 2);
            if (x + 2 < width)
                add_square(energy, 1, (size_t[]){i, i + 1, i + 2}, SECOND, 3);
            if (y + 2 < height)
                add_square(energy, 1, (size_t[]){i, i + width, i + 2 * width}, SECOND, 3);
            if (x + 1 < width && y + 1 < height)
                add_square(energy, 2, (size_t[]){i, i + 1, i + width, i + width + 1}, MIXED, 4);
        }
    }
}

static void add_points(problem *system, const pk_spline_point *points, size_t count, size_t width)
{
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += points[i].weight;
        system->used += points[i].weight > 0;
    }
    for (const pk_spline_point *point = points; point < points + count; point++) {
        double weight = point->weight * system->used / total, fraction = point->x - floor(point->x);
        size_t node = point->y * width + (size_t)point->x;
        double factors[] = {1 - fraction, fraction};
        int nodes = fraction > 0 ? 2 : 1;
        add_square(&system->data, weight, (size_t[]){node, node + 1}, factors, nodes);
        for (int k = 0; k < nodes; k++)
            system->right[node + (size_t)k] += weight * factors[k] * point->value;
        system->squares += weight * point->value * point->value;
    }
}

/* Cholesky's method on data + lambda * energy. Returns the logarithm of the determinant. */
static double factorise(problem *system, double lambda)
{
    banded *factor = &system->factor;
    double log_determinant = 0;
    for (size_t row = 0; row < factor->size; row++) {
        for (size_t column = band_start(factor, row); column <= row; column++) {
            double rest = *cell(&system->data, row, column) + lambda * *cell(&system->energy, row, column);
            const double *a = cell(factor, row, 0), *b = cell(factor, column, 0);
            for (size_t k = band_start(factor, row); k < column; k++)
                rest -= a[k] * b[k];
            *cell(factor, row, column) = column < row ? rest / b[column] : sqrt(rest);
        }
        log_determinant += 2 * log(*cell(factor, row, row));
    }
    return log_determinant;
}

/* Solves L x = vector in place, for a vector that is zero before `first`. Returns the squared length of x. */
static double substitute_forward(const banded *factor, size_t first, double *vector)
{
    double length = 0;
    for (size_t row = first; row < factor->size; row++) {
        for (size_t k = band_start(factor, row) > first ? band_start(factor, row) : first; k < row; k++)
            vector[row] -= *cell(factor, row, k) * vector[k];
        vector[row] /= *cell(factor, row, row);
        length += vector[row] * vector[row];
    }
    return length;
}

static void substitute_back(const banded *factor, double *vector)
{
    for (size_t row = factor->size; row-- > 0;) {
        vector[row] /= *cell(factor, row, row);
        for (size_t k = band_start(factor, row); k < row; k++)
            vector[k] -= *cell(factor, row, k) * vector[row];
    }
}

/* Twice the negative restricted log likelihood, less a constant. Leaves the solution half done. */
static double misfit_at(problem *system, double lambda, double *variance)
{
    static const double ROUNDING = 1e-12;
    size_t size = system->factor.size;
    double log_determinant = factorise(system, lambda);
    memcpy(system->solution, system->right, size * sizeof(double));
    double minimum = system->squares - substitute_forward(&system->factor, 0, system->solution);
    *variance = pk_max(minimum, ROUNDING * system->squares) / (system->used - 1);
    return (system->used - 1) * log(*variance) + log_determinant - (size - 1) * log(lambda);
}

bool pk_fit_spline(const pk_spline_point *points, size_t count, pk_arena *arena, const pk_lattice *lattice)
{
    pk_arena_mark mark = pk_arena_save(arena);
    size_t size = lattice->width * lattice->height, reach = lattice->height > 1 ? 2 * lattice->width : 2;
    size_t cells = size * (reach + 1);
    double *memory = PK_TAKE_ZEROED(arena, double, 3 * cells + 2 * size), variance = 0;
    if (!memory)
        return false;
    problem system = {.data = {size, reach, memory},
                      .energy = {size, reach, memory + cells},
                      .factor = {size, reach, memory + 2 * cells},
                      .right = memory + 3 * cells,
                      .solution = lattice->values};
    add_energy(&system.energy, lattice->width, lattice->height);
    add_points(&system, points, count, lattice->width);

    double best = INFINITY, best_lambda = LEAST_LAMBDA;
    for (int i = 0; i < LAMBDAS; i++) {
        double lambda = LEAST_LAMBDA * pow(LAMBDA_STEP, i), misfit = misfit_at(&system, lambda, &variance);
        best_lambda = misfit < best ? lambda : best_lambda;
        best = misfit < best ? misfit : best;
    }
    misfit_at(&system, best_lambda, &variance);
    substitute_back(&system.factor, lattice->values);
    for (size_t node = 0; lattice->errors && node < size; node++) {
        double *unit = memset(system.right + size, 0, size * sizeof(double));
        unit[node] = 1;
        lattice->errors[node] = sqrt(variance * substitute_forward(&system.factor, node, unit));
    }
    pk_arena_restore(arena, mark);
    return true;
}

double pk_lattice_at(const pk_lattice *lattice, double x, size_t y)
{
    const double *node = &lattice->values[y * lattice->width + (size_t)x];
    double fraction = x - floor(x);
    return fraction > 0 ? node[0] + fraction * (node[1] - node[0]) : node[0];
}
