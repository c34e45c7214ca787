#include "run/signal/replicates.h"

#include "core/number.h"
#include "run/batch.h"
#include "run/cohort/cohort.h"
#include "run/files.h"
#include "run/messages.h"
#include "signal/replicates/centroids.h"

#include <stdlib.h>

static const pk_replicate_settings PLAIN_SUM = {.min_correlation = -1, .no_align = true};

typedef struct replicate_task {
    const pk_stream_task *task;
    pk_replicate_settings *settings;
    pk_range ms_level;
    const char *extension;
} replicate_task;

typedef struct origin {
    size_t input, spectrum;
} origin;

typedef struct gathering {
    pk_replicates *set;
    origin *origins;
    size_t count, capacity;
    pk_cohort_kind kind;
    pk_spectrum sum;
} gathering;

static pk_status gather(void *context, size_t input, const pk_spectrum *spectrum, pk_error *error)
{
    gathering *all = context;
    if (!PK_RESERVE(all->origins, all->capacity, all->count + 1))
        return PK_FAIL_MEMORY(error);
    if (!all->count) {
        all->sum.ms_level = spectrum->ms_level;
        all->sum.precursor = spectrum->precursor;
    }
    all->origins[all->count++] = (origin){input, spectrum->index};
    return pk_replicates_add(all->set, spectrum->mz, spectrum->intensity, spectrum->count, error);
}

static pk_status combine(gathering *all, const pk_replicate_settings *settings, pk_error *error)
{
    pk_replicate_options options;
    pk_replicate_options_init(&options);
    options.min_correlation = settings->min_correlation;
    options.align = !settings->no_align;
    const double *mz, *intensity;
    size_t count;
    PK_TRY(pk_replicates_combine(all->set, &options, &mz, &intensity, &count, error));
    PK_TRY(pk_spectrum_resize(&all->sum, count, error));
    for (size_t i = 0; i < count; i++) {
        all->sum.mz[i] = mz[i];
        all->sum.intensity[i] = intensity[i];
    }
    all->sum.polarity = all->kind.polarity;
    all->sum.representation = PK_PROFILE;
    if (all->kind.representation == PK_CENTROID)
        pk_gather_centroids(&all->sum, &all->kind.width);
    return PK_OK;
}

static pk_status add_up(pk_job *job, pk_range ms_level, const pk_replicate_settings *settings, gathering *all,
                        pk_error *error)
{
    PK_TRY(pk_replicates_new(&all->set, error));
    PK_TRY(pk_visit_cohort(job, ms_level, &all->kind, gather, all, error));
    return combine(all, settings, error);
}

/* Returns how many are left. */
static size_t name_dropped(const pk_job *job, const gathering *all)
{
    size_t kept = all->count;
    pk_buffer number = {0};
    for (size_t i = 0; i < all->count; i++) {
        double correlation;
        if (pk_replicates_kept(all->set, i, &correlation))
            continue;
        kept--;
        pk_buffer_clear(&number);
        pk_buffer_fixed(&number, correlation, 2);
        pk_job_warn(job, "%s: spectrum %zu: dropped, since its correlation with the other replicates is %s",
                    job->inputs[all->origins[i].input], all->origins[i].spectrum, pk_buffer_string(&number));
    }
    pk_buffer_free(&number);
    return kept;
}

static pk_status sum_and_run(pk_job *job, const replicate_task *work, gathering *all, const char *output,
                             pk_buffer *line, pk_error *error)
{
    PK_TRY(pk_expand_folders(job, error));
    PK_TRY(add_up(job, work->ms_level, work->settings, all, error));
    size_t kept = name_dropped(job, all);
    work->settings->set = all->set;
    work->settings->kept = kept;
    pk_add_tally(job, "spectra", all->count);
    pk_add_tally(job, "dropped", all->count - kept);
    if (work->settings->rt)
        pk_buffer_printf(line, "%zu scan%s added up", all->count, pk_plural(all->count));
    else
        pk_buffer_printf(line, "%zu replicate%s read, %zu dropped", all->count, pk_plural(all->count),
                         all->count - kept);
    return pk_stream_spectrum(job, work->task, &all->sum, output, line, error);
}

static pk_status run_set(pk_job *job, const replicate_task *work, const char *name, const char *output,
                         pk_error *error)
{
    gathering all = {.kind.rt = work->settings->rt};
    pk_buffer line = {0};
    pk_spectrum_clear(&all.sum);
    if (name)
        pk_buffer_printf(&line, "%s: ", name);
    pk_status status = sum_and_run(job, work, &all, output, &line, error);
    if (status == PK_OK)
        pk_job_note(job, "%s", pk_buffer_string(&line));
    pk_buffer_free(&line);
    pk_replicates_free(all.set);
    pk_spectrum_free(&all.sum);
    free(all.origins);
    return status;
}

/* For as long as it runs, the input is the stage's only one. */
static pk_status run_input(pk_job *job, const void *work, const char *input, const char *output,
                           pk_error *error)
{
    const char **inputs = job->inputs, **only = malloc(sizeof *only);
    size_t count = job->input_count, capacity = job->input_capacity;
    if (!only)
        return PK_FAIL_MEMORY(error);
    *only = input;
    job->inputs = only;
    job->input_count = job->input_capacity = 1;
    pk_status status = run_set(job, work, input, output, error);
    free(job->inputs);
    job->inputs = inputs;
    job->input_count = count;
    job->input_capacity = capacity;
    return status;
}

static const char *extension_of(const void *work, const char *input)
{
    (void)input;
    return ((const replicate_task *)work)->extension;
}

pk_status pk_run_on_replicates(pk_job *job, const pk_stream_task *task, pk_replicate_settings *settings,
                               pk_range ms_level, pk_error *error)
{
    const pk_write_format *format;
    PK_TRY(pk_choose_format(job->shared.output, job->shared.to, &format, error));
    replicate_task work = {task, settings, ms_level, pk_format_extension(format)};
    if (job->shared.out_dir || settings->rt)
        return pk_run_batch(job, run_input, &work, extension_of, error);
    return run_set(job, &work, NULL, job->shared.output, error);
}

pk_status pk_run_on_time_range(pk_job *job, const pk_stream_task *task, pk_range rt, pk_range ms_level,
                               pk_error *error)
{
    pk_replicate_settings settings = PLAIN_SUM;
    settings.rt = &rt;
    return pk_run_on_replicates(job, task, &settings, ms_level, error);
}

pk_status pk_sum_time_range(pk_job *job, const char *input, pk_range rt, pk_range ms_level, pk_spectrum *sum,
                            size_t *scans, pk_error *error)
{
    const char **inputs = job->inputs;
    size_t count = job->input_count;
    job->inputs = &input;
    job->input_count = 1;
    gathering all = {.kind.rt = &rt};
    pk_spectrum_clear(&all.sum);
    pk_status status = add_up(job, ms_level, &PLAIN_SUM, &all, error);
    job->inputs = inputs;
    job->input_count = count;
    *sum = all.sum;
    *scans = all.count;
    pk_replicates_free(all.set);
    free(all.origins);
    return status;
}
