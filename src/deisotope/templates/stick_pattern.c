#include "deisotope/templates/stick_pattern.h"

#include "deisotope/templates/weights.h"

#include <math.h>

/* Peaks below so many sigmas are left out, unless they reach this share of the tallest. */
static const double FAINTEST_SIGMAS = 0.3, FAINTEST_IN_SKETCH = 1.5, ALWAYS_DRAWN = 0.2;
/* Where nothing was stored, a peak below this share of the cutoff changes no fit of a light pattern. */
static const double FAINTEST_WHERE_EMPTY = 0.7;
/* A peak is lost if less than the second share of it is there. Its error is then the first share of the
 * geometric mean of its height and the tallest peak's. */
static const double LOST_PEAK_ERROR = 0.25, LOST_SHARE = 0.15;
/* A sketch has no freedom of composition, so there any shortfall of a peak this faint counts as a loss. */
static const double FAINT_SHARE = 0.05;

/* The nearest position at which a whole peak fits. */
static inline double on_the_grid(const pk_weighted_spectrum *spectrum, double position)
{
    return pk_clamp(position, PK_PEAK_LEAD,
                    (double)(ptrdiff_t)(spectrum->grid.axis.cell_count - PK_LONGEST_PEAK));
}

static inline pk_stick stick_at(const pk_model_isotope *peak, double position)
{
    size_t steps = pk_cell_of(position * PK_PEAK_PHASES + 0.5);
    return (pk_stick){peak, (int32_t)(steps / PK_PEAK_PHASES), (int32_t)(steps % PK_PEAK_PHASES), 1};
}

static inline size_t apex_of(const pk_stick *one)
{
    return (uint32_t)one->cell + (uint32_t)one->phase / (PK_PEAK_PHASES / 2);
}

/* Weights follow the data, so a peak that is missing would count by the noise alone, and a faint one of a
 * strong pattern could veto it. The residual there is this pattern's alone, so it can carry a lower weight
 * itself. Where the instrument drops what is small, peaks are lost more easily still. */
PK_KERNEL_BODY float trust_in_cell(const pk_weighted_spectrum *spectrum, size_t cell, float tallest,
                                   float share, bool is_sketch)
{
    float least = is_sketch && share < (float)FAINT_SHARE ? 1 : (float)LOST_SHARE;
    bool is_lost = pk_value_at(spectrum, cell) <= least * share * tallest;
    float error = pk_cutoff_at(spectrum, cell) > 0 ? (float)LOST_PEAK_ERROR : (float)PK_MISFIT;
    float allowed = (float)is_lost * error * tallest * spectrum->weight[cell];
    return 1 / sqrtf(1 + allowed * allowed * share);
}

/* Whether a peak is seen is hard to predict, so this decides by arithmetic and not by branches. */
PK_KERNEL_BODY void list_sticks(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                                size_t knot, bool is_sketch, pk_stick_pattern *restrict shape)
{
    const pk_model_envelope *envelope = candidate->envelope;
    size_t count = 0;
    float least = (float)(is_sketch ? FAINTEST_IN_SKETCH : FAINTEST_SIGMAS) *
                  pk_noise_at(spectrum, pk_cell_of(candidate->position)) / candidate->height;
    least = pk_minf(least, (float)ALWAYS_DRAWN);
    float least_where_empty = envelope->tallest ? 0 : (float)FAINTEST_WHERE_EMPTY / candidate->height;

    int k = 0;
    while (envelope->peak[k].height < least)
        k++;
    int past_gaps = envelope->is_uneven ? pk_end_of_peaks_above(envelope, least) : 0;
    for (; k < envelope->count && (envelope->peak[k].height >= least || k < past_gaps); k++) {
        float share = envelope->peak[k].height;
        double position = pk_isotope_position(spectrum, candidate, k, &knot);
        double inside = on_the_grid(spectrum, position);
        pk_stick one = stick_at(&envelope->peak[k], inside);
        size_t apex = apex_of(&one);
        /* A tallest peak that shrank would let the height grow without bound. */
        one.scale = pk_maxf(trust_in_cell(spectrum, apex, candidate->height, share, is_sketch),
                            (float)(k == envelope->tallest));
        shape->sticks[count] = one;
        bool matters = spectrum->block_is_filled[apex / PK_LANES] |
                       (share >= least_where_empty * pk_cutoff_at(spectrum, apex));
        /* The tallest peak is drawn in any case, so that no pattern is empty. */
        count += (matters & (inside == position)) | (k == envelope->tallest);
    }
    shape->count = count;
}

PK_KERNEL_BODY void count_windows(pk_stick_pattern *shape)
{
    size_t count = shape->most_windows = shape->count;
    /* Isotopes are almost evenly spaced, so then no windows meet. */
    shape->is_tight =
        shape->table->fits_window && (count == 1 || shape->cells_per_dalton > PK_SEPARATE_PEAKS);
    if (shape->is_tight)
        return;
    size_t per_peak = (shape->table->end - shape->table->first + PK_LANES - 2) / PK_LANES + 1;
    int32_t cells = count > 1 ? shape->sticks[count - 1].cell - shape->sticks[0].cell : 0;
    size_t span = (size_t)cells / PK_LANES + 1 + per_peak;
    shape->most_windows = span < count * per_peak ? span : count * per_peak;
}

PK_KERNEL_BODY void lay_out(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                            bool is_sketch, pk_stick_pattern *restrict shape)
{
    size_t knot = pk_axis_knot(&spectrum->grid.axis, candidate->position);
    shape->table = spectrum->peak_at_knot[knot];
    shape->cells_per_dalton =
        (float)(spectrum->grid.axis.cells_per_mz[knot] * spectrum->per_charge[candidate->charge]);
    if (candidate->charge == PK_LONE_PEAK) {
        shape->sticks[0] = stick_at(candidate->envelope->peak, on_the_grid(spectrum, candidate->position));

        shape->count = 1;
    } else if (is_sketch) {
        list_sticks(spectrum, candidate, knot, true, shape);
    } else {
        list_sticks(spectrum, candidate, knot, false, shape);
    }
    count_windows(shape);
}
PK_KERNEL(lay_out,
          (const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, bool is_sketch,
           pk_stick_pattern *restrict shape),
          (spectrum, candidate, is_sketch, shape))

void pk_list_sticks(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, bool is_sketch,
                    pk_stick_pattern *shape)
{
    PK_DISPATCH(spectrum->search.cpu, lay_out)(spectrum, candidate, is_sketch, shape);
}
