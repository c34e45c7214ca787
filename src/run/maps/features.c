#include "run/maps/features.h"
#include "peakline/deisotope.h"
#include "peakline/features.h"
#include "quantify/features/finder.h"
#include "quantify/features/reduce.h"
#include "run/batch.h"
#include "run/chemistry_options.h"
#include "run/files.h"
#include "run/maps/feature_maps.h"
#include "run/maps/survey_task.h"
#include "run/messages.h"

#include <math.h>

typedef struct options {
    pk_range charge;
    int elution;
    pk_tolerance tolerance;
    double fwhm, min_quality, q_value;
    pk_chemistry_choice chemistry;
    pk_chemistry parsed;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"charge", PK_PARAM_INTEGER_RANGE, FIELD(charge), "1:8", 1, PK_MAX_CHARGE,
     .help = "The charges to try, in either polarity, as far as the resolution tells them apart."},
    PK_CHEMISTRY_PARAMS(offsetof(options, chemistry)),
    {"elution", PK_PARAM_CHOICE, FIELD(elution), "bigaussian", .choices = PK_ELUTION_MODELS,
     .help = "The elution profile: two half Gaussians, or a Gaussian with an exponential tail."},
    {"mz-tol", PK_PARAM_TOLERANCE, FIELD(tolerance),
     .help =
         "How far a weak ion's m/z may stray from scan to scan. Without it, it is estimated from the run."},
    {"rt-width", PK_PARAM_REAL, FIELD(fwhm), .min = 0.01, .max = 1e4, .unit = "s",
     .help = "The width of a typical elution peak at half height. Without it, it is estimated from the run."},
    {"min-quality", PK_PARAM_REAL, FIELD(min_quality), "0.5", 0, 1,
     .help = "Leave out a feature if the model explains less than this share of its squared signal."},
    {"q-value", PK_PARAM_REAL, FIELD(q_value), .is_local = true, .fallback = "0.05", .min = 1e-9, .max = 1,
     .help = "The share of false features to allow in the map."},
    {0},
};

static pk_feature_options finder_options(const options *given, int threads)
{
    return (pk_feature_options){(int)pk_max(given->charge.low, 1),
                                (int)pk_min(given->charge.high, PK_MAX_CHARGE),
                                (pk_elution_model)given->elution,
                                given->tolerance,
                                isnan(given->fwhm) ? 0 : given->fwhm,
                                given->min_quality,
                                threads,
                                given->chemistry,
                                given->q_value};
}

pk_feature_options pk_default_feature_options(int threads)
{
    options defaults = {0};
    pk_params_default(PARAMS, &defaults);
    return finder_options(&defaults, threads);
}

typedef struct search {
    pk_feature_finder finder;
    const char *input;
    size_t scans;
    bool has_frames;
    pk_strong_patterns strongest;
    pk_arena scratch;
} search;

static pk_status reduce(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    (void)context;
    *(bool *)item->result = item->spectrum->point_mobility != PK_NO_MOBILITY;
    return pk_reduce_scan(scratch, item->spectrum, error);
}

static pk_status sample_patterns(search *self, const pk_spectrum *scan, pk_error *error)
{
    if (!pk_is_sampled_for_misfit(scan) || scan->representation != PK_CENTROID || scan->mobility.kind)
        return PK_OK;
    pk_arena_reset(&self->scratch);
    return pk_find_patterns_of_centroids((pk_points){scan->mz, scan->intensity, scan->count}, scan->polarity,
                                         &self->scratch, &self->strongest, error);
}

static pk_status add_scan(void *context, pk_spectrum *spectrum, void *result, pk_error *error)
{
    search *self = context;
    self->has_frames |= *(bool *)result;
    self->scans++;
    PK_TRY(sample_patterns(self, spectrum, error));
    pk_status status = pk_finder_add(&self->finder, spectrum, error);
    if (status != PK_OK)
        pk_error_prefix(error, "%s", self->input);
    return status;
}

static void warn_of_overruling(const pk_job *job, const char *input, const pk_precision *precision)
{
    if (precision->overruling)
        pk_job_warn(
            job,
            "%s: from scan to scan m/z seems to stray by %s, but %s, so %s is used; `mz-tol` sets another",
            input, pk_tolerance_text(precision->overruled).text,
            precision->overruling == PK_OVERRULED_BY_GRID ? "it is rounded to a coarser grid"
                                                          : "the isotopes within the scans disagree",
            pk_tolerance_text(precision->tolerance).text);
}

static void report_findings(pk_job *job, const search *self, size_t features)
{
    pk_buffer line = {0};
    bool has_long_cycle = false;
    for (size_t i = 0; i < self->finder.series_count; i++) {
        const pk_scan_series *series = &self->finder.series[i];
        has_long_cycle |= series->sweep.has_long_cycle;
        warn_of_overruling(job, self->input, &series->sweep.precision);
        if (self->finder.series_count > 1)
            pk_buffer_printf(&line, "; %zu in %zu %s spectra", series->features, series->scans,
                             series->channel.polarity == PK_NEGATIVE ? "negative" : "positive");
        if (self->finder.series_count > 1 && series->function)
            pk_buffer_printf(&line, " of function %d", series->function);
        if (series->features)
            pk_buffer_printf(&line, " (m/z within %s, peaks %s s wide)",
                             pk_tolerance_text(series->sweep.tolerance).text,
                             pk_number_text(series->sweep.fwhm, 2).text);
    }
    if (self->has_frames || self->finder.joins_mobility_scans)
        pk_job_warn(job,
                    "%s: the spectra are summed over ion mobility, so ions that differ only in that are one "
                    "feature; 'peakline filter --mobility' selects a part",
                    self->input);
    if (self->finder.restarts)
        pk_job_warn(job,
                    "%s: the time of the MS1 spectra goes back %zu time%s, and the spectra from there on are "
                    "traced apart, as another acquisition function",
                    self->input, self->finder.restarts, pk_plural(self->finder.restarts));
    if (has_long_cycle)
        pk_job_warn(job,
                    "%s: the MS1 spectra take turns in their m/z range, and the ions of a range that "
                    "comes round less than once in %d spectra are lost",
                    self->input, PK_LONGEST_SCAN_CYCLE);
    pk_add_tally(job, "spectra", self->scans);
    pk_add_tally(job, "features", features);
    pk_job_note(job, "%s: %zu MS1 spectra read; %zu feature%s%s", self->input, self->scans, features,
                pk_plural(features), pk_buffer_string(&line));
    pk_buffer_free(&line);
}

pk_status pk_find_features(pk_job *job, const char *input, const pk_feature_options *wanted,
                           pk_feature_map *map, pk_error *error)
{
    pk_chemistry chemistry;
    PK_TRY(pk_chemistry_parse(wanted->chemistry, &chemistry, error));
    search self = {.finder.options = *wanted, .input = input};
    pk_stream_task task = pk_survey_task();
    task.process = reduce;
    task.result_size = sizeof(bool);
    pk_status status = pk_visit_spectra(job, input, &task, add_scan, &self, error);
    if (status == PK_OK && self.scans < 3)
        status = PK_FAIL(error, PK_ERROR_DATA,
                         "%s: an LC-MS run has at least 3 MS1 spectra, and this has %zu; for single spectra "
                         "use 'peakline deisotope'",
                         input, self.scans);
    if (status == PK_OK && (status = pk_finder_finish(&self.finder, map, error)) != PK_OK)
        pk_error_prefix(error, "%s", input);
    if (status == PK_OK) {
        pk_warn_of_misfit(job, &chemistry, &self.strongest);
        report_findings(job, &self, map->count);
    }
    pk_arena_free(&self.scratch);
    pk_finder_free(&self.finder);
    return status;
}

static pk_status find_features(pk_job *job, const void *context, const char *input, const char *output,
                               pk_error *error)
{
    (void)context;
    pk_feature_format format;
    PK_TRY(pk_choose_map_format(job->shared.to, output, PK_SINGLE_MAP_FORMATS, &format, error));
    pk_feature_options wanted = finder_options(job->options, job->shared.threads);
    pk_feature_map map = {0};
    pk_status status = pk_find_features(job, input, &wanted, &map, error);
    if (status == PK_OK && pk_can_be_read_twice(input)) {
        pk_buffer_text(&map.source, input);
        status = pk_buffer_status(&map.source, error);
    }
    if (status == PK_OK)
        status = pk_feature_map_write(&map, pk_destination_of(job, output), format, error);
    pk_feature_map_free(&map);
    return status;
}

static const char *extension(const void *context, const char *input)
{
    (void)input;
    return ((const pk_job *)context)->shared.to ? NULL : "tsv";
}

static pk_status run(pk_job *job, pk_error *error)
{
    options *wanted = job->options;
    PK_TRY(pk_chemistry_parse(wanted->chemistry, &wanted->parsed, error));
    return pk_run_batch(job, find_features, job, extension, error);
}

const pk_stage *pk_features_stage(void)
{
    static const pk_stage STAGE = {
        .name = "features",
        .summary = "find the ions of an LC-MS run and measure their intensities",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes =
            PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_TAKES_REPRESENTATION | PK_GIVES_TABLE | PK_TAKES_ARRAYS,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
