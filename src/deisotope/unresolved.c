#include "deisotope/unresolved.h"

#include <math.h>

/* Envelopes up to about twice the widest scale are found; anything wider is baseline. */
enum { SCALES = 3, LONGEST_REACH = 16 };
static const double SIGMA_IN_CELLS = PK_CELLS_PER_FWHM / PK_FWHM_PER_SIGMA;
/* How far from a top its valleys are looked for, in sigmas of the scale. */
static const double VALLEY_REACH = 10;
/* The top is the centre of gravity of what lies above this share of the height: below it, tails pull. */
static const double CAP = 0.6;
/* The flank that a top stands on has ripples of this share of its height. */
static const double FLANK_RIPPLE = 0.03;
/* A maximum that is surer to be noise is not listed, and does not keep a wider scale from finding more there.
 */
static const double MOST_NOISE_PROBABILITY = 0.7;

typedef struct scale {
    const pk_weighted_spectrum *spectrum;
    pk_cell_run cells;
    double sigma, noise_gain;
    float *smooth;
    bool *taken; /* the cells under the caps of the envelopes found so far */
} scale;

static void smooth_at_scale(scale *view)
{
    double kernel[LONGEST_REACH + LONGEST_REACH + 1], sum = 0, squares = 0;
    for (size_t i = 0; i < PK_COUNT(kernel); i++) {
        kernel[i] = pk_gaussian(((double)i - LONGEST_REACH) / view->sigma);
        sum += kernel[i];
        squares += kernel[i] * kernel[i];
    }
    view->noise_gain = sqrt(squares) / sum;
    for (size_t cell = view->cells.first; cell < view->cells.end; cell++) {
        double value = 0;
        for (size_t i = 0; i < PK_COUNT(kernel); i++)
            value += kernel[i] * view->spectrum->grid.value[cell + i - LONGEST_REACH];
        view->smooth[cell] = (float)(value / sum);
    }
}

/* The lowest cell on one side, before the signal gets higher than the top. */
static size_t find_valley(const scale *view, size_t top, ptrdiff_t direction)
{
    size_t valley = top, cell = top + (size_t)direction;
    for (int left = (int)(VALLEY_REACH * view->sigma); left > 0; left--, cell += (size_t)direction) {
        if (cell < view->cells.first || cell >= view->cells.end || view->smooth[cell] > view->smooth[top])
            break;
        valley = view->smooth[cell] < view->smooth[valley] ? cell : valley;
    }
    return valley;
}

static pk_cell_run cells_above(const scale *view, size_t top, double level)
{
    pk_cell_run run = {top, top + 1};
    while (run.first > view->cells.first && view->smooth[run.first - 1] > level)
        run.first--;
    while (run.end < view->cells.end && view->smooth[run.end] > level)
        run.end++;
    return run;
}

/* The share of the squared signal that a Gaussian explains, whose standard deviation is `width` after
 * smoothing. */
static double goodness_of_fit(const scale *view, pk_cell_run body, double width, double centre, double floor)
{
    double variance = pk_max(width * width - view->sigma * view->sigma, SIGMA_IN_CELLS * SIGMA_IN_CELLS);
    double product = 0, model = 0, signal = 0;
    for (size_t cell = body.first; cell < body.end; cell++) {
        double value = view->spectrum->grid.value[cell] - floor,
               curve = pk_gaussian(((double)cell - centre) / sqrt(variance));
        product += value * curve;
        model += curve * curve;
        signal += value * value;
    }
    return product > 0 ? pk_clamp(product * product / (model * signal), PK_WORST_FIT, 1) : PK_WORST_FIT;
}

/* False if the maximum is not prominent enough, or belongs to an envelope that is known. */
static bool measure_envelope(const scale *view, size_t top, pk_ion *ion)
{
    const pk_weighted_spectrum *spectrum = view->spectrum;
    double left = view->smooth[find_valley(view, top, -1)], right = view->smooth[find_valley(view, top, 1)];
    double floor = pk_max(pk_max(left, right), 0), height = view->smooth[top] - floor;
    double noise = pk_noise_at(spectrum, top);
    double doubt = pk_noise_probability(height / hypot(noise * view->noise_gain, FLANK_RIPPLE * floor));
    if (doubt > MOST_NOISE_PROBABILITY)
        return false;
    double level = floor + CAP * height, sum = 0, moment = 0, area = 0;
    pk_cell_run cap = cells_above(view, top, level), body = cells_above(view, top, floor + 0.05 * height);
    bool known = false;
    for (size_t cell = cap.first; cell < cap.end; cell++) {
        known |= view->taken[cell];
        sum += view->smooth[cell] - level;
        moment += (view->smooth[cell] - level) * (double)cell;
    }
    if (known)
        return false;
    for (size_t cell = cap.first; cell < cap.end; cell++)
        view->taken[cell] = true;
    for (size_t cell = body.first; cell < body.end; cell++)
        area += view->smooth[cell] - floor;
    /* Isotope peaks of the instrument's width with this much area would have heights of this sum. */
    double intensity = area / (SIGMA_IN_CELLS * sqrt(2 * M_PI)) * spectrum->grid.scale;
    *ion = (pk_ion){.mz = pk_axis_mz(&spectrum->grid.axis, moment / sum),
                    .intensity = intensity,
                    .snr = (spectrum->grid.value[top] - floor) / noise,
                    .fit = goodness_of_fit(view, body, area / (height * sqrt(2 * M_PI)), moment / sum, floor),
                    .q_value = doubt};
    ion->snr = pk_max(ion->snr, height / noise);
    return true;
}

static pk_status search_cells(const pk_weighted_spectrum *spectrum, pk_cell_run cells, pk_ion_list *ions,
                              pk_error *error)
{
    scale view = {.spectrum = spectrum,
                  .cells = cells,
                  .smooth = PK_TAKE(spectrum->search.arena, float, spectrum->grid.axis.cell_count),
                  .taken = PK_TAKE_ZEROED(spectrum->search.arena, bool, spectrum->grid.axis.cell_count)};
    if (!view.smooth || !view.taken)
        return PK_FAIL_MEMORY(error);
    for (int doublings = 0; doublings < SCALES; doublings++) {
        view.sigma = ldexp(SIGMA_IN_CELLS, doublings);
        smooth_at_scale(&view);
        for (size_t cell = cells.first + 1; cell + 1 < cells.end; cell++) {
            pk_ion ion;
            if (view.smooth[cell] > view.smooth[cell - 1] && view.smooth[cell] >= view.smooth[cell + 1] &&
                pk_resolved_charge_at(spectrum, (double)cell) < 1 && measure_envelope(&view, cell, &ion))
                PK_TRY(pk_ion_list_add(ions, ion, error));
        }
    }
    return PK_OK;
}

pk_status pk_find_unresolved(const pk_weighted_spectrum *spectrum, pk_ion_list *ions, pk_error *error)
{
    const pk_axis *axis = &spectrum->grid.axis;
    for (size_t knot = 0; knot + 1 < axis->knot_count; knot++)
        if (pk_resolved_charge_at(spectrum, (double)(knot * axis->cells_per_knot)) < 1)
            return search_cells(spectrum, spectrum->grid.measured, ions, error);
    return PK_OK;
}
