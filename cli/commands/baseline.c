#include "messages.h"
#include "options.h"
#include "peakline/signal.h"
#include "profile_filter.h"

typedef struct baseline_settings {
    int method;
    pk_baseline_options options;
    pk_range ms_level;
} baseline_settings;

#define FIELD(name) .offset = offsetof(baseline_settings, name)
static const pk_param PARAMS[] = {
    {"method", PK_PARAM_CHOICE, FIELD(method), .fallback = "tophat", .choices = "tophat|snip|quantile",
     .help = "tophat and snip run below the signal, and leave nothing negative; quantile runs through the "
             "noise."},
    {"width", PK_PARAM_TOLERANCE, FIELD(options.width),
     .help = "The whole window, which must be wider than any peak or cluster. Without it, it is 25 estimated "
             "peak "
             "widths, or 50 for quantile."},
    {"quantile", PK_PARAM_REAL, FIELD(options.quantile), .fallback = "0.1", .max = 1,
     .help = "The share of a window's points that lie below the baseline, for --method quantile."},
    {"ms-level", PK_PARAM_INTEGER_RANGE, FIELD(ms_level), .min = 1, .max = 100,
     .help = "Correct only these MS levels. Without it, all are corrected."},
    {0},
};

static pk_status apply(const void *options, pk_spectrum *spectrum, pk_error *error)
{
    double *intensity = spectrum->intensity;
    return pk_subtract_baseline(options, spectrum->mz, intensity, spectrum->count, intensity, error);
}

static int run(invocation *call)
{
    baseline_settings *settings = call->options;
    settings->options.method = (pk_baseline_method)settings->method;
    if (settings->method != PK_BASELINE_QUANTILE && is_changed(find_setting(call, "quantile")))
        report_warning(call, "--quantile has no effect without --method quantile");
    return run_profile_filter(call, &(profile_filter){"MS:1000593", "baseline reduction", "corrected",
                                                      settings->ms_level, &settings->options, apply});
}

const command BASELINE_COMMAND = {
    .name = "baseline",
    .summary = "subtract the baseline from profile spectra",
    .operands = "INPUT...",
    .description =
        "Estimates each profile spectrum's baseline and subtracts it. Centroided spectra pass through. "
        "pick and deisotope find the baseline themselves.",
    .example =
        "peakline baseline run.mzML -o flat.mzML\npeakline baseline spectrum.txt --method snip --width 20Da",
    .params = PARAMS,
    .options_size = sizeof(baseline_settings),
    .takes = TAKES_STREAM_OPTIONS,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
