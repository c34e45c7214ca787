#include "deisotope/amounts.h"
#include "numeric/order.h"
#include "run/cohort/steps/state.h"

#include <math.h>
#include <stdlib.h>

typedef struct measurement {
    pk_cohort *cohort;
    pk_ion_panel panel;
} measurement;

typedef struct measurer {
    pk_isotope_model *isotopes; /* its tables fill as they are used, so each thread has its own */
    pk_arena arena;
} measurer;

static pk_status measure(const void *context, void *scratch, const pk_spectrum *spectrum, void *result,
                         pk_error *error)
{
    const measurement *all = context;
    const pk_cohort_state *state = all->cohort->state;
    measurer *self = scratch;
    if (!self->isotopes && !(self->isotopes = pk_isotope_model_new(&state->isotopes->chemistry)))
        return PK_FAIL_MEMORY(error);
    pk_ion_panel panel = all->panel;
    panel.isotopes = self->isotopes;
    double *amounts = result;
    PK_TRY(pk_measure_amounts(&panel, (pk_points){spectrum->mz, spectrum->intensity, spectrum->count},
                              &self->arena, amounts, (bool *)(amounts + panel.count), error));
    /* A peak list ends with its last peak, not with the measurement. */
    for (size_t i = 0; state->kind.representation == PK_CENTROID && i < panel.count; i++)
        amounts[i] = isnan(amounts[i]) ? 0 : amounts[i];
    return PK_OK;
}

static void free_measurer(void *scratch)
{
    pk_isotope_model_free(((measurer *)scratch)->isotopes);
    pk_arena_free(&((measurer *)scratch)->arena);
}

static pk_status keep_amounts(void *context, size_t number, const pk_spectrum *spectrum, void *result,
                              pk_error *error)
{
    (void)spectrum;
    pk_cohort *cohort = ((measurement *)context)->cohort;
    pk_cohort_row *row = &cohort->rows[number];
    const double *amounts = result;
    const bool *is_clear = (const bool *)(amounts + cohort->ions.count);
    bool shows_any = false;
    for (size_t i = 0; i < cohort->ions.count; i++) {
        row->total += isnan(amounts[i]) ? 0 : amounts[i];
        shows_any |= is_clear[i];
    }
    row->quality = shows_any ? row->quality : PK_QUALITY_EMPTY;
    return pk_stash_add(&cohort->state->amounts, result, pk_amounts_size(cohort), error);
}

/* Each array has one entry for each ion. */
typedef struct quotients {
    double *amounts, *usual, *counts;
    bool *is_clear;
} quotients;

/* The median of a spectrum's quotients to the usual amounts, where each ion's usual amount is its geometric
 * mean. Ions in the noise take no part, or those of another class would decide. The second round corrects the
 * usual amounts for the strength of the spectra that show each. */
static pk_status normalise_by_median(pk_cohort *cohort, quotients work, pk_error *error)
{
    size_t ions = cohort->ions.count;
    for (size_t i = 0; i < ions; i++)
        work.usual[i] = work.counts[i] = 0;
    for (size_t row = 0; row < cohort->count; row++) {
        PK_TRY(pk_read_amounts(cohort, row, work.amounts, work.is_clear, error));
        for (size_t i = 0; i < ions; i++) {
            work.usual[i] += work.is_clear[i] ? log(work.amounts[i] * cohort->rows[row].factor) : 0;
            work.counts[i] += work.is_clear[i];
        }
    }
    for (size_t row = 0; row < cohort->count; row++) {
        PK_TRY(pk_read_amounts(cohort, row, work.amounts, work.is_clear, error));
        size_t count = 0;
        for (size_t i = 0; i < ions; i++)
            if (work.is_clear[i])
                work.amounts[count++] = work.usual[i] / work.counts[i] - log(work.amounts[i]);
        cohort->rows[row].factor = count ? exp(pk_median(work.amounts, count)) : NAN;
    }
    return PK_OK;
}

static pk_status normalise(pk_cohort *cohort, pk_error *error)
{
    enum { ROUNDS = 2 };
    int method = cohort->state->settings.normalise;
    for (pk_cohort_row *row = cohort->rows; method == PK_BY_TOTAL && row < cohort->rows + cohort->count;
         row++)
        row->factor = row->quality == PK_QUALITY_EMPTY ? NAN : 1 / row->total;
    if (method != PK_BY_MEDIAN)
        return PK_OK;
    size_t ions = cohort->ions.count;
    double *memory = calloc(4 * ions + 1, sizeof *memory);
    if (!memory)
        return PK_FAIL_MEMORY(error);
    quotients work = {memory, memory + ions, memory + 2 * ions, (bool *)(memory + 3 * ions)};
    pk_status status = PK_OK;
    for (int round = 0; round < ROUNDS && status == PK_OK; round++)
        status = normalise_by_median(cohort, work, error);
    free(memory);
    return status;
}

pk_status pk_measure_rows(pk_cohort *cohort, pk_error *error)
{
    measurement all = {cohort,
                       {cohort->ions.items, cohort->ions.count, cohort->trend,
                        .polarity = cohort->state->kind.polarity,
                        .refits_baseline = cohort->state->kind.representation == PK_PROFILE}};
    PK_TRY(pk_tabulate_profiles(&all.panel, &cohort->state->job->arena, error));
    pk_row_steps steps = {
        &all, NULL, true, measure, sizeof(measurer), pk_amounts_size(cohort), free_measurer, keep_amounts};
    PK_TRY(pk_pass_over_rows(cohort, &steps, error));
    return normalise(cohort, error);
}
