#include "deisotope/peaks/probe.h"

/* The prior of such an ion: the scatter of its place in widths, and the span of its height's logarithm. */
static const double MZ_SCATTER = 0.15, HEIGHT_RANGE = 3;

pk_status pk_probe_ion(const pk_peak_model *model, pk_local_fit *local, double mono_mass, int charge,
                       pk_probe *probe, pk_error *error)
{
    const pk_peak_list *list = &model->list;
    const pk_ion_search *search = model->search;
    const pk_model_envelope *envelope =
        pk_envelope_of_form(search->isotopes, mono_mass,
                            (pk_ion_form){0, pk_potassium_of(search->isotopes, charge, search->polarity)});
    double mono_mz = pk_mz_at(search, mono_mass, charge);
    double mz = mono_mz + (envelope->peak[envelope->tallest].offset +
                           (envelope->first + envelope->tallest) * model->spacing_excess) /
                              charge;
    size_t nearest = pk_nearest_peak(list, mz);
    *probe = (pk_probe){0};
    if (fabs(list->mz[nearest] - mz) * charge > 1.5)
        return PK_OK;

    pk_arena_mark mark = pk_arena_save(search->arena);
    pk_peak_pattern *pattern = pk_lay_pattern_on_peaks(model, nearest, mz, charge, 0);
    if (!pattern)
        return PK_FAIL_MEMORY(error);
    double log_odds = pk_pattern_log_odds(local, model, pattern, true);
    pk_pattern_fit fit = local->fit[0];
    if (fit.height > 0) {
        double scatter = MZ_SCATTER * pattern->anchor->width, off = fit.shift / scatter;
        double prior = pk_gaussian(off) / (sqrt(2 * M_PI) * scatter * HEIGHT_RANGE);
        *probe =
            (pk_probe){exp(pk_min(log_odds, 50)) * prior / pk_prior_density(model, pattern),
                       fit.height * envelope->height_sum * list->scale, fit.height / pattern->anchor->noise};
    }
    pk_arena_restore(search->arena, mark);
    return PK_OK;
}
