#include "peakline/deisotope.h"

#include "chem/mass.h"
#include "core/spectrum.h"
#include "deisotope/charge_series.h"
#include "deisotope/covariation.h"
#include "deisotope/learned.h"
#include "deisotope/subtractive/subtractive.h"
#include "deisotope/templates/lessons.h"
#include "deisotope/templates/penalty.h"
#include "deisotope/templates/scoring.h"
#include "deisotope/templates/selection.h"
#include "deisotope/templates/template_fit.h"
#include "deisotope/templates/weights.h"
#include "deisotope/unresolved.h"
#include "io/representation.h"
#include "signal/centroid_width.h"
#include "signal/repair.h"
#include "signal/shape_estimate.h"

#include <math.h>
#include <stdlib.h>

enum { USUAL_MAX_CHARGE = 30 };
static const double DEFAULT_MIN_SNR = 3;

struct pk_deisotoper {
    pk_deisotope_options options;
    pk_cpu_level cpu;
    pk_averagine *averagine;
    pk_isotope_model *isotopes;
    pk_peak_tables tables;
    pk_subtractive subtractive;
    pk_arena arena, scratch;

    pk_shape_trend trend;
    double spacing_excess;
    pk_peak_shape shape;
    pk_ion_list ions;
};

void pk_deisotope_options_init(pk_deisotope_options *options)
{
    *options =
        (pk_deisotope_options){.method = PK_DEISOTOPE_NNLS, .min_charge = 1, .min_snr = DEFAULT_MIN_SNR};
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
    return PK_OK;
}

pk_status pk_deisotoper_new(const pk_deisotope_options *options, pk_deisotoper **deisotoper, pk_error *error)
{
    *deisotoper = NULL;
    pk_deisotope_options defaults;
    pk_deisotope_options_init(&defaults);
    options = options ? options : &defaults;
    PK_TRY(check_options(options, error));
    pk_deisotoper *self = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    self->options = *options;
    self->cpu = pk_cpu_detect();
    self->trend = pk_trend_from_power(PK_SHAPE_ASSUMED, 1, 1, 0);
    self->averagine = pk_averagine_new(PK_AVERAGINE_SENKO);
    self->isotopes = pk_isotope_model_new(self->averagine);
    if (!self->averagine || !self->isotopes) {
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
    pk_averagine_free(deisotoper->averagine);
    pk_subtractive_free(&deisotoper->subtractive);
    pk_peak_tables_free(&deisotoper->tables);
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

static pk_shape_trend choose_shape(const pk_deisotoper *self, pk_points points, bool is_peak_list)
{
    pk_shape_trend measured = is_peak_list ? pk_estimate_centroid_width(points) : pk_estimate_shape(points);
    if (!self->options.fwhm.value)
        return measured;
    pk_shape_trend given = pk_trend_from_width(self->options.fwhm);
    given.tail[0] = measured.tail[0];
    given.counting_gain = measured.counting_gain;
    return given;
}

static pk_status fit_patterns(pk_deisotoper *self, pk_weighted_spectrum *spectrum, pk_error *error)
{
    pk_loss loss = self->options.method == PK_DEISOTOPE_LAD ? PK_ABSOLUTE_LOSS : PK_SQUARED_LOSS;
    pk_candidate *candidates;
    size_t count;
    pk_model model;

    pk_weigh_cells(spectrum);
    PK_TRY(pk_fit_templates(spectrum, loss, &candidates, &count, error));
    pk_learn_from_patterns(spectrum, candidates, count);
    pk_weigh_cells_again(spectrum, candidates, count);

    PK_TRY(pk_model_start(&model, spectrum, error));
    PK_TRY(pk_select_patterns(&model, candidates, count, error));
    return pk_score_patterns(&model, loss, &self->ions, error);
}

/* Slawski et al. 2012, note a: peptide masses cluster at 1.000485 n + 0.029 for the nominal mass n. */
static bool is_peptide_like(double mass, pk_tolerance tolerance)
{
    return fabs(remainder(mass - 0.029, 1.000485)) <= pk_tolerance_at(tolerance, mass);
}

static void drop_weak_ions(pk_ion_list *ions, double min_snr)
{
    size_t kept = 0;
    for (size_t i = 0; i < ions->count; i++)
        if (ions->items[i].snr >= min_snr || !ions->items[i].charge)
            ions->items[kept++] = ions->items[i];
    ions->count = kept;
}

static void drop_unwanted_ions(pk_deisotoper *self, bool keep_lone_peaks)
{
    pk_tolerance filter = self->options.peptide_filter;
    size_t kept = 0;
    for (size_t i = 0; i < self->ions.count; i++) {
        const pk_ion *ion = &self->ions.items[i];
        if ((ion->charge ? ion->snr >= self->options.min_snr : keep_lone_peaks) && ion->mass > 0 &&
            (!filter.value || !ion->resolved || is_peptide_like(ion->mass, filter)))
            self->ions.items[kept++] = *ion;
    }
    self->ions.count = kept;
}

static pk_status find_ions(pk_deisotoper *self, const pk_deisotope_input *input, pk_error *error)
{
    PK_TRY(pk_check_points(input->mz, input->intensity, input->count, error));
    pk_points points = pk_points_of_ions((pk_points){input->mz, input->intensity, input->count});
    bool is_peak_list = representation_of(input) == PK_CENTROID;
    if (!is_peak_list && points.count)
        PK_TRY(pk_repair_points(&points, &self->arena, error));
    self->trend = choose_shape(self, points, is_peak_list);
    if (!points.count)
        return PK_OK;
    const pk_deisotope_options *options = &self->options;
    int max_charge = options->max_charge ? options->max_charge : PK_MAX_CHARGE;
    if (input->precursor_charge > 0 && input->precursor_charge < max_charge)
        max_charge = input->precursor_charge;
    if (max_charge < options->min_charge && !input->keep_lone_peaks)
        return PK_OK;
    pk_weighted_spectrum spectrum = {
        .arena = &self->arena,
        .scratch = &self->scratch,
        .averagine = self->averagine,
        .isotopes = self->isotopes,
        .tables = &self->tables,
        .cpu = self->cpu,
        .polarity = input->polarity,
        .min_charge = options->min_charge,
        .max_charge = options->max_charge ? max_charge
                                          : (int)pk_clamp(USUAL_MAX_CHARGE, options->min_charge, max_charge),
        .max_series_charge = max_charge,
        .trend = self->trend,
        .penalty = pk_usual_penalty(options->min_snr / DEFAULT_MIN_SNR)};
    if (options->method == PK_DEISOTOPE_SUBTRACTIVE) {
        PK_TRY(pk_subtract_patterns(&self->subtractive, &spectrum, points, is_peak_list, input->replicates,
                                    &self->ions, error));
        self->trend = spectrum.trend;
    } else {
        PK_TRY(pk_prepare_weighted_spectrum(&spectrum, points, is_peak_list, error));
        PK_TRY(fit_patterns(self, &spectrum, error));
        PK_TRY(pk_find_unresolved(&spectrum, options->min_snr, &self->ions, error));
    }
    self->spacing_excess = spectrum.spacing_excess;
    drop_weak_ions(&self->ions, options->min_snr);
    PK_TRY(pk_check_covariation(&spectrum, input->replicates, options->min_snr, &self->ions, error));
    PK_TRY(pk_assign_series_charges(&spectrum, options->max_charge > 0, &self->ions, error));
    drop_unwanted_ions(self, input->keep_lone_peaks);
    pk_ion_list_sort(&self->ions);
    return PK_OK;
}

pk_status pk_deisotope(pk_deisotoper *deisotoper, const pk_deisotope_input *input, pk_error *error)
{
    pk_arena_reset(&deisotoper->arena);
    pk_arena_reset(&deisotoper->scratch);
    deisotoper->ions.count = 0;
    deisotoper->spacing_excess = 0;
    pk_status status = find_ions(deisotoper, input, error);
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
    const pk_shape_trend *trend = &deisotoper->trend;
    mz = pk_max(mz, 1);
    deisotoper->shape =
        (pk_peak_shape){pk_trend_fwhm(trend, mz), pk_trend_tail(trend, mz), trend->source, trend->peak_count};
    return &deisotoper->shape;
}

const pk_shape_trend *pk_deisotoper_trend(const pk_deisotoper *deisotoper)
{
    return &deisotoper->trend;
}

double pk_deisotoper_spacing_excess(const pk_deisotoper *deisotoper)
{
    return deisotoper->spacing_excess;
}
