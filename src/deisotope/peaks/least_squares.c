/* Heights, compositions and shifts of a local fit's members, by reweighted non-negative least squares. */
#include "deisotope/peaks/likelihood.h"

/* A member's terms: its height, and that times its departures in carbon and in sulphur. */
enum { TERMS = 3, MOST_TERMS = TERMS * PK_MOST_MEMBERS };

/* In detection limits: the height that a missed isotope is taken to have. */
static const float MISSED_HEIGHT = 0.45F;
/* What the first step adds to the variance of a height, as a share of it; and the slack of the second. */
static const float FIRST_VARIANCE = 0.01F, SECOND_SLACK = 0.15F;
/* (nu + 1) / nu, which the weights of Student's t have in front. */
static const float T_WEIGHT = 1.25F;

/* NOLINTBEGIN(clang-analyzer-core.uninitialized.*, clang-analyzer-core.UndefinedBinaryOperatorResult): the
 * analyzer does not see that `members` and `terms` are the counts in `free` */

/* The lower triangle and the right-hand side, while they are summed over the blocks. */
typedef struct lane_equations {
    pk_lanes sums[MOST_TERMS * (MOST_TERMS + 3) / 2 + 3];
} lane_equations;

typedef struct normal_equations {
    size_t size;
    double matrix[MOST_TERMS * MOST_TERMS], target[MOST_TERMS];
} normal_equations;

/* The members that are being fitted, and where their terms start. */
typedef struct unknowns {
    size_t count, member[PK_MOST_MEMBERS], first_term[PK_MOST_MEMBERS + 1];
} unknowns;

typedef struct row_weights {
    pk_lanes height, excess, mz;
} row_weights;

/* The first step trusts every height, and a high one the less. So a peak that holds something else too cannot
 * pull the pattern far. */
PK_KERNEL_BODY void weigh_plainly(const pk_row_block *rows, const pk_prediction *predicted,
                                  row_weights *weights)
{
    pk_lanes height = predicted->height;
    pk_lanes_raise(&height, &rows->height);
    pk_lanes variance = rows->noise_variance +
                        height * (rows->counting + height * (predicted->height_variance + FIRST_VARIANCE));
    *weights = (row_weights){PK_WHERE(rows->height > 0, 1 / variance), rows->height - predicted->height, {0}};
}

/* The later steps weigh each peak by how likely it is to be what the patterns say. A missed isotope counts as
 * one somewhat below its limit, if it should have been higher. */
PK_KERNEL_BODY void weigh_robustly(const pk_row_block *rows, const pk_prediction *predicted,
                                   const pk_ion_search *search, row_weights *weights)
{
    pk_comparison found;
    pk_compare_rows(rows, predicted, search->is_tandem, &found);
    pk_lanes misfit = found.height_misfit, shortfall = MISSED_HEIGHT * rows->limit - predicted->height;
    if (search->loss == PK_ABSOLUTE_LOSS) {
        misfit = 4 * (misfit - 0.99F);
        pk_lanes_root(&misfit);
    }
    pk_mask is_peak = rows->height > 0;
    pk_lanes trust =
        PK_WHERE(is_peak, found.match + 1e-3F) + PK_WHERE(~is_peak & (shortfall < 0), (pk_lanes){0} + 1);
    weights->height = T_WEIGHT * trust * found.height_weight / misfit;
    weights->excess = PK_WHERE(is_peak, found.excess) + PK_WHERE(~is_peak, shortfall);
    weights->mz = T_WEIGHT * found.match * found.mz_weight / found.mz_misfit;
}

PK_KERNEL_BODY void clear(lane_equations *lanes, size_t size)
{
    for (size_t i = 0; i < size * (size + 3) / 2; i += 4)
        lanes->sums[i] = lanes->sums[i + 1] = lanes->sums[i + 2] = lanes->sums[i + 3] = (pk_lanes){0};
}

PK_KERNEL_BODY void add_rows(const pk_lanes *const *columns, size_t size, const pk_lanes *weight,
                             const pk_lanes *residual, pk_lanes *sum)
{
    for (size_t row = 0; row < size; row++) {
        pk_lanes weighted = *weight * *columns[row];
        for (size_t column = 0; column <= row + 1; column++, sum++)
            *sum += weighted * *(column <= row ? columns[column] : residual);
    }
}

PK_KERNEL_BODY void add_up(lane_equations *lanes, size_t size, normal_equations *system)
{
    size_t count = size * (size + 3) / 2;
    pk_quad sums[PK_COUNT(lanes->sums) / 4 + 1];
    for (size_t i = 0; i < count; i += 4)
        sums[i / 4] = pk_lanes_sums(lanes->sums + i);
    const float *sum = (const float *)sums;
    system->size = size;
    for (size_t row = 0; row < size; row++) {
        for (size_t column = 0; column <= row; column++)
            system->matrix[row * size + column] = *sum++;
        system->target[row] = *sum++;
    }
}

/* With `slack`, errors seem larger by so much of a width and of a height, which frees a pattern from a poor
 * start. It is negative for the first step. */
PK_KERNEL_BODY void set_up(const pk_local_fit *local, const unknowns *free, size_t members, size_t terms,
                           float slack, normal_equations *heights, normal_equations *shifts)
{
    lane_equations of_heights, of_shifts;
    clear(&of_heights, terms);
    clear(&of_shifts, members);
    for (const pk_row_block *rows = local->blocks;
         (size_t)(rows - local->blocks) * PK_LANES < local->row_count; rows++) {
        pk_prediction predicted;
        row_weights weights;
        pk_predict_rows(local, rows, members == 1 && local->count == 1 ? 1 : local->count, &predicted);
        if (slack < 0) {
            weigh_plainly(rows, &predicted, &weights);
        } else {
            predicted.mz_variance += slack * slack * rows->width * rows->width;
            predicted.height_variance += slack * slack / 2;
            weigh_robustly(rows, &predicted, local->model->search, &weights);
        }
        const pk_lanes *columns[MOST_TERMS], *shares[PK_MOST_MEMBERS];
        for (size_t i = 0; i < members; i++) {
            const pk_member_columns *usual = &rows->member[free->member[i]];
            size_t first = members == 1 ? 0 : free->first_term[i],
                   end = members == 1 ? terms : free->first_term[i + 1];
            for (size_t term = first; term < end; term++)
                columns[term] = term == first       ? &usual->share
                                : term == first + 1 ? &usual->carbon
                                                    : &usual->sulphur;
            predicted.own[free->member[i]] *= predicted.per_height;
            shares[i] = &predicted.own[free->member[i]];
        }
        add_rows(columns, terms, &weights.height, &weights.excess, of_heights.sums);
        if (slack >= 0)
            add_rows(shares, members, &weights.mz, &predicted.distance, of_shifts.sums);
    }
    add_up(&of_heights, terms, heights);
    if (slack >= 0)
        add_up(&of_shifts, members, shifts);
}

PK_KERNEL_BODY void add_priors(const pk_local_fit *local, const unknowns *free, normal_equations *heights)
{
    for (size_t i = 0; i < free->count; i++) {
        const pk_peak_pattern *pattern = local->member[free->member[i]];
        const pk_pattern_fit *fit = &local->fit[free->member[i]];
        size_t term = free->first_term[i];
        double *diagonal = heights->matrix + term * (heights->size + 1);
        /* Keeps twins apart in single precision. */
        *diagonal = *diagonal * (1 + 1e-4) + 1e-9;
        if (!pattern->shows_composition)
            continue;
        double per_height = local->unit / pk_maxf(fit->height, pattern->anchor->limit),
               weight = per_height * per_height;
        diagonal[heights->size + 1] += weight;
        diagonal[2 * (heights->size + 1)] += weight;
        heights->target[term + 1] -= (fit->carbon - local->model->mean_carbon) * per_height;
        heights->target[term + 2] -= fit->sulphur * per_height;
    }
}

/* Leaves the solution in the place of the right-hand side. These systems are so small and so many that a call
 * of pk_cholesky_factor, with its roots, took a sixth of the whole search; this is L D L' in place. */
PK_KERNEL_BODY bool solve(normal_equations *system, size_t size)
{
    double *a = system->matrix, *b = system->target;
    for (size_t k = 0; k < size; k++) {
        if (!(a[k * size + k] > 0))
            return false;
        double inverse = 1 / a[k * size + k];
        for (size_t row = size; --row > k;) {
            double factor = a[row * size + k] * inverse;
            for (size_t column = k + 1; column <= row; column++)
                a[row * size + column] -= factor * a[column * size + k];
            b[row] -= factor * b[k];
            a[row * size + k] = factor;
        }
        b[k] *= inverse;
    }
    for (size_t k = size; k--;)
        for (size_t row = k + 1; row < size; row++)
            b[k] -= a[row * size + k] * b[row];
    return true;
}

PK_KERNEL_BODY void change_height(const pk_peak_pattern *pattern, const double *change, float unit,
                                  pk_pattern_fit *fit)
{
    static const float FURTHEST = 5;
    float height = fit->height + unit * (float)change[0];
    if (pattern->shows_composition) {
        fit->carbon =
            pk_clampf((fit->carbon * fit->height + unit * (float)change[1]) / height, -FURTHEST, FURTHEST);
        fit->sulphur = pk_clampf((fit->sulphur * fit->height + unit * (float)change[2]) / height,
                                 pk_maxf(pattern->envelope->least_sulphur, -FURTHEST), FURTHEST);
    }
    fit->height = height;
}

/* If heights would not stay positive, only the lowest changes: to 0. Returns whether the step was taken. */
PK_KERNEL_BODY bool take_step(pk_local_fit *local, const unknowns *free, size_t members, size_t terms,
                              float slack)
{
    normal_equations heights, shifts;
    set_up(local, free, members, terms, slack, &heights, &shifts);
    add_priors(local, free, &heights);
    if (!solve(&heights, terms))
        return true;
    pk_pattern_fit *lowest = NULL;
    float least = 1e-6F * local->unit;
    for (size_t i = 0; i < members; i++) {
        pk_pattern_fit *fit = &local->fit[free->member[i]];
        float height = fit->height + local->unit * (float)heights.target[free->first_term[i]];
        lowest = height > least ? lowest : fit;
        least = pk_minf(least, height);
    }
    if (lowest) {
        lowest->height = 0;
        return false;
    }
    for (size_t i = 0; i < members; i++) {
        size_t m = free->member[i];
        change_height(local->member[m], heights.target + free->first_term[i], local->unit, &local->fit[m]);
        if (slack >= 0)
            shifts.matrix[i * (members + 1)] +=
                1 / (local->member[m]->anchor->width * local->member[m]->anchor->width);
    }
    if (!(slack >= 0 && solve(&shifts, members)))
        return true;
    for (size_t i = 0; i < members; i++) {
        float *shift = &local->fit[free->member[i]].shift,
              width = local->member[free->member[i]]->anchor->width;
        *shift = pk_clampf(*shift - (float)shifts.target[i], -width, width);
    }
    return true;
}

/* NOLINTEND(clang-analyzer-core.uninitialized.*, clang-analyzer-core.UndefinedBinaryOperatorResult) */

PK_KERNEL_BODY void list_unknowns(const pk_local_fit *local, unknowns *free)
{
    free->count = free->first_term[0] = 0;
    for (size_t m = 0; m < local->count; m++) {
        free->member[free->count] = m;
        free->first_term[free->count + 1] =
            free->first_term[free->count] + (local->member[m]->shows_composition ? TERMS : 1);
        free->count += local->fit[m].height > 0;
    }
}

PK_KERNEL_BODY void fit_members(pk_local_fit *local, bool afresh)
{
    const float slacks[] = {-1, SECOND_SLACK, 0};
    unknowns free;
    list_unknowns(local, &free);
    for (size_t step = afresh ? 0 : PK_COUNT(slacks) - 1; step < PK_COUNT(slacks) && free.count;) {
        size_t terms = free.first_term[free.count];
        /* Most fits are of one pattern, and have code of their own. */
        bool is_taken = terms == 1        ? take_step(local, &free, 1, 1, slacks[step])
                        : free.count == 1 ? take_step(local, &free, 1, TERMS, slacks[step])
                                          : take_step(local, &free, free.count, terms, slacks[step]);
        /* Nothing more is asked of a fit whose first member has sunk below its detection limit. */
        if (local->count > 1 && local->fit[0].height < local->member[0]->anchor->limit) {
            local->fit[0].height = 0;
            return;
        }
        if (is_taken)
            step++;
        else
            list_unknowns(local, &free);
    }
}
PK_KERNEL(fit_members, (pk_local_fit * local, bool afresh), (local, afresh))

void pk_fit_members(pk_local_fit *local, bool afresh)
{
    PK_DISPATCH(local->model->search->cpu, fit_members)(local, afresh);
}
