#include "run/signal/profile_filter.h"

#include "run/messages.h"

typedef struct outcome {
    const char *done;
    size_t filtered, passed;
} outcome;

static bool selects(const void *context, const pk_spectrum *spectrum)
{
    return pk_range_contains(((const pk_profile_filter *)context)->ms_level, spectrum->ms_level);
}

static pk_status process(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    (void)scratch;
    const pk_profile_filter *filter = context;
    item->unchanged = item->spectrum->representation == PK_CENTROID;
    *(outcome *)item->result = (outcome){filter->done, !item->unchanged, item->unchanged};
    return item->unchanged ? PK_OK : filter->apply(filter->options, item->spectrum, error);
}

static void collect(void *totals, const void *result)
{
    outcome *all = totals;
    const outcome *one = result;
    *all = (outcome){one->done, all->filtered + one->filtered, all->passed + one->passed};
}

static void summarise(pk_job *job, const void *totals, pk_buffer *line)
{
    const outcome *all = totals;
    pk_add_tally(job, "centroided", all->passed);
    if (all->done)
        pk_buffer_printf(line, "; %zu %s", all->filtered, all->done);
    if (all->passed)
        pk_buffer_printf(line, ", %zu centroided passed through", all->passed);
}

pk_status pk_run_profile_filter(pk_job *job, pk_profile_filter *filter, pk_error *error)
{
    pk_stream_task task = {.context = filter,
                           .step_accession = filter->step_accession,
                           .step_name = filter->step_name,
                           .selects = selects,
                           .process = process,
                           .frames = PK_SUM_PROFILE_FRAMES,
                           .collect = collect,
                           .result_size = sizeof(outcome),
                           .totals_size = sizeof(outcome),
                           .summarise = summarise};
    return pk_run_stream(job, &task, error);
}
