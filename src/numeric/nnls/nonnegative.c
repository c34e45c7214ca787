#include "numeric/nnls/nonnegative.h"

#include "core/model/range.h"
#include "numeric/disjoint_sets.h"
#include "numeric/nnls/active_set.h"

#include <math.h>
#include <string.h>

enum { MOST_REWEIGHTINGS = 400 };

/* A round that gains less than this share of the rounding's width ends a stage. */
static const double SETTLED = 0.01;

/* One connected set of columns. */
typedef struct part {
    pk_sparse_column *columns;
    double *x;
    size_t count;
} part;

/* A stable counting sort of `order` by key[column], with keys below `range`. */
static void sort_by_key(uint32_t *order, size_t count, const uint32_t *key, size_t range, uint32_t *counts,
                        uint32_t *spare)
{
    memset(counts, 0, (range + 1) * sizeof *counts);
    for (size_t i = 0; i < count; i++)
        counts[key[i] + 1]++;
    for (size_t i = 0; i < range; i++)
        counts[i + 1] += counts[i];
    for (size_t i = 0; i < count; i++)
        spare[counts[key[order[i]]]++] = order[i];
    memcpy(order, spare, count * sizeof *order);
}

/* Joins the columns whose windows reach into the same block of eight rows. */
static void join_overlapping(const pk_sparse_column *columns, size_t count, uint32_t *owner, uint32_t *parent)
{
    for (uint32_t j = 0; j < count; j++) {
        for (size_t i = 0; i < 2 * columns[j].count; i++) {
            uint32_t *last = &owner[((size_t)columns[j].start[i / 2] + i % 2 * (PK_LANES - 1)) / PK_LANES];
            parent[pk_find_root(parent, *last ? *last - 1 : j)] = j;
            *last = j + 1;
        }
    }
}

/* Orders the columns by connected set and first block, and labels each with its set. */
static bool find_parts(const pk_nonnegative_problem *problem, pk_arena *arena, uint32_t *order,
                       uint32_t *label)
{
    size_t count = problem->column_count, blocks = problem->row_count / PK_LANES;
    uint32_t *owner = PK_TAKE_ZEROED(arena, uint32_t, (count > blocks ? count : blocks) + 1);
    uint32_t *key = PK_TAKE(arena, uint32_t, 2 * count);
    if (!owner || !key)
        return false;
    for (uint32_t j = 0; j < count; j++) {
        order[j] = label[j] = j;
        key[j] = (uint32_t)problem->columns[j].start[0] / PK_LANES;
    }
    join_overlapping(problem->columns, count, owner, label);
    for (uint32_t j = 0; j < count; j++)
        label[j] = pk_find_root(label, j);
    sort_by_key(order, count, key, blocks, owner, key + count);
    sort_by_key(order, count, label, count, owner, key + count);
    return true;
}

/* Dense vectors for the absolute loss, of which each part uses its own blocks. */
typedef struct reweighting {
    float *scale, *scaled_residual;
    uint32_t *last_round; /* in which each block was scaled */
    uint32_t round;
} reweighting;

/* Scales each row so that its square is its absolute value now, once a round. Returns the sum of those. */
static double scale_block(size_t block, const float *residual, double smallest, reweighting *work)
{
    if (work->last_round[block] == work->round)
        return 0;
    work->last_round[block] = work->round;
    double loss = 0;
    for (size_t row = block * PK_LANES; row < (block + 1) * PK_LANES; row++) {
        double size = fabsf(residual[row]);
        loss += size < smallest ? (size * size / smallest + smallest) / 2 : size;
        work->scale[row] = (float)(1 / sqrt(pk_max(size, smallest)));
        work->scaled_residual[row] = residual[row] * work->scale[row];
    }
    return loss;
}

static double scale_rows(const part *set, const float *residual, double smallest, reweighting *work,
                         pk_sparse_column *scaled)
{
    double loss = 0;
    work->round++;
    for (size_t j = 0; j < set->count; j++) {
        for (size_t i = 0; i < set->columns[j].count; i++) {
            size_t start = (size_t)set->columns[j].start[i];
            for (size_t block = start / PK_LANES; block <= (start + PK_LANES - 1) / PK_LANES; block++)
                loss += scale_block(block, residual, smallest, work);
            scaled[j].value[i] = set->columns[j].value[i] * PK_LANES_AT(work->scale + start);
        }
    }
    return loss;
}

/* Least squares, reweighted until the absolute loss stops falling. Each round minimises a bound that touches
 * the loss, so the loss falls to its minimum; the paper's log-barrier method reaches the same one. */
static pk_status lower_absolute_loss(const pk_nonnegative_problem *problem, const part *set,
                                     reweighting *work, pk_arena *arena, float *residual, pk_error *error)
{
    pk_sparse_column *scaled = PK_TAKE(arena, pk_sparse_column, set->count);
    double *before = PK_TAKE(arena, double, set->count), last_loss = INFINITY, smallest = 0,
           finest = problem->tolerance / 10;
    if (!scaled || !before)
        return PK_FAIL_MEMORY(error);
    for (size_t j = 0; j < set->count; j++) {
        scaled[j] = set->columns[j];
        pk_lanes *padded = PK_TAKE(arena, pk_lanes, scaled[j].count + 2);
        if (!padded)
            return PK_FAIL_MEMORY(error);
        scaled[j].value = padded + 1;
    }
    /* A row that is fitted exactly too early gets a weight that it cannot escape, so the corner of the loss
     * is rounded off widely at first. */
    for (size_t i = 0; i < set->columns->count; i++)
        for (size_t lane = 0; lane < PK_LANES; lane++)
            smallest = pk_max(smallest, fabsf(residual[(size_t)set->columns->start[i] + lane]) / 4);
    smallest = pk_max(smallest, finest);
    for (int round = 0; round < MOST_REWEIGHTINGS; round++) {
        double loss = scale_rows(set, residual, smallest, work, scaled);
        bool settled = last_loss - loss < smallest * pk_max(SETTLED, smallest > finest ? 0 : loss / 100);
        if (settled && smallest == finest)
            break;
        last_loss = settled ? INFINITY : loss;
        smallest = settled ? pk_max(smallest / 4, finest) : smallest;
        memcpy(before, set->x, set->count * sizeof *before);
        PK_TRY(pk_solve_active_set(scaled, set->count, finest, problem->cpu, arena, set->x,
                                   work->scaled_residual, error));
        for (size_t j = 0; j < set->count; j++)
            if (before[j] != set->x[j])
                pk_sparse_add(&set->columns[j], (float)(before[j] - set->x[j]), residual);
    }
    return PK_OK;
}

static pk_status solve_parts(const pk_nonnegative_problem *problem, pk_arena *arena, double *x,
                             float *residual, pk_error *error)
{
    size_t count = problem->column_count, rows = problem->loss == PK_ABSOLUTE_LOSS ? problem->row_count : 0;
    uint32_t *order = PK_TAKE(arena, uint32_t, count), *label = PK_TAKE(arena, uint32_t, count);
    part set = {PK_TAKE(arena, pk_sparse_column, count), PK_TAKE(arena, double, count), 0};
    reweighting work = {PK_TAKE(arena, float, rows), PK_TAKE(arena, float, rows),
                        PK_TAKE_ZEROED(arena, uint32_t, rows / PK_LANES), 0};
    if (!order || !label || !set.columns || !set.x || !work.scale || !work.scaled_residual ||
        !work.last_round || !find_parts(problem, arena, order, label))
        return PK_FAIL_MEMORY(error);
    pk_arena_mark mark = pk_arena_save(arena);
    for (size_t first = 0; first < count; first += set.count) {
        const uint32_t *members = order + first;
        for (set.count = 0; first + set.count < count && label[members[set.count]] == label[*members];
             set.count++) {
            set.columns[set.count] = problem->columns[members[set.count]];
            set.x[set.count] = x[members[set.count]];
        }
        PK_TRY(pk_solve_active_set(set.columns, set.count, problem->tolerance, problem->cpu, arena, set.x,
                                   residual, error));
        if (problem->loss == PK_ABSOLUTE_LOSS)
            PK_TRY(lower_absolute_loss(problem, &set, &work, arena, residual, error));
        for (size_t j = 0; j < set.count; j++)
            x[members[j]] = set.x[j];
        pk_arena_restore(arena, mark);
    }
    return PK_OK;
}

pk_status pk_solve_nonnegative(const pk_nonnegative_problem *problem, pk_arena *arena, double *x,
                               float *residual, pk_error *error)
{
    pk_arena_mark mark = pk_arena_save(arena);
    pk_status status = solve_parts(problem, arena, x, residual, error);
    pk_arena_restore(arena, mark);
    return status;
}
