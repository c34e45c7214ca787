#include "deisotope/templates/template_ions.h"

#include "deisotope/templates/scoring.h"
#include "deisotope/templates/selection.h"
#include "deisotope/templates/template_fit.h"
#include "deisotope/templates/weights.h"

static pk_status start_fit(pk_weighted_spectrum *spectrum, pk_peak_tables *tables, pk_error *error)
{
    const pk_axis *axis = &spectrum->grid.axis;
    spectrum->peak_at_knot = PK_TAKE(spectrum->search.arena, const pk_peak_table *, axis->knot_count);
    if (!spectrum->peak_at_knot)
        return PK_FAIL_MEMORY(error);
    for (size_t knot = 0; knot < axis->knot_count; knot++) {
        double tail = pk_trend_tail(&spectrum->search.trend, pk_max(axis->knot_mz[knot], 1));
        if (!(spectrum->peak_at_knot[knot] = pk_peak_table_for(tables, tail)))
            return PK_FAIL_MEMORY(error);
    }
    return PK_OK;
}

/* Only clear patterns count: the first fit puts faint ones of any charge on what those leave. */
static void count_charges(pk_weighted_spectrum *spectrum, const pk_candidate *candidates, size_t count)
{
    static const float CLEAR_SIGMAS = 8, MOST_OF_THE_PEAK = 0.6F;
    float seen[PK_MAX_CHARGE + 2] = {0};
    for (const pk_candidate *one = candidates; one < candidates + count; one++) {
        size_t apex = pk_cell_of(one->position + 0.5);
        seen[one->charge] += one->height > CLEAR_SIGMAS * pk_noise_at(spectrum, apex) &&
                             one->height > MOST_OF_THE_PEAK * spectrum->grid.value[apex];
    }
    pk_estimate_charge_shares(&spectrum->search, seen, spectrum->charge_share);
}

static bool is_half_resolved(const pk_weighted_spectrum *spectrum, const pk_ion *ion)
{
    return ion->charge &&
           pk_trend_fwhm(&spectrum->search.trend, pk_max(ion->mz, 1)) > spectrum->search.widest_resolved;
}

/* Of a pattern whose tallest peak lies past the spectrum's end, too little is seen. */
static bool is_measured(const pk_weighted_spectrum *spectrum, double position)
{
    return position >= (double)spectrum->grid.measured.first &&
           position < (double)spectrum->grid.measured.end - 1;
}

/* In a sliver of a spectrum, any peak fits a pattern whose other peaks lie beyond both ends. */
static bool is_visible(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate)
{
    const pk_axis *axis = &spectrum->grid.axis;
    double at = candidate->position,
           step = pk_cells_per_mz(axis, at) * spectrum->per_charge[candidate->charge];
    return is_measured(spectrum, at) &&
           (is_measured(spectrum, at - step) || is_measured(spectrum, at + step));
}

static pk_status score(pk_model *model, pk_ion **scored, pk_error *error)
{
    *scored = PK_TAKE(model->spectrum->search.arena, pk_ion, model->count);
    return *scored && !model->out_of_memory ? pk_score_patterns(model, *scored, error)
                                            : PK_FAIL_MEMORY(error);
}

pk_status pk_find_ions_by_templates(pk_weighted_spectrum *spectrum, pk_peak_tables *tables, pk_ion_list *ions,
                                    pk_error *error)
{
    pk_candidate *candidates;
    size_t count;
    PK_TRY(start_fit(spectrum, tables, error));
    pk_weigh_cells(spectrum);
    PK_TRY(pk_fit_templates(spectrum, spectrum->search.loss, &candidates, &count, error));
    count_charges(spectrum, candidates, count);
    pk_weigh_cells_again(spectrum, candidates, count);

    pk_model model;
    pk_ion *scored;
    PK_TRY(pk_model_start(&model, spectrum, error));
    PK_TRY(pk_select_patterns(&model, candidates, count, error));
    PK_TRY(score(&model, &scored, error));
    for (size_t i = 0; i < model.count; i++)
        if (is_half_resolved(spectrum, &scored[i]) && is_visible(spectrum, &model.patterns[i]->candidate))
            PK_TRY(pk_ion_list_add(ions, scored[i], error));
    return PK_OK;
}

static pk_candidate candidate_of(const pk_weighted_spectrum *spectrum, const pk_ion *ion)
{
    const pk_model_envelope *envelope =
        pk_envelope_of_ion(spectrum->search.isotopes, ion, spectrum->search.polarity);
    pk_candidate candidate = {ion->mz, 0, envelope,
                              (float)(ion->intensity / spectrum->grid.scale) / envelope->height_sum,
                              ion->charge};
    size_t knot = 0;
    candidate.position = pk_isotope_position(spectrum, &candidate, envelope->tallest, &knot);
    return pk_candidate_moved(spectrum, candidate, 0);
}

pk_status pk_judge_ions_by_templates(pk_weighted_spectrum *spectrum, pk_peak_tables *tables,
                                     pk_ion_list *ions, pk_error *error)
{
    pk_candidate *candidates = PK_TAKE(spectrum->search.arena, pk_candidate, ions->count);
    if (!candidates)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (const pk_ion *ion = ions->items; ion < ions->items + ions->count; ion++)
        if (is_half_resolved(spectrum, ion))
            candidates[count++] = candidate_of(spectrum, ion);
    PK_TRY(start_fit(spectrum, tables, error));
    count_charges(spectrum, candidates, count);
    pk_weigh_cells_again(spectrum, candidates, count);

    pk_model model;
    pk_ion *scored;
    PK_TRY(pk_model_start(&model, spectrum, error));
    for (size_t i = 0; i < count; i++)
        pk_model_add(&model, &candidates[i], (pk_quad){candidates[i].height});
    PK_TRY(pk_add_lone_peaks(&model, error));
    PK_TRY(score(&model, &scored, error));
    for (pk_ion *ion = ions->items; ion < ions->items + ions->count; ion++) {
        if (!is_half_resolved(spectrum, ion))
            continue;
        ion->q_value = scored->q_value;
        ion->isotope_error = scored++->isotope_error;
    }
    return PK_OK;
}
