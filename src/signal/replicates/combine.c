/* From replicates to their sum: a common axis, quality control and realignment (Barbarini and Magni 2010). */
#include "signal/replicates/set.h"
#include "signal/replicates/sum.h"
#include "signal/shape/shape_estimate.h"

#include <math.h>
#include <string.h>

enum { PATCH = PK_CELLS_PER_PATCH, ALIGNMENT_ROUNDS = 2, FEWEST_POINTS = 3 };

static pk_points points_of(const pk_replicate *member)
{
    return (pk_points){member->mz, member->intensity, member->count};
}

static pk_status sum_kept(pk_replicates *set, pk_error *error)
{
    set->sum.count = 0;
    for (size_t i = 0; i < set->count; i++)
        if (set->members[i].kept)
            PK_TRY(pk_add_to_sum(&set->sum, points_of(&set->members[i]), error));
    return PK_OK;
}

static pk_status lay_on_grid(pk_replicates *set, pk_points sum, const pk_shape_trend *trend,
                             pk_replicate *member, pk_error *error)
{
    size_t cells = set->axis.cell_count;
    pk_arena_reset(&set->scratch);
    double *values = PK_TAKE_ZEROED(&set->scratch, double, sum.count);
    member->cells = PK_TAKE(&set->combined, float, cells);
    member->noise = PK_TAKE(&set->combined, float, cells / PATCH);
    member->shift = PK_TAKE_ZEROED(&set->combined, float, cells / PATCH);
    if (!values || !member->cells || !member->noise || !member->shift)
        return PK_FAIL_MEMORY(error);
    pk_add_resampled(points_of(member), sum.mz, sum.count, values);
    pk_grid grid;
    pk_background background;
    PK_TRY(pk_grid_from_profile((pk_points){sum.mz, values, sum.count}, trend, &set->scratch, &grid, error));
    PK_TRY(pk_remove_background(&grid, 0, &set->scratch, &background, error));
    float unit = (float)pk_min(grid.scale / set->scale, 1);
    for (size_t cell = 0; cell < cells; cell++)
        member->cells[cell] = unit * grid.value[cell];
    for (size_t patch = 0; patch < cells / PATCH; patch++)
        member->noise[patch] = unit * background.noise[patch];
    return PK_OK;
}

static pk_status lay_all_on_grid(pk_replicates *set, pk_points sum, pk_error *error)
{
    pk_shape_trend trend = pk_estimate_shape(sum);
    pk_arena_reset(&set->combined);
    PK_TRY(pk_axis_build(&trend, (pk_range){sum.mz[0], sum.mz[sum.count - 1]}, false, &set->combined,
                         &set->axis, error));
    set->scale = 1e-300;
    for (pk_replicate *member = set->members; member < set->members + set->count; member++)
        for (size_t i = 0; i < member->count; i++)
            set->scale = pk_max(set->scale, 2 * fabs(member->intensity[i]));
    for (size_t i = 0; i < set->count; i++)
        PK_TRY(lay_on_grid(set, sum, &trend, &set->members[i], error));
    return PK_OK;
}

typedef struct comparison {
    float *aligned;
    double *own, *others, *total;
} comparison;

/* Scaled to length 1, so that no replicate passes by its intensity alone. Returns the length it had. */
static double take_unit_vector(const pk_replicates *set, const pk_replicate *member, comparison *work)
{
    double squares = 0;
    pk_replicate_aligned(set, member, work->aligned);
    for (size_t cell = 0; cell < set->axis.cell_count; cell++)
        squares += (double)work->aligned[cell] * work->aligned[cell];
    double unit = squares > 0 ? 1 / sqrt(squares) : 0;
    for (size_t cell = 0; cell < set->axis.cell_count; cell++)
        work->own[cell] = unit * work->aligned[cell];
    return sqrt(squares);
}

/* Each kept replicate against the other kept ones. Returns the lowest correlation. */
static double correlate(pk_replicates *set, comparison *work)
{
    size_t cells = set->axis.cell_count;
    double lowest = 1;
    memset(work->total, 0, cells * sizeof *work->total);
    for (int pass = 0; pass < 2; pass++) {
        for (pk_replicate *member = set->members; member < set->members + set->count; member++) {
            if (!member->kept)
                continue;
            member->level = take_unit_vector(set, member, work);
            for (size_t cell = 0; cell < cells; cell++) {
                work->others[cell] = work->total[cell] - work->own[cell];
                work->total[cell] += pass ? 0 : work->own[cell];
            }
            if (pass) {
                member->correlation = pk_correlation(work->own, work->others, cells);
                lowest = pk_min(lowest, member->correlation);
            }
        }
    }
    return lowest;
}

/* The worst go first, since they lower the correlation of the good ones too. The strongest of the last stays.
 */
static pk_status drop_outliers(pk_replicates *set, double min_correlation, pk_error *error)
{
    size_t cells = set->axis.cell_count;
    pk_arena_reset(&set->scratch);
    comparison work = {PK_TAKE(&set->scratch, float, cells), PK_TAKE(&set->scratch, double, cells),
                       PK_TAKE(&set->scratch, double, cells), PK_TAKE(&set->scratch, double, cells)};
    if (!work.aligned || !work.own || !work.others || !work.total)
        return PK_FAIL_MEMORY(error);
    for (double lowest; set->kept_count > 1 && (lowest = correlate(set, &work)) < min_correlation;) {
        pk_replicate *strongest = NULL;
        for (pk_replicate *member = set->members; member < set->members + set->count; member++) {
            if (!member->kept)
                continue;
            strongest = !strongest || member->level > strongest->level ? member : strongest;
            member->kept = member->correlation > (lowest + min_correlation) / 2;
            set->kept_count -= !member->kept;
        }
        if (!set->kept_count && strongest) {
            strongest->kept = true;
            set->kept_count = 1;
        }
    }
    double mean = 0;
    for (size_t i = 0; i < set->count; i++)
        mean += set->members[i].kept ? set->members[i].level / (double)set->kept_count : 0;
    for (size_t i = 0; i < set->count; i++)
        set->members[i].level = set->members[i].level > 0 && mean > 0 ? set->members[i].level / mean : 1;
    return PK_OK;
}

static pk_status sum_aligned(pk_replicates *set, pk_error *error)
{
    pk_spectrum *sum = &set->sum;
    pk_arena_reset(&set->scratch);
    double *positions = PK_TAKE(&set->scratch, double, sum->count);
    if (!positions)
        return PK_FAIL_MEMORY(error);
    memset(sum->intensity, 0, sum->count * sizeof *sum->intensity);
    double last_patch = (double)set->axis.cell_count / PATCH - 1.001;
    for (pk_replicate *member = set->members; member < set->members + set->count; member++) {
        if (!member->kept)
            continue;
        for (size_t i = 0, knot = 0; i < sum->count; i++) {
            double at =
                pk_clamp(pk_axis_position(&set->axis, sum->mz[i], &knot) / PATCH - 0.5, 0, last_patch);
            const float *shift = member->shift + (size_t)at;
            double cells = shift[0] + (at - floor(at)) * (shift[1] - shift[0]);
            double mz = pk_clamp(sum->mz[i] + cells / set->axis.cells_per_mz[knot], sum->mz[0],
                                 sum->mz[sum->count - 1]);
            positions[i] = i ? pk_max(mz, positions[i - 1]) : mz;
        }
        pk_add_resampled(points_of(member), positions, sum->count, sum->intensity);
    }
    return PK_OK;
}

static pk_status compare_and_sum(pk_replicates *set, const pk_replicate_options *options, pk_error *error)
{
    PK_TRY(sum_kept(set, error));
    pk_points sum = pk_points_of_ions((pk_points){set->sum.mz, set->sum.intensity, set->sum.count});
    if (set->count < 2 || sum.count < FEWEST_POINTS)
        return PK_OK;
    PK_TRY(lay_all_on_grid(set, sum, error));
    /* A replicate that is merely shifted is no outlier. */
    for (int round = 0; options->align && round < ALIGNMENT_ROUNDS; round++)
        PK_TRY(pk_align_replicates(set, false, error));
    PK_TRY(drop_outliers(set, options->min_correlation, error));
    if (set->kept_count < set->count)
        PK_TRY(sum_kept(set, error));
    if (!options->align || set->kept_count < 2 || !set->sum.count)
        return PK_OK;
    for (int round = 0; round < ALIGNMENT_ROUNDS; round++)
        PK_TRY(pk_align_replicates(set, true, error));
    return sum_aligned(set, error);
}

pk_status pk_replicates_combine(pk_replicates *set, const pk_replicate_options *options, const double **mz,
                                const double **intensity, size_t *count, pk_error *error)
{
    pk_replicate_options chosen;
    pk_replicate_options_init(&chosen);
    chosen = options ? *options : chosen;
    if (!(fabs(chosen.min_correlation) <= 1))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the least correlation is %g, but must be from -1 to 1",
                       chosen.min_correlation);
    set->kept_count = set->count;
    for (size_t i = 0; i < set->count; i++) {
        set->members[i].kept = true;
        set->members[i].correlation = 1;
    }
    set->axis.cell_count = 0;
    pk_status status = compare_and_sum(set, &chosen, error);
    if (status != PK_OK)
        set->sum.count = set->axis.cell_count = 0;
    *mz = set->sum.mz;
    *intensity = set->sum.intensity;
    *count = set->sum.count;
    return status;
}
