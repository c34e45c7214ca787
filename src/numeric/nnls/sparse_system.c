/* The Cholesky factor keeps to the envelope of the band, whose width varies too much for LAPACK's. */
#include "numeric/nnls/sparse_system.h"

#include "core/model/range.h"
#include "numeric/disjoint_sets.h"

#include <math.h>

/* Columns are single precision, so their products are no more exact than this. */
static const double RIDGE = 3e-7;

typedef struct pk_column_overlap {
    struct pk_column_overlap *next;
    uint32_t earlier;
    float product;
} overlap;

typedef struct pk_block_user {
    struct pk_block_user *next;
    uint32_t column;
} block_user;

bool pk_system_start(pk_sparse_system *system, const pk_sparse_column *columns, size_t count,
                     double negligible, pk_cpu_level cpu, pk_arena *arena)
{
    int32_t last_start = 0;
    for (const pk_sparse_column *column = columns; column < columns + count; column++)
        last_start =
            column->start[column->count - 1] > last_start ? column->start[column->count - 1] : last_start;
    size_t first_block = (size_t)columns->start[0] / PK_LANES;
    size_t blocks = ((size_t)last_start + PK_LANES - 1) / PK_LANES + 1 - first_block;
    *system = (pk_sparse_system){.columns = columns,
                                 .state = PK_TAKE_ZEROED(arena, pk_system_column, count),
                                 .count = count,
                                 .negligible = negligible,
                                 .first_block = first_block,
                                 .block_count = blocks,
                                 .members = PK_TAKE(arena, uint32_t, 4 * count),
                                 .solution = PK_TAKE(arena, double, count),
                                 .arena = arena,
                                 .cpu = cpu,
                                 .users = PK_TAKE_ZEROED(arena, block_user *, blocks)};
    if (!system->state || !system->members || !system->solution || !system->users)
        return false;
    system->parent = system->members + count;
    system->next = system->parent + count;
    return true;
}

/* Whether either column, were it to explain all the data under it, would change the other's product with the
 * residual by more than is negligible. */
static inline bool matters(const pk_sparse_system *system, const pk_system_column *a,
                           const pk_system_column *b, double product)
{
    double most = pk_max(a->target * a->target / a->energy, b->target * b->target / b->energy);
    return product * product * most > system->negligible * system->negligible * a->energy * b->energy;
}

/* Multiplies a column that is chosen for the first time with the known ones that share its blocks. */
PK_KERNEL_BODY void introduce(pk_sparse_system *system, uint32_t j, bool *done)
{
    const pk_sparse_column *column = &system->columns[j];
    block_user *own = PK_TAKE(system->arena, block_user, 2 * column->count);
    if (!own)
        return;
    uint32_t *met = system->members;
    size_t count = 0;
    system->state[j].met_by = j + 1;
    for (size_t i = 0; i < column->count; i++) {
        size_t start = (size_t)column->start[i];
        for (size_t block = start / PK_LANES; block <= (start + PK_LANES - 1) / PK_LANES; block++) {
            block_user **users = &system->users[block - system->first_block];
            for (const block_user *user = *users; user; user = user->next) {
                met[count] = user->column;
                count += system->state[user->column].met_by != j + 1;
                system->state[user->column].met_by = j + 1;
            }
            *own = (block_user){*users, j};
            *users = own++;
        }
    }
    overlap *overlaps = PK_TAKE(system->arena, overlap, count);
    if (!overlaps)
        return;
    for (size_t i = 0; i < count; i++) {
        pk_system_column *later = &system->state[met[i] > j ? met[i] : j];
        overlaps[i] = (overlap){later->overlaps, met[i] > j ? j : met[i],
                                pk_sparse_dot(column, &system->columns[met[i]])};
        if (matters(system, &system->state[j], &system->state[met[i]], overlaps[i].product))
            later->overlaps = &overlaps[i];
    }
    *done = system->state[j].is_known = true;
}
PK_KERNEL(introduce, (pk_sparse_system * system, uint32_t j, bool *done), (system, j, done))

/* Lists the stale clusters one after another, each in the order of its columns. A cluster's root is its last
 * column. */
static void list_members(pk_sparse_system *system)
{
    pk_system_column *state = system->state;
    uint32_t *chosen = system->members, *parent = system->parent, *next = system->next;
    size_t count = 0;
    for (uint32_t j = 0; j < system->count; j++) {
        chosen[count] = j;
        count += state[j].chosen;
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t j = parent[chosen[i]] = next[chosen[i]] = chosen[i];
        for (const overlap *with = state[j].overlaps; with; with = with->next) {
            uint32_t root = pk_find_root(parent, state[with->earlier].chosen ? with->earlier : j);
            state[j].stale |= state[root].stale;
            parent[root] = j;
        }
    }
    /* Each cluster becomes a ring, in which the root leads to the first column. */
    for (size_t i = count; i-- > 0;) {
        uint32_t j = chosen[i], root = parent[j] = parent[parent[j]];
        next[j] = next[root];
        next[root] = j;
    }
    uint32_t *roots = system->next + system->count;
    size_t root_count = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t j = roots[root_count] = chosen[i];
        root_count += state[j].stale & (parent[j] == j);
    }
    system->member_count = 0;
    for (size_t i = 0; i < root_count; i++) {
        uint32_t root = roots[i];
        uint32_t j = root;
        do {
            j = next[j];
            state[j].stale = true;
            state[j].rank = (uint32_t)system->member_count;
            system->members[system->member_count++] = j;
        } while (j != root);
    }
}

/* Row r of the factor holds columns first[r] to r, at factor[row[r] + column], and at first their products.
 * The diagonal is kept inverted. */
static void factor_and_solve(pk_sparse_system *system, const size_t *first, const size_t *row, double *factor)
{
    double *solution = system->solution;
    for (size_t r = 0; r < system->member_count; r++) {
        const pk_system_column *own = &system->state[system->members[r]];
        for (const overlap *with = own->overlaps; with; with = with->next) {
            const pk_system_column *other = &system->state[with->earlier];
            factor[row[r] + (other->chosen ? other->rank : r)] = with->product;
        }
        double pivot = own->energy * (1 + RIDGE), rest = own->target;
        for (size_t c = first[r]; c < r; c++) {
            double sum = factor[row[r] + c];
            for (size_t k = first[r] > first[c] ? first[r] : first[c]; k < c; k++)
                sum -= factor[row[r] + k] * factor[row[c] + k];
            factor[row[r] + c] = sum *= factor[row[c] + c];
            pivot -= sum * sum;
            rest -= sum * solution[c];
        }
        factor[row[r] + r] = pivot > RIDGE * own->energy / 2 ? 1 / sqrt(pivot) : 0;
        solution[r] = rest * factor[row[r] + r];
    }
    for (size_t r = system->member_count; r-- > 0;) {
        solution[r] *= factor[row[r] + r];
        for (size_t c = first[r]; c < r; c++)
            solution[c] -= factor[row[r] + c] * solution[r];
    }
}

bool pk_system_solve(pk_sparse_system *system)
{
    for (uint32_t j = 0; j < system->count; j++) {
        bool done = system->state[j].is_known | !system->state[j].chosen;
        if (!done)
            PK_DISPATCH(system->cpu, introduce)(system, j, &done);
        if (!done)
            return false;
    }
    list_members(system);
    pk_arena_mark mark = pk_arena_save(system->arena);
    size_t *first = PK_TAKE(system->arena, size_t, 2 * system->member_count), entries = 0;
    if (!first)
        return false;
    size_t *row = first + system->member_count;
    for (size_t r = 0; r < system->member_count; r++) {
        size_t earliest = r;
        for (const overlap *with = system->state[system->members[r]].overlaps; with; with = with->next) {
            const pk_system_column *other = &system->state[with->earlier];
            earliest = (other->chosen & (other->rank < earliest)) ? other->rank : earliest;
        }
        first[r] = earliest;
        row[r] = entries - earliest;
        entries += r - earliest + 1;
    }
    double *factor = PK_TAKE_ZEROED(system->arena, double, entries);
    if (factor)
        factor_and_solve(system, first, row, factor);
    pk_arena_restore(system->arena, mark);
    return factor;
}
