/* A cell's error has three parts: the background's noise, the counting of its ions, and the misfit of the
 * model. The last is a share of the highest signal nearby, which fades with distance: real peaks have wings
 * and side lobes that no simple shape follows. */
#include "deisotope/templates/weights.h"

#include <math.h>

/* What is left of a peak's misfit after each cell: a third after one width. */
static const double MISFIT_FADING = 0.72;
/* A strong pattern shows isotopes beyond its envelope, the more if it has sulphur. */
enum { LATE_ISOTOPES = 3 };
static const double LATE_FADING = 0.6;

/* A running maximum that fades from cell to cell. */
typedef struct fading {
    pk_lanes from_last; /* what is left in each lane of the block before */
    float after[3];     /* one, two and four cells */
    float last;
} fading;

static void start_fading(double factor, bool forward, fading *trail)
{
    for (size_t lane = 0; lane < PK_LANES; lane++)
        trail->from_last[lane] = (float)pow(factor, (double)(forward ? lane + 1 : PK_LANES - lane));
    for (size_t i = 0; i < PK_COUNT(trail->after); i++)
        trail->after[i] = (float)pow(factor, 1 << i);
    trail->last = 0;
}

/* Spreads the values over the cells that follow, in three doublings. `joins` is 0 after a gap, else 1. */
PK_KERNEL_BODY void fade(fading *trail, bool forward, float joins, pk_lanes *values)
{
    pk_lanes x = *values, moved = {0};
    pk_lanes_raise(&x, &moved);
    moved = forward ? PK_SHUFFLE(x, x, 0, 0, 1, 2, 3, 4, 5, 6) : PK_SHUFFLE(x, x, 1, 2, 3, 4, 5, 6, 7, 7);
    moved *= trail->after[0];
    pk_lanes_raise(&x, &moved);
    moved = forward ? PK_SHUFFLE(x, x, 0, 1, 0, 1, 2, 3, 4, 5) : PK_SHUFFLE(x, x, 2, 3, 4, 5, 6, 7, 6, 7);
    moved *= trail->after[1];
    pk_lanes_raise(&x, &moved);
    moved = forward ? PK_SHUFFLE(x, x, 0, 1, 2, 3, 0, 1, 2, 3) : PK_SHUFFLE(x, x, 4, 5, 6, 7, 4, 5, 6, 7);
    moved *= trail->after[2];
    pk_lanes_raise(&x, &moved);
    moved = trail->from_last * (trail->last * joins);
    pk_lanes_raise(&x, &moved);
    trail->last = x[forward ? PK_LANES - 1 : 0];
    *values = x;
}

/* Leaves in the residual the misfit that peaks cause in their own cells and to their right. */
PK_KERNEL_BODY void spread_rightwards(pk_weighted_spectrum *spectrum)
{
    fading highest;
    start_fading(MISFIT_FADING, true, &highest);
    const float *y = spectrum->grid.value;
    for (size_t i = 0, before = 0; i < spectrum->filled_count; i++) {
        size_t cell = spectrum->filled[i];
        float joins = (float)(cell == before + PK_LANES);
        pk_lanes misfit = PK_LANES_AT(y + cell);
        pk_lanes_raise(&misfit, (pk_lanes *)(spectrum->residual + cell));
        misfit *= (float)PK_MISFIT;
        fade(&highest, true, joins, &misfit);
        PK_LANES_AT(spectrum->residual + cell) = misfit;
        before = cell;
    }
}

PK_KERNEL_BODY void weigh_block(pk_weighted_spectrum *spectrum, size_t cell, const pk_lanes *misfit)
{
    float gain = pk_counting_at(spectrum, cell);
    float noise = pk_noise_at(spectrum, cell), cutoff = pk_cutoff_at(spectrum, cell);
    pk_lanes y = PK_LANES_AT(spectrum->grid.value + cell);
    pk_lanes variance = noise * noise + PK_WHERE(y > 0, y * gain) + *misfit * *misfit, weight;
    pk_lanes where_empty = PK_WHERE(y == 0, (pk_lanes){0} + cutoff * cutoff);
    pk_lanes_raise(&variance, &where_empty);
    for (size_t lane = 0; lane < PK_LANES; lane++)
        weight[lane] = 1 / sqrtf(variance[lane]);
    weight = PK_WHERE(PK_LANES_AT(spectrum->weight + cell) != 0, weight);
    PK_LANES_AT(spectrum->weight + cell) = weight;
    PK_LANES_AT(spectrum->residual + cell) = y * weight;
}

PK_KERNEL_BODY void weigh(pk_weighted_spectrum *spectrum)
{
    spread_rightwards(spectrum);
    fading highest;
    start_fading(MISFIT_FADING, false, &highest);
    for (size_t i = spectrum->filled_count, before = 0; i-- > 0;) {
        size_t cell = spectrum->filled[i];
        float joins = (float)(cell + PK_LANES == before);
        pk_lanes misfit = PK_LANES_AT(spectrum->residual + cell);
        fade(&highest, false, joins, &misfit);
        weigh_block(spectrum, cell, &misfit);
        before = cell;
    }
}
PK_KERNEL(weigh, (pk_weighted_spectrum * spectrum), (spectrum))

void pk_weigh_cells(pk_weighted_spectrum *spectrum)
{
    PK_DISPATCH(spectrum->search.cpu, weigh)(spectrum);
}

static void forget_fit(pk_weighted_spectrum *spectrum)
{
    for (size_t i = 0; i < spectrum->filled_count; i++)
        PK_LANES_AT(spectrum->residual + spectrum->filled[i]) = (pk_lanes){0};
}

/* Until the weighing, the residual holds the expected heights. */
static void expect_peak(pk_weighted_spectrum *spectrum, double position, double height)
{
    size_t cell = pk_cell_of(pk_clamp(position + 0.5, 0, (double)spectrum->grid.axis.cell_count - 1));
    if (pk_value_at(spectrum, cell) != 0)
        spectrum->residual[cell] = (float)pk_max(spectrum->residual[cell], height);
}

static void expect_pattern(pk_weighted_spectrum *spectrum, const pk_candidate *candidate)
{
    const pk_axis *axis = &spectrum->grid.axis;
    size_t knot = pk_axis_knot(axis, candidate->position);
    double mz = 0, height = 0, least = pk_noise_at(spectrum, pk_cell_of(candidate->position)) / PK_MISFIT;
    for (int k = 0; k < candidate->envelope->count; k++) {
        mz = candidate->mz + pk_isotope_distance(spectrum, candidate, k);
        height = candidate->height * sqrtf(candidate->envelope->peak[k].height);
        expect_peak(spectrum, pk_axis_position(axis, mz, &knot), height);
    }
    for (int late = 0; late < LATE_ISOTOPES && height * LATE_FADING > least; late++) {
        mz += PK_CARBON_13_SHIFT * spectrum->per_charge[candidate->charge];
        height *= LATE_FADING;
        expect_peak(spectrum, pk_axis_position(axis, mz, &knot), height);
    }
}

void pk_weigh_cells_again(pk_weighted_spectrum *spectrum, const pk_candidate *candidates, size_t count)
{
    forget_fit(spectrum);
    for (const pk_candidate *candidate = candidates; candidate < candidates + count; candidate++)
        if (PK_MISFIT * candidate->height >= pk_noise_at(spectrum, pk_cell_of(candidate->position)))
            expect_pattern(spectrum, candidate);
    pk_weigh_cells(spectrum);
}
