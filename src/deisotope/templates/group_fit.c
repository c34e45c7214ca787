/* The fits use the sweep operator (Goodnight 1979). Sweeping terms of the normal equations in or out is one
 * pass over a small matrix, after which the coefficients, their variances and the cost can be read off.
 * `vectors` is the number that a row fills; it is a constant in each copy of the code, so rows stay in
 * registers. */
#include "deisotope/templates/group_fit.h"

#include <math.h>
#include <string.h>

/* How far a pattern is expected to be from where it was drawn, in cells. */
static const double POSITION_SPREAD = 0.7;
/* Keeps twins apart in single precision. */
static const double RIDGE = 3e-5;
/* A departure is a share of the height, which is itself fitted; a fit stands once no height changes more than
 * this. */
static const double STEADY_RATIO = 1.4;
/* Far below any noise, and its inverse square is still a float. */
static const float LEAST_HEIGHT = 1e-9F;
enum { MOST_REPEATS = 2, MOST_VECTORS = PK_GROUP_TERMS / PK_LANES };

/* Row that is 1 at the place `k` and 0 elsewhere, as a pointer to floats. */
static inline const float *unit_row(size_t k)
{
    static const float UNIT[2 * PK_GROUP_TERMS] = {[PK_GROUP_TERMS] = 1};
    return UNIT + PK_GROUP_TERMS - k;
}

/* Sweeps the terms k and k + 1 in, or with a sign of -1 out. */
PK_KERNEL_BODY void sweep_pair(pk_group_fit *fit, size_t k, float sign, size_t size, size_t vectors)
{
    pk_group_row *tableau = fit->tableau, pivot[2], step[2];
    pk_mask others[MOST_VECTORS];
    double a = tableau[k].term[k], b = tableau[k].term[k + 1], d = tableau[k + 1].term[k + 1];
    double per_determinant = 1 / (a * d - b * b);
    float inverse[3] = {(float)(d * per_determinant), (float)(-b * per_determinant),
                        (float)(a * per_determinant)};
    float own[2] = {fit->solution.term[k], fit->solution.term[k + 1]};
    for (size_t v = 0; v < vectors; v++) {
        pk_lanes unit[2], rest[2];
        for (size_t i = 0; i < 2; i++)
            unit[i] = PK_LANES_AT(unit_row(k + i) + v * PK_LANES);
        others[v] = unit[0] == unit[1];
        for (size_t i = 0; i < 2; i++) {
            pivot[i].lanes[v] = tableau[k + i].lanes[v];
            rest[i] = PK_WHERE(others[v], pivot[i].lanes[v]) - unit[i] * sign;
        }
        for (size_t i = 0; i < 2; i++)
            step[i].lanes[v] = rest[0] * inverse[i] + rest[1] * inverse[i + 1];
        fit->solution.lanes[v] = PK_WHERE(others[v], fit->solution.lanes[v]) -
                                 (step[0].lanes[v] * own[0] + step[1].lanes[v] * own[1]);
    }
    /* The pivots' own rows are swept along with the others and then overwritten, which spares a branch. */
    for (size_t row = 0; row < size; row++)
        for (size_t v = 0; v < vectors; v++)
            tableau[row].lanes[v] =
                PK_WHERE(others[v], tableau[row].lanes[v]) -
                (step[0].lanes[v] * pivot[0].term[row] + step[1].lanes[v] * pivot[1].term[row]);
    for (size_t v = 0; v < vectors; v++)
        for (size_t i = 0; i < 2; i++)
            tableau[k + i].lanes[v] = step[i].lanes[v] * sign;
    fit->cost -= ((d * own[0] - 2 * b * own[1]) * own[0] + a * own[1] * own[1]) * per_determinant;
}

/* Takes a member into the fit, or out of it. */
PK_KERNEL_BODY void sweep(const pk_group *group, size_t member, pk_group_fit *fit, size_t vectors)
{
    fit->members ^= 1U << member;
    float sign = (float)(int)(fit->members >> member & 1) * 2 - 1;
    fit->cost += sign * group->member[member]->penalty;
    for (size_t k = group->first_term[member]; k < group->first_term[member + 1]; k += 2)
        sweep_pair(fit, k, sign, group->first_term[fit->count], vectors);
}

/* What is added to the products of a member's terms with themselves: the cost of their departures. */
PK_KERNEL_BODY pk_quad penalties(const pk_group_fit *fit, size_t member)
{
    float height = pk_maxf(fit->height[member], LEAST_HEIGHT);
    return (pk_quad){0, (float)(1 / (POSITION_SPREAD * POSITION_SPREAD)), 1, 1} / (height * height) + 1e-9F;
}

/* The normal equations of the whole group, with no member taken in. */
PK_KERNEL_BODY void fill_tableau(const pk_group *group, pk_group_fit *fit, size_t vectors)
{
    pk_group_row target;
    for (size_t v = 0; v < vectors; v++)
        target.lanes[v] = group->unexplained.lanes[v];
    for (size_t member = 0; member < group->count; member++) {
        pk_quad penalty = penalties(fit, member);
        for (size_t first = group->first_term[member], r = first; r < group->first_term[member + 1]; r++) {
            float extra = penalty[r - first] + (float)RIDGE * group->gram[r].term[r];
            for (size_t v = 0; v < vectors; v++) {
                pk_lanes products = group->gram[r].lanes[v];
                fit->tableau[r].lanes[v] = products + PK_LANES_AT(unit_row(r) + v * PK_LANES) * extra;
                target.lanes[v] += products * group->coefficient.term[r];
            }
        }
    }
    for (size_t v = 0; v < vectors; v++)
        fit->solution.lanes[v] = target.lanes[v];
    fit->count = (unsigned)group->count;
    fit->members = 0;
    fit->cost = 0;
}

/* Gives the tableau the rows of the group's next member, as they would be had they been there for all sweeps.
 */
PK_KERNEL_BODY void extend(const pk_group *group, pk_group_fit *fit, size_t vectors)
{
    size_t member = fit->count++, first = group->first_term[member], end = group->first_term[member + 1];
    uint32_t swept_bits = 0;
    for (size_t m = 0; m < member; m++)
        swept_bits |=
            (fit->members >> m & 1) * ((1U << group->first_term[m + 1]) - (1U << group->first_term[m]));
    const pk_mask LANE_BITS = {1, 2, 4, 8, 16, 32, 64, 128};
    pk_quad penalty = penalties(fit, member);
    for (size_t r = first; r < end; r++) {
        pk_group_row row, weights;
        pk_lanes sum = {0};
        for (size_t v = 0; v < vectors; v++) {
            pk_mask swept = ((int32_t)(swept_bits >> v * PK_LANES) & LANE_BITS) != 0;
            weights.lanes[v] = PK_WHERE(swept, group->gram[r].lanes[v]);
            row.lanes[v] = PK_WHERE(~swept, group->gram[r].lanes[v]);
            sum += group->gram[r].lanes[v] * group->coefficient.lanes[v] -
                   weights.lanes[v] * fit->solution.lanes[v];
        }
        for (size_t s = 0; s < first; s++)
            for (size_t v = 0; v < vectors; v++)
                row.lanes[v] -= fit->tableau[s].lanes[v] * weights.term[s];
        for (size_t v = 0; v < vectors; v++)
            fit->tableau[r].lanes[v] = row.lanes[v];
        fit->solution.term[r] = group->unexplained.term[r] + pk_lanes_sum(&sum);
        for (size_t q = first; q <= r; q++) {
            pk_lanes explained = {0};
            for (size_t v = 0; v < vectors; v++)
                explained += weights.lanes[v] * fit->tableau[q].lanes[v];
            fit->tableau[r].term[q] = fit->tableau[q].term[r] =
                group->gram[r].term[q] - pk_lanes_sum(&explained);
        }
        fit->tableau[r].term[r] += penalty[r - first] + (float)RIDGE * group->gram[r].term[r];
        for (size_t s = 0; s < first; s++)
            fit->tableau[s].term[r] = fit->tableau[r].term[s];
    }
}

/* What the cost would rise by without the member: exact for its height, and a lower bound with its
 * departures. Negative for a negative height. */
static inline float worth(const pk_group *group, const pk_group_fit *fit, size_t member)
{
    size_t k = group->first_term[member];
    return fit->solution.term[k] * fabsf(fit->solution.term[k]) / -fit->tableau[k].term[k];
}

/* Drops the weakest member for as long as one is negative, or its loss lowers the cost. The spared ones go
 * only if negative. */
PK_KERNEL_BODY void prune(const pk_group *group, unsigned spared, pk_group_fit *fit, size_t vectors)
{
    for (;;) {
        size_t weakest = PK_GROUP_ROOM;
        float least = 0;
        for (unsigned left = fit->members; left; left &= left - 1) {
            size_t m = (size_t)__builtin_ctz(left);
            float value = worth(group, fit, m), profit = value - group->member[m]->penalty;
            if (!(profit >= least) && !(spared >> m & 1 && value > 0)) {
                least = profit;
                weakest = m;
            }
        }
        if (weakest == PK_GROUP_ROOM)
            return;
        double cost = fit->cost;
        bool positive = worth(group, fit, weakest) > 0;
        sweep(group, weakest, fit, vectors);
        if (positive && fit->cost > cost) {
            sweep(group, weakest, fit, vectors);
            spared |= 1U << weakest;
        }
    }
}

/* Takes the fitted heights as those that departures are measured against. False if none changes much. */
static inline bool update_heights(const pk_group *group, pk_group_fit *fit)
{
    bool changed = false;
    for (unsigned left = fit->members; left; left &= left - 1) {
        size_t m = (size_t)__builtin_ctz(left);
        float height = fit->solution.term[group->first_term[m]];
        if (height > (float)STEADY_RATIO * fit->height[m] || (float)STEADY_RATIO * height < fit->height[m]) {
            fit->height[m] = height;
            changed = true;
        }
    }
    return changed;
}

/* Fits `fit->members` afresh, and again until their heights are steady, but `rounds` times at most. */
PK_KERNEL_BODY void solve_rounds(const pk_group *group, int rounds, pk_group_fit *fit, size_t vectors)
{
    do {
        unsigned members = fit->members;
        fill_tableau(group, fit, vectors);
        for (; members; members &= members - 1)
            sweep(group, (size_t)__builtin_ctz(members), fit, vectors);
        prune(group, 0, fit, vectors);
    } while (--rounds && update_heights(group, fit));
}

PK_KERNEL_BODY void solve(const pk_group *group, int rounds, pk_group_fit *fit)
{
    size_t size = group->first_term[group->count];
    if (size <= PK_LANES)
        solve_rounds(group, rounds, fit, 1);
    else if (size <= (size_t)2 * PK_LANES)
        solve_rounds(group, rounds, fit, 2);
    else
        solve_rounds(group, rounds, fit, MOST_VECTORS);
}
PK_KERNEL(solve, (const pk_group *group, int rounds, pk_group_fit *fit), (group, rounds, fit))

void pk_group_solve(const pk_group *group, pk_group_fit *fit)
{
    for (size_t m = 0; m < group->count; m++)
        fit->height[m] = group->member[m]->alive ? group->member[m]->coefficient[PK_HEIGHT]
                                                 : group->member[m]->candidate.height;
    fit->members = (1U << group->count) - 1;
    PK_DISPATCH(group->spectrum->search.cpu, solve)(group, 1 + MOST_REPEATS, fit);
}

PK_KERNEL_BODY void take_in_last(const pk_group *group, const pk_group_fit *without, pk_group_fit *with,
                                 size_t vectors)
{
    size_t last = without->count, size = group->first_term[last];
    memcpy(with, without, offsetof(pk_group_fit, solution));
    for (size_t v = 0; v < vectors; v++) {
        bool is_old = v * PK_LANES < size;
        with->solution.lanes[v] = is_old ? without->solution.lanes[v] : (pk_lanes){0};
        for (size_t i = 0; i < size; i++)
            with->tableau[i].lanes[v] = is_old ? without->tableau[i].lanes[v] : (pk_lanes){0};
    }
    with->height[last] = group->member[last]->candidate.height;
    extend(group, with, vectors);
    sweep(group, last, with, vectors);
    /* Among near twins each looks needless beside the others, so the newcomer is judged last, by the cost. */
    prune(group, 1U << last, with, vectors);
}

PK_KERNEL_BODY void try_last(const pk_group *group, const pk_group_fit *without, pk_group_fit *with)
{
    size_t size = group->first_term[group->count];
    if (size <= PK_LANES)
        take_in_last(group, without, with, 1);
    else if (size <= (size_t)2 * PK_LANES)
        take_in_last(group, without, with, 2);
    else
        take_in_last(group, without, with, MOST_VECTORS);
}
PK_KERNEL(try_last, (const pk_group *group, const pk_group_fit *without, pk_group_fit *with),
          (group, without, with))

bool pk_group_try_last(const pk_group *group, const pk_group_fit *without, double to_beat, pk_group_fit *with)
{
    unsigned last = 1U << without->count;
    PK_DISPATCH(group->spectrum->search.cpu, try_last)(group, without, with);
    if (with->members & last && with->cost < to_beat && update_heights(group, with))
        PK_DISPATCH(group->spectrum->search.cpu, solve)(group, MOST_REPEATS, with);
    return with->members & last && with->cost < to_beat;
}
