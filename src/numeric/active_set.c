/* Lawson and Hanson's active set, changed for long banded problems with few non-zero coefficients: each round
 * brings in the best column of every neighbourhood, and throws out all that turn negative at once. Only if
 * that fails to lower the cost does it take their cautious step. Products of columns are computed when first
 * needed, and the Cholesky factor keeps to the envelope of the band, whose width varies too much for
 * LAPACK's. */
#include "numeric/active_set.h"

#include "core/range.h"

#include <math.h>
#include <string.h>

/* Columns are single precision, so their products are no more exact than this. */
static const double RIDGE = 3e-7;

/* A guard against cycling by rounding; problems take a few dozen rounds. */
enum { MOST_ROUNDS = 500 };

typedef struct solver {
    const pk_column *columns;
    size_t count;
    pk_arena *arena;
    pk_lanes *residual;
    double *x, *fitted; /* the coefficients now, and those that the residual belongs to */
    double *target;     /* each column's product with the data */
    double *score;

    size_t *reach; /* the first column that a column can overlap */
    size_t
        *gram_row; /* gram[gram_row[j] + i] is the product of columns reach[j] <= i <= j; NAN until needed */
    float *gram;

    uint32_t
        *owner; /* for each block from the first column's first on: a number from 1; all 0 between uses */
    bool *active;
    size_t *members, member_count; /* the active columns, in order */
    double *solution;              /* for the members */
    bool out_of_memory;
} solver;

PK_KERNEL_BODY double product(solver *s, size_t earlier, size_t later)
{
    float *entry = &s->gram[s->gram_row[later] + earlier];
    if (isnan(*entry))
        *entry = pk_column_dot(&s->columns[earlier], &s->columns[later]);
    return *entry;
}

static bool prepare(solver *s)
{
    size_t count = s->count, entries = 0, last_block = 0;
    s->fitted = PK_TAKE(s->arena, double, 4 * count);
    s->reach = PK_TAKE(s->arena, size_t, 3 * count);
    s->active = PK_TAKE(s->arena, bool, count);
    if (!s->fitted || !s->reach || !s->active)
        return false;
    s->target = s->fitted + count;
    s->score = s->target + count;
    s->solution = s->score + count;
    s->gram_row = s->reach + count;
    s->members = s->gram_row + count;
    for (size_t j = 0, first = 0; j < count; j++) {
        while (s->columns[first].block[s->columns[first].count - 1] < s->columns[j].block[0])
            first++;
        s->reach[j] = first;
        s->gram_row[j] = entries - first;
        entries += j - first + 1;
        s->fitted[j] = s->x[j];
        s->active[j] = s->x[j] > 0;
        size_t end = s->columns[j].block[s->columns[j].count - 1];
        last_block = end > last_block ? end : last_block;
    }
    s->owner = PK_TAKE_ZEROED(s->arena, uint32_t, last_block - s->columns->block[0] + 1);
    s->gram = PK_TAKE(s->arena, float, entries);
    for (size_t i = 0; s->gram && i < entries; i++)
        s->gram[i] = NAN;
    return s->gram && s->owner;
}

static inline uint32_t *owner_of(const solver *s, size_t column, size_t index)
{
    return &s->owner[s->columns[column].block[index] - s->columns->block[0]];
}

static inline void disown(const solver *s, const size_t *columns, size_t count)
{
    for (size_t c = 0; c < count; c++)
        for (size_t i = 0; i < s->columns[columns[c]].count; i++)
            *owner_of(s, columns[c], i) = 0;
}

/* Row r of the factor holds columns first[r] to r, at factor[row[r] + column]. The diagonal is kept inverted.
 */
PK_KERNEL_BODY void factor_and_solve(solver *s, const size_t *first, const size_t *row, double *factor)
{
    for (size_t r = 0; r < s->member_count; r++) {
        size_t column = s->members[r];
        double diagonal = product(s, column, column), pivot = diagonal * (1 + RIDGE),
               rest = s->target[column];
        for (size_t c = first[r]; c < r; c++) {
            double sum = product(s, s->members[c], column);
            for (size_t k = first[r] > first[c] ? first[r] : first[c]; k < c; k++)
                sum -= factor[row[r] + k] * factor[row[c] + k];
            factor[row[r] + c] = sum *= factor[row[c] + c];
            pivot -= sum * sum;
            rest -= sum * s->solution[c];
        }
        /* A column that the others already span gets the coefficient 0. */
        factor[row[r] + r] = pivot > RIDGE * diagonal / 2 ? 1 / sqrt(pivot) : 0;
        s->solution[r] = rest * factor[row[r] + r];
    }
    for (size_t r = s->member_count; r-- > 0;) {
        s->solution[r] *= factor[row[r] + r];
        for (size_t c = first[r]; c < r; c++)
            s->solution[c] -= factor[row[r] + c] * s->solution[r];
    }
}

/* Least squares on the active columns, whatever the signs. */
PK_KERNEL_BODY void solve_members(solver *s)
{
    s->member_count = 0;
    for (size_t j = 0; j < s->count; j++) {
        s->members[s->member_count] = j;
        s->member_count += s->active[j];
    }
    pk_arena_mark mark = pk_arena_save(s->arena);
    size_t *first = PK_TAKE(s->arena, size_t, 2 * s->member_count), entries = 0;
    size_t *row = first ? first + s->member_count : NULL;
    for (size_t r = 0; first && r < s->member_count; r++) {
        uint32_t earliest = (uint32_t)r + 1;
        for (size_t i = 0; i < s->columns[s->members[r]].count; i++) {
            uint32_t *owner = owner_of(s, s->members[r], i);
            *owner = *owner ? *owner : (uint32_t)r + 1;
            earliest = *owner < earliest ? *owner : earliest;
        }
        first[r] = earliest - 1;
        row[r] = entries - first[r];
        entries += r - first[r] + 1;
    }
    disown(s, s->members, s->member_count);
    double *factor = first ? PK_TAKE(s->arena, double, entries) : NULL;
    if (factor)
        factor_and_solve(s, first, row, factor);
    else
        s->member_count = 0;
    s->out_of_memory |= !factor;
    pk_arena_restore(s->arena, mark);
}

/* Drops every member that is not positive. False if there was none. */
static bool drop_all_negative(solver *s)
{
    bool dropped = false;
    for (size_t r = 0; r < s->member_count; r++) {
        s->active[s->members[r]] = s->solution[r] > 0;
        dropped |= s->solution[r] <= 0;
    }
    return dropped;
}

/* Goes from x towards the solution until a member reaches zero, and drops that. False if none does. */
static bool drop_first_negative(solver *s)
{
    double share = 2;
    for (size_t r = 0; r < s->member_count; r++) {
        double from = s->x[s->members[r]];
        s->score[r] = s->solution[r] > 0 ? 2 : from > 0 ? from / (from - s->solution[r]) : 0;
        share = pk_min(share, s->score[r]);
    }
    for (size_t r = 0; share <= 1 && r < s->member_count; r++) {
        size_t j = s->members[r];
        s->active[j] = s->score[r] > share;
        s->x[j] = s->active[j] ? pk_max(s->x[j] + share * (s->solution[r] - s->x[j]), 0) : 0;
    }
    return share <= 1;
}

/* What the solution takes off the sum of squares. */
static double explained(const solver *s)
{
    double sum = 0;
    for (size_t r = 0; r < s->member_count; r++)
        sum += s->solution[r] * s->target[s->members[r]];
    return sum;
}

PK_KERNEL_BODY void accept_solution(solver *s)
{
    memset(s->x, 0, s->count * sizeof *s->x);
    for (size_t r = 0; r < s->member_count; r++)
        s->x[s->members[r]] = s->solution[r];
    for (size_t j = 0; j < s->count; j++) {
        if (s->x[j] != s->fitted[j])
            pk_column_add(&s->columns[j], (float)(s->fitted[j] - s->x[j]), s->residual);
        s->fitted[j] = s->x[j];
    }
}

/* Activates each column that promises more than all that it mainly overlaps, or only the best. False if none
 * does.
 */
PK_KERNEL_BODY bool activate_best(solver *s, double tolerance, bool only_one)
{
    size_t best = SIZE_MAX, *passed = s->members, count = 0;
    for (size_t j = 0; j < s->count; j++) {
        s->active[j] = s->x[j] > 0;
        double gradient = s->active[j] ? 0 : pk_column_dot_dense(&s->columns[j], s->residual);
        if (gradient <= 0)
            continue;
        s->score[j] = gradient * gradient / product(s, j, j);
        if (s->score[j] <= tolerance * tolerance)
            continue;
        passed[count++] = j;
        best = best == SIZE_MAX || s->score[j] > s->score[best] ? j : best;
    }
    if (!count)
        return false;
    for (size_t a = 0; !only_one && a < count; a++) {
        size_t j = passed[a];
        s->active[j] = true;
        /* Columns compete only in their blocks of more than average weight. */
        double least = product(s, j, j) / (double)s->columns[j].count;
        for (size_t i = 0; i < s->columns[j].count; i++) {
            pk_lanes squares = s->columns[j].value[i] * s->columns[j].value[i];
            if (pk_lanes_sum(&squares) < least)
                continue;
            uint32_t *owner = owner_of(s, j, i);
            bool wins = !*owner || s->score[*owner - 1] < s->score[j];
            if (*owner)
                s->active[wins ? *owner - 1 : j] = false;
            *owner = wins ? (uint32_t)j + 1 : *owner;
        }
    }
    disown(s, passed, count);
    s->active[best] = true;
    return true;
}

PK_KERNEL_BODY void iterate(solver *s, double tolerance)
{
    for (size_t j = 0; j < s->count; j++)
        if (s->x[j] > 0)
            pk_column_add(&s->columns[j], (float)s->x[j], s->residual);
    for (size_t j = 0; j < s->count; j++) {
        s->target[j] = pk_column_dot_dense(&s->columns[j], s->residual);
        s->fitted[j] = 0;
    }
    double best = -1;
    bool cautious = false;
    for (int round = 0; round < MOST_ROUNDS && !s->out_of_memory; round++) {
        do
            solve_members(s);
        while (cautious ? drop_first_negative(s) : drop_all_negative(s));
        bool gained = explained(s) > best;
        if (gained || cautious) {
            best = explained(s);
            accept_solution(s);
        }
        if ((cautious && !gained) || !activate_best(s, tolerance, !gained))
            break;
        cautious = !gained;
    }
}
PK_KERNEL(iterate, (solver * s, double tolerance), (s, tolerance))

pk_status pk_solve_active_set(const pk_column *columns, size_t count, double tolerance, pk_cpu_level cpu,
                              pk_arena *arena, double *x, pk_lanes *residual, pk_error *error)
{
    pk_arena_mark mark = pk_arena_save(arena);
    solver s = {.columns = columns, .count = count, .arena = arena, .residual = residual, .x = x};
    s.out_of_memory = !prepare(&s);
    if (!s.out_of_memory)
        PK_DISPATCH(cpu, iterate)(&s, tolerance);
    pk_arena_restore(arena, mark);
    return s.out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}
