/* The fits use the sweep operator (Goodnight 1979). Sweeping a term of the normal equations in or out is one
 * pass over a small matrix, after which the coefficients, their variances and the cost can be read off. */
#include "deisotope/group.h"

#include <math.h>
#include <string.h>

/* How far a pattern is expected to be from where it was drawn, in cells. */
static const double POSITION_SPREAD = 0.7;
/* Keeps twins apart; the products are single precision. */
static const double RIDGE = 1e-5;
/* A departure is a share of the height, which is itself fitted; a fit stands once no height changes more than
 * this. */
static const double STEADY_RATIO = 1.4;
enum { MOST_REPEATS = 2 };

typedef double quad __attribute__((vector_size(4 * sizeof(double)), may_alias));

PK_KERNEL_BODY void multiply_pair(const pk_template *a, const uint16_t *slot_in_a, const pk_template *b,
                                  float (*products)[PK_GROUP_TERMS + PK_TERMS], size_t at)
{
    uint16_t in_a[PK_MOST_TEMPLATE_BLOCKS], in_b[PK_MOST_TEMPLATE_BLOCKS];
    size_t shared = 0;
    for (size_t j = 0; j < b->block_count; j++) {
        uint16_t slot = slot_in_a[b->block[j]];
        in_a[shared] = (uint16_t)(slot - 1);
        in_b[shared] = (uint16_t)j;
        shared += slot != 0;
    }
    /* Terms come in pairs. */
    for (size_t row = 0; row < a->term_count; row += 2) {
        for (size_t column = 0; column < b->term_count; column += 2) {
            pk_lanes sums[4] = {{0}};
            for (size_t k = 0; k < shared; k++) {
                sums[0] += a->term[row][in_a[k]] * b->term[column][in_b[k]];
                sums[1] += a->term[row][in_a[k]] * b->term[column + 1][in_b[k]];
                sums[2] += a->term[row + 1][in_a[k]] * b->term[column][in_b[k]];
                sums[3] += a->term[row + 1][in_a[k]] * b->term[column + 1][in_b[k]];
            }
            for (size_t i = 0; i < 4; i++)
                products[row + i / 2][at + column + i % 2] = pk_lanes_sum(&sums[i]);
        }
    }
}

PK_KERNEL_BODY void multiply_last(pk_group *group)
{
    size_t last = group->count - 1, first = group->first_term[last];
    pk_template *pattern = group->member[last];
    uint16_t *slot = group->scene->slot_of_block;
    for (size_t i = 0; i < pattern->block_count; i++)
        slot[pattern->block[i]] = (uint16_t)(i + 1);
    for (size_t other = 0; other < last + !pattern->has_products; other++)
        multiply_pair(pattern, slot, group->member[other], group->gram + first, group->first_term[other]);
    for (size_t i = 0; i < pattern->block_count; i++)
        slot[pattern->block[i]] = 0;
    for (size_t term = 0; term < pattern->term_count; term++) {
        float *products = group->gram[first + term];
        if (pattern->has_products)
            memcpy(products + first, pattern->products[term], sizeof pattern->products[term]);
        else
            memcpy(pattern->products[term], products + first, sizeof pattern->products[term]);
        pk_column column = pk_template_column(pattern, term);
        double target = pk_column_dot_dense(&column, (pk_lanes *)group->scene->residual);
        for (size_t other = 0; other <= last; other++)
            for (size_t t = 0; t < group->member[other]->term_count; t++)
                target += products[group->first_term[other] + t] * group->member[other]->coefficient[t];
        group->target[first + term] = target;
        for (size_t i = 0; pattern->alive && i < first; i++)
            group->target[i] += products[i] * pattern->coefficient[term];
    }
    pattern->has_products = true;
}
PK_KERNEL(multiply_last, (pk_group * group), (group))

void pk_group_start(pk_group *group, const pk_scene *scene)
{
    group->scene = scene;
    group->count = group->first_term[0] = 0;
}

void pk_group_add(pk_group *group, pk_template *pattern, double price)
{
    group->first_term[group->count + 1] = group->first_term[group->count] + pattern->term_count;
    group->price[group->count] = price;
    group->member[group->count++] = pattern;
    PK_DISPATCH(group->scene->cpu, multiply_last)(group);
}

/* The pivot's own row is swept along with the others and then overwritten, which spares a branch. */
PK_KERNEL_BODY void sweep_term(pk_group_fit *fit, size_t k, double sign, size_t size, size_t quads)
{
    _Alignas(quad) double pivot_row[PK_GROUP_TERMS];
    double inverse = 1 / fit->tableau[k][k], own = fit->solution[k];
    memcpy(pivot_row, fit->tableau[k], quads * sizeof(quad));
    for (size_t i = 0; i < size; i++) {
        double factor = pivot_row[i] * inverse;
        for (size_t q = 0; q < quads; q++)
            ((quad *)fit->tableau[i])[q] -= ((quad *)pivot_row)[q] * factor;
        fit->tableau[i][k] = sign * factor;
        fit->solution[i] -= factor * own;
    }
    for (size_t q = 0; q < quads; q++)
        ((quad *)fit->tableau[k])[q] = ((quad *)pivot_row)[q] * (sign * inverse);
    fit->tableau[k][k] = -inverse;
    fit->solution[k] = sign * own * inverse;
    fit->cost -= own * own * inverse;
}

/* Takes a member into the fit, or out of it. Most groups are small, and get loops of a fixed length. */
PK_KERNEL_BODY void sweep(const pk_group *group, size_t member, pk_group_fit *fit)
{
    size_t size = group->first_term[fit->count];
    fit->members ^= 1U << member;
    double sign = fit->members >> member & 1 ? 1 : -1;
    fit->cost += sign * group->price[member];
    for (size_t k = group->first_term[member]; k < group->first_term[member + 1]; k++) {
        if (size <= 4)
            sweep_term(fit, k, sign, size, 1);
        else if (size <= 8)
            sweep_term(fit, k, sign, size, 2);
        else
            sweep_term(fit, k, sign, size, (size + 3) / 4);
    }
}

/* A term's product with itself, plus what its departure costs. */
static inline double diagonal_of(const pk_group *group, const pk_group_fit *fit, size_t member, size_t r)
{
    size_t term = r - group->first_term[member];
    double spread = fit->height[member] * (term == PK_POSITION ? POSITION_SPREAD : 1);
    return group->gram[r][r] * (1 + RIDGE) + (term == PK_HEIGHT ? 1e-9 : 1 / (spread * spread));
}

/* The normal equations of the whole group, with no member taken in. */
PK_KERNEL_BODY void fill_tableau(const pk_group *group, pk_group_fit *fit)
{
    size_t last_quad = (group->first_term[group->count] - 1) / 4;
    fit->count = group->count;
    fit->members = 0;
    fit->cost = 0;
    for (size_t member = 0; member < group->count; member++) {
        for (size_t r = group->first_term[member]; r < group->first_term[member + 1]; r++) {
            ((quad *)fit->tableau[r])[last_quad] = (quad){0};
            for (size_t i = 0; i < r; i++)
                fit->tableau[r][i] = fit->tableau[i][r] = group->gram[r][i];
            fit->tableau[r][r] = diagonal_of(group, fit, member, r);
            fit->solution[r] = group->target[r];
        }
    }
}

/* Gives the tableau the rows of the group's next member, as they would be had they been there for all sweeps.
 */
PK_KERNEL_BODY void extend(const pk_group *group, pk_group_fit *fit)
{
    size_t member = fit->count++, first = group->first_term[member], end = group->first_term[member + 1];
    size_t swept[PK_GROUP_TERMS], count = 0, quads = (end + 3) / 4;
    for (size_t m = 0; m < member; m++)
        for (size_t t = group->first_term[m]; fit->members >> m & 1 && t < group->first_term[m + 1]; t++)
            swept[count++] = t;
    for (size_t i = 0; quads > (first + 3) / 4 && i < first; i++)
        ((quad *)fit->tableau[i])[quads - 1] = (quad){0};
    for (size_t r = first; r < end; r++) {
        const float *products = group->gram[r];
        double *row = fit->tableau[r], diagonal = diagonal_of(group, fit, member, r),
               solution = group->target[r];
        for (size_t i = 0; i < 4 * quads; i++)
            row[i] = i < r ? products[i] : 0;
        for (size_t s = 0; s < count; s++)
            row[swept[s]] = 0;
        for (size_t s = 0; s < count; s++) {
            for (size_t q = 0; q < quads; q++)
                ((quad *)row)[q] -= ((quad *)fit->tableau[swept[s]])[q] * (double)products[swept[s]];
            solution -= products[swept[s]] * fit->solution[swept[s]];
        }
        for (size_t s = 0; s < count; s++)
            diagonal -= products[swept[s]] * row[swept[s]];
        for (size_t i = 0; i < r; i++)
            fit->tableau[i][r] = row[i];
        row[r] = diagonal;
        fit->solution[r] = solution;
    }
}

/* What the cost would rise by without the member: exact for its height, and a lower bound with its
 * departures. Negative for a negative height. */
static inline double worth(const pk_group *group, const pk_group_fit *fit, size_t member)
{
    size_t k = group->first_term[member];
    return fit->solution[k] * fabs(fit->solution[k]) / -fit->tableau[k][k];
}

/* Drops the weakest member for as long as one is negative, or its loss lowers the cost. The spared ones go
 * only if negative. */
PK_KERNEL_BODY void prune(const pk_group *group, unsigned spared, pk_group_fit *fit)
{
    for (;;) {
        size_t weakest = PK_GROUP_ROOM;
        double least = 0;
        for (size_t m = 0; m < fit->count; m++) {
            double value = fit->members >> m & 1 ? worth(group, fit, m) : INFINITY;
            if (!(value - group->price[m] >= least) && !(spared >> m & 1 && value > 0)) {
                least = value - group->price[m];
                weakest = m;
            }
        }
        if (weakest == PK_GROUP_ROOM)
            return;
        double cost = fit->cost;
        bool positive = worth(group, fit, weakest) > 0;
        sweep(group, weakest, fit);
        if (positive && fit->cost > cost) {
            sweep(group, weakest, fit);
            spared |= 1U << weakest;
        }
    }
}

PK_KERNEL_BODY void solve_afresh(const pk_group *group, unsigned members, pk_group_fit *fit)
{
    fill_tableau(group, fit);
    for (size_t m = 0; m < group->count; m++)
        if (members >> m & 1)
            sweep(group, m, fit);
    prune(group, 0, fit);
}

PK_KERNEL_BODY void repeat_until_steady(const pk_group *group, pk_group_fit *fit)
{
    for (int repeat = 0; repeat < MOST_REPEATS; repeat++) {
        bool steady = true;
        for (size_t m = 0; m < group->count; m++) {
            double height = fit->solution[group->first_term[m]];
            if (fit->members >> m & 1 &&
                (height > STEADY_RATIO * fit->height[m] || STEADY_RATIO * height < fit->height[m])) {
                fit->height[m] = height;
                steady = false;
            }
        }
        if (steady)
            return;
        solve_afresh(group, fit->members, fit);
    }
}

PK_KERNEL_BODY void solve(const pk_group *group, pk_group_fit *fit)
{
    for (size_t m = 0; m < group->count; m++)
        fit->height[m] = group->member[m]->alive ? group->member[m]->coefficient[PK_HEIGHT]
                                                 : group->member[m]->guess.height;
    solve_afresh(group, ~0U, fit);
    repeat_until_steady(group, fit);
}
PK_KERNEL(solve, (const pk_group *group, pk_group_fit *fit), (group, fit))

void pk_group_solve(const pk_group *group, pk_group_fit *fit)
{
    PK_DISPATCH(group->scene->cpu, solve)(group, fit);
}

PK_KERNEL_BODY void try_last(const pk_group *group, const pk_group_fit *without, double to_beat,
                             pk_group_fit *with)
{
    size_t last = without->count, size = group->first_term[last];
    memcpy(with, without, offsetof(pk_group_fit, tableau));
    for (size_t i = 0; i < size; i++)
        for (size_t q = 0; q < (size + 3) / 4; q++)
            ((quad *)with->tableau[i])[q] = ((const quad *)without->tableau[i])[q];
    with->height[last] = group->member[last]->guess.height;
    extend(group, with);
    sweep(group, last, with);
    /* Among near twins each looks needless beside the others, so the newcomer is judged last, by the cost. */
    prune(group, 1U << last, with);
    if (with->members >> last & 1 && with->cost < to_beat)
        repeat_until_steady(group, with);
}
PK_KERNEL(try_last, (const pk_group *group, const pk_group_fit *without, double to_beat, pk_group_fit *with),
          (group, without, to_beat, with))

bool pk_group_try_last(const pk_group *group, const pk_group_fit *without, double to_beat, pk_group_fit *with)
{
    PK_DISPATCH(group->scene->cpu, try_last)(group, without, to_beat, with);
    return with->members >> without->count & 1 && with->cost < to_beat;
}
