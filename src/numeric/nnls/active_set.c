/* Lawson and Hanson's active set, changed for long banded problems with few non-zero coefficients: each round
 * brings in the best column of every neighbourhood, and throws out all that turn negative at once. Only if
 * that fails to lower the cost does it take their cautious step. */
#include "numeric/nnls/active_set.h"

#include "core/model/range.h"
#include "numeric/nnls/sparse_system.h"

/* A guard against cycling by rounding; problems take a few dozen rounds. */
enum { MOST_ROUNDS = 500 };

typedef struct solver {
    pk_sparse_system system;
    float *residual;
    double *x, *fitted; /* the coefficients now, and those that the residual belongs to */
    double *score;
    uint32_t *listed; /* room for a list of columns */
    uint32_t *owner;  /* of each block: a column's number from 1; all 0 between uses */
} solver;

/* Drops every member that is not positive. False if there was none. */
static bool drop_all_negative(solver *s)
{
    const pk_sparse_system *system = &s->system;
    bool dropped = false;
    for (size_t r = 0; r < system->member_count; r++) {
        system->state[system->members[r]].chosen = system->solution[r] > 0;
        dropped |= !(system->solution[r] > 0);
    }
    return dropped;
}

/* Goes from x towards the solution until a member reaches zero, and drops that. False if none does. */
static bool drop_first_negative(solver *s)
{
    const pk_sparse_system *system = &s->system;
    const double *solution = system->solution;
    double share = 2;
    for (size_t r = 0; r < system->member_count; r++) {
        double from = s->x[system->members[r]];
        s->score[r] = solution[r] > 0 ? 2 : from > 0 ? from / (from - solution[r]) : 0;
        share = pk_min(share, s->score[r]);
    }
    for (size_t r = 0; share <= 1 && r < system->member_count; r++) {
        size_t j = system->members[r];
        system->state[j].chosen = s->score[r] > share;
        s->x[j] = system->state[j].chosen ? pk_max(s->x[j] + share * (solution[r] - s->x[j]), 0) : 0;
    }
    return share <= 1;
}

/* What the solution takes off the sum of squares, beyond what the residual has lost already. */
static double gain_of_solution(const solver *s)
{
    const pk_sparse_system *system = &s->system;
    double sum = 0;
    for (size_t r = 0; r < system->member_count; r++)
        sum += system->solution[r] * system->state[system->members[r]].target;
    for (size_t j = 0; j < system->count; j++)
        sum -= system->state[j].stale * s->fitted[j] * system->state[j].target;
    return sum;
}

PK_KERNEL_BODY void accept_solution(solver *s)
{
    const pk_sparse_system *system = &s->system;
    size_t count = 0;
    for (uint32_t j = 0; j < system->count; j++) {
        s->listed[count] = j;
        count += system->state[j].stale;
    }
    for (size_t i = 0; i < count; i++) {
        size_t j = s->listed[i];
        s->x[j] = system->state[j].chosen ? system->solution[system->state[j].rank] : 0;
        pk_sparse_add(&system->columns[j], (float)(s->fitted[j] - s->x[j]), s->residual);
        s->fitted[j] = s->x[j];
        system->state[j].stale = false;
    }
}

static inline uint32_t *owner_of(const solver *s, const pk_sparse_column *column, size_t window)
{
    return &s->owner[((size_t)column->start[window] + PK_LANES / 2) / PK_LANES - s->system.first_block];
}

/* Chooses each listed column that would lower the cost more than any that it mainly overlaps. Columns compete
 * only in their windows of more than average weight. */
PK_KERNEL_BODY void choose_winners(solver *s, size_t count)
{
    pk_system_column *state = s->system.state;
    for (size_t a = 0; a < count; a++) {
        uint32_t j = s->listed[a];
        const pk_sparse_column *column = &s->system.columns[j];
        float least = state[j].energy / (float)(ptrdiff_t)column->count;
        state[j].chosen = true;
        for (size_t i = 0; i < column->count; i++) {
            pk_lanes squares = column->value[i] * column->value[i];
            if (pk_lanes_sum(&squares) < least)
                continue;
            uint32_t *owner = owner_of(s, column, i), other = *owner ? *owner - 1 : j;
            bool wins = s->score[other] < s->score[j];
            state[wins ? other : j].chosen &= other == j;
            *owner = (wins ? j : other) + 1;
        }
    }
    for (size_t a = 0; a < count; a++) {
        const pk_sparse_column *column = &s->system.columns[s->listed[a]];
        state[s->listed[a]].stale |= state[s->listed[a]].chosen;
        for (size_t i = 0; i < column->count; i++)
            *owner_of(s, column, i) = 0;
    }
}

/* Chooses the best column of each neighbourhood, or only the best of all. False if none gains enough. */
PK_KERNEL_BODY bool choose_best(solver *s, double tolerance, bool only_one)
{
    pk_system_column *state = s->system.state;
    size_t left_out = 0, count = 0;
    for (uint32_t j = 0; j < s->system.count; j++) {
        state[j].chosen = s->x[j] > 0;
        s->listed[left_out] = j;
        left_out += !state[j].chosen;
    }
    for (size_t a = 0; a < left_out; a++) {
        uint32_t j = s->listed[count] = s->listed[a];
        double gradient = pk_max(pk_sparse_dot_dense(&s->system.columns[j], s->residual), 0);
        s->score[j] = gradient * gradient / state[j].energy;
        count += s->score[j] > tolerance * tolerance;
    }
    if (!count)
        return false;
    size_t best = s->listed[0];
    for (size_t a = 1; a < count; a++)
        best = s->score[s->listed[a]] > s->score[best] ? s->listed[a] : best;
    if (!only_one)
        choose_winners(s, count);
    state[best].chosen = state[best].stale = true;
    return true;
}

PK_KERNEL_BODY void iterate(solver *s, double tolerance, bool *done)
{
    pk_sparse_system *system = &s->system;
    for (size_t j = 0; j < system->count; j++)
        if (s->x[j] > 0)
            pk_sparse_add(&system->columns[j], (float)s->x[j], s->residual);
    for (size_t j = 0; j < system->count; j++) {
        system->state[j].target = pk_sparse_dot_dense(&system->columns[j], s->residual);
        system->state[j].energy = pk_sparse_dot_self(&system->columns[j]);
        system->state[j].chosen = system->state[j].stale = s->x[j] > 0;
        s->fitted[j] = 0;
    }
    bool cautious = false;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        do {
            if (!pk_system_solve(system))
                return;
        } while (cautious ? drop_first_negative(s) : drop_all_negative(s));
        bool gained = round == 0 || gain_of_solution(s) > 0;
        if (gained || cautious)
            accept_solution(s);
        if ((cautious && !gained) || !choose_best(s, tolerance, !gained))
            break;
        cautious = !gained;
    }
    *done = true;
}
PK_KERNEL(iterate, (solver * s, double tolerance, bool *done), (s, tolerance, done))

pk_status pk_solve_active_set(const pk_sparse_column *columns, size_t count, double tolerance,
                              pk_cpu_level cpu, pk_arena *arena, double *x, float *residual, pk_error *error)
{
    pk_arena_mark mark = pk_arena_save(arena);
    solver s = {.residual = residual,
                .x = x,
                .fitted = PK_TAKE(arena, double, count),
                .score = PK_TAKE(arena, double, count),
                .listed = PK_TAKE(arena, uint32_t, count)};
    bool done = false;
    if (s.fitted && s.score && s.listed &&
        pk_system_start(&s.system, columns, count, tolerance / 2, cpu, arena))
        s.owner = PK_TAKE_ZEROED(arena, uint32_t, s.system.block_count);
    if (s.owner)
        PK_DISPATCH(cpu, iterate)(&s, tolerance, &done);
    pk_arena_restore(arena, mark);
    return done ? PK_OK : PK_FAIL_MEMORY(error);
}
