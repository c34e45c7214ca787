#include "run/cohort/steps/state.h"
#include "signal/replicates/centroids.h"
#include "signal/replicates/sum.h"
#include "signal/shape/shape_estimate.h"

static pk_points points_of(const pk_spectrum *spectrum)
{
    return (pk_points){spectrum->mz, spectrum->intensity, spectrum->count};
}

static pk_status add_to_group(void *context, size_t row, const pk_spectrum *spectrum, void *result,
                              pk_error *error)
{
    (void)result;
    pk_cohort_state *state = context;
    return pk_add_to_sum(&state->sums[state->group_of[row]], points_of(spectrum), error);
}

pk_status pk_sum_cohort(pk_cohort *cohort, pk_error *error)
{
    pk_cohort_state *state = cohort->state;
    pk_spectrum *mean = &cohort->mean;
    PK_TRY(
        pk_pass_over_rows(cohort, &(pk_row_steps){state, .as_profiles = true, .take = add_to_group}, error));
    bool centroided = state->kind.representation == PK_CENTROID;
    pk_spectrum_clear(mean);
    for (pk_spectrum *sum = state->sums; sum <= state->sums + state->group_count; sum++) {
        PK_TRY(pk_add_to_sum(mean, points_of(sum), error));
        if (centroided)
            pk_gather_centroids(sum, &state->kind.width);
    }
    if (centroided)
        pk_gather_centroids(mean, &state->kind.width);
    for (size_t i = 0; i < mean->count; i++)
        mean->intensity[i] /= (double)cohort->count;
    mean->representation = state->kind.representation;
    mean->polarity = state->kind.polarity;
    cohort->trend = centroided ? state->kind.width : pk_estimate_shape(points_of(mean));
    if (!cohort->middle_mz && mean->count)
        cohort->middle_mz = mean->mz[mean->count / 2];
    return PK_OK;
}
