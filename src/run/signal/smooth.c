#include "peakline/signal.h"
#include "run/job.h"
#include "run/messages.h"
#include "run/signal/profile_filter.h"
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

static pk_status run(pk_job *job, pk_error *error)
{
    smooth_settings *settings = job->options;
    settings->options.method = (pk_smooth_method)settings->method;
    if (settings->method != PK_SMOOTH_SAVITZKY_GOLAY && pk_is_changed(pk_find_setting(job, "order")))
        pk_job_warn(job, "`order` has no effect without `method` savitzky-golay");
    if (settings->method != PK_SMOOTH_LOWESS && pk_is_changed(pk_find_setting(job, "iterations")))
        pk_job_warn(job, "`iterations` has no effect without `method` lowess");
    return pk_run_profile_filter(job,
                                 &(pk_profile_filter){"MS:1000592", "smoothing", "smoothed",
                                                      settings->ms_level, &settings->options, apply},
                                 error);
}

const pk_stage *pk_smooth_stage(void)
{
    static const pk_stage STAGE = {
        .name = "smooth",
        .summary = "smooth profile spectra",
        .params = PARAMS,
        .options_size = sizeof(smooth_settings),
        .takes = PK_TAKES_STREAM_OPTIONS | PK_TAKES_ARRAYS,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
