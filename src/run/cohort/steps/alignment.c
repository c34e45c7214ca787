#include "calibrate/cohort/mutual.h"
#include "core/number.h"
#include "numeric/order.h"
#include "run/cohort/steps/state.h"
#include "run/messages.h"

#include <math.h>
#include <stdlib.h>

typedef struct aligner {
    pk_cohort *cohort;
    pk_pools pools, groups;
    uint8_t *pool_of; /* each row; PK_MOST_POOLS for none */
    double *work;     /* one for each row */
} aligner;

typedef bool landmark_step(aligner *self, size_t row, const pk_landmarks *landmarks);

static pk_status for_each_row(aligner *self, landmark_step *step, pk_error *error)
{
    uint64_t offset = 0;
    for (size_t row = 0; row < self->cohort->count; row++) {
        pk_clear_peaks peaks;
        pk_landmarks landmarks;
        PK_TRY(pk_read_clear_peaks(self->cohort, &offset, &peaks, error));
        pk_choose_landmarks(&peaks, &landmarks);
        if (!step(self, row, &landmarks))
            return PK_FAIL_MEMORY(error);
        PK_TRY(pk_check_cancelled(self->cohort->state->job, error));
    }
    return PK_OK;
}

static bool offer(aligner *self, size_t row, const pk_landmarks *landmarks)
{
    (void)row;
    return pk_offer_for_alignment(&self->pools, landmarks);
}

static bool place(aligner *self, size_t number, const pk_landmarks *landmarks)
{
    pk_cohort_row *row = &self->cohort->rows[number];
    pk_pool_fit fit;
    size_t pool = pk_align_to_pools(&self->pools, landmarks, &fit);
    self->pool_of[number] = (uint8_t)(pool == PK_NO_POOL ? PK_MOST_POOLS : pool);
    row->correction = fit.correction;
    row->matched = (unsigned)fit.matched;
    row->quality = pool == PK_NO_POOL ? PK_QUALITY_UNALIGNED : PK_QUALITY_OK;
    return true;
}

static double median_shift(const aligner *self, size_t pool, double mz)
{
    size_t count = 0;
    for (size_t row = 0; row < self->cohort->count; row++)
        if (self->pool_of[row] == pool)
            self->work[count++] = pk_correction_at(self->cohort->rows[row].correction, mz);
    return count ? pk_median(self->work, count) : 0;
}

/* The m/z of listed ions are better than the cohort's own. Within a third of a width, though, they are not
 * told from the tops of its peaks, and the fit of each spectrum finds them. */
static pk_status move_to_listed_ions(const aligner *self, const pk_pool *pool, pk_correction *move,
                                     pk_error *error)
{
    static const double LEAST_WIDTHS = 0.3;
    const pk_cohort *cohort = self->cohort;
    pk_landmarks own, some = {0};
    pk_pool_landmarks(pool, &own);
    for (size_t i = 0; i < own.count; i++)
        own.items[i].mz += pk_correction_at(*move, own.items[i].mz);
    const pk_clear_peak *middle = &own.items[own.count / 2];
    pk_ion_model model = {cohort->state->isotopes,
                          pk_trend_from_power(PK_SHAPE_ASSUMED, middle->mz, middle->width, 1),
                          cohort->state->kind.polarity};
    pk_pool listed = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < cohort->ions.count; i++) {
        pk_footprint print = pk_footprint_of(&model, &cohort->ions.items[i]);
        some = (pk_landmarks){1, {{print.top, (float)print.width, 1}}};
        ok = pk_pool_add(&listed, &some, (pk_correction){0});
    }
    pk_pool_fit fit = pk_fit_to_pool(&listed, &own);
    pk_pool_free(&listed);
    if (fabs(pk_correction_at(fit.correction, middle->mz)) > LEAST_WIDTHS * middle->width)
        *move = pk_compose(*move, fit.correction);
    return ok ? PK_OK : PK_FAIL_MEMORY(error);
}

/* A pool has the scale of its first spectrum, and gets that of its median one. */
static pk_status centre_pool(aligner *self, size_t number, pk_error *error)
{
    const pk_pool *pool = &self->pools.items[number];
    double low = pool->peaks[pool->count / 4].mz, high = pk_max(pool->peaks[3 * pool->count / 4].mz, low + 1);
    double at_low = median_shift(self, number, low),
           slope = (median_shift(self, number, high) - at_low) / (high - low);
    pk_correction move = pk_invert((pk_correction){at_low - slope * low, slope, 0});
    if (self->cohort->state->settings.ions)
        PK_TRY(move_to_listed_ions(self, pool, &move, error));
    for (size_t row = 0; row < self->cohort->count; row++)
        if (self->pool_of[row] == number)
            self->cohort->rows[row].correction = pk_compose(self->cohort->rows[row].correction, move);
    return PK_OK;
}

static void report_corrections(const aligner *self)
{
    const pk_cohort *cohort = self->cohort;
    size_t count = 0;
    for (size_t row = 0; row < cohort->count; row++)
        if (cohort->rows[row].matched)
            self->work[count++] = cohort->rows[row].ppm;
    if (!count)
        return;
    pk_range ppm = pk_extremes(self->work, count);
    pk_buffer sets = {0};
    if (self->pools.count > 1)
        pk_buffer_printf(&sets, ", in %zu sets that share too few peaks to be aligned to each other",
                         self->pools.count);
    pk_job_note(cohort->state->job, "aligned %zu of %zu spectra by %+ld to %+ld ppm at m/z %ld%s", count,
                cohort->count, lround(ppm.low), lround(ppm.high), lround(cohort->middle_mz),
                pk_buffer_string(&sets));
    pk_buffer_free(&sets);
}

static pk_status align(aligner *self, pk_error *error)
{
    pk_cohort *cohort = self->cohort;
    PK_TRY(for_each_row(self, offer, error));
    if (!pk_settle_pools(&self->pools))
        return PK_FAIL_MEMORY(error);
    PK_TRY(for_each_row(self, place, error));
    if (!self->pools.count)
        return PK_OK;
    for (size_t pool = 0; pool < self->pools.count; pool++)
        PK_TRY(centre_pool(self, pool, error));
    pk_landmarks common;
    pk_pool_landmarks(&self->pools.items[0], &common);
    cohort->middle_mz = common.items[common.count / 2].mz;
    for (pk_cohort_row *row = cohort->rows; row < cohort->rows + cohort->count; row++)
        row->ppm = 1e6 * pk_correction_at(row->correction, cohort->middle_mz) / cohort->middle_mz;
    report_corrections(self);
    return PK_OK;
}

static bool join_group(aligner *self, size_t row, const pk_landmarks *landmarks)
{
    size_t group;
    bool ok = pk_join_like_spectra(&self->groups, landmarks, self->cohort->rows[row].correction, &group);
    self->cohort->state->group_of[row] = (uint8_t)(group == PK_NO_POOL ? PK_MOST_POOLS : group);
    return ok;
}

/* Keeps the largest groups, and numbers them anew. */
static pk_status group(aligner *self, pk_error *error)
{
    pk_cohort_state *state = self->cohort->state;
    PK_TRY(for_each_row(self, join_group, error));
    pk_ranked order[2 * PK_MOST_POOLS];
    size_t count = self->groups.count;
    for (uint32_t i = 0; i < count; i++)
        order[i] = (pk_ranked){-(float)self->groups.items[i].members, i};
    pk_sort_ranked(order, order + count, count);
    state->group_count = count < PK_MOST_GROUPS ? count : PK_MOST_GROUPS;
    uint8_t numbers[PK_MOST_POOLS + 1];
    for (size_t i = 0; i <= PK_MOST_POOLS; i++)
        numbers[i < count ? order[i].index : i] = (uint8_t)(i < state->group_count ? i : state->group_count);
    for (size_t row = 0; row < self->cohort->count; row++)
        state->group_of[row] = numbers[state->group_of[row]];
    return PK_OK;
}

pk_status pk_align_cohort(pk_cohort *cohort, pk_error *error)
{
    pk_cohort_state *state = cohort->state;
    aligner self = {cohort, .pool_of = malloc(cohort->count), .work = calloc(cohort->count, sizeof(double))};
    state->group_of = calloc(cohort->count, 1);
    pk_status status = self.pool_of && self.work && state->group_of ? PK_OK : PK_FAIL_MEMORY(error);
    if (status == PK_OK && !state->settings.no_align && cohort->count > 1)
        status = align(&self, error);
    if (status == PK_OK && !state->settings.ions && !cohort->pixel_dimensions)
        status = group(&self, error);
    pk_pools_free(&self.pools);
    pk_pools_free(&self.groups);
    free(self.pool_of);
    free(self.work);
    return status;
}
