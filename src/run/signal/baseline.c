#include "peakline/signal.h"
#include "run/job.h"
#include "run/messages.h"
#include "run/signal/profile_filter.h"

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
             "peak widths, or 50 for quantile."},
    {"quantile", PK_PARAM_REAL, FIELD(options.quantile), .fallback = "0.1", .max = 1,
     .help = "The share of a window's points that lie below the baseline, for `method` quantile."},
    {"ms-level", PK_PARAM_INTEGER_RANGE, FIELD(ms_level), .min = 1, .max = 100,
     .help = "Correct only these MS levels. Without it, all are corrected."},
    {0},
};

static pk_status apply(const void *options, pk_spectrum *spectrum, pk_error *error)
{
    double *intensity = spectrum->intensity;
    return pk_subtract_baseline(options, spectrum->mz, intensity, spectrum->count, intensity, error);
}

static pk_status run(pk_job *job, pk_error *error)
{
    baseline_settings *settings = job->options;
    settings->options.method = (pk_baseline_method)settings->method;
    if (settings->method != PK_BASELINE_QUANTILE && pk_is_changed(pk_find_setting(job, "quantile")))
        pk_job_warn(job, "`quantile` has no effect without `method` quantile");
    return pk_run_profile_filter(job,
                                 &(pk_profile_filter){"MS:1000593", "baseline reduction", "corrected",
                                                      settings->ms_level, &settings->options, apply},
                                 error);
}

const pk_stage *pk_baseline_stage(void)
{
    static const pk_stage STAGE = {
        .name = "baseline",
        .summary = "subtract the baseline from profile spectra",
        .params = PARAMS,
        .options_size = sizeof(baseline_settings),
        .takes = PK_TAKES_STREAM_OPTIONS | PK_TAKES_ARRAYS,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
