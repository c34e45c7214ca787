#include "replicates.h"

#include "cohort.h"
#include "core/number.h"
#include "files.h"
#include "messages.h"
#include "signal/replicates/centroids.h"

#include <stdlib.h>

typedef struct job {
    const stream_task *task;
    replicate_settings *settings;
    pk_range ms_level;
    const char *extension;
} job;

typedef struct origin {
    size_t input, spectrum;
} origin;

typedef struct gathering {
    pk_replicates *set;
    origin *origins;
    size_t count, capacity;
    cohort_kind kind;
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

static pk_status combine(gathering *all, const replicate_settings *settings, pk_error *error)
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

/* Returns how many are left. */
static size_t name_dropped(const invocation *call, const gathering *all)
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
        report_warning(
            call, "%s: spectrum %zu: dropped, since its correlation with the other replicates is %s",
            call->inputs[all->origins[i].input], all->origins[i].spectrum, pk_buffer_string(&number));
    }
    pk_buffer_free(&number);
    return kept;
}

static pk_status sum_and_run(invocation *call, const job *work, gathering *all, const char *output,
                             pk_buffer *line, pk_error *error)
{
    PK_TRY(expand_folders(call, error));
    PK_TRY(pk_replicates_new(&all->set, error));
    PK_TRY(visit_cohort(call, work->ms_level, &all->kind, gather, all, error));
    PK_TRY(combine(all, work->settings, error));
    size_t kept = name_dropped(call, all);
    work->settings->set = all->set;
    work->settings->kept = kept;
    add_tally(call, "spectra", all->count);
    add_tally(call, "dropped", all->count - kept);
    pk_buffer_printf(line, "%zu replicate%s read, %zu dropped", all->count, all->count == 1 ? "" : "s",
                     all->count - kept);
    return stream_spectrum(call, work->task, &all->sum, output, line, error);
}

static pk_status run_set(invocation *call, const job *work, const char *name, const char *output,
                         pk_error *error)
{
    gathering all = {0};
    pk_buffer line = {0};
    pk_spectrum_clear(&all.sum);
    if (name)
        pk_buffer_printf(&line, "%s: ", name);
    pk_status status = sum_and_run(call, work, &all, output, &line, error);
    if (status == PK_OK)
        report_note(call, "%s", pk_buffer_string(&line));
    pk_buffer_free(&line);
    pk_replicates_free(all.set);
    pk_spectrum_free(&all.sum);
    free(all.origins);
    return status;
}

/* For as long as it runs, the input is the command's only one. */
static pk_status run_input(invocation *call, const void *work, const char *input, const char *output,
                           pk_error *error)
{
    const char **inputs = call->inputs, **only = malloc(sizeof *only);
    size_t count = call->input_count, capacity = call->input_capacity;
    if (!only)
        return PK_FAIL_MEMORY(error);
    *only = input;
    call->inputs = only;
    call->input_count = call->input_capacity = 1;
    pk_status status = run_set(call, work, input, output, error);
    free(call->inputs);
    call->inputs = inputs;
    call->input_count = count;
    call->input_capacity = capacity;
    return status;
}

static const char *extension_of(const void *work, const char *input)
{
    (void)input;
    return ((const job *)work)->extension;
}

int run_on_replicates(invocation *call, const stream_task *task, replicate_settings *settings,
                      pk_range ms_level)
{
    const pk_write_format *format;
    pk_error error;
    if (pk_choose_format(call->shared.output, call->shared.to, &format, &error) != PK_OK)
        return report_error(call, &error);
    job work = {task, settings, ms_level, pk_format_extension(format)};
    if (call->shared.out_dir)
        return run_batch(call, run_input, &work, extension_of);
    return run_set(call, &work, NULL, call->shared.output, &error) == PK_OK ? EXIT_DONE
                                                                            : report_error(call, &error);
}
