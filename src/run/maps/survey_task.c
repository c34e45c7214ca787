#include "run/maps/survey_task.h"

#include "quantify/features/reduce.h"

static pk_status reduce(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    (void)context;
    return pk_reduce_scan(scratch, item->spectrum, error);
}

static void free_picker(void *scratch)
{
    pk_picker_free(*(pk_picker **)scratch);
}

pk_stream_task pk_survey_task(void)
{
    return (pk_stream_task){.selects = pk_selects_survey_scans,
                            .process = reduce,
                            .scratch_size = sizeof(pk_picker *),
                            .free_scratch = free_picker};
}
