/* Local polynomial regression on the true m/z values: with equal weights it is the filter of Savitzky and
 * Golay 1964, and with tricube weights the lowess of Cleveland 1979. At an end the window moves inwards. */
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

/* The factors by which the window's intensities add up to the fit at `centre`. `trust` may be NULL. */
static bool find_factors(const pk_regression_filter *filter, const double *mz, const double *trust,
                         size_t size, size_t centre, double *factors)
{
    size_t terms = filter->terms < size ? filter->terms : size;
    double reach = pk_max(mz[centre] - mz[0], mz[size - 1] - mz[centre]) * (1 + 1 / (double)size);
    double moments[2 * MOST_TERMS] = {0}, matrix[MOST_TERMS * MOST_TERMS], solution[MOST_TERMS] = {1};
    if (reach <= 0)
        return false;
    for (size_t i = 0; i < size; i++) {
        double x = (mz[i] - mz[centre]) / reach, cube = filter->tricube ? 1 - fabs(x * x * x) : 1;
        double power = factors[i] = cube * cube * cube * (trust ? trust[i] : 1);
        for (size_t k = 0; k + 1 < 2 * terms; k++) {
            moments[k] += power;
            power *= x;
        }
    }
    for (size_t row = 0; row < terms; row++)
        for (size_t column = 0; column <= row; column++)
            matrix[row * terms + column] = moments[row + column];
    if (!pk_cholesky_factor(matrix, terms))
        return false;
    pk_cholesky_solve(matrix, terms, solution);
    double sum = 0;
    for (size_t i = 0; i < size; i++) {
        factors[i] *= pk_polynomial(solution, terms, (mz[i] - mz[centre]) / reach);
        sum += factors[i];
    }
    return fabs(sum - 1) < 1e-6; /* not so if too few m/z values differ */
}

static bool is_even(const double *mz, size_t size)
{
    double step = (mz[size - 1] - mz[0]) / (double)(size - 1), worst = 0;
    for (size_t i = 1; i + 1 < size; i++)
        worst = pk_max(worst, fabs(mz[i] - mz[0] - (double)i * step));
    return step > 0 && worst <= pk_max(EVEN_SPACING * step, pk_min(FLT_EPSILON * fabs(mz[0]), step / 8));
}

static const double *even_factors(pk_regression_filter *filter, size_t size)
{
    if (filter->kept_size != size) {
        double positions[PK_LONGEST_KEPT_WINDOW];
        for (size_t i = 0; i < size; i++)
            positions[i] = (double)i;
        filter->kept_size = find_factors(filter, positions, NULL, size, size / 2, filter->kept) ? size : 0;
    }
    return filter->kept_size ? filter->kept : NULL;
}

static double fit_at(pk_regression_filter *filter, const pk_stretch *stretch, const double *trust, size_t at,
                     size_t half, double *work)
{
    size_t size = 2 * half + 1 < stretch->count ? 2 * half + 1 : stretch->count;
    size_t first = at > half ? at - half : 0;
    first = first + size > stretch->count ? stretch->count - size : first;
    const double *mz = stretch->mz + first, *factors = work;
    if (!trust && first + half == at && size == 2 * half + 1 && size <= PK_LONGEST_KEPT_WINDOW &&
        is_even(mz, size))
        factors = even_factors(filter, size);
    else if (!find_factors(filter, mz, trust ? trust + first : NULL, size, at - first, work))
        factors = NULL;
    if (!factors)
        return stretch->intensity[at];
    double sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += factors[i] * stretch->intensity[first + i];
    return sum;
}

/* The points to either side that make the window as wide as asked, and the fit a smoothing one. */
static size_t adjust_half(const pk_regression_filter *filter, const pk_stretch *stretch, size_t at,
                          size_t half)
{
    size_t least = filter->terms / 2 + 1, last = stretch->count - 1;
    size_t low = at > half ? at - half : 0, high = at + half < last ? at + half : last;
    double steps = stretch->width[at] * (double)(high - low) / (stretch->mz[high] - stretch->mz[low]);
    /* A hair is added so that rounding cannot flip a window that is a whole number of steps wide. */
    half = (size_t)pk_min(steps / 2 + 0.05, (double)stretch->count);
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

void pk_smooth_regression(void *context, const pk_stretch *stretch, double *work, double *result)
{
    pk_regression_filter *filter = context;
    const double *y = stretch->intensity;
    memcpy(result, y, stretch->count * sizeof *result);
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
            result[i] = fit_at(filter, stretch, round ? trust : NULL, i, half, work);
        }
    }
}
