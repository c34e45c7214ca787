#include "profile_filter.h"

#include "messages.h"

typedef struct outcome {
    const char *done;
    size_t filtered, passed;
} outcome;

static bool selects(const void *context, const pk_spectrum *spectrum)
{
    return pk_range_contains(((const profile_filter *)context)->ms_level, spectrum->ms_level);
}

static pk_status process(const void *context, void *scratch, stream_item *item, pk_error *error)
{
    (void)scratch;
    const profile_filter *filter = context;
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

static void summarise(invocation *call, const void *totals, pk_buffer *line)
{
    const outcome *all = totals;
    add_tally(call, "centroided", all->passed);
    if (all->done)
        pk_buffer_printf(line, "; %zu %s", all->filtered, all->done);
    if (all->passed)
        pk_buffer_printf(line, ", %zu centroided passed through", all->passed);
}

int run_profile_filter(invocation *call, profile_filter *filter)
{
    stream_task task = {.context = filter,
                        .step_accession = filter->step_accession,
                        .step_name = filter->step_name,
                        .selects = selects,
                        .process = process,
                        .collect = collect,
                        .result_size = sizeof(outcome),
                        .totals_size = sizeof(outcome),
                        .summarise = summarise};
    return run_stream(call, &task);
}
