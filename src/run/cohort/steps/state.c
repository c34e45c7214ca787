#include "run/cohort/steps/state.h"

pk_status pk_read_clear_peaks(const pk_cohort *cohort, uint64_t *offset, pk_clear_peaks *peaks,
                              pk_error *error)
{
    const pk_stash *stash = &cohort->state->peaks;
    PK_TRY(pk_stash_read(stash, offset, &peaks->count, sizeof peaks->count, error));
    return pk_stash_read(stash, offset, peaks->items, peaks->count * sizeof *peaks->items, error);
}

pk_status pk_read_amounts(const pk_cohort *cohort, size_t row, double *amounts, bool *is_clear,
                          pk_error *error)
{
    const pk_stash *stash = &cohort->state->amounts;
    uint64_t offset = (uint64_t)row * pk_amounts_size(cohort);
    PK_TRY(pk_stash_read(stash, &offset, amounts, cohort->ions.count * sizeof *amounts, error));
    return is_clear ? pk_stash_read(stash, &offset, is_clear, cohort->ions.count * sizeof *is_clear, error)
                    : PK_OK;
}

typedef struct row_pass {
    const pk_cohort *cohort;
    const pk_row_steps *steps;
    size_t taken;
} row_pass;

typedef struct row_worker {
    const pk_row_steps *steps;
    pk_spectrum spare;
    max_align_t own[];
} row_worker;

/* The first row that is not before this spectrum. */
static size_t row_from(const pk_cohort *cohort, size_t input, size_t index)
{
    size_t low = 0;
    for (size_t high = cohort->count; low < high;) {
        size_t middle = (low + high) / 2;
        const pk_cohort_row *row = &cohort->rows[middle];
        if (row->input < input || (row->input == input && row->index < index))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool wants(const void *context, size_t input, size_t index)
{
    const row_pass *self = context;
    const pk_cohort *cohort = self->cohort;
    bool any = index == PK_ANY_SPECTRUM;
    for (size_t row = row_from(cohort, input, any ? 0 : index);
         row < cohort->count && cohort->rows[row].input == input && (any || cohort->rows[row].index == index);
         row++)
        if (!self->steps->chosen || self->steps->chosen[row])
            return true;
    return false;
}

static pk_status work(const void *context, void *scratch, size_t input, pk_spectrum *spectrum, void *result,
                      pk_error *error)
{
    const row_pass *self = context;
    row_worker *thread = scratch;
    const pk_row_steps *steps = thread->steps = self->steps;
    pk_correction correction = self->cohort->rows[row_from(self->cohort, input, spectrum->index)].correction;
    for (size_t i = 0; i < spectrum->count; i++)
        spectrum->mz[i] += correction.c0 + correction.c1 * spectrum->mz[i];
    if (steps->as_profiles)
        PK_TRY(pk_as_profile(&self->cohort->state->kind, spectrum, &thread->spare, error));
    return steps->work ? steps->work(steps->context, thread->own, spectrum, result, error) : PK_OK;
}

static void free_worker(void *scratch)
{
    row_worker *thread = scratch;
    if (thread->steps && thread->steps->free_scratch)
        thread->steps->free_scratch(thread->own);
    pk_spectrum_free(&thread->spare);
}

static pk_status take(void *context, size_t input, pk_spectrum *spectrum, void *result, pk_error *error)
{
    row_pass *self = context;
    self->taken++;
    return self->steps->take(self->steps->context, row_from(self->cohort, input, spectrum->index), spectrum,
                             result, error);
}

pk_status pk_pass_over_rows(const pk_cohort *cohort, const pk_row_steps *steps, pk_error *error)
{
    pk_cohort_state *state = cohort->state;
    row_pass self = {cohort, steps, 0};
    pk_member_steps members = {
        &self, wants, work, sizeof(row_worker) + steps->scratch_size, steps->result_size, free_worker, take};
    PK_TRY(pk_pass_over_cohort(state->job, state->settings.ms_level, &state->kind, &members, error));
    size_t expected = 0;
    for (size_t row = 0; row < cohort->count; row++)
        expected += !steps->chosen || steps->chosen[row];
    return self.taken == expected
               ? PK_OK
               : PK_FAIL(error, PK_ERROR_DATA, "the inputs have changed while they were being read");
}
