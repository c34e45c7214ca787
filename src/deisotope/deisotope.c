#include "peakline/deisotope.h"

#include "chem/mass.h"
#include "core/model/spectrum.h"
#include "deisotope/candidates.h"
#include "deisotope/estimates.h"
#include "deisotope/peaks/lone_peaks.h"
#include "deisotope/request.h"
#include "deisotope/series/series_ions.h"
#include "numeric/q_values.h"
#include "signal/representation.h"

#include <math.h>
#include <stdlib.h>

struct pk_deisotoper {
    pk_deisotope_options options;
    pk_cpu_level cpu;
    pk_isotope_model *isotopes;
    pk_ion_workspace workspace;
    pk_arena arena, scratch;

    pk_ion_finder finder;
    pk_peak_shape shape;
    pk_ion_list ions;
    pk_deisotope_tally tally;
};

void pk_deisotope_options_init(pk_deisotope_options *options)
{
    *options =
        (pk_deisotope_options){.method = PK_DEISOTOPE_NNLS, .min_charge = 1, .max_q_value = PK_USUAL_Q_VALUE};
}

static pk_status check_options(const pk_deisotope_options *options, pk_error *error)
{
    if ((unsigned)options->method > PK_DEISOTOPE_SUBTRACTIVE)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no deisotoping method %d", (int)options->method);
    if (options->min_charge < 1 || options->min_charge > PK_MAX_CHARGE ||
        options->max_charge > PK_MAX_CHARGE ||
        (options->max_charge && options->max_charge < options->min_charge))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the charges must be a range within 1 to %d", PK_MAX_CHARGE);
    if (!(options->min_snr >= 0 && options->peptide_filter.value >= 0 && options->fwhm.value >= 0) ||
        isinf(options->fwhm.value))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "threshold, width and filter must be numbers that are not negative");
    if (!(options->max_q_value >= 0 && options->max_q_value <= 1))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the q-value is %g, but must be from 0 to 1",
                       options->max_q_value);
    return PK_OK;
}

pk_status pk_deisotoper_new(const pk_deisotope_options *options, pk_deisotoper **deisotoper, pk_error *error)
{
    *deisotoper = NULL;
    pk_deisotope_options defaults;
    pk_deisotope_options_init(&defaults);
    options = options ? options : &defaults;
    PK_TRY(check_options(options, error));
    pk_chemistry chemistry;
    PK_TRY(
        pk_chemistry_parse((pk_chemistry_choice){options->model, (int)options->adduct}, &chemistry, error));
    if (options->peptide_filter.value && chemistry.molecules != PK_PEPTIDES)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`peptide-filter` is for the `model` peptide");
    pk_deisotoper *self = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    self->options = *options;
    self->options.model = NULL;
    if (!options->max_q_value)
        self->options.max_q_value = PK_USUAL_Q_VALUE;
    self->cpu = pk_cpu_detect();
    self->finder.search.trend = pk_trend_from_power(PK_SHAPE_ASSUMED, 1, 1, 0);
    self->isotopes = pk_isotope_model_new(&chemistry);
    if (!self->isotopes) {
        pk_deisotoper_free(self);
        return PK_FAIL_MEMORY(error);
    }
    *deisotoper = self;
    return PK_OK;
}

void pk_deisotoper_free(pk_deisotoper *deisotoper)
{
    if (!deisotoper)
        return;
    pk_isotope_model_free(deisotoper->isotopes);
    pk_ion_workspace_free(&deisotoper->workspace);
    pk_arena_free(&deisotoper->arena);
    pk_arena_free(&deisotoper->scratch);
    free(deisotoper->ions.items);
    free(deisotoper);
}

static pk_representation representation_of(const pk_deisotope_input *input)
{
    pk_spectrum view = {
        .count = input->count, .mz = (double *)input->mz, .intensity = (double *)input->intensity};
    return input->representation ? input->representation : pk_decide_representation(&view);
}

/* Slawski et al. 2012, note a: peptide masses cluster at 1.000485 n + 0.029 for the nominal mass n. */
static bool is_peptide_like(double mass, pk_tolerance tolerance)
{
    return fabs(remainder(mass - 0.029, 1.000485)) <= pk_tolerance_at(tolerance, mass);
}

static pk_ion_search search_for(pk_deisotoper *self, const pk_deisotope_input *input)
{
    const pk_deisotope_options *options = &self->options;
    int max_charge = options->max_charge ? options->max_charge : PK_MAX_CHARGE;
    if (input->precursor_charge > 0 && input->precursor_charge < max_charge)
        max_charge = input->precursor_charge;
    return (pk_ion_search){.arena = &self->arena,
                           .scratch = &self->scratch,
                           .isotopes = self->isotopes,
                           .cpu = self->cpu,
                           .polarity = input->polarity,
                           .carrier = pk_carrier_mass(options->adduct, input->polarity),
                           .loss = options->method == PK_DEISOTOPE_LAD ? PK_ABSOLUTE_LOSS : PK_SQUARED_LOSS,
                           .min_charge = options->min_charge,
                           .max_charge = max_charge,
                           .is_tandem = input->ms_level > 1 || input->precursor_charge > 0,
                           .charges_are_given = options->max_charge > 0,
                           .least_odds = pk_least_odds_at(pk_max(options->max_q_value, PK_USUAL_Q_VALUE))};
}

/* Ions of other charges were fitted too, so that their peaks would not pass for ions of these. */
static void keep_wanted_charges(pk_deisotoper *self, const pk_ion_search *search)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->ions.count; i++) {
        const pk_ion *ion = &self->ions.items[i];
        bool is_wanted = ion->charge >= search->min_charge && ion->charge <= search->max_charge;
        if ((is_wanted || !ion->charge) && ion->mass > 0)
            self->ions.items[kept++] = *ion;
        else
            self->tally.other_charges += ion->q_value < 0.5;
    }
    self->ions.count = kept;
}

static void apply_filters(pk_deisotoper *self)
{
    const pk_deisotope_options *options = &self->options;
    size_t kept = 0;
    for (size_t i = 0; i < self->ions.count; i++) {
        pk_ion *ion = &self->ions.items[i];
        bool is_lone_peak = !ion->charge && ion->resolved;
        bool is_doubtful = !is_lone_peak && ion->q_value > options->max_q_value;
        bool is_filtered = (!is_lone_peak && ion->snr < options->min_snr) ||
                           (options->peptide_filter.value && ion->resolved &&
                            !is_peptide_like(ion->mass, options->peptide_filter));
        self->tally.doubtful += is_doubtful;
        self->tally.filtered += is_filtered && !is_doubtful;
        ion->q_value = ion->charge ? ion->q_value : 1;
        if (!is_doubtful && !is_filtered && ion->mass > 0)
            self->ions.items[kept++] = *ion;
    }
    self->ions.count = kept;
}

/* The isotope model has no way to fail where it is used. */
static pk_status check_isotope_model(pk_deisotoper *self, pk_error *error)
{
    bool out_of_memory = self->isotopes->out_of_memory;
    self->isotopes->out_of_memory = false;
    return out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}

static pk_status find_ions(pk_deisotoper *deisotoper, const pk_deisotope_input *input, bool seeks_molecules,
                           pk_error *error)
{
    pk_ion_finder *finder = &deisotoper->finder;
    pk_shape_trend trend = finder->search.trend;
    pk_arena_reset(&deisotoper->arena);
    pk_arena_reset(&deisotoper->scratch);
    deisotoper->ions.count = 0;
    deisotoper->tally = (pk_deisotope_tally){0};
    *finder = (pk_ion_finder){.search = search_for(deisotoper, input),
                              .options = &deisotoper->options,
                              .replicates = input->replicates,
                              .workspace = &deisotoper->workspace,
                              .ions = &deisotoper->ions};
    finder->search.trend = trend;
    finder->search.seeks_molecules = seeks_molecules;
    PK_TRY(pk_check_points(input->mz, input->intensity, input->count, error));
    pk_points points = pk_points_of_ions((pk_points){input->mz, input->intensity, input->count});
    PK_TRY(pk_find_ions(finder, points, representation_of(input) == PK_CENTROID, error));
    const pk_peak_list *list = &finder->peaks.list;
    for (size_t i = 0; i < list->count; i++)
        deisotoper->tally.peaks += list->peaks[i].height >= finder->least_peak_snr * list->peaks[i].noise;
    return check_isotope_model(deisotoper, error);
}

pk_status pk_find_candidate_ions(pk_deisotoper *deisotoper, const pk_deisotope_input *input,
                                 const pk_ion_finder **finder, pk_error *error)
{
    *finder = &deisotoper->finder;
    return find_ions(deisotoper, input, true, error);
}

static pk_status list_ions(pk_deisotoper *self, const pk_deisotope_input *input, pk_error *error)
{
    const pk_ion_finder *finder = &self->finder;
    PK_TRY(find_ions(self, input, false, error));
    /* The subtractive method finds envelopes in its own way. */
    PK_TRY(pk_add_series_ions(&finder->search, &finder->series,
                              self->options.method != PK_DEISOTOPE_SUBTRACTIVE, &self->ions, error));
    keep_wanted_charges(self, &finder->search);
    if (self->ions.count)
        PK_TRY(pk_q_values_from_probabilities(&self->ions.items->q_value, self->ions.count, sizeof(pk_ion),
                                              &self->scratch, error));
    if (input->keep_lone_peaks)
        PK_TRY(pk_add_unexplained_peaks(&finder->search, &finder->peaks.list, finder->least_peak_snr,
                                        self->options.max_q_value, &self->ions, error));
    apply_filters(self);
    pk_ion_list_sort(&self->ions);
    return check_isotope_model(self, error);
}

pk_status pk_deisotope(pk_deisotoper *deisotoper, const pk_deisotope_input *input, pk_error *error)
{
    pk_status status = list_ions(deisotoper, input, error);
    if (status != PK_OK)
        deisotoper->ions.count = 0;
    return status;
}

size_t pk_deisotoper_count(const pk_deisotoper *deisotoper)
{
    return deisotoper->ions.count;
}

const pk_ion *pk_deisotoper_ion(const pk_deisotoper *deisotoper, size_t index)
{
    return index < deisotoper->ions.count ? &deisotoper->ions.items[index] : NULL;
}

const pk_peak_shape *pk_deisotoper_shape(pk_deisotoper *deisotoper, double mz)
{
    const pk_shape_trend *trend = &deisotoper->finder.search.trend;
    mz = pk_max(mz, 1);
    deisotoper->shape =
        (pk_peak_shape){pk_trend_fwhm(trend, mz), pk_trend_tail(trend, mz), trend->source, trend->peak_count};
    return &deisotoper->shape;
}

const pk_deisotope_tally *pk_deisotoper_tally(const pk_deisotoper *deisotoper)
{
    return &deisotoper->tally;
}

pk_isotope_model *pk_deisotoper_isotopes(const pk_deisotoper *deisotoper)
{
    return deisotoper->isotopes;
}

const pk_shape_trend *pk_deisotoper_trend(const pk_deisotoper *deisotoper)
{
    return &deisotoper->finder.search.trend;
}

const pk_profile *pk_deisotoper_profile(const pk_deisotoper *deisotoper)
{
    return deisotoper->finder.profile.points.count ? &deisotoper->finder.profile : NULL;
}

const pk_peak_list *pk_deisotoper_peaks(const pk_deisotoper *deisotoper)
{
    return &deisotoper->finder.peaks.list;
}

double pk_deisotoper_spacing_excess(const pk_deisotoper *deisotoper)
{
    return deisotoper->finder.peaks.spacing_excess;
}
