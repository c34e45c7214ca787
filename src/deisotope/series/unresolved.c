#include "deisotope/series/unresolved.h"

#include "deisotope/ion_list.h"
#include "deisotope/weighted_spectrum.h"
#include "numeric/order.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_REACH = 32 };
static const double SIGMA_IN_CELLS = PK_CELLS_PER_FWHM / PK_FWHM_PER_SIGMA;
/* How far from a top its valleys are looked for, in sigmas of the scale. */
static const double VALLEY_REACH = 10;
/* The top is the centre of gravity of what lies above this share of the height: below it, tails pull. */
static const double CAP = 0.6;
/* A peak is no wider than this, times what its steeper side shows; the rest is a tail or a neighbour. */
static const double MOST_LOPSIDED = 1.2;
/* In sigmas of the scale: a peak of a greater half width is left to the next, where its top is smooth. */
static const double WIDEST_AT_SCALE = 3.5;
/* A shoulder lies on a flank of so many times the least prominence. */
static const double SHOULDER_FLANK = 4;
/* The flank that a top stands on has ripples of this share of its height. */
static const double FLANK_RIPPLE = 0.03;

/* In peak sigmas, and how far a maximum must stand above its valleys, in standard deviations. Each scale
 * leaves alone what an earlier one found. The first parts close neighbours, and the last adds faint members.
 * Envelopes up to about twice the widest scale are found; anything wider is baseline. */
static const struct {
    double sigma, least_prominence;
    bool finds_shoulders;
} SCALES[] = {{0.5, 8, false}, {1, 5, false},  {2, 5, false},  {4, 5, false},
              {8, 5, false},   {0.6, 3, true}, {1.2, 3, true}, {1, 1.5, false}};

typedef struct scale {
    pk_unresolved_list *list;
    pk_cell_run cells;
    double sigma, noise_gain, least_prominence;
    double counting_gain; /* as in the trend */
    bool has_wider;
    float *smooth;
    bool *taken; /* the cells under the caps of the envelopes found so far */
} scale;

static void smooth_at_scale(scale *view)
{
    float kernel[LONGEST_REACH + 1];
    size_t reach = (size_t)pk_min(ceil(3.2 * view->sigma), LONGEST_REACH);
    double sum = -1, squares = -1;
    for (size_t i = 0; i <= reach; i++) {
        kernel[i] = (float)pk_gaussian((double)i / view->sigma);
        sum += 2 * kernel[i];
        squares += 2 * kernel[i] * kernel[i];
    }
    view->noise_gain = sqrt(squares) / sum;
    const float *restrict value = view->list->grid.value;
    float *restrict smooth = view->smooth;
    for (size_t cell = view->cells.first; cell < view->cells.end; cell++)
        smooth[cell] = value[cell] / (float)sum;
    for (size_t i = 1; i <= reach; i++) {
        float weight = kernel[i] / (float)sum;
        for (size_t cell = view->cells.first; cell < view->cells.end; cell++)
            smooth[cell] += weight * (value[cell - i] + value[cell + i]);
    }
}

/* The lowest signal on one side, before it gets higher than the top. */
static double find_valley(const scale *view, size_t top, ptrdiff_t direction)
{
    float valley = view->smooth[top];
    size_t cell = top + (size_t)direction;
    for (int left = (int)(VALLEY_REACH * pk_max(view->sigma, SIGMA_IN_CELLS)); left > 0; left--) {
        if (cell < view->cells.first || cell >= view->cells.end || view->smooth[cell] > view->smooth[top])
            break;
        valley = pk_minf(valley, view->smooth[cell]);
        cell += (size_t)direction;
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

/* The share of the squared signal that a Gaussian explains. */
static double goodness_of_fit(const scale *view, pk_cell_run body, double sigma, double centre, double floor)
{
    double product = 0, model = 0, signal = 0;
    for (size_t cell = body.first; cell < body.end; cell++) {
        double value = view->list->grid.value[cell] - floor,
               curve = pk_gaussian(((double)cell - centre) / sigma);
        product += value * curve;
        model += curve * curve;
        signal += value * value;
    }
    return product > 0 ? pk_clamp(product * product / (model * signal), PK_WORST_FIT, 1) : PK_WORST_FIT;
}

/* The centre of gravity above a level; NAN if an envelope is known there. */
static double take_cap(const scale *view, size_t top, double level)
{
    pk_cell_run cap = cells_above(view, top, level);
    double sum = 0, moment = 0;
    for (size_t cell = cap.first; cell < cap.end; cell++) {
        if (view->taken[cell])
            return NAN;
        sum += view->smooth[cell] - level;
        moment += (view->smooth[cell] - level) * (double)cell;
    }
    memset(view->taken + cap.first, true, cap.end - cap.first);

    /* So few cells have their centre of gravity too near the highest. */
    return cap.end - cap.first <= 4 ? (double)top + pk_apex_offset(view->smooth + top) : moment / sum;
}

/* In cells from the top, on the side where the signal falls to this level sooner. */
static double nearer_half_height(const scale *view, size_t top, double level)
{
    pk_cell_run run = cells_above(view, top, level);
    const float *y = view->smooth;
    if (run.first == view->cells.first || run.end == view->cells.end)
        return INFINITY;
    double left = (double)run.first - (y[run.first] - level) / (y[run.first] - y[run.first - 1]),
           right = (double)run.end - (level - y[run.end]) / (y[run.end - 1] - y[run.end]);
    double apex = (double)top + pk_apex_offset(y + top);
    return pk_min(apex - left, right - apex);
}

/* False if the maximum is not prominent enough, or belongs to an envelope that is known. */
static bool measure_envelope(const scale *view, size_t top, pk_unresolved *found)
{
    const pk_grid *grid = &view->list->grid;
    double noise = view->list->background.noise[top / PK_CELLS_PER_PATCH];

    double left = pk_max(find_valley(view, top, -1), 0), right = pk_max(find_valley(view, top, 1), 0);
    double floor = pk_max(left, right), height = view->smooth[top] - floor;
    double prominence = height / hypot(noise * view->noise_gain, FLANK_RIPPLE * floor);
    if (prominence < view->least_prominence)
        return false;
    double half_width = nearer_half_height(view, top, floor + height / 2);
    if (view->has_wider && half_width > WIDEST_AT_SCALE * pk_max(view->sigma, SIGMA_IN_CELLS) &&
        half_width < INFINITY)
        return false;
    double centre = take_cap(view, top, floor + CAP * height), area = 0;
    if (isnan(centre))
        return false;
    pk_cell_run body = cells_above(view, top, floor + 0.05 * height);
    for (size_t cell = body.first; cell < body.end; cell++)
        area += view->smooth[cell] - floor;
    double blurred = area / (height * sqrt(2 * M_PI));
    blurred = pk_min(blurred, MOST_LOPSIDED * half_width * 2 / PK_FWHM_PER_SIGMA);
    double sigma = sqrt(pk_max(blurred * blurred - view->sigma * view->sigma, pow(SIGMA_IN_CELLS, 2)));
    double sharpening = hypot(sigma, view->sigma) / sigma;
    *found = (pk_unresolved){
        .mz = pk_axis_mz(&grid->axis, centre),
        .width = PK_FWHM_PER_SIGMA * sigma / pk_cells_per_mz(&grid->axis, centre),
        .height = (view->smooth[top] - (left + right) / 2) * sharpening * grid->scale,
        .noise = noise * view->noise_gain * sharpening * grid->scale,
        .noise_gain = view->noise_gain * sharpening,
        /* Isotope peaks of the instrument's width with this much area would have heights of this sum. */
        .intensity = area / (SIGMA_IN_CELLS * sqrt(2 * M_PI)) * grid->scale,
        .snr = pk_max(grid->value[top] - floor, height) / noise,
        .fit = goodness_of_fit(view, body, sigma, centre, floor),
        .noise_probability = pk_noise_probability(prominence),
        .knot = pk_axis_knot(&grid->axis, centre)};
    found->noise = sqrt(found->noise * found->noise + view->counting_gain * found->height / found->width);
    return true;
}

static float concavity_at(const scale *view, size_t cell, size_t step)
{
    return 2 * view->smooth[cell] - view->smooth[cell - step] - view->smooth[cell + step];
}

/* A form on the flank of a stronger one has no maximum, but makes the flank concave, which no tail does. It
 * is taken to be about as wide as the scale suits. */
static bool measure_shoulder(const scale *view, size_t cell, pk_unresolved *found)
{
    static const double CONCAVITY_GAIN = 1.5; /* of the smoothed noise */
    const pk_grid *grid = &view->list->grid;
    size_t step = (size_t)ceil(view->sigma);
    double noise = view->list->background.noise[cell / PK_CELLS_PER_PATCH], signal = view->smooth[cell];
    if (cell < view->cells.first + step + 1 || cell + step + 1 >= view->cells.end)
        return false;
    float bend[3] = {concavity_at(view, cell - 1, step), concavity_at(view, cell, step),
                     concavity_at(view, cell + 1, step)};
    double counting = view->counting_gain / grid->scale * signal * pk_cells_per_mz(&grid->axis, (double)cell);
    double error =
        hypot(CONCAVITY_GAIN * view->noise_gain * sqrt(noise * noise + counting), FLANK_RIPPLE / 2 * signal);
    if (bend[1] <= bend[0] || bend[1] < bend[2] || bend[1] < view->least_prominence * error)
        return false;
    for (size_t i = cell - step; i <= cell + step; i++)
        if (view->taken[i])
            return false;
    memset(view->taken + cell - step, true, 2 * step + 1);
    double centre = (double)cell + pk_apex_offset(bend + 1),
           sigma = pk_max(1.25 * (double)step, SIGMA_IN_CELLS);
    double blurred = hypot(sigma, view->sigma),
           per_height = 2 * (1 - pk_gaussian((double)step / blurred)) * sigma / blurred;
    double height = pk_min(bend[1] / per_height, signal);
    *found =
        (pk_unresolved){.mz = pk_axis_mz(&grid->axis, centre),
                        .width = PK_FWHM_PER_SIGMA * sigma / pk_cells_per_mz(&grid->axis, centre),
                        .height = height * grid->scale,
                        .noise = error / per_height * grid->scale,
                        .noise_gain = view->noise_gain,
                        .intensity = height * sigma / SIGMA_IN_CELLS * grid->scale,
                        .snr = height / noise,
                        .fit = PK_WORST_FIT,
                        .noise_probability = pk_noise_probability(bend[1] / error + PK_USUAL_NOISE_MAXIMUM),
                        .knot = pk_axis_knot(&grid->axis, centre),
                        .is_shoulder = true};
    return true;
}

static int compare_mz(const void *left, const void *right)
{
    const pk_unresolved *a = left, *b = right;
    return (a->mz > b->mz) - (a->mz < b->mz);
}

static pk_status index_by_mz(pk_unresolved_list *list, pk_arena *arena, pk_error *error)
{
    if (!(list->mz = PK_TAKE(arena, double, list->count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < list->count; i++)
        list->mz[i] = list->items[i].mz;
    return PK_OK;
}

pk_status pk_list_unresolved(const pk_profile *profile, pk_arena *arena, pk_unresolved_list *list,
                             pk_error *error)
{
    size_t cells = profile->grid.axis.cell_count, room = 0;
    *list = (pk_unresolved_list){
        .measured = {profile->points.mz[0], profile->points.mz[profile->points.count - 1]},
        .grid = profile->grid,
        .background = profile->background};
    list->grid.value = pk_arena_enlarge(arena, profile->grid.value, cells, cells, sizeof(float));
    scale view = {.list = list,
                  .cells = profile->grid.measured,
                  .counting_gain = profile->trend.counting_gain,
                  .smooth = PK_TAKE(arena, float, cells),
                  .taken = PK_TAKE_ZEROED(arena, bool, cells)};
    if (!list->grid.value || !view.smooth || !view.taken)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < PK_COUNT(SCALES); i++) {
        view.sigma = SCALES[i].sigma * SIGMA_IN_CELLS;
        view.least_prominence = SCALES[i].least_prominence;
        view.has_wider =
            i + 1 < PK_COUNT(SCALES) && !SCALES[i].finds_shoulders && SCALES[i + 1].sigma > SCALES[i].sigma;
        smooth_at_scale(&view);
        float least_per_noise =
            (float)(view.least_prominence * (SCALES[i].finds_shoulders ? SHOULDER_FLANK : view.noise_gain));
        for (size_t cell = view.cells.first + 1; cell + 1 < view.cells.end; cell++) {
            pk_unresolved found;
            if (view.smooth[cell] < least_per_noise * list->background.noise[cell / PK_CELLS_PER_PATCH])
                continue;
            bool is_maximum =
                view.smooth[cell] > view.smooth[cell - 1] && view.smooth[cell] >= view.smooth[cell + 1];
            if (view.taken[cell] ||
                !(SCALES[i].finds_shoulders ? measure_shoulder(&view, cell, &found)
                                            : is_maximum && measure_envelope(&view, cell, &found)) ||
                found.width < PK_NARROWEST_ENVELOPE)
                continue;
            if (list->count == room) {
                room = 2 * room + 256;
                if (!(list->items = pk_arena_enlarge(arena, list->items, list->count, room, sizeof found)))
                    return PK_FAIL_MEMORY(error);
            }
            list->items[list->count++] = found;
        }
    }
    if (list->count)
        qsort(list->items, list->count, sizeof *list->items, compare_mz);
    return index_by_mz(list, arena, error);
}

/* That of a denatured protein's envelope. */
static const double ENVELOPE_RESOLVING_POWER = 4000;

bool pk_is_too_fine_for_envelopes(const pk_profile *profile)
{
    double mz = profile->points.mz[profile->points.count / 2];
    return mz > 3 * ENVELOPE_RESOLVING_POWER * pk_trend_fwhm(&profile->trend, mz);
}

pk_status pk_list_blurred_envelopes(const pk_profile *profile, pk_arena *arena, pk_unresolved_list *list,
                                    pk_error *error)
{
    pk_profile blurred = {.points = profile->points,
                          .trend =
                              pk_trend_from_width((pk_tolerance){1e6 / ENVELOPE_RESOLVING_POWER, PK_PPM})};
    blurred.trend.is_fourier = profile->trend.is_fourier;
    blurred.trend.counting_gain = profile->trend.counting_gain;
    PK_TRY(pk_resample_profile(&blurred, false, arena, error));
    PK_TRY(pk_list_unresolved(&blurred, arena, list, error));
    list->is_blurred = true;
    return PK_OK;
}

void pk_set_aside_single_peaks(const pk_peak_list *narrow, pk_unresolved_list *list)
{
    /* No isotope of a protein has this share of its envelope's area. */
    static const double LEAST_SHARE = 0.4;
    for (pk_unresolved *blurred = list->items; list->count && blurred < list->items + list->count;
         blurred++) {
        double reach = blurred->width / 2,
               least_area = LEAST_SHARE * blurred->height * blurred->width / narrow->scale;
        for (size_t i = pk_lower_bound(narrow->mz, narrow->count, blurred->mz - reach);
             i < narrow->count && narrow->mz[i] < blurred->mz + reach; i++)
            blurred->is_set_aside |= narrow->peaks[i].width < reach &&
                                     narrow->peaks[i].height * narrow->peaks[i].width > least_area;
    }
}

/* How far the next centroid of at least a quarter of its height is, but no more than `most`. */
static double distance_to_its_like(const pk_peak_list *centroids, size_t peak, double most)
{
    const double *mz = centroids->mz;
    float least = centroids->peaks[peak].height / 4;
    for (size_t i = peak + 1; i < centroids->count && mz[i] - mz[peak] < most; i++)
        most = centroids->peaks[i].height > least ? mz[i] - mz[peak] : most;
    for (size_t i = peak; i-- > 0 && mz[peak] - mz[i] < most;)
        most = centroids->peaks[i].height > least ? mz[peak] - mz[i] : most;
    return most;
}

pk_status pk_list_unresolved_centroids(const pk_peak_list *centroids, const bool *explained, pk_arena *arena,
                                       pk_unresolved_list *list, pk_error *error)
{
    static const double COARSE_RESOLVING_POWER = 2000, COARSE_WIDTH = 0.5;
    /* The lowest centroids show the picker's threshold, which can lie far above the noise. */
    static const double PICKED_SNR = 8;
    *list = (pk_unresolved_list){.items = PK_TAKE(arena, pk_unresolved, centroids->count),
                                 .measured = centroids->measured,
                                 .centroids = centroids};
    if (!list->items)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < centroids->count; i++) {
        const pk_listed_peak *peak = &centroids->peaks[i];
        double mz = centroids->mz[i], snr = peak->height / peak->noise;
        if (explained[i])
            continue;
        double width = distance_to_its_like(centroids, i, pk_max(mz / COARSE_RESOLVING_POWER, COARSE_WIDTH));
        if (width >= PK_NARROWEST_ENVELOPE)
            list->items[list->count++] = (pk_unresolved){
                .mz = mz,
                .width = width,
                .height = peak->height * centroids->scale,
                .noise = peak->height / pk_max(snr, PICKED_SNR) * centroids->scale,
                .intensity = peak->height * centroids->scale,
                .snr = snr,
                .fit = 1,
                .noise_probability = pk_min(pk_noise_probability(snr), PK_MOST_NOISE_PROBABILITY),
                .knot = i};
    }
    return index_by_mz(list, arena, error);
}

static pk_headroom headroom_among(const pk_peak_list *centroids, double mz, double width, size_t near)
{
    float seen = 0;
    for (size_t i = pk_lower_bound(centroids->mz, centroids->count, mz - width / 2);
         i < centroids->count && centroids->mz[i] < mz + width / 2; i++)
        seen = pk_maxf(seen, centroids->peaks[i].height);
    return (pk_headroom){seen * centroids->scale, centroids->peaks[near].limit * centroids->scale};
}

pk_headroom pk_headroom_at(const pk_unresolved_list *list, double mz, const pk_unresolved *like, size_t near)
{
    static const double HIDDEN_BY_NOISE = 1.5; /* in standard deviations */
    size_t knot = list->items[near].knot;
    if (list->centroids)
        return headroom_among(list->centroids, mz, like->width, knot);
    const pk_grid *grid = &list->grid;
    double position = pk_axis_position(&grid->axis, mz, &knot);
    size_t cell = (size_t)pk_clamp(position + 0.5, (double)grid->measured.first, (double)grid->measured.end);
    size_t reach = (size_t)pk_clamp(like->width * grid->axis.cells_per_mz[knot] / 4, 1, LONGEST_REACH);
    double sum = 0;
    for (size_t i = cell - reach; i <= cell + reach; i++)
        sum += grid->value[i];
    size_t patch = cell / PK_CELLS_PER_PATCH;
    return (pk_headroom){pk_max(sum, 0) / (double)(2 * reach + 1) * grid->scale,
                         pk_max(HIDDEN_BY_NOISE * like->noise_gain * list->background.noise[patch],
                                list->background.cutoff[patch]) *
                             grid->scale};
}
