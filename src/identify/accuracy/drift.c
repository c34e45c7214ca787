/* The two curves are fitted in turn to what the other leaves (backfitting), by least squares with Cauchy
 * weights. The Bayesian information criterion chooses the number of knots. */
#include "identify/accuracy/drift.h"

#include "core/memory.h"
#include "numeric/cholesky.h"
#include "numeric/order.h"

#include <math.h>

/* In ppm. Time-of-flight analysers scatter by 20 at most, and ion traps by 100 or more. */
static const double COARSE_SCATTER = 40;
/* In standard deviations: the width at which Cauchy weights are 95% efficient for normal errors. */
static const double CAUCHY_WIDTH = 2.385;
/* Keeps the weights finite where the values are computed, not measured. */
static const double LEAST_SCATTER = 1e-4;
enum { ROUNDS = 5, SPECTRA_PER_KNOT = 12 };

typedef struct axis {
    double *x, *sorted;
    double penalty; /* for each knot, in variances */
    pk_drift_curve *curve;
} axis;

typedef struct fitter {
    size_t count, spectra;
    double *residual, *weight, *spare;
    double scatter;
} fitter;

pk_status pk_mass_errors_add(pk_mass_errors *errors, pk_mass_error one, pk_error *error)
{
    if (!PK_RESERVE(errors->items, errors->capacity, errors->count + 1))
        return PK_FAIL_MEMORY(error);
    errors->items[errors->count++] = one;
    return PK_OK;
}

/* Returns the knot before x, and gives the share of the one after it. */
static size_t locate(const pk_drift_curve *curve, double x, double *share)
{
    size_t knot = 0;
    while (knot + 2 < curve->count && x > curve->at[knot + 1])
        knot++;
    *share = pk_clamp((x - curve->at[knot]) / (curve->at[knot + 1] - curve->at[knot]), 0, 1);
    return knot;
}

static double curve_at(const pk_drift_curve *curve, double x)
{
    if (!curve->count || isnan(x))
        return 0;
    double share;
    size_t knot = locate(curve, x, &share);
    return curve->value[knot] + share * (curve->value[knot + 1] - curve->value[knot]);
}

double pk_drift_corrected(const pk_drift *drift, double rt, double mz)
{
    double error = drift->offset + curve_at(&drift->over_time, rt) + curve_at(&drift->over_mz, mz);
    return drift->is_coarse ? mz - error : mz - error * 1e-6 * mz;
}

double pk_drift_curve_span(const pk_drift_curve *curve)
{
    pk_range values = curve->count ? pk_extremes(curve->value, curve->count) : (pk_range){0, 0};
    return values.high - values.low;
}

/* Takes the median out of the residuals and returns it, and measures their scatter. */
static double centre(fitter *job)
{
    for (size_t i = 0; i < job->count; i++)
        job->spare[i] = job->residual[i];
    double median = pk_median(job->spare, job->count);
    for (size_t i = 0; i < job->count; i++)
        job->spare[i] = fabs(job->residual[i] -= median);
    job->scatter = pk_max(PK_MAD_TO_SIGMA * pk_median(job->spare, job->count), LEAST_SCATTER);
    return median;
}

/* Fits a curve with knots at quantiles. Returns by how much it lowers the weighted sum of squares, against a
 * constant; 0 if the points do not determine it. */
static double fit_curve(const fitter *job, const axis *along, size_t knots, pk_drift_curve *curve)
{
    double normal[PK_MOST_DRIFT_KNOTS * PK_MOST_DRIFT_KNOTS] = {0}, moments[PK_MOST_DRIFT_KNOTS] = {0};
    double sum = 0, weights = 0, gain = 0;
    *curve = (pk_drift_curve){.count = knots};
    for (size_t k = 0; k < knots; k++) {
        curve->at[k] = along->sorted[k * (job->count - 1) / (knots - 1)];
        if (k > 0 && curve->at[k] <= curve->at[k - 1])
            return 0;
    }
    for (size_t i = 0; i < job->count; i++) {
        double after, weight = job->weight[i];
        size_t k = locate(curve, along->x[i], &after);
        normal[k * knots + k] += weight * (1 - after) * (1 - after);
        normal[(k + 1) * knots + k] += weight * (1 - after) * after;
        normal[(k + 1) * knots + k + 1] += weight * after * after;
        moments[k] += weight * (1 - after) * job->residual[i];
        moments[k + 1] += weight * after * job->residual[i];
        sum += weight * job->residual[i];
        weights += weight;
    }
    if (!pk_cholesky_factor(normal, knots))
        return 0;
    for (size_t k = 0; k < knots; k++)
        curve->value[k] = moments[k];
    pk_cholesky_solve(normal, knots, curve->value);
    for (size_t k = 0; k < knots; k++)
        gain += curve->value[k] * moments[k];
    return gain - sum * sum / weights;
}

static void refit_axis(fitter *job, const axis *along)
{
    for (size_t i = 0; i < job->count; i++) {
        double z = job->residual[i] / (CAUCHY_WIDTH * job->scatter);
        job->weight[i] = 1 / (1 + z * z);
        job->residual[i] += curve_at(along->curve, along->x[i]);
    }
    double best = 0;
    along->curve->count = 0;
    for (size_t knots = 2; knots <= PK_MOST_DRIFT_KNOTS && knots * SPECTRA_PER_KNOT <= job->spectra;
         knots = 2 * knots - 1) {
        pk_drift_curve trial;
        double merit = fit_curve(job, along, knots, &trial) / (job->scatter * job->scatter) -
                       along->penalty * (double)(knots - 1);
        if (merit > best) {
            best = merit;
            *along->curve = trial;
        }
    }
    for (size_t i = 0; i < job->count; i++)
        job->residual[i] -= curve_at(along->curve, along->x[i]);
}

static void fit_in_unit(fitter *job, const pk_mass_errors *errors, const axis *axes, size_t axis_count,
                        pk_drift *drift)
{
    for (size_t i = 0; i < job->count; i++)
        job->residual[i] = errors->items[i].error * (drift->is_coarse ? 1 : 1e6 / errors->items[i].mz);
    drift->offset = centre(job);
    for (size_t step = 0; step < ROUNDS * axis_count; step++) {
        refit_axis(job, &axes[step % axis_count]);
        drift->offset += centre(job);
    }
    drift->scatter = job->scatter;
}

/* The offset is to be the typical error, so each curve gets a median of 0. */
static void centre_curve(fitter *job, const axis *along, pk_drift *drift)
{
    for (size_t i = 0; i < job->count; i++)
        job->spare[i] = curve_at(along->curve, along->x[i]);
    double median = pk_median(job->spare, job->count);
    for (size_t k = 0; k < along->curve->count; k++)
        along->curve->value[k] -= median;
    drift->offset += median;
}

pk_status pk_fit_drift(const pk_mass_errors *errors, pk_drift *drift, pk_error *error)
{
    size_t count = errors->count, axis_count = 2;
    pk_arena arena = {0};
    *drift = (pk_drift){0};
    if (count == 0)
        return PK_OK;
    double *memory = PK_TAKE(&arena, double, 7 * count);
    if (!memory)
        return PK_FAIL_MEMORY(error);
    fitter job = {count, .residual = memory, .weight = memory + count, .spare = memory + 2 * count};
    axis axes[] = {{memory + 3 * count, memory + 4 * count, .curve = &drift->over_mz},
                   {memory + 5 * count, memory + 6 * count, .curve = &drift->over_time}};
    for (size_t i = 0; i < count; i++) {
        const pk_mass_error *one = &errors->items[i];
        axes[0].x[i] = axes[0].sorted[i] = one->mz;
        axes[1].x[i] = axes[1].sorted[i] = one->rt;
        axis_count = isnan(one->rt) ? 1 : axis_count;
        job.spectra += i == 0 || one->spectrum != one[-1].spectrum;
    }
    for (size_t i = 0; i < axis_count; i++)
        pk_sort(axes[i].sorted, count);
    /* The ions of one spectrum err together, so over time they count as one. */
    axes[0].penalty = log((double)count);
    axes[1].penalty = log((double)job.spectra) * (double)count / (double)job.spectra;
    fit_in_unit(&job, errors, axes, axis_count, drift);
    if (drift->scatter > COARSE_SCATTER) {
        *drift = (pk_drift){.is_coarse = true};
        fit_in_unit(&job, errors, axes, axis_count, drift);
    }
    for (size_t i = 0; i < axis_count; i++)
        centre_curve(&job, &axes[i], drift);
    drift->spectra = job.spectra;
    pk_arena_free(&arena);
    return PK_OK;
}
