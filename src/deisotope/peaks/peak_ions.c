#include "deisotope/peaks/peak_ions.h"

#include "chem/mass.h"
#include "deisotope/peaks/estimates.h"
#include "deisotope/peaks/local_fit.h"
#include "deisotope/peaks/regroup.h"
#include "deisotope/peaks/selection.h"
#include "numeric/order.h"

/* In log odds: an alternative that is so much worse changes no q-value. */
static const float NEGLIGIBLE = 5;

typedef struct judge {
    pk_peak_model *model;
    pk_peak_candidates candidates;
    pk_local_fit *local;
} judge;

static pk_status learn_model(pk_peak_model *model, judge *self, pk_error *error)
{
    *self = (judge){model, .local = PK_TAKE(model->search->scratch, pk_local_fit, 1)};
    if (!self->local)
        return PK_FAIL_MEMORY(error);
    if (model->search->isotopes->chemistry.molecules != PK_PEPTIDES)
        pk_regroup_peaks(&model->list);
    PK_TRY(pk_link_peaks(model, &self->candidates.chains, error));
    return pk_estimate_peak_model(model, &self->candidates.chains, error);
}

/* The patterns that may stand in its place, while it is out of the model. */
static size_t list_alternatives(judge *self, pk_peak_pattern *pattern, float least_log_odds,
                                pk_peak_pattern *found[PK_MOST_EXPLANATIONS + 2])
{
    size_t count = pk_explanations_of(&self->candidates, (size_t)(pattern->anchor - self->model->list.peaks),
                                      pattern->charge, expf(pk_minf(least_log_odds, 15)), found);
    for (int side = 0; side < 2; side++)
        count += (found[count] = pk_shifted_pattern(&self->candidates, pattern, side)) != NULL;
    return count;
}

static bool is_among(pk_peak_pattern *const *patterns, size_t count, const pk_peak_pattern *pattern)
{
    while (count && patterns[count - 1] != pattern)
        count--;
    return count;
}

static void set_error_probabilities(judge *self, pk_peak_pattern *pattern, pk_ion *ion)
{
    bool is_alone = !pk_shares_peaks(pattern);
    float own = is_alone && pattern->has_own_odds
                    ? pattern->log_odds
                    : pk_pattern_log_odds(self->local, self->model, pattern, false);
    pk_peak_pattern *others[PK_MOST_EXPLANATIONS + 2];
    float other_ion = expf(pk_minf(-own, 30)), other_isotope = 0, any_variant = 1;
    if (other_ion * self->model->search->least_odds > 1 && pk_shows_its_start(pattern->envelope)) {
        pk_set_error_probabilities(ion, pattern->envelope, other_ion, other_isotope);
        return;
    }
    pk_release_peaks(pattern);
    size_t count = list_alternatives(self, pattern, own - NEGLIGIBLE, others);
    for (size_t i = 0; i < count; i++) {
        double shift = pk_isotope_shift(pattern, others[i]);
        bool is_twin = shift == 0 && others[i]->envelope->variant == pattern->envelope->variant;
        if (is_twin || others[i]->is_in_model ||
            (pattern->envelope->is_uneven && is_among(others, i, others[i])) ||
            (is_alone && others[i]->log_odds < own - NEGLIGIBLE))
            continue;
        float log_odds = others[i]->has_own_odds && !pk_shares_peaks(others[i])
                             ? others[i]->log_odds
                             : pk_pattern_log_odds(self->local, self->model, others[i], true);
        *(isnan(shift) ? &other_ion
          : shift == 0 ? &any_variant
                       : &other_isotope) += expf(pk_minf(log_odds - own, 30));
    }
    pk_claim_peaks(pattern);
    pk_set_error_probabilities(ion, pattern->envelope, other_ion / any_variant, other_isotope / any_variant);
}

/* Isotopes that pull at each other keep their centre of gravity. */
static double shift_of_cloud(const pk_peak_pattern *pattern)
{
    double moment = 0, sum = 0;
    for (const pk_pattern_isotope *one = pattern->isotopes; one < pattern->isotopes + pattern->count; one++) {
        double weight =
            one->peak ? one->match * one->height * one->height / pk_explained_height(one->peak) : 0;
        moment -= weight * one->distance;
        sum += weight;
    }
    return sum > 0 ? moment / sum : pattern->fit.shift;
}

/* The intensity is that of the peaks themselves, where they are the pattern's. */
static pk_ion describe(const pk_peak_model *model, const pk_peak_pattern *pattern)
{
    const pk_model_envelope *envelope = pattern->envelope;
    double sum = pattern->fit.height * envelope->height_sum, misfit = 0, signal = 0;
    for (int k = 0; k < pattern->count; k++) {
        const pk_pattern_isotope *isotope = &pattern->isotopes[k];
        double own = isotope->height, excess = pk_min(isotope->limit - own, 0);
        sum += own - pattern->fit.height * pattern->expected[k].height;
        if (isotope->peak) {
            double explained = pk_explained_height(isotope->peak);
            excess = (isotope->peak->height - explained) * own / explained;
            sum += isotope->match * excess;
        }
        misfit += excess * excess;
        signal += (own + pk_max(excess, 0)) * (own + pk_max(excess, 0));
    }
    /* Of a faint pattern only the peaks that came out high are seen, which the fit allows for. */
    if (!pattern->shows_composition)
        sum = pattern->fit.height * envelope->height_sum;
    double mz = pattern->mz + (pattern->anchor->is_displaced ? shift_of_cloud(pattern) : pattern->fit.shift),
           mass = pk_mass_at(model->search, mz, pattern->charge);
    return (pk_ion){.mz = mz,
                    .mass = mass,
                    .average_mass = mass + envelope->average_offset,
                    .intensity = sum * model->list.scale,
                    .snr = sum / envelope->height_sum / pattern->anchor->noise,
                    .fit = pk_max(1 - misfit / signal, PK_WORST_FIT),
                    .charge = pattern->charge,
                    .resolved = true};
}

pk_status pk_find_ions_among_peaks(pk_peak_model *model, pk_ion_list *ions, pk_error *error)
{
    judge self;
    PK_TRY(learn_model(model, &self, error));
    PK_TRY(pk_select_peak_patterns(model, &self.candidates, error));
    pk_ranked *by_mz = PK_TAKE(model->search->scratch, pk_ranked, 2 * self.candidates.count);
    if (!by_mz)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (uint32_t i = 0; i < self.candidates.count; i++) {
        const pk_peak_pattern *pattern = self.candidates.patterns[i];
        by_mz[count] = (pk_ranked){(float)(pattern->mz + pattern->fit.shift), i};
        count += pattern->is_in_model;
    }
    pk_sort_ranked(by_mz, by_mz + count, count);
    for (size_t i = 0; i < count; i++) {
        pk_peak_pattern *pattern = self.candidates.patterns[by_mz[i].index];
        pk_ion ion = describe(model, pattern);
        pk_set_variant(&ion, model->search->isotopes, pattern->envelope->variant);
        set_error_probabilities(&self, pattern, &ion);
        PK_TRY(pk_ion_list_add(ions, ion, error));
    }
    return self.candidates.out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}

/* Puts the ion into the model, as it was found. NULL when out of memory. */
static pk_peak_pattern *adopt(judge *self, const pk_ion *ion)
{
    const pk_peak_list *list = &self->model->list;
    const pk_model_envelope *envelope =
        pk_envelope_of_ion(self->model->search->isotopes, ion, self->model->search->polarity);
    double mz = ion->mz + envelope->peak[envelope->tallest].offset / ion->charge;
    pk_peak_pattern *pattern =
        pk_add_pattern(&self->candidates, pk_nearest_peak(list, mz), mz, ion->charge, envelope->variant);
    if (!pattern)
        return NULL;
    pattern->fit.height = (float)(ion->intensity / list->scale) / envelope->height_sum;
    pk_start_local_fit(self->local, self->model, &pattern, 1);
    pk_local_log_odds(self->local);
    pk_apply_local_fit(self->local);
    return pattern;
}

pk_status pk_judge_ions_among_peaks(pk_peak_model *model, pk_ion_list *ions, double widest, pk_error *error)
{
    judge self;
    PK_TRY(learn_model(model, &self, error));
    pk_peak_pattern **patterns = PK_TAKE_ZEROED(model->search->scratch, pk_peak_pattern *, ions->count);
    if (!patterns)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < ions->count; i++) {
        const pk_ion *ion = &ions->items[i];
        if (ion->charge && ion->resolved &&
            pk_trend_fwhm(&model->search->trend, pk_max(ion->mz, 1)) <= widest &&
            !(patterns[i] = adopt(&self, ion)))
            return PK_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < ions->count; i++) {
        if (!patterns[i] || !patterns[i]->is_in_model)
            continue;
        pk_start_local_fit(self.local, model, &patterns[i], 1);
        pk_fit_members(self.local, true);
        pk_local_log_odds(self.local);
        pk_apply_local_fit(self.local);
    }
    for (size_t i = 0; i < ions->count; i++)
        if (patterns[i] && patterns[i]->is_in_model)
            set_error_probabilities(&self, patterns[i], &ions->items[i]);
    return self.candidates.out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}
