/* The correction of misalignment of Barbarini and Magni 2010: each replicate is shifted to where it
 * correlates best with the others. Only clear peaks are followed, since aligning noise would make peaks of
 * it. */
#include "signal/replicates/set.h"

#include <math.h>
#include <string.h>

/* In cells. A stretch ends at a break between peaks, or at the first peak-free cell once it is long. */
enum { PATCH = PK_CELLS_PER_PATCH, WIDEST_LAG = 12, LOCAL_LAG = 3, STRETCH_BREAK = 40, LONG_STRETCH = 200 };
static const double CLEAR_SIGMAS = 4;
/* A stretch's weight is its squared signal-to-noise ratio, within these bounds; the lower one holds a shift
 * back. */
static const pk_range WEIGHT = {25, 2500};
/* How much of that weight is left a patch further on. */
static const double FADING = 0.9;

typedef struct votes {
    double weight, sum;
} votes;

typedef struct workspace {
    size_t cells, patches;
    float *total, *own, *reference;
    double *variance; /* of the total, by patch */
    votes *cast, *from_below;
} workspace;

void pk_replicate_aligned(const pk_replicates *set, const pk_replicate *member, float *cells)
{
    size_t count = set->axis.cell_count;
    memset(cells, 0, count * sizeof *cells);
    for (size_t first = PK_AXIS_MARGIN; first + PK_AXIS_MARGIN < count; first += PATCH) {
        float shift = member->shift[first / PATCH], whole = floorf(shift), t = shift - whole;
        const float *y = member->cells + first + (ptrdiff_t)whole;
        /* Catmull and Rom's cubic. */
        float w0 = t * (t * (2 - t) - 1) / 2, w2 = t * (1 + t * (4 - 3 * t)) / 2, w3 = t * t * (t - 1) / 2;
        for (ptrdiff_t i = 0; i < PATCH; i++)
            cells[first + (size_t)i] =
                w0 * y[i - 1] + (1 - w0 - w2 - w3) * y[i] + w2 * y[i + 1] + w3 * y[i + 2];
    }
}

/* The lag at which the replicate matches the reference best; no weight if that is at the edge of the search.
 */
static votes find_lag(const workspace *work, pk_cell_run stretch, int reach, double noise)
{
    double match[2 * WIDEST_LAG + 1] = {0}, squares = 0;
    for (size_t cell = stretch.first; cell < stretch.end; cell++) {
        double reference = work->reference[cell];
        squares += reference * reference;
        for (int lag = 0; reference > 0 && lag <= 2 * reach; lag++)
            match[lag] += reference * work->own[cell + (size_t)lag - (size_t)reach];
    }
    int best = reach;
    for (int lag = 0; lag <= 2 * reach; lag++)
        best = match[lag] > match[best] ? lag : best;
    if (best == 0 || best == 2 * reach || pk_min(match[best - 1], match[best + 1]) <= 0)
        return (votes){0};
    double left = log(match[best - 1] / match[best]), right = log(match[best + 1] / match[best]);
    double weight = pk_min(match[best] * match[best] / (squares * noise * noise), WEIGHT.high);
    if (weight < WEIGHT.low || left + right >= 0)
        return (votes){0};
    return (votes){weight, weight * (best - reach + (left - right) / (2 * (left + right)))};
}

/* The clear peaks of the other replicates. The root keeps the highest from deciding alone. */
static void make_reference(workspace *work)
{
    for (size_t cell = 0; cell < work->cells; cell += PATCH) {
        float least = (float)(CLEAR_SIGMAS * sqrt(work->variance[cell / PATCH]));
        for (size_t i = cell; i < cell + PATCH; i++) {
            float excess = work->total[i] - work->own[i] - least;
            work->reference[i] = excess > 0 ? excess / sqrtf(excess + least) : 0;
        }
    }
}

static void shift_as_a_whole(const workspace *work, pk_replicate *member)
{
    pk_cell_run all = {PK_AXIS_MARGIN, work->cells - PK_AXIS_MARGIN};
    votes lag = find_lag(work, all, WIDEST_LAG, member->noise[work->patches / 2]);
    for (size_t patch = 0; lag.weight > 0 && patch < work->patches; patch++)
        member->shift[patch] += (float)(lag.sum / lag.weight);
}

static votes faded(votes earlier, votes here)
{
    /* Long before they are denormal, and slow, they no longer matter. */
    double factor = earlier.weight > 1e-6 ? FADING : 0;
    return (votes){factor * earlier.weight + here.weight, factor * earlier.sum + here.sum};
}

static void shift_by_stretches(workspace *work, pk_replicate *member)
{
    memset(work->cast, 0, work->patches * sizeof *work->cast);
    for (size_t first = PK_AXIS_MARGIN, stop = work->cells - PK_AXIS_MARGIN; first < stop; first++) {
        if (work->reference[first] == 0)
            continue;
        size_t end = first + 1;
        for (size_t cell = end; cell < stop && cell - end < (end - first < LONG_STRETCH ? STRETCH_BREAK : 1);
             cell++)
            end = work->reference[cell] > 0 ? cell + 1 : end;
        size_t patch = (first + end) / 2 / PATCH;
        votes lag = find_lag(work, (pk_cell_run){first, end}, LOCAL_LAG, member->noise[patch]);
        work->cast[patch] = (votes){work->cast[patch].weight + lag.weight, work->cast[patch].sum + lag.sum};
        first = end;
    }
    votes near = {0};
    for (size_t patch = 0; patch < work->patches; patch++)
        work->from_below[patch] = near = faded(near, work->cast[patch]);
    near = (votes){0};
    for (size_t patch = work->patches; patch-- > 0;) {
        votes all = faded(near, work->from_below[patch]);
        member->shift[patch] += (float)(all.sum / (all.weight + WEIGHT.low));
        near = faded(near, work->cast[patch]);
    }
}

/* Each replicate has one vote on where a peak is. In their plain sum the most intense would decide, and that
 * is another one for each ion. */
static void centre_shifts(pk_replicates *set, size_t patches)
{
    for (size_t patch = 0; patch < patches; patch++) {
        float mean = 0;
        for (size_t i = 0; i < set->count; i++)
            mean += set->members[i].kept ? set->members[i].shift[patch] / (float)set->kept_count : 0;
        for (size_t i = 0; i < set->count; i++)
            set->members[i].shift[patch] =
                (float)pk_clamp(set->members[i].shift[patch] - mean, -PATCH, PATCH);
    }
}

pk_status pk_align_replicates(pk_replicates *set, bool locally, pk_error *error)
{
    pk_arena *arena = &set->scratch;
    pk_arena_reset(arena);
    size_t cells = set->axis.cell_count, patches = cells / PATCH;
    workspace work = {cells,
                      patches,
                      PK_TAKE_ZEROED(arena, float, cells),
                      PK_TAKE(arena, float, cells),
                      PK_TAKE(arena, float, cells),
                      PK_TAKE_ZEROED(arena, double, patches),
                      PK_TAKE(arena, votes, patches),
                      PK_TAKE(arena, votes, patches)};
    if (!work.total || !work.own || !work.reference || !work.variance || !work.cast || !work.from_below)
        return PK_FAIL_MEMORY(error);
    for (pk_replicate *member = set->members; member < set->members + set->count; member++) {
        if (!member->kept)
            continue;
        pk_replicate_aligned(set, member, work.own);
        for (size_t cell = 0; cell < cells; cell++)
            work.total[cell] += work.own[cell];
        for (size_t patch = 0; patch < patches; patch++)
            work.variance[patch] += (double)member->noise[patch] * member->noise[patch];
    }
    for (pk_replicate *member = set->members; member < set->members + set->count; member++) {
        if (!member->kept)
            continue;
        pk_replicate_aligned(set, member, work.own);
        make_reference(&work);
        if (locally)
            shift_by_stretches(&work, member);
        else
            shift_as_a_whole(&work, member);
        /* The next ones follow it to its new place; else two replicates would only swap theirs. */
        pk_replicate_aligned(set, member, work.reference);
        for (size_t cell = 0; cell < cells; cell++)
            work.total[cell] += work.reference[cell] - work.own[cell];
    }
    centre_shifts(set, patches);
    return PK_OK;
}
