#include "signal/shape/peak_fit.h"

#include "signal/columns.h"
#include "signal/shape/shape.h"
#include "signal/single.h"

#include <math.h>

enum { MOST_SAMPLES = 48, MOST_PEAKS = 3, MOST_PARAMETERS = 2 * MOST_PEAKS + 3, MOST_STEPS = 20 };
static const double TOLERANCE = 3e-3;
/* How far a fit reaches, in half widths: to where a Gaussian has fallen to a ten-thousandth. */
static const double REACH = 3.6;
/* By how many standard deviations of its count a point may top the lowest one before it by chance. */
static const double COUNTING_SIGMAS = 4;

/* Positions are in rough widths from the apex, and heights in the peak's height above its level. */
typedef struct window {
    float x[MOST_SAMPLES], y[MOST_SAMPLES];
    float present[MOST_SAMPLES]; /* 1, and 0 beyond the samples */
    size_t count, peak_count;
    double start_x[MOST_PEAKS], start_y[MOST_PEAKS];
    bool with_tail;
    double width, samples_per_point;
} window;

typedef struct flank {
    double half_width; /* or the distance to the valley, if that comes first */
    size_t end;
    bool ends_on_neighbour;
} flank;

/* Walks down from the apex until the peak is over, or up to the top of a neighbour. */
static bool walk_flank(pk_points points, const pk_prominent_peak *peak, ptrdiff_t direction, flank *side)
{
    const double *mz = points.mz, *y = points.intensity;
    double height = y[peak->apex] - peak->level, half = peak->level + height / 2;
    size_t at = peak->apex, valley = at, top = at, last = direction < 0 ? 0 : points.count - 1;
    *side = (flank){0};
    for (; at != last; at += (size_t)direction) {
        size_t next = at + (size_t)direction;
        double distance = fabs(mz[next] - mz[peak->apex]), interval = fabs(mz[next] - mz[at]);
        if (interval > PK_GAP_STEPS * peak->step || (side->half_width && !side->ends_on_neighbour &&
                                                     distance > REACH * side->half_width + peak->step))
            break;
        /* Counting noise grows with the signal, so a rise must stand out from a share of that too. */
        double real_change = 5 * peak->noise + 0.03 * height + 0.1 * (y[valley] - peak->level);
        if (peak->ion > 0)
            real_change += COUNTING_SIGMAS * sqrt(peak->ion) * sqrt(pk_max(y[valley], peak->ion));
        if (side->ends_on_neighbour) {
            top = y[next] > y[top] ? next : top;
            if (y[next] < y[top] - real_change / 2 || distance > 2 * REACH * side->half_width)
                break;
        } else if (y[next] > y[valley] + real_change) {
            side->ends_on_neighbour = true;
            top = next;
            if (!side->half_width)
                side->half_width = pk_max(fabs(mz[valley] - mz[peak->apex]), peak->step);
        } else if (y[next] < y[valley]) {
            valley = next;
            if (!side->half_width && y[next] < half)
                side->half_width = distance - interval * (half - y[next]) / (y[at] - y[next]);
        }
    }
    side->end = side->ends_on_neighbour ? top : at;
    return side->half_width > 0;
}

static bool cut_window(pk_points points, const pk_prominent_peak *peak, window *cut)
{
    flank sides[2];
    if (!walk_flank(points, peak, -1, &sides[0]) || !walk_flank(points, peak, 1, &sides[1]))
        return false;
    double origin = points.mz[peak->apex], height = points.intensity[peak->apex] - peak->level;
    cut->width = sides[0].half_width + sides[1].half_width;
    cut->peak_count = 1;
    cut->start_x[0] = (sides[1].half_width - sides[0].half_width) / 2 / cut->width;
    cut->start_y[0] = 1;
    for (size_t i = 0; i < 2; i++) {
        if (sides[i].ends_on_neighbour) {
            cut->start_x[cut->peak_count] = (points.mz[sides[i].end] - origin) / cut->width;
            cut->start_y[cut->peak_count++] = (points.intensity[sides[i].end] - peak->level) / height;
        }
    }
    /* A densely sampled peak is averaged down: the fit's time goes with the number of samples. */
    size_t total = sides[1].end - sides[0].end + 1, group = (total + MOST_SAMPLES - 1) / MOST_SAMPLES;
    cut->count = total / group;
    cut->samples_per_point = 1 / (double)group;
    double x_unit = cut->samples_per_point / cut->width, y_unit = cut->samples_per_point / height;
    for (size_t i = 0; i < cut->count; i++) {
        double x = 0, y = 0;
        for (size_t j = sides[0].end + i * group; j < sides[0].end + (i + 1) * group; j++) {
            x += points.mz[j] - origin;
            y += points.intensity[j] - peak->level;
        }
        cut->x[i] = (float)(x * x_unit);
        cut->y[i] = (float)(y * y_unit);
        cut->present[i] = 1;
    }
    return true;
}

/* The parameters: sigma, then height and position of each peak, then the tail, then an offset. Under
 * neighbours the offset could stand in for width, so it is left out there. */
static size_t parameter_count(const window *cut)
{
    return 1 + 2 * cut->peak_count + cut->with_tail + (cut->peak_count == 1);
}

/* The unit shape at each sample, and its derivatives. */
typedef struct drawn_shape {
    float v[MOST_SAMPLES], value[MOST_SAMPLES], by_position[MOST_SAMPLES], by_tail[MOST_SAMPLES];
} drawn_shape;

static void draw_shape(const window *cut, float position, float per_sigma, double tail,
                       drawn_shape *restrict shape)
{
    for (size_t i = 0; i < pk_whole_blocks(cut->count); i++) {
        float v = shape->v[i] = (cut->x[i] - position) * per_sigma;
        shape->value[i] = pk_fast_exp_neg(v * v / 2) * cut->present[i];
        shape->by_position[i] = -v * shape->value[i];
        shape->by_tail[i] = 0;
    }
    for (size_t i = 0; tail > 0 && i < cut->count; i++) {
        pk_emg_point point = pk_emg((cut->x[i] - position) * per_sigma, tail);
        shape->value[i] = (float)point.value;
        shape->by_position[i] = (float)point.by_position;
        shape->by_tail[i] = (float)point.by_tail;
    }
}

static bool add_samples(const void *context, const double *parameters, pk_normal_equations *equations)
{
    const window *cut = context;
    size_t tail_at = 1 + 2 * cut->peak_count, offset_at = tail_at + cut->with_tail;
    double sigma = parameters[0], tail = cut->with_tail ? parameters[tail_at] : 0;
    if (sigma < 0.02 || sigma > 3 || (cut->with_tail && (tail < PK_LEAST_TAIL || tail > PK_LONGEST_TAIL)))
        return false;
    pk_model_column columns[MOST_PARAMETERS + 1], by_tail;
    size_t count = pk_whole_blocks(cut->count);
    float *residual = columns[equations->size].value, per_sigma = (float)(1 / sigma);
    float offset = cut->peak_count == 1 ? (float)parameters[offset_at] : 0;
    for (size_t i = 0; i < count; i++) {
        columns[0].value[i] = by_tail.value[i] = 0;
        columns[offset_at].value[i] = cut->present[i];
        residual[i] = cut->y[i] - offset * cut->present[i];
    }
    for (size_t p = 0; p < cut->peak_count; p++) {
        drawn_shape shape;
        draw_shape(cut, (float)parameters[2 + 2 * p], per_sigma, tail, &shape);
        float height = (float)parameters[1 + 2 * p];
        for (size_t i = 0; i < count; i++) {
            float by_position = -height * per_sigma * shape.by_position[i];
            columns[0].value[i] += shape.v[i] * by_position;
            columns[1 + 2 * p].value[i] = shape.value[i];
            columns[2 + 2 * p].value[i] = by_position;
            by_tail.value[i] += height * shape.by_tail[i];
            residual[i] -= height * shape.value[i];
        }
    }
    if (cut->with_tail)
        columns[tail_at] = by_tail;
    for (size_t i = 0; i <= equations->size; i++) {
        columns[i].first = 0;
        columns[i].end = count;
    }
    pk_add_columns(equations, columns);
    return true;
}

bool pk_fit_peak(pk_points points, const pk_prominent_peak *peak, bool with_tail, pk_peak_fit *fit)
{
    /* A tail of one sigma, and the apex, height and width that go with it. */
    static const double START_TAIL = 1;
    static const pk_emg_metrics TAILED = {0.70, 0.78, 2.89}, GAUSSIAN = {0, 1, PK_FWHM_PER_SIGMA};
    window cut = {.with_tail = with_tail};
    if (!cut_window(points, peak, &cut) || cut.count <= parameter_count(&cut))
        return false;
    pk_emg_metrics metrics = with_tail ? TAILED : GAUSSIAN;
    double parameters[MOST_PARAMETERS] = {1 / metrics.fwhm};
    for (size_t p = 0; p < cut.peak_count; p++) {
        parameters[1 + 2 * p] = cut.start_y[p] / metrics.height;
        parameters[2 + 2 * p] = cut.start_x[p] - metrics.apex * parameters[0];
    }
    double *tail = &parameters[1 + 2 * cut.peak_count];
    *tail = with_tail ? START_TAIL : 0;
    double cost = pk_levenberg(add_samples, &cut, parameters, parameter_count(&cut), TOLERANCE, MOST_STEPS);

    fit->tail = with_tail ? *tail : 0;
    metrics = pk_emg_metrics_of(fit->tail);
    double scale = points.intensity[peak->apex] - peak->level, sigma = parameters[0] * cut.width;
    double variance = cost / (double)(cut.count - parameter_count(&cut)), mean = 0;
    for (size_t i = 0; i < cut.count; i++)
        mean += pk_maxf(cut.y[i], 0);
    mean /= (double)cut.count;
    fit->mz = points.mz[peak->apex] + parameters[2] * cut.width + metrics.apex * sigma;
    fit->height = parameters[1] * metrics.height * scale;
    fit->fwhm = metrics.fwhm * sigma;
    fit->misfit = sqrt(variance) * scale / fit->height;
    double excess = variance / cut.samples_per_point * scale - peak->noise * (peak->noise / scale);
    fit->counting_gain = pk_max(excess, 0) / mean * peak->step;

    return isfinite(cost) && mean > 0 && fit->height > scale / 3 && fit->height < 3 * scale &&
           fabs(fit->mz - points.mz[peak->apex]) < fit->fwhm;
}
