/* Every model is a B-spline on even knots, fitted to the shift `to - from`: a polynomial has one segment. The
 * fit starts as least absolute deviation and ends with Tukey's biweight. With several segments, second
 * differences are penalised (Eilers and Marx 1996), as much as generalised cross-validation asks for. */
#include "quantify/align/warp_fit.h"

#include "numeric/cholesky.h"
#include "numeric/order.h"

#include <math.h>
#include <string.h>

enum {
    MOST_SEGMENTS = 32,
    MOST_TERMS = MOST_SEGMENTS + 3,
    PAIRS_PER_SEGMENT = 8,
    ABSOLUTE_ROUNDS = 8,
    BIWEIGHT_ROUNDS = 5,
    /* Chords this short stay within a hundredth of the curve's own wiggles. */
    KNOTS_OF_A_CURVE = 8 * MOST_SEGMENTS,
};

static const double BIWEIGHT_SIGMAS = 4.685; /* 95% efficient for normal noise */
static const double LEAST_SLOPE = 0.05;      /* keeps the order of scans, and the warp invertible */
/* Where pairs scatter by as much as they span, regression flattens the curve. It must rise by so many
 * standard deviations of that scatter. */
static const double LEAST_RISE = 3;
/* Pairs are not independent: the charge states and adducts of one molecule shift together. So
 * cross-validation is made to pay this many times over for each degree of freedom. */
static const double GCV_CAUTION = 4;

typedef struct spline {
    int degree;
    size_t segments, terms;
    pk_range span;
    double coefficients[MOST_TERMS];
} spline;

typedef struct equations {
    double matrix[MOST_TERMS * MOST_TERMS], right[MOST_TERMS];
    double squares, weight;
} equations;

/* The degree + 1 basis functions that are not zero at some x. */
typedef struct basis {
    size_t first;
    double values[4];
} basis;

static basis basis_at(const spline *curve, double x)
{
    double place = (x - curve->span.low) / (curve->span.high - curve->span.low) * curve->segments;
    size_t first = (size_t)pk_clamp(place, 0, curve->segments - 1.0);
    double u = place - first, v = 1 - u;
    if (curve->degree == 1)
        return (basis){first, {v, u}};
    if (curve->degree == 2)
        return (basis){first, {v * v / 2, 0.5 + u * v, u * u / 2}};
    return (basis){
        first, {v * v * v / 6, 2.0 / 3 - u * u * (1 - u / 2), 2.0 / 3 - v * v * (1 - v / 2), u * u * u / 6}};
}

static double value_of(const spline *curve, const basis *at)
{
    double sum = 0;
    for (int k = 0; k <= curve->degree; k++)
        sum += at->values[k] * curve->coefficients[at->first + k];
    return sum;
}

static double spline_at(const spline *curve, double x)
{
    basis at = basis_at(curve, x);
    return value_of(curve, &at);
}

/* Adds to the lower triangle of the matrix. */
static void add_pair(const spline *curve, const basis *at, double shift, double weight, equations *sums)
{
    for (int row = 0; row <= curve->degree; row++) {
        double weighted = weight * at->values[row];
        sums->right[at->first + row] += weighted * shift;
        for (int column = 0; column <= row; column++)
            sums->matrix[(at->first + row) * curve->terms + at->first + column] +=
                weighted * at->values[column];
    }
    sums->squares += weight * shift * shift;
    sums->weight += weight;
}

/* The penalty is in units of the weight that one coefficient has. False if the equations are singular. */
static bool solve_penalised(const equations *sums, size_t terms, double penalty, double *factor,
                            double *solution)
{
    static const double SECOND_DIFFERENCE[] = {1, -2, 1};
    memcpy(factor, sums->matrix, terms * terms * sizeof *factor);
    for (size_t first = 0; first + 2 < terms; first++)
        for (size_t row = 0; row < 3; row++)
            for (size_t column = 0; column <= row; column++)
                factor[(first + row) * terms + first + column] +=
                    penalty * sums->weight / terms * SECOND_DIFFERENCE[row] * SECOND_DIFFERENCE[column];
    if (!pk_cholesky_factor(factor, terms))
        return false;
    memcpy(solution, sums->right, terms * sizeof *solution);
    pk_cholesky_solve(factor, terms, solution);
    return true;
}

static double cross_validation_score(const equations *sums, size_t terms, double penalty, size_t count)
{
    double factor[MOST_TERMS * MOST_TERMS], solution[MOST_TERMS], squares = sums->squares, freedom = 0;
    if (!solve_penalised(sums, terms, penalty, factor, solution))
        return INFINITY;
    for (size_t row = 0; row < terms; row++) {
        double column[MOST_TERMS];
        for (size_t k = 0; k < terms; k++) {
            column[k] = sums->matrix[k < row ? row * terms + k : k * terms + row];
            squares += solution[row] * column[k] * solution[k];
        }
        squares -= 2 * solution[row] * sums->right[row];
        pk_cholesky_solve(factor, terms, column);
        freedom += column[row];
    }
    return pk_max(squares, 0) * exp(2 * GCV_CAUTION * freedom / count);
}

static double choose_penalty(const equations *sums, size_t terms, size_t count, double fallback)
{
    enum { STIFFEST = 6, SOFTEST = -4 };
    double best = INFINITY, chosen = fallback;
    for (int power = STIFFEST; power >= SOFTEST; power--) {
        double penalty = pow(4, power), score = cross_validation_score(sums, terms, penalty, count);
        chosen = score < best ? penalty : chosen;
        best = score < best ? score : best;
    }
    return chosen;
}

static void fit_spline(spline *curve, const double *from, const double *to, size_t count, basis *bases,
                       double *work)
{
    double penalty = curve->segments > 1 ? 1 : 0, *residual = work + count, factor[MOST_TERMS * MOST_TERMS];
    for (size_t i = 0; i < count; i++)
        bases[i] = basis_at(curve, from[i]);
    for (int round = 0; round < ABSOLUTE_ROUNDS + BIWEIGHT_ROUNDS; round++) {
        for (size_t i = 0; i < count; i++)
            work[i] = residual[i] = fabs(to[i] - from[i] - value_of(curve, &bases[i]));
        double rounding = 1e-12 * (curve->span.high - curve->span.low);
        double sigma = pk_max(PK_MAD_TO_SIGMA * pk_median(work, count), rounding);
        equations sums = {0};
        for (size_t i = 0; i < count; i++) {
            double size = residual[i] / sigma, inside = pk_max(1 - pow(size / BIWEIGHT_SIGMAS, 2), 0);
            double weight = round < ABSOLUTE_ROUNDS ? 1 / pk_max(size, 0.2) : inside * inside;
            add_pair(curve, &bases[i], to[i] - from[i], weight, &sums);
        }
        if (curve->segments > 1 && round >= ABSOLUTE_ROUNDS / 2 && round % 4 == 0)
            penalty = choose_penalty(&sums, curve->terms, count, penalty);
        solve_penalised(&sums, curve->terms, penalty, factor, curve->coefficients);
    }
}

static pk_warp_model model_supported(pk_warp_model model, size_t count, pk_range span)
{
    static const size_t FEWEST_PAIRS[] = {
        0, 1, 4, 8, 2 * (size_t)PAIRS_PER_SEGMENT, 2 * (size_t)PAIRS_PER_SEGMENT};
    if (count < FEWEST_PAIRS[model])
        model = count < FEWEST_PAIRS[PK_WARP_LINEAR] ? PK_WARP_SHIFT : PK_WARP_LINEAR;
    return span.high - span.low < 1e-6 * fabs(span.high) + 1e-9 && model ? PK_WARP_SHIFT : model;
}

/* Beyond the pairs nothing is known of the bends, so the curve goes on at its mean slope. */
static pk_status store_knots(const spline *fitted, pk_polyline *curve, pk_error *error)
{
    size_t steps = fitted->degree == 1 ? fitted->segments : KNOTS_OF_A_CURVE;
    double low = fitted->span.low, high = fitted->span.high, step = (high - low) / steps;
    double start = low + spline_at(fitted, low), last = -INFINITY;
    double outer_rise = pk_max(high + spline_at(fitted, high) - start, LEAST_SLOPE * (high - low)) / steps;
    if (steps > 1)
        PK_TRY(pk_polyline_add(curve, low - step, start - outer_rise, error));
    for (size_t i = 0; i <= steps; i++) {
        double x = low + i * step;
        last = pk_max(x + spline_at(fitted, x), last + LEAST_SLOPE * step);
        PK_TRY(pk_polyline_add(curve, x, last, error));
    }
    return steps > 1 ? pk_polyline_add(curve, high + step, last + outer_rise, error) : PK_OK;
}

static double median_distance(const pk_polyline *curve, const double *from, const double *to, size_t count,
                              double *work)
{
    for (size_t i = 0; i < count; i++)
        work[i] = fabs(to[i] - pk_polyline_at(curve, from[i]));
    return pk_median(work, count);
}

pk_status pk_fit_axis(const double *from, const double *to, size_t count, pk_warp_model model,
                      pk_arena *arena, pk_polyline *curve, pk_axis_fit *fit, pk_error *error)
{
    static const int DEGREES[] = {0, 0, 1, 2, 1, 3};
    pk_arena_mark mark = pk_arena_save(arena);
    double *work = PK_TAKE(arena, double, 2 * count);
    basis *bases = PK_TAKE(arena, basis, count);
    if (!work || !bases)
        return PK_FAIL_MEMORY(error);
    spline fitted = {.segments = 1, .span = {INFINITY, -INFINITY}};
    for (size_t i = 0; i < count; i++) {
        fitted.span = (pk_range){pk_min(fitted.span.low, from[i]), pk_max(fitted.span.high, from[i])};
        work[i] = to[i] - from[i];
    }
    double shift = pk_median(work, count);
    curve->count = 0;
    fit->model = model = model_supported(model, count, fitted.span);
    fit->before = median_distance(curve, from, to, count, work);
    pk_status status = model == PK_WARP_SHIFT ? pk_polyline_add(curve, 0, shift, error) : PK_OK;
    if (model > PK_WARP_SHIFT) {
        if (model >= PK_WARP_PIECEWISE)
            fitted.segments =
                count / PAIRS_PER_SEGMENT < MOST_SEGMENTS ? count / PAIRS_PER_SEGMENT : MOST_SEGMENTS;
        fitted.degree = DEGREES[model];
        fitted.terms = fitted.segments + (size_t)fitted.degree;
        for (size_t k = 0; k < fitted.terms; k++)
            fitted.coefficients[k] = shift;
        fit_spline(&fitted, from, to, count, bases, work);
        status = store_knots(&fitted, curve, error);
    }
    fit->after = median_distance(curve, from, to, count, work);
    double rise = pk_polyline_at(curve, fitted.span.high) - pk_polyline_at(curve, fitted.span.low);
    if (status == PK_OK && model > PK_WARP_SHIFT && rise < LEAST_RISE * PK_MAD_TO_SIGMA * fit->after) {
        curve->count = 0;
        fit->model = PK_WARP_SHIFT;
        status = pk_polyline_add(curve, 0, shift, error);
        fit->after = median_distance(curve, from, to, count, work);
    }
    pk_arena_restore(arena, mark);
    return status;
}
