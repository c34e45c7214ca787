/* Local polynomial regression on the true m/z values: with equal weights it is the filter of Savitzky and
 * Golay 1964, and with tricube weights the lowess of Cleveland 1979. At an end the window moves inwards. */
#include "core/cpu.h"
#include "numeric/cholesky.h"
#include "numeric/order.h"
#include "numeric/robust_fit.h"
#include "peakline/signal.h"
#include "signal/filter/smoothers.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_TERMS = PK_MAX_SMOOTH_ORDER + 1 };
/* Points count as evenly spaced to within this share of a step, or the rounding of single precision. */
static const double EVEN_SPACING = 1e-3;
/* Cleveland's: a residual of so many median residuals has no weight. */
static const double OUTLIER = 6;

PK_KERNEL_BODY double reach_of(const double *mz, size_t size, size_t centre)
{
    return pk_max(mz[centre] - mz[0], mz[size - 1] - mz[centre]) * (1 + 1 / (double)size);
}

/* At a distance in reaches. */
PK_KERNEL_BODY double weight_at(double x, bool tricube)
{
    double cube = tricube ? 1 - fabs(x * x * x) : 1;
    return cube * cube * cube;
}

static bool factor_moments(const double *moments, size_t terms, double *matrix)
{
    for (size_t row = 0; row < terms; row++)
        for (size_t k = 0; k <= row; k++)
            matrix[row * terms + k] = moments[row + k];
    return pk_cholesky_factor(matrix, terms);
}

/* The first column of the inverse of the moments' matrix. A line and a parabola, which are the defaults, go
 * by cofactors, with the Cholesky factorisation's test of the pivots. */
PK_KERNEL_BODY bool invert_moments(const double *moments, size_t terms, double *column)
{
    static const double SINGULAR = 1e-13;
    const double *m = moments;
    if (terms == 2 || terms == 3) {
        double minor = m[0] * m[2] - m[1] * m[1], determinant = minor;
        column[0] = m[2];
        column[1] = -m[1];
        if (terms == 3) {
            column[0] = m[2] * m[4] - m[3] * m[3];
            column[1] = m[2] * m[3] - m[1] * m[4];
            column[2] = m[1] * m[3] - m[2] * m[2];
            determinant = m[0] * column[0] + m[1] * column[1] + m[2] * column[2];
        }
        if (!(minor > SINGULAR * m[0] * m[2] && determinant > SINGULAR * m[4] * minor))
            return false;
        for (size_t k = 0; k < terms; k++)
            column[k] /= determinant;
        return true;
    }
    double matrix[MOST_TERMS * MOST_TERMS];
    if (!factor_moments(moments, terms, matrix))
        return false;
    pk_cholesky_solve(matrix, terms, column);
    return true;
}

PK_KERNEL_BODY bool fit_factors(size_t terms, bool tricube, const double *mz, const double *trust,
                                size_t size, size_t centre, double *restrict factors)
{
    double reach = reach_of(mz, size, centre);
    double moments[2 * MOST_TERMS] = {0}, solution[MOST_TERMS] = {1}, scale = 1 / reach;
    if (reach <= 0)
        return false;
    for (size_t i = 0; i < size; i++) {
        double x = (mz[i] - mz[centre]) * scale;
        double power = factors[i] = weight_at(x, tricube) * (trust ? trust[i] : 1);
        for (size_t k = 0; k + 1 < 2 * terms; k++) {
            moments[k] += power;
            power *= x;
        }
    }
    if (!invert_moments(moments, terms, solution))
        return false;
    double sum = 0;
    for (size_t i = 0; i < size; i++) {
        factors[i] *= pk_polynomial(solution, terms, (mz[i] - mz[centre]) * scale);
        sum += factors[i];
    }
    return fabs(sum - 1) < 1e-6; /* not so if too few m/z values differ */
}

/* The factors by which the window's intensities add up to the fit at `centre`. `trust` may be NULL. */
PK_KERNEL_BODY bool find_factors(const pk_regression_filter *filter, const double *mz, const double *trust,
                                 size_t size, size_t centre, double *factors)
{
    size_t terms = filter->terms < size ? filter->terms : size;
    /* With a constant number of terms, the sums stay in registers. */
    return terms == 2   ? fit_factors(2, filter->tricube, mz, trust, size, centre, factors)
           : terms == 3 ? fit_factors(3, filter->tricube, mz, trust, size, centre, factors)
                        : fit_factors(terms, filter->tricube, mz, trust, size, centre, factors);
}

PK_KERNEL_BODY bool is_even(const double *mz, size_t size)
{
    double step = (mz[size - 1] - mz[0]) / (double)(size - 1), worst = 0;
    for (size_t i = 1; i + 1 < size; i++)
        worst = pk_max(worst, fabs(mz[i] - mz[0] - (double)i * step));
    return step > 0 && worst <= pk_max(EVEN_SPACING * step, pk_min(FLT_EPSILON * fabs(mz[0]), step / 8));
}

/* Where an instrument drops zeros, most uneven steps lie among those that it kept. */
PK_KERNEL_BODY bool is_blank(const double *y, size_t size)
{
    bool blank = true;
    for (size_t i = 0; i < size; i++)
        blank &= y[i] == 0;
    return blank;
}

static void keep_factors(const pk_regression_filter *filter, size_t size, pk_kept_window *kept)
{
    double positions[PK_LONGEST_KEPT_WINDOW];
    for (size_t i = 0; i < size; i++)
        positions[i] = (double)i;
    kept->size = find_factors(filter, positions, NULL, size, size / 2, kept->factors) ? size : 0;
}

/* Two sizes are kept, since a window may waver between one and the next. */
PK_KERNEL_BODY const double *even_factors(pk_regression_filter *filter, size_t size)
{
    pk_kept_window *kept = &filter->kept[size / 2 % 2];
    if (kept->size != size)
        keep_factors(filter, size, kept);
    return kept->size ? kept->factors : NULL;
}

PK_KERNEL_BODY double fit_window(pk_regression_filter *filter, const double *mz, const double *y,
                                 const double *trust, size_t size, size_t centre, bool centred, double *work)
{
    const double *factors = work;
    if (!trust && centred && is_even(mz, size))
        factors = even_factors(filter, size);
    else if (is_blank(y, size) || !find_factors(filter, mz, trust, size, centre, work))
        factors = NULL;
    if (!factors)
        return y[centre];
    double sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += factors[i] * y[i];
    return sum;
}

/* Returns the window's first point. */
static inline size_t place_window(const pk_stretch *stretch, size_t at, size_t half, size_t *size)
{
    size_t first = at > half ? at - half : 0;
    *size = 2 * half + 1 < stretch->count ? 2 * half + 1 : stretch->count;
    return first + *size > stretch->count ? stretch->count - *size : first;
}

static bool is_long(size_t half)
{
    return 2 * half + 1 > PK_LONGEST_KEPT_WINDOW;
}

static double fit_at(pk_regression_filter *filter, const pk_stretch *stretch, const double *trust, size_t at,
                     size_t half, double *work)
{
    size_t size, first = place_window(stretch, at, half, &size);
    const double *mz = stretch->mz + first, *y = stretch->intensity + first;
    bool centred = first + half == at && size == 2 * half + 1;
    /* The usual short windows get code without loops. */
    if (centred && !trust && size == 5)
        return fit_window(filter, mz, y, NULL, 5, 2, true, work);
    if (centred && !trust && size == 7)
        return fit_window(filter, mz, y, NULL, 7, 3, true, work);
    return fit_window(filter, mz, y, trust ? trust + first : NULL, size, at - first, centred, work);
}

/* The points to either side that make the window as wide as asked, and the fit a smoothing one. */
static size_t adjust_half(const pk_regression_filter *filter, const pk_stretch *stretch, size_t at,
                          size_t half)
{
    size_t least = filter->terms / 2 + 1, last = stretch->count - 1;
    size_t low = at > half ? at - half : 0, high = at + half < last ? at + half : last;
    double span = stretch->mz[high] - stretch->mz[low], reach = stretch->width[at] * (int)(high - low) / 2;
    /* A hair is added so that rounding cannot flip a window that is a whole number of steps wide. */
    reach += 0.05 * span;
    /* Mostly nothing changes, which shows without a division. */
    if (reach < ((int)half + 1) * span && (half == least || (half > least && reach >= (int)half * span)))
        return half;
    /* Points that share one m/z say nothing of the spacing. */
    if (span <= 0)
        return half;
    half = (size_t)pk_min(reach / span, (double)stretch->count);
    return half > least ? half : least;
}

static void weigh_residuals(const pk_stretch *stretch, const double *fit, double *work, double *trust)
{
    for (size_t i = 0; i < stretch->count; i++)
        work[i] = trust[i] = fabs(stretch->intensity[i] - fit[i]);
    double limit = OUTLIER * pk_median(work, stretch->count);
    for (size_t i = 0; i < stretch->count; i++) {
        double share = limit > 0 ? pk_min(trust[i] / limit, 1) : 0;
        /* Never quite zero, so that a window full of outliers still has a fit. */
        trust[i] = pk_max((1 - share * share) * (1 - share * share), 1e-6);
    }
}

/* The whole polynomial that is fitted around a point. */
typedef struct anchor {
    size_t at, half;
    double mz, scale, coefficients[MOST_TERMS];
} anchor;

/* Where too few m/z values differ, the degree is lower. */
static anchor fit_anchor(const pk_regression_filter *filter, const pk_stretch *stretch, const double *trust,
                         size_t at, size_t half)
{
    size_t size, first = place_window(stretch, at, half, &size);
    const double *mz = stretch->mz;
    anchor fit = {at, half, mz[at], 1 / pk_max(reach_of(mz + first, size, at - first), 1e-300), {0}};
    double moments[2 * MOST_TERMS] = {0}, sums[2 * MOST_TERMS] = {0}, matrix[MOST_TERMS * MOST_TERMS];
    for (size_t i = first; i < first + size; i++) {
        double x = (mz[i] - fit.mz) * fit.scale,
               power = weight_at(x, filter->tricube) * (trust ? trust[i] : 1);
        for (size_t k = 0; k + 1 < 2 * filter->terms; k++) {
            moments[k] += power;
            sums[k] += power * stretch->intensity[i];
            power *= x;
        }
    }
    size_t terms = filter->terms;
    while (terms && !factor_moments(moments, terms, matrix))
        terms--;
    memcpy(fit.coefficients, sums, terms * sizeof *sums);
    pk_cholesky_solve(matrix, terms, fit.coefficients);
    return fit;
}

/* A long window changes little from one point to the next. So only some points get a fit, and those between
 * a blend of the two polynomials, as with Cleveland's delta. Returns the last point done. */
static size_t blend_long_windows(const pk_regression_filter *filter, const pk_stretch *stretch,
                                 const double *trust, anchor from, size_t end, double *result)
{
    enum { FITS_PER_HALF = 64 };
    do {
        size_t at = from.at + 1 + from.half / FITS_PER_HALF;
        at = at < end ? at : end - 1;
        anchor to = fit_anchor(filter, stretch, trust, at, adjust_half(filter, stretch, at, from.half));
        for (size_t i = from.at; i <= to.at; i++) {
            double mz = stretch->mz[i], share = to.mz > from.mz ? (mz - from.mz) / (to.mz - from.mz) : 1;
            result[i] =
                (1 - share) * pk_polynomial(from.coefficients, filter->terms, (mz - from.mz) * from.scale) +
                share * pk_polynomial(to.coefficients, filter->terms, (mz - to.mz) * to.scale);
        }
        from = to;
    } while (from.at + 1 < end && is_long(from.half));
    return from.at;
}

void pk_smooth_regression(void *context, const pk_stretch *stretch, double *work, double *result)
{
    pk_regression_filter *filter = context;
    const double *y = stretch->intensity;
    /* The zeros that flank a gap were not measured, and stay. */
    size_t first = 0, end = stretch->count;
    while (stretch->after_gap && first < end && y[first] == 0)
        first++;
    while (stretch->before_gap && end > first && y[end - 1] == 0)
        end--;
    if (stretch->count <= filter->terms)
        return;
    double *trust = work + stretch->count;
    for (int round = 0; round <= filter->iterations; round++) {
        if (round)
            weigh_residuals(stretch, result, work, trust);
        for (size_t i = first, half = filter->terms; i < end; i++) {
            half = adjust_half(filter, stretch, i, half);
            const double *weights = round ? trust : NULL;
            if (is_long(half))
                i = blend_long_windows(filter, stretch, weights,
                                       fit_anchor(filter, stretch, weights, i, half), end, result);
            else
                result[i] = fit_at(filter, stretch, weights, i, half, work);
        }
    }
}
