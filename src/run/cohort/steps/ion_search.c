#include "core/pipeline.h"
#include "deisotope/cohort/tops.h"
#include "deisotope/cohort/unexplained.h"
#include "deisotope/estimates.h"
#include "deisotope/request.h"
#include "deisotope/search.h"
#include "run/chemistry_options.h"
#include "run/cohort/steps/state.h"
#include "run/messages.h"

#include <stdlib.h>

typedef struct ion_search {
    pk_cohort *cohort;
    pk_deisotope_options options;
    size_t next_sum, sum_count;
    pk_ion_list of_sums[1 + PK_MOST_GROUPS]; /* of all, and then of each group */
    pk_strong_patterns strongest;
    pk_merged_ions merged;
    pk_unexplained_peaks unexplained;
    pk_clear_peaks tops; /* that recur in the spectra */
} ion_search;

typedef struct searcher {
    pk_deisotoper *deisotoper; /* made when it is first needed */
    pk_ion_list ions;
} searcher;

/* An isotope model fills its tables as it is used, so each thread takes its own. */
static pk_ion_model model_of(const ion_search *self, const searcher *thread)
{
    return (pk_ion_model){pk_deisotoper_isotopes(thread->deisotoper), self->cohort->trend,
                          self->cohort->state->kind.polarity};
}

/* Replaces the list by the ions of the spectrum. */
static pk_status deisotope(const ion_search *self, searcher *thread, const pk_spectrum *spectrum,
                           pk_ion_list *ions, pk_error *error)
{
    const pk_cohort_kind *kind = &self->cohort->state->kind;
    if (!thread->deisotoper)
        PK_TRY(pk_deisotoper_new(&self->options, &thread->deisotoper, error));
    pk_deisotope_input input = {.mz = spectrum->mz,
                                .intensity = spectrum->intensity,
                                .count = spectrum->count,
                                .representation = kind->representation,
                                .polarity = kind->polarity};
    PK_TRY(pk_deisotope(thread->deisotoper, &input, error));
    ions->count = 0;
    for (const pk_ion *ion; (ion = pk_deisotoper_ion(thread->deisotoper, ions->count));)
        PK_TRY(pk_ion_list_add(ions, *ion, error));
    pk_ion_model model = model_of(self, thread);
    return pk_put_on_tops(ions, &self->tops, &model, error);
}

static void free_searcher(void *scratch)
{
    searcher *thread = scratch;
    pk_deisotoper_free(thread->deisotoper);
    free(thread->ions.items);
}

static pk_status next_sum(void *context, void *item, pk_error *error)
{
    (void)error;
    ion_search *self = context;
    *(size_t *)item = self->next_sum++;
    return *(size_t *)item < self->sum_count ? PK_OK : PK_END;
}

static pk_status search_sum(void *context, void *item, void *scratch, pk_error *error)
{
    ion_search *self = context;
    const pk_cohort_state *state = self->cohort->state;
    size_t number = *(size_t *)item;
    searcher *thread = scratch;
    PK_TRY(deisotope(self, thread, number ? &state->sums[number - 1] : &self->cohort->mean,
                     &self->of_sums[number], error));
    if (!number && !(state->settings.ms_level.low > 1))
        pk_find_strong_patterns(pk_deisotoper_peaks(thread->deisotoper), state->kind.polarity,
                                &self->strongest);
    return PK_OK;
}

static pk_status after_sum(void *context, void *item, pk_error *error)
{
    (void)item;
    return pk_check_cancelled(((ion_search *)context)->cohort->state->job, error);
}

static void free_sum_scratch(void *context, void *scratch)
{
    (void)context;
    free_searcher(scratch);
}

static void warn_unless_patterns(const ion_search *self)
{
    static const double LEAST_SHARE = 0.5;
    const pk_spectrum *mean = &self->cohort->mean;
    double total = 0, explained = 0;
    for (size_t i = 0; i < mean->count; i++)
        total += mean->intensity[i];
    for (size_t i = 0; i < self->of_sums[0].count; i++)
        explained += self->of_sums[0].items[i].intensity;
    if (explained < LEAST_SHARE * total)
        pk_job_warn(self->cohort->state->job,
                    "isotope patterns hold only %d%% of the centroids' intensity, and the table "
                    "lacks the rest; peak lists must not be deisotoped yet",
                    (int)(100 * explained / total));
}

static pk_status search_sums(ion_search *self, pk_error *error)
{
    const pk_cohort_state *state = self->cohort->state;
    bool is_one_group = state->group_count == 1 && !state->sums[1].count;
    self->sum_count = is_one_group ? 1 : 1 + state->group_count;
    pk_pipeline pipeline = {.context = self,
                            .threads = is_one_group ? 1 : state->job->shared.threads,
                            .item_size = sizeof(size_t),
                            .scratch_size = sizeof(searcher),
                            .free_scratch = free_sum_scratch,
                            .read = next_sum,
                            .work = search_sum,
                            .write = after_sum};
    PK_TRY(pk_pipeline_run(&pipeline, error));
    pk_warn_of_misfit(state->job, &state->isotopes->chemistry, &self->strongest);
    if (state->kind.representation == PK_CENTROID)
        warn_unless_patterns(self);
    return pk_merge_sums(&self->merged, &self->of_sums[0], &self->of_sums[1], self->sum_count - 1, error);
}

/* Notes the peaks that no ion explains, or else, given `chosen`, marks the spectra that should explain them.
 */
static pk_status scan_peaks(ion_search *self, bool *chosen, pk_error *error)
{
    const pk_cohort *cohort = self->cohort;
    uint64_t offset = 0;
    for (size_t row = 0; row < cohort->count; row++) {
        pk_clear_peaks peaks;
        PK_TRY(pk_read_clear_peaks(cohort, &offset, &peaks, error));
        for (pk_clear_peak *peak = peaks.items; peak < peaks.items + peaks.count; peak++) {
            peak->mz += pk_correction_at(cohort->rows[row].correction, peak->mz);
            peak->width = (float)pk_trend_fwhm(&cohort->trend, pk_max(peak->mz, 1));
        }
        if (chosen)
            chosen[row] = pk_claim_unexplained(&self->unexplained, &peaks);
        else
            PK_TRY(pk_note_unexplained(&self->unexplained, &self->merged, &peaks, error));
    }
    return PK_OK;
}

/* The ions of one spectrum whose tallest peaks were unexplained. */
typedef struct single_ions {
    size_t count;
    pk_ion items[PK_MOST_CLEAR_PEAKS];
} single_ions;

static pk_status search_single(const void *context, void *scratch, const pk_spectrum *spectrum, void *result,
                               pk_error *error)
{
    const ion_search *self = context;
    searcher *thread = scratch;
    single_ions *found = result;
    PK_TRY(deisotope(self, thread, spectrum, &thread->ions, error));
    pk_ion_model model = model_of(self, thread);
    for (size_t i = 0; i < thread->ions.count && found->count < PK_COUNT(found->items); i++) {
        pk_footprint print = pk_footprint_of(&model, &thread->ions.items[i]);
        if (pk_unexplained_at(&self->unexplained, print.top, print.width))
            found->items[found->count++] = thread->ions.items[i];
    }
    return PK_OK;
}

static pk_status merge_single(void *context, size_t row, const pk_spectrum *spectrum, void *result,
                              pk_error *error)
{
    (void)row;
    (void)spectrum;
    ion_search *self = context;
    const single_ions *found = result;
    for (size_t i = 0; i < found->count; i++)
        PK_TRY(pk_merge_single(&self->merged, &self->unexplained, &found->items[i], error));
    return PK_OK;
}

static pk_status search_singles(ion_search *self, pk_error *error)
{
    bool *chosen = calloc(self->cohort->count, sizeof *chosen);
    pk_status status = chosen ? scan_peaks(self, NULL, error) : PK_FAIL_MEMORY(error);
    if (status == PK_OK)
        status = scan_peaks(self, chosen, error);
    pk_row_steps steps = {self,          chosen,           false,
                          search_single, sizeof(searcher), sizeof(single_ions),
                          free_searcher, merge_single};
    if (status == PK_OK && self->unexplained.count)
        status = pk_pass_over_rows(self->cohort, &steps, error);

    free(chosen);
    return status;
}

/* Only envelopes need them. With no ion listed yet, all peaks are unexplained. */
static pk_status find_tops(ion_search *self, pk_error *error)
{
    const pk_spectrum *mean = &self->cohort->mean;
    if (mean->representation != PK_PROFILE || !mean->count ||
        !pk_hides_isotopes(pk_trend_fwhm(&self->cohort->trend, pk_max(mean->mz[mean->count - 1], 1))))
        return PK_OK;
    PK_TRY(scan_peaks(self, NULL, error));
    pk_list_recurring(&self->unexplained, &self->tops);
    self->unexplained.count = self->unexplained.spectra = 0;
    return PK_OK;
}

static pk_status search(ion_search *self, pk_error *error)
{
    pk_cohort *cohort = self->cohort;
    PK_TRY(find_tops(self, error));
    PK_TRY(search_sums(self, error));
    if (cohort->count > 1 && !cohort->pixel_dimensions)
        PK_TRY(search_singles(self, error));
    for (size_t i = 0; i < self->merged.count; i++)
        PK_TRY(pk_ion_list_add(&cohort->ions, self->merged.items[i].ion, error));
    pk_ion_list_sort(&cohort->ions);
    return PK_OK;
}

pk_status pk_find_cohort_ions(pk_cohort *cohort, pk_error *error)
{
    const pk_cohort_state *state = cohort->state;
    const pk_cohort_settings *settings = &state->settings;
    ion_search self = {cohort,
                       .options = pk_deisotope_options_of(settings->method, settings->charge, settings->snr,
                                                          settings->q_value, (pk_tolerance){0})};
    pk_choose_chemistry(&self.options, settings->chemistry);
    self.merged = (pk_merged_ions){{state->isotopes, cohort->trend, state->kind.polarity},
                                   .q_value = self.options.max_q_value};
    pk_status status = search(&self, error);
    for (size_t i = 0; i < PK_COUNT(self.of_sums); i++)
        free(self.of_sums[i].items);
    free(self.merged.items);
    free(self.unexplained.items);
    return status;
}
