#include "messages.h"
#include "options.h"
#include "peakline/signal.h"
#include "profile_filter.h"
#include "signal/filter/smoothers.h"

typedef struct smooth_settings {
    int method;
    pk_smooth_options options;
    pk_range ms_level;
} smooth_settings;

#define FIELD(name) .offset = offsetof(smooth_settings, name)
static const pk_param PARAMS[] = {
    {"method", PK_PARAM_CHOICE, FIELD(method), .fallback = "gaussian",
     .choices = "gaussian|savitzky-golay|lowess",
     .help = "The Gaussian keeps areas; Savitzky-Golay keeps heights best; lowess can ignore spikes."},
    {"width", PK_PARAM_TOLERANCE, FIELD(options.width),
     .help = "The Gaussian's full width at half height, or the whole window of the other two. Without it, it "
             "follows the peak width that is estimated along m/z."},
    {"order", PK_PARAM_INTEGER, FIELD(options.order), .fallback = "2", .max = PK_MAX_SMOOTH_ORDER,
     .help = "The degree of the Savitzky-Golay polynomial."},
    {"iterations", PK_PARAM_INTEGER, FIELD(options.iterations), .fallback = "0",
     .max = PK_MOST_SMOOTH_ITERATIONS,
     .help = "How often lowess fits again with less weight on outliers. This flattens narrow peaks too."},
    {"ms-level", PK_PARAM_INTEGER_RANGE, FIELD(ms_level), .min = 1, .max = 100,
     .help = "Smooth only these MS levels. Without it, all are smoothed."},
    {0},
};

static pk_status apply(const void *options, pk_spectrum *spectrum, pk_error *error)
{
    return pk_smooth(options, spectrum->mz, spectrum->intensity, spectrum->count, spectrum->intensity, error);
}

static int run(invocation *call)
{
    smooth_settings *settings = call->options;
    settings->options.method = (pk_smooth_method)settings->method;
    if (settings->method != PK_SMOOTH_SAVITZKY_GOLAY && is_changed(find_setting(call, "order")))
        report_warning(call, "--order has no effect without --method savitzky-golay");
    if (settings->method != PK_SMOOTH_LOWESS && is_changed(find_setting(call, "iterations")))
        report_warning(call, "--iterations has no effect without --method lowess");
    return run_profile_filter(call, &(profile_filter){"MS:1000592", "smoothing", "smoothed",
                                                      settings->ms_level, &settings->options, apply});
}

const command SMOOTH_COMMAND = {
    .name = "smooth",
    .summary = "smooth profile spectra",
    .operands = "INPUT...",
    .description =
        "Smooths each profile spectrum on its own m/z values, however they are spaced, and never across a "
        "gap. Centroided spectra pass through. pick and deisotope need no smoothing first.",
    .example = "peakline smooth run.mzML -o smooth.mzML\n"
               "peakline smooth spectrum.txt --method savitzky-golay --width 0.3Da",
    .params = PARAMS,
    .options_size = sizeof(smooth_settings),
    .takes = TAKES_STREAM_OPTIONS,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
