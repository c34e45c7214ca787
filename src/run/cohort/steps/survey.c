#include "run/cohort/row_names.h"
#include "run/cohort/steps/state.h"

#include <math.h>

typedef struct survey {
    pk_cohort *cohort;
    pk_row_names names;
} survey;

static pk_status find_peaks(const void *context, void *scratch, size_t input, pk_spectrum *spectrum,
                            void *result, pk_error *error)
{
    (void)context;
    (void)input;
    pk_points points = {spectrum->mz, spectrum->intensity, spectrum->count};
    return spectrum->representation == PK_CENTROID ? pk_list_clear_centroids(points, scratch, result, error)
                                                   : pk_find_clear_peaks(points, scratch, result, error);
}

static void free_arena(void *scratch)
{
    pk_arena_free(scratch);
}

static pk_status add_row(void *context, size_t input, pk_spectrum *spectrum, void *result, pk_error *error)
{
    survey *self = context;
    pk_cohort *cohort = self->cohort;
    pk_cohort_state *state = cohort->state;
    pk_clear_peaks *peaks = result;
    if (!PK_RESERVE(cohort->rows, state->row_capacity, cohort->count + 1))
        return PK_FAIL_MEMORY(error);
    if (!cohort->count || spectrum->pixel.dimensions < cohort->pixel_dimensions)
        cohort->pixel_dimensions = spectrum->pixel.dimensions;
    cohort->rows[cohort->count++] = (pk_cohort_row){.input = input,
                                                    .index = spectrum->index,
                                                    .pixel = spectrum->pixel,
                                                    .peaks = (unsigned)peaks->count,
                                                    .factor = 1,
                                                    .correlation = NAN};
    for (size_t i = 0; state->kind.representation == PK_CENTROID && i < peaks->count; i++)
        peaks->items[i].width = (float)pk_trend_fwhm(&state->kind.width, peaks->items[i].mz);
    PK_TRY(pk_stash_add(&state->peaks, &peaks->count, sizeof peaks->count, error));
    PK_TRY(pk_stash_add(&state->peaks, peaks->items, peaks->count * sizeof *peaks->items, error));
    return pk_note_row(&self->names, input, spectrum, error);
}

pk_status pk_survey_cohort(pk_cohort *cohort, pk_error *error)
{
    pk_cohort_state *state = cohort->state;
    survey self = {.cohort = cohort};
    pk_member_steps steps = {&self,      NULL,   find_peaks, sizeof(pk_arena), sizeof(pk_clear_peaks),
                             free_arena, add_row};
    pk_status status = pk_start_row_names(state->job, &state->settings, &self.names, error);
    if (status == PK_OK)
        status = pk_pass_over_cohort(state->job, state->settings.ms_level, &state->kind, &steps, error);
    if (status == PK_OK)
        status = pk_name_rows(state->job, &state->settings, &self.names, cohort, error);
    pk_row_names_free(&self.names);
    return status;
}
