#include "run/cohort/measured.h"

#include "run/chemistry_options.h"
#include "run/cohort/matrix_ions.h"
#include "run/cohort/steps/state.h"

#include <math.h>
#include <stdlib.h>

pk_cohort_settings pk_default_cohort_settings(void)
{
    return (pk_cohort_settings){
        .charge = {-INFINITY, INFINITY}, .ms_level = {-INFINITY, INFINITY}, .snr = NAN, .q_value = NAN};
}

static void set_masses(pk_cohort *cohort)
{
    const pk_cohort_state *state = cohort->state;
    double carrier = pk_carrier_mass(state->isotopes->chemistry.adduct, state->kind.polarity);
    for (size_t i = 0; i < cohort->ions.count; i++) {
        pk_ion *ion = &cohort->ions.items[i];
        ion->mass = pk_mass_without_carriers(ion->mz, ion->charge, carrier);
    }
}

static pk_status locate_ions(pk_cohort *cohort, pk_error *error)
{
    const pk_cohort_state *state = cohort->state;
    if (!(cohort->observed_mz = calloc(cohort->ions.count + 1, sizeof *cohort->observed_mz)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < cohort->ions.count; i++) {
        const pk_ion *ion = &cohort->ions.items[i];
        pk_footprint print =
            pk_footprint_of(&(pk_ion_model){state->isotopes, cohort->trend, state->kind.polarity}, ion);
        cohort->observed_mz[i] = print.spacing ? ion->mz : print.top;
    }
    return state->isotopes->out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}

pk_status pk_measure_cohort(pk_job *job, const pk_cohort_settings *settings, pk_cohort *cohort,
                            pk_error *error)
{
    pk_chemistry chemistry;
    PK_TRY(pk_chemistry_parse(settings->chemistry, &chemistry, error));
    pk_cohort_state *state = cohort->state = calloc(1, sizeof *state);
    if (!state || !(state->isotopes = pk_isotope_model_new(&chemistry)))
        return PK_FAIL_MEMORY(error);
    state->job = job;
    state->settings = *settings;
    state->kind.stash = &state->points;
    PK_TRY(pk_expand_folders(job, error));
    if (settings->ions)
        PK_TRY(pk_read_ions(settings->ions, state->isotopes, &cohort->ions, error));
    PK_TRY(pk_survey_cohort(cohort, error));
    if (state->kind.polarity == PK_NEGATIVE)
        pk_warn_of_idle_adduct(job, settings->chemistry);
    set_masses(cohort);
    PK_TRY(pk_align_cohort(cohort, error));
    PK_TRY(pk_sum_cohort(cohort, error));
    if (!settings->ions)
        PK_TRY(pk_find_cohort_ions(cohort, error));
    PK_TRY(locate_ions(cohort, error));
    PK_TRY(pk_measure_rows(cohort, error));
    return pk_judge_rows(cohort, error);
}

void pk_cohort_free(pk_cohort *cohort)
{
    pk_cohort_state *state = cohort->state;
    if (state) {
        pk_isotope_model_free(state->isotopes);
        pk_stash_free(&state->points);
        pk_stash_free(&state->peaks);
        pk_stash_free(&state->amounts);
        free(state->group_of);
        for (size_t i = 0; i < PK_COUNT(state->sums); i++)
            pk_spectrum_free(&state->sums[i]);
        free(state);
    }
    free(cohort->ions.items);
    free(cohort->observed_mz);
    free(cohort->rows);
    pk_dictionary_free(&cohort->classes);
    pk_dictionary_free(&cohort->replicate_sets);
    pk_spectrum_free(&cohort->mean);
    *cohort = (pk_cohort){0};
}

pk_status pk_cohort_values(const pk_cohort *cohort, size_t row, double *values, pk_error *error)
{
    PK_TRY(pk_read_amounts(cohort, row, values, NULL, error));
    for (size_t i = 0; i < cohort->ions.count; i++)
        values[i] *= cohort->rows[row].factor;
    return PK_OK;
}

typedef struct aligned_visit {
    pk_row_points_visitor *visit;
    void *context;
} aligned_visit;

static pk_status hand_over(void *context, size_t row, const pk_spectrum *spectrum, void *result,
                           pk_error *error)
{
    (void)result;
    const aligned_visit *self = context;
    return self->visit(self->context, row, spectrum, error);
}

pk_status pk_visit_aligned(const pk_cohort *cohort, pk_row_points_visitor *visit, void *context,
                           pk_error *error)
{
    aligned_visit self = {visit, context};
    return pk_pass_over_rows(cohort, &(pk_row_steps){&self, .take = hand_over}, error);
}
