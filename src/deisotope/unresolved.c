#include "deisotope/unresolved.h"

#include <math.h>

/* Humps up to about twice the widest scale are found; anything wider is baseline. */
enum { SCALES = 3, LONGEST_REACH = 16 };
static const double SIGMA_IN_CELLS = PK_CELLS_PER_FWHM / PK_FWHM_PER_SIGMA;
/* How far from a top its valleys are looked for, in sigmas of the scale. */
static const double VALLEY_REACH = 10;
/* The top is the centre of gravity of what lies above this share of the height: below it, tails pull. */
static const double CAP = 0.6;
/* A top is measured against the lowest of many noisy cells, and the flank that it stands on has ripples. */
static const double PROMINENCE_NOISE = 1.7, FLANK_RIPPLE = 0.05;

typedef struct scale {
    const pk_weighted_spectrum *spectrum;
    pk_cell_run cells;
    double sigma, noise_gain;
    float *smooth;
    bool *taken; /* the cells under the caps of the humps found so far */
} scale;

static void smooth_at_scale(scale *view)
{
    double kernel[LONGEST_REACH + LONGEST_REACH + 1], sum = 0, squares = 0;
    for (size_t i = 0; i < PK_COUNT(kernel); i++) {
        kernel[i] = exp(-pow(((double)i - LONGEST_REACH) / view->sigma, 2) / 2);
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

/* False if the maximum is not prominent enough, or belongs to a hump that is known. */
static bool measure_hump(const scale *view, size_t top, double min_snr, pk_ion *ion)
{
    const pk_weighted_spectrum *spectrum = view->spectrum;
    double left = view->smooth[find_valley(view, top, -1)], right = view->smooth[find_valley(view, top, 1)];
    double floor = pk_max(pk_max(left, right), 0), height = view->smooth[top] - floor;
    double noise = PROMINENCE_NOISE * pk_noise_at(spectrum, top) * view->noise_gain;
    double snr = height / hypot(noise, FLANK_RIPPLE * floor);
    if (snr < min_snr || !(height > 0))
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
    *ion = (pk_ion){
        .mz = pk_axis_mz(&spectrum->grid.axis, moment / sum), .intensity = intensity, .snr = snr, .fit = 1};
    return true;
}

static pk_status search_cells(const pk_weighted_spectrum *spectrum, pk_cell_run cells, double min_snr,
                              pk_ion_list *ions, pk_error *error)
{
    scale view = {.spectrum = spectrum,
                  .cells = cells,
                  .smooth = PK_TAKE(spectrum->arena, float, spectrum->grid.axis.cell_count),
                  .taken = PK_TAKE_ZEROED(spectrum->arena, bool, spectrum->grid.axis.cell_count)};
    if (!view.smooth || !view.taken)
        return PK_FAIL_MEMORY(error);
    for (int doublings = 0; doublings < SCALES; doublings++) {
        view.sigma = ldexp(SIGMA_IN_CELLS, doublings);
        smooth_at_scale(&view);
        for (size_t cell = cells.first + 1; cell + 1 < cells.end; cell++) {
            pk_ion ion;
            if (view.smooth[cell] > view.smooth[cell - 1] && view.smooth[cell] >= view.smooth[cell + 1] &&
                pk_resolved_charge_at(spectrum, (double)cell) < 1 && measure_hump(&view, cell, min_snr, &ion))
                PK_TRY(pk_ion_list_add(ions, ion, error));
        }
    }
    return PK_OK;
}

pk_status pk_find_unresolved(const pk_weighted_spectrum *spectrum, double min_snr, pk_ion_list *ions,
                             pk_error *error)
{
    const pk_axis *axis = &spectrum->grid.axis;
    for (size_t knot = 0; knot + 1 < axis->knot_count; knot++)
        if (pk_resolved_charge_at(spectrum, (double)(knot * axis->cells_per_knot)) < 1)
            return search_cells(spectrum, spectrum->grid.measured, min_snr, ions, error);
    return PK_OK;
}
