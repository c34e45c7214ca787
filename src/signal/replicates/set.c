#include "signal/replicates/set.h"

#include "numeric/order.h"
#include "signal/pick/wavelet.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Barbarini and Magni 2010. */
static const double DEFAULT_MIN_CORRELATION = 0.4;

void pk_replicate_options_init(pk_replicate_options *options)
{
    *options = (pk_replicate_options){.min_correlation = DEFAULT_MIN_CORRELATION, .align = true};
}

pk_status pk_replicates_new(pk_replicates **set, pk_error *error)
{
    *set = calloc(1, sizeof **set);
    return *set ? PK_OK : PK_FAIL_MEMORY(error);
}

void pk_replicates_free(pk_replicates *set)
{
    if (!set)
        return;
    free(set->members);
    pk_spectrum_free(&set->sum);
    pk_arena_free(&set->storage);
    pk_arena_free(&set->combined);
    pk_arena_free(&set->scratch);
    free(set);
}

static double *keep_copy(pk_replicates *set, const double *values, size_t count)
{
    double *copy = PK_TAKE(&set->storage, double, count);
    return copy && count ? memcpy(copy, values, count * sizeof *copy) : copy;
}

pk_status pk_replicates_add(pk_replicates *set, const double *mz, const double *intensity, size_t count,
                            pk_error *error)
{
    PK_TRY(pk_check_points(mz, intensity, count, error));
    if (!PK_RESERVE(set->members, set->capacity, set->count + 1))
        return PK_FAIL_MEMORY(error);
    pk_replicate *member = &set->members[set->count];
    bool same_axis =
        set->count && count && member[-1].count == count && !memcmp(member[-1].mz, mz, count * sizeof *mz);
    *member = (pk_replicate){.mz = same_axis ? member[-1].mz : keep_copy(set, mz, count),
                             .intensity = keep_copy(set, intensity, count),
                             .count = count};
    if (!member->mz || !member->intensity)
        return PK_FAIL_MEMORY(error);
    set->count++;
    set->axis.cell_count = 0;
    return PK_OK;
}

bool pk_replicates_kept(const pk_replicates *set, size_t index, double *correlation)
{
    if (correlation)
        *correlation = index < set->count ? set->members[index].correlation : 0;
    return index < set->count && set->members[index].kept;
}

double pk_replicate_heights(const pk_replicates *set, double mz, double *heights)
{
    size_t knot = pk_lower_bound(set->axis.knot_mz, set->axis.knot_count - 2, mz), count = 0;
    double position = pk_clamp(pk_axis_position(&set->axis, mz, &knot), PK_AXIS_MARGIN / 2.0,
                               (double)set->axis.cell_count - PK_AXIS_MARGIN / 2.0);
    size_t patch = (size_t)position / PK_CELLS_PER_PATCH;
    double variance = 0;
    for (const pk_replicate *member = set->members; member < set->members + set->count; member++) {
        if (!member->kept)
            continue;
        double at = position + member->shift[patch], t = at - floor(at + 0.5),
               unit = set->scale / member->level;
        const float *y = member->cells + (size_t)(at + 0.5);
        double left = pk_matched_height(y - 1), middle = pk_matched_height(y),
               right = pk_matched_height(y + 1);
        heights[count++] = unit * (middle + t * (right - left + t * (left + right - 2 * middle)) / 2);
        variance += pow(unit * member->noise[patch] * PK_MATCHED_NOISE, 2);
    }
    return sqrt(variance / (double)count);
}

double pk_correlation(const double *a, const double *b, size_t count)
{
    double mean_a = 0, mean_b = 0, aa = 0, ab = 0, bb = 0;
    for (size_t i = 0; i < count; i++) {
        mean_a += a[i] / (double)count;
        mean_b += b[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++) {
        aa += (a[i] - mean_a) * (a[i] - mean_a);
        ab += (a[i] - mean_a) * (b[i] - mean_b);
        bb += (b[i] - mean_b) * (b[i] - mean_b);
    }
    return aa > 0 && bb > 0 ? ab / (sqrt(aa) * sqrt(bb)) : 0;
}
