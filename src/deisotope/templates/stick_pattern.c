#include "deisotope/templates/stick_pattern.h"

#include "deisotope/templates/weights.h"

#include <math.h>

/* Peaks below so many sigmas are left out, unless they reach this share of the tallest. */
static const double FAINTEST_SIGMAS = 0.3, FAINTEST_IN_SKETCH = 1.5, ALWAYS_DRAWN = 0.2;
/* Where nothing was stored, a peak below this share of the cutoff changes no fit of a light pattern. */
static const double FAINTEST_WHERE_EMPTY = 0.7;
/* A peak midway counts if it has this share of its lower neighbour's height. */
static const double INTERLEAVED_SHARE = 0.5;
/* A peak is lost if less than the second share of it is there. Its error is then the first share of the
 * geometric mean of its height and the tallest peak's. */
static const double LOST_PEAK_ERROR = 0.25, LOST_SHARE = 0.15;
/* A sketch has no freedom of composition, so there any shortfall of a peak this faint counts as a loss. */
static const double FAINT_SHARE = 0.05;
/* A peak further than so many standard deviations from its expected height did not get there by chance. */
static const double FURTHEST_SCATTER = 5;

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
    for (; k < envelope->count && envelope->peak[k].height >= least; k++) {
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

/* Where heights scatter by the count of their ions, each peak is drawn part of the way to the height that it
 * has, by the ratio of that scatter to what the weights allow for, and the pattern pays for the departure.
 * Lower weights would not do: they would also weaken the evidence that the peak is there at all. */
PK_KERNEL_BODY void follow_counts(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                                  pk_stick_pattern *shape)
{
    float seen[PK_MAX_ENVELOPE], seen_sum = 0, share_sum = 0,
                                 scatter = shape->scatter = (float)spectrum->scatter;
    pk_stick *followed[PK_MAX_ENVELOPE];
    size_t count = 0;
    for (pk_stick *one = shape->sticks; one < shape->sticks + shape->count; one++) {
        seen[count] = pk_top_at(spectrum, apex_of(one));
        followed[count] = one;
        /* The root of a count has a standard deviation of a half. */
        float sigmas = 2 * (sqrtf(seen[count]) - sqrtf(candidate->height * one->peak->height));
        bool is_chance = (one->scale == 1) & (seen[count] > 0) &
                         (sigmas * sigmas < (float)(FURTHEST_SCATTER * FURTHEST_SCATTER) * scatter);
        seen_sum += (float)is_chance * seen[count];
        share_sum += (float)is_chance * one->peak->height;
        count += is_chance;
    }
    for (size_t i = 0; count > 1 && i < count; i++) {
        float expected = seen_sum / share_sum * followed[i]->peak->height,
              weight = spectrum->weight[apex_of(followed[i])];
        float ratio = scatter * expected * shape->table->energy * weight * weight;
        float move = (seen[i] - expected) * ratio / (1 + ratio);
        followed[i]->scale = 1 + move / expected;
        shape->prior_penalty += move * move / (scatter * expected);
    }
}

PK_KERNEL_BODY void outline(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                            bool is_sketch, pk_stick_pattern *restrict shape)
{
    size_t knot = pk_axis_knot(&spectrum->grid.axis, candidate->position);
    shape->table = spectrum->peak_at_knot[knot];
    shape->cells_per_dalton =
        (float)(spectrum->grid.axis.cells_per_mz[knot] * spectrum->per_charge[candidate->charge]);
    shape->scatter = shape->prior_penalty = 0;
    if (candidate->charge == PK_LONE_PEAK) {
        shape->sticks[0] = stick_at(candidate->envelope->peak, on_the_grid(spectrum, candidate->position));

        shape->count = 1;
    } else if (is_sketch) {
        list_sticks(spectrum, candidate, knot, true, shape);
    } else {
        list_sticks(spectrum, candidate, knot, false, shape);
        if (spectrum->scatter > 0 && shape->cells_per_dalton > PK_SEPARATE_PEAKS)
            follow_counts(spectrum, candidate, shape);
    }
    count_windows(shape);
}
PK_KERNEL(outline,
          (const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, bool is_sketch,
           pk_stick_pattern *restrict shape),
          (spectrum, candidate, is_sketch, shape))

void pk_list_sticks(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, bool is_sketch,
                    pk_stick_pattern *shape)
{
    PK_DISPATCH(spectrum->cpu, outline)(spectrum, candidate, is_sketch, shape);
}

bool pk_is_interleaved(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                       const pk_stick_pattern *shape)
{
    if (!candidate->charge || 2 * candidate->charge > spectrum->max_charge ||
        shape->cells_per_dalton < 3 * PK_CELLS_PER_FWHM)
        return false;
    double noise = pk_noise_at(spectrum, pk_cell_of(candidate->position));
    size_t filled = 0;
    for (const pk_stick *one = shape->sticks; one + 1 < shape->sticks + shape->count; one++) {
        double lower = pk_min(one[0].scale * one[0].peak->height, one[1].scale * one[1].peak->height);
        if (lower < ALWAYS_DRAWN)
            continue;
        int32_t twice = one[0].cell + one[1].cell + 1 + (one[0].phase + one[1].phase) / PK_PEAK_PHASES;
        if (pk_value_at(spectrum, (size_t)twice / 2) <
            INTERLEAVED_SHARE * lower * candidate->height + 2 * noise)
            return false;
        filled++;
    }
    return filled;
}
