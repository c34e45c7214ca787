#include "feature_maps.h"
#include "files.h"
#include "messages.h"
#include "peakline/deisotope.h"
#include "quantify/features/finder.h"
#include "quantify/features/reduce.h"
#include "stream.h"

#include <math.h>

typedef struct options {
    pk_range charge;
    int model;
    pk_tolerance tolerance;
    double fwhm, min_quality;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"charge", PK_PARAM_INTEGER_RANGE, FIELD(charge), "1:8", 1, PK_MAX_CHARGE,
     .help = "The charges to try, in either polarity, as far as the resolution tells them apart."},
    {"elution", PK_PARAM_CHOICE, FIELD(model), "bigaussian", .choices = PK_ELUTION_MODELS,
     .help = "The elution profile: two half Gaussians, or a Gaussian with an exponential tail."},
    {"mz-tol", PK_PARAM_TOLERANCE, FIELD(tolerance),
     .help =
         "How far a weak ion's m/z may stray from scan to scan. Without it, it is estimated from the run."},
    {"rt-width", PK_PARAM_REAL, FIELD(fwhm), .min = 0.01, .max = 1e4, .unit = "s",
     .help = "The width of a typical elution peak at half height. Without it, it is estimated from the run."},
    {"min-quality", PK_PARAM_REAL, FIELD(min_quality), "0.5", 0, 1,
     .help = "Leave out a feature if the model explains less than this share of its squared signal."},
    {0},
};

typedef struct search {
    pk_feature_finder finder;
    const char *input;
    size_t scans;
} search;

static bool is_survey(const void *context, const pk_spectrum *spectrum)
{
    (void)context;
    return spectrum->ms_level == 1;
}

static pk_status reduce(const void *context, void *scratch, stream_item *item, pk_error *error)
{
    (void)context;
    return pk_reduce_scan(scratch, item->spectrum, error);
}

static void free_picker(void *scratch)
{
    pk_picker_free(*(pk_picker **)scratch);
}

static pk_status add_scan(void *context, pk_spectrum *spectrum, void *result, pk_error *error)
{
    (void)result;
    search *job = context;
    job->scans++;
    pk_status status = pk_finder_add(&job->finder, spectrum, error);
    if (status != PK_OK)
        pk_error_prefix(error, "%s", job->input);
    return status;
}

static void report_findings(invocation *call, const search *job, size_t features)
{
    pk_buffer line = {0};
    bool has_long_cycle = false;
    for (size_t i = 0; i < job->finder.series_count; i++) {
        const pk_scan_series *series = &job->finder.series[i];
        has_long_cycle |= series->sweep.has_long_cycle;
        if (job->finder.series_count > 1)
            pk_buffer_printf(&line, "; %zu in %zu %s spectra", series->sweep.found.count, series->scans,
                             series->channel.polarity == PK_NEGATIVE ? "negative" : "positive");
        if (series->sweep.found.count)
            pk_buffer_printf(&line, " (m/z within %s, peaks %s s wide)",
                             tolerance_text(series->sweep.tolerance).text,
                             number_text(series->sweep.fwhm, 2).text);
    }
    if (has_long_cycle)
        report_warning(call,
                       "%s: the MS1 spectra take turns in their m/z range, and the ions of a range that "
                       "comes round less than once in %d spectra are lost",
                       job->input, PK_LONGEST_SCAN_CYCLE);
    add_tally(call, "spectra", job->scans);
    add_tally(call, "features", features);
    report_note(call, "%s: %zu MS1 spectra read; %zu feature%s%s", job->input, job->scans, features,
                plural(features), pk_buffer_string(&line));
    pk_buffer_free(&line);
}

static pk_status find_features(invocation *call, const void *context, const char *input, const char *output,
                               pk_error *error)
{
    pk_feature_format format;
    PK_TRY(choose_map_format(call->shared.to, output, SINGLE_MAP_FORMATS, &format, error));
    (void)context;
    const options *given = call->options;
    pk_feature_options wanted = {(int)pk_max(given->charge.low, 1),
                                 (int)pk_min(given->charge.high, PK_MAX_CHARGE),
                                 (pk_elution_model)given->model,
                                 given->tolerance,
                                 isnan(given->fwhm) ? 0 : given->fwhm,
                                 given->min_quality,
                                 call->shared.threads};
    search job = {.finder.options = wanted, .input = input};
    stream_task task = {.selects = is_survey,
                        .process = reduce,
                        .scratch_size = sizeof(pk_picker *),
                        .free_scratch = free_picker};
    pk_feature_map map = {0};
    pk_status status = visit_spectra(call, input, &task, add_scan, &job, error);
    if (status == PK_OK && job.scans < 3)
        status = PK_FAIL(error, PK_ERROR_DATA,
                         "%s: an LC-MS run has at least 3 MS1 spectra, and this has %zu; for single spectra "
                         "use 'peakline deisotope'",
                         input, job.scans);
    if (status == PK_OK && (status = pk_finder_finish(&job.finder, &map, error)) != PK_OK)
        pk_error_prefix(error, "%s", input);
    if (status == PK_OK)
        status = pk_feature_map_write(&map, output, format, error);
    if (status == PK_OK)
        report_findings(call, &job, map.count);
    pk_feature_map_free(&map);
    pk_finder_free(&job.finder);
    return status;
}

static const char *extension(const void *context, const char *input)
{
    (void)input;
    return ((const invocation *)context)->shared.to ? NULL : "tsv";
}

static int run(invocation *call)
{
    return run_batch(call, find_features, call, extension);
}

const command FEATURES_COMMAND = {
    .name = "features",
    .summary = "find the ions of an LC-MS run and measure their intensities",
    .operands = "RUN...",
    .description = "Follows ions through the MS1 spectra of a run, and fits each with an isotope pattern "
                   "along m/z and an elution profile along time. The run may be profile or centroided, and "
                   "of any resolution. A feature has its monoisotopic m/z, its charge (below zero in "
                   "negative mode), its apex and extent in seconds, and its intensity, summed over all "
                   "isotopes and integrated over time. The map is written as tsv, csv or featureXML.",
    .example =
        "peakline features run.mzML -o run.tsv\npeakline features *.mzML --out-dir maps --to featureXML",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT | TAKES_OUT_DIR | TAKES_REPRESENTATION,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
