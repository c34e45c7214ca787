#include "deconvolve/deconvolve.h"

#include "deconvolve/forms.h"
#include "deconvolve/mass_spectrum.h"
#include "deconvolve/resolved.h"
#include "deisotope/candidates.h"
#include "deisotope/estimates.h"
#include "deisotope/series/series_ions.h"
#include "numeric/q_values.h"

#include <stdlib.h>

/* Ions down to this q-value are fitted, since their other charge states may prove them. */
static const double CANDIDATE_Q_VALUE = 0.3;

struct pk_deconvolver {
    pk_deconvolve_options options;
    pk_deisotoper *deisotoper;
    const pk_ion_finder *finder;
    pk_deconvolution result;
};

pk_status pk_deconvolver_new(const pk_deconvolve_options *options, pk_deconvolver **deconvolver,
                             pk_error *error)
{
    pk_deconvolver *self = *deconvolver = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    self->options = *options;
    /* A molecule's charges beyond a hundred are all in series, which any range reaches that includes 100. */
    pk_deisotope_options ions = options->ions;
    ions.min_charge = (int)pk_min(ions.min_charge, PK_MAX_CHARGE);
    ions.max_charge = (int)pk_min(ions.max_charge, PK_MAX_CHARGE);
    ions.max_q_value = pk_max(ions.max_q_value, CANDIDATE_Q_VALUE);
    pk_status status = pk_deisotoper_new(&ions, &self->deisotoper, error);
    if (status != PK_OK) {
        free(self);
        *deconvolver = NULL;
    }
    return status;
}

void pk_deconvolver_free(pk_deconvolver *deconvolver)
{
    if (deconvolver)
        pk_deisotoper_free(deconvolver->deisotoper);
    free(deconvolver);
}

static const pk_charge_state *state_of(const pk_molecule *molecule, int charge)
{
    for (size_t i = 0; i < molecule->state_count; i++)
        if (molecule->states[i].charge == charge)
            return &molecule->states[i];
    return NULL;
}

/* The molecule keeps the charge states that it has, which are resolved. */
static pk_status add_members(const pk_ion_finder *finder, const pk_charge_series *series,
                             pk_molecule *molecule, pk_error *error)
{
    size_t count = 0, room = molecule->state_count + (size_t)(series->highest - series->lowest + 1);
    pk_charge_state *states = PK_TAKE(finder->search.arena, pk_charge_state, room);
    if (!states)
        return PK_FAIL_MEMORY(error);
    for (int charge = 1; charge <= PK_MAX_SERIES_CHARGE; charge++) {
        const pk_charge_state *known = state_of(molecule, charge);
        if (known)
            states[count++] = *known;
        if (known || charge < series->lowest || charge > series->highest)
            continue;
        const pk_series_member *member = &series->members[charge - series->lowest];
        if (!(member->intensity > 0))
            continue;
        states[count++] = (pk_charge_state){charge, pk_member_mz(&finder->series, series, charge),
                                            member->intensity, member->height};
        molecule->intensity += member->intensity;
        molecule->snr = pk_max(molecule->snr, member->peak ? member->peak->snr : 0);
    }
    molecule->states = states;
    molecule->state_count = count;
    molecule->series = series;
    return PK_OK;
}

/* A molecule can be resolved at its low charges only. */
static pk_molecule *resolved_part_of(const pk_charge_series *series, pk_molecule *molecules, size_t count)
{
    for (pk_molecule *molecule = molecules; molecule < molecules + count; molecule++)
        if (!molecule->series && molecule->error_probability < 0.5 &&
            fabs(molecule->average_mass - series->mass) < series->width / 2)
            return molecule;
    return NULL;
}

/* The instrument would part its isotopes, and none were found. That leaves a protein whose isotopes are lost
 * in the noise, which has many members, or a chance series among the leftovers of resolved ones. */
static bool should_be_resolved(const pk_ion_finder *finder, const pk_charge_series *series)
{
    static const double LEAST_LOG_ODDS = 30;
    int charge = (series->lowest + series->highest) / 2;
    double width = pk_trend_fwhm(&finder->search.trend, pk_member_mz(&finder->series, series, charge));
    return finder->series.peaks.is_blurred && !pk_hides_isotopes(width * charge) &&
           series->log_odds < LEAST_LOG_ODDS;
}

static pk_status add_series(const pk_ion_finder *finder, pk_molecule_list *list, pk_error *error)
{
    size_t resolved = list->count;
    const pk_series_list *all = &finder->series;
    for (const pk_charge_series *series = all->items; series < all->items + all->count; series++) {
        pk_molecule *molecule = resolved_part_of(series, list->items, resolved);
        if (molecule) {
            molecule->error_probability = pk_min(molecule->error_probability, series->error_probability);
            molecule->decoy_rate = pk_min(molecule->decoy_rate, series->decoy_rate);
        } else if (should_be_resolved(finder, series)) {
            continue;
        } else {
            molecule = &list->items[list->count++];
            *molecule = (pk_molecule){.mass = pk_monoisotopic_mass_of(finder->search.isotopes, series->mass),
                                      .average_mass = series->mass,
                                      .error_probability = series->error_probability,
                                      .decoy_rate = series->decoy_rate};
        }
        PK_TRY(add_members(finder, series, molecule, error));
        list->count -= !molecule->state_count;
    }
    return PK_OK;
}

static bool is_asked_for(const pk_deconvolve_options *options, const pk_molecule *molecule)
{
    bool has_charge = false;
    for (size_t i = 0; i < molecule->state_count; i++)
        has_charge |= molecule->states[i].charge >= options->ions.min_charge &&
                      (!options->ions.max_charge || molecule->states[i].charge <= options->ions.max_charge);
    return has_charge &&
           pk_range_contains(options->mass, molecule->resolved ? molecule->mass : molecule->average_mass);
}

/* The odds of a pattern rest on the density of ions, which is estimated from the same patterns. So before any
 * is believed, the spectrum must show that it has some: by its best, and by what the others have
 * beyond the odds that chance reaches. */
static double probability_of_none(const pk_molecule_list *list)
{
    static const double BY_CHANCE = 4.5;
    double log_odds = 0, best = 0;
    for (size_t i = 0; i < list->count; i++) {
        double doubt = pk_clamp(list->items[i].error_probability, 1e-20, 0.5), own = log((1 - doubt) / doubt);
        log_odds += pk_max(own - BY_CHANCE, 0);
        best = pk_max(best, own);
    }
    return 1 / (1 + exp(pk_min(log_odds + pk_min(best - BY_CHANCE, 0), 50)));
}

/* Where decoys show more errors than the odds claim, they count. */
static pk_status keep_sure_molecules(pk_deconvolver *self, pk_error *error)
{
    pk_molecule_list *list = &self->result.molecules;
    size_t kept = list->count;
    double none = probability_of_none(list);
    for (pk_molecule *molecule = list->items; molecule < list->items + kept; molecule++)
        molecule->q_value = pk_max(molecule->error_probability, molecule->series ? 0 : none);
    PK_TRY(pk_q_values_from_probabilities(&list->items->q_value, kept, sizeof *list->items,
                                          self->finder->search.scratch, error));
    list->count = 0;
    for (pk_molecule *molecule = list->items; molecule < list->items + kept; molecule++) {
        molecule->q_value = pk_max(molecule->q_value, molecule->decoy_rate);
        if (molecule->q_value <= self->options.ions.max_q_value)
            list->items[list->count++] = *molecule;
    }
    self->result.doubtful = kept - list->count;
    return PK_OK;
}

static void keep_asked_molecules(pk_deconvolver *self)
{
    pk_molecule_list *list = &self->result.molecules;
    size_t count = list->count;
    list->count = 0;
    for (const pk_molecule *molecule = list->items; molecule < list->items + count; molecule++)
        if (is_asked_for(&self->options, molecule))
            list->items[list->count++] = *molecule;
    self->result.outside = count - list->count;
}

static int compare_masses(const void *left, const void *right)
{
    const pk_molecule *a = left, *b = right;
    return a->mass != b->mass ? (a->mass > b->mass) - (a->mass < b->mass)
                              : (a->intensity < b->intensity) - (a->intensity > b->intensity);
}

pk_status pk_deconvolve(pk_deconvolver *deconvolver, const pk_deisotope_input *input,
                        const pk_deconvolution **result, pk_error *error)
{
    pk_deconvolution *found = &deconvolver->result;
    *found = (pk_deconvolution){0};
    *result = found;
    PK_TRY(pk_find_candidate_ions(deconvolver->deisotoper, input, &deconvolver->finder, error));
    const pk_ion_finder *finder = deconvolver->finder;
    pk_molecule_list *list = &found->molecules;
    list->items = PK_TAKE(finder->search.arena, pk_molecule, finder->ions->count + finder->series.count + 1);
    if (!list->items)
        return PK_FAIL_MEMORY(error);
    found->source = finder->series.source;
    found->peaks = pk_deisotoper_tally(deconvolver->deisotoper)->peaks;
    PK_TRY(pk_vote_on_carriers(finder, &found->carriers, error));
    PK_TRY(pk_join_charge_states(finder, list, error));
    if (found->source != PK_SOURCE_UNKNOWN)
        PK_TRY(add_series(finder, list, error));
    PK_TRY(keep_sure_molecules(deconvolver, error));
    PK_TRY(pk_name_forms(&finder->search, found->source, list, error));
    keep_asked_molecules(deconvolver);
    qsort(list->items, list->count, sizeof *list->items, compare_masses);
    return PK_OK;
}

pk_status pk_deconvolved_spectrum(pk_deconvolver *deconvolver, pk_points *spectrum, pk_error *error)
{
    const pk_ion_finder *finder = deconvolver->finder;
    return pk_draw_mass_spectrum(&deconvolver->result.molecules, &finder->series, finder->search.arena,
                                 spectrum, error);
}

pk_deisotoper *pk_deconvolver_deisotoper(const pk_deconvolver *deconvolver)
{
    return deconvolver->deisotoper;
}
