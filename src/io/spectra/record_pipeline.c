#include "io/spectra/record_pipeline.h"

#include "core/pipeline.h"

#include <string.h>

typedef struct slot {
    pk_record_item item;
    max_align_t result[];
} slot;

typedef struct worker {
    pk_codec codec;
    max_align_t scratch[];
} worker;

static pk_status read_step(void *context, void *item, pk_error *error)
{
    const pk_record_pipeline *pipeline = context;
    slot *next = item;
    PK_TRY(pk_reader_cut(pipeline->reader, &next->item.record, error));
    next->item.result = memset(next->result, 0, pipeline->result_size);
    next->item.progress = pk_reader_progress(pipeline->reader);
    return PK_OK;
}

static pk_status work_step(void *context, void *item, void *scratch, pk_error *error)
{
    const pk_record_pipeline *pipeline = context;
    pk_record_item *own = item;
    worker *self = scratch;
    PK_TRY(pk_reader_parse(pipeline->reader, &own->record, &self->codec, error));
    pk_status status =
        pipeline->work ? pipeline->work(pipeline->context, self->scratch, own, &self->codec, error) : PK_OK;
    if (status == PK_OK && pipeline->writer && !own->record.dropped)
        status = pk_writer_encode(pipeline->writer, &own->record, &self->codec, error);
    if (status != PK_OK)
        pk_reader_blame(pipeline->reader, &own->record, error);
    return status;
}

static pk_status write_step(void *context, void *item, pk_error *error)
{
    const pk_record_pipeline *pipeline = context;
    pk_record_item *own = item;
    pk_reader_account(pipeline->reader, &own->record);
    if (pipeline->writer)
        PK_TRY(pk_writer_emit(pipeline->writer, &own->record, error));
    return pipeline->collect ? pipeline->collect(pipeline->context, own, error) : PK_OK;
}

static void free_slot(void *context, void *item)
{
    (void)context;
    pk_record_free(&((pk_record_item *)item)->record);
}

static void free_worker(void *context, void *scratch)
{
    const pk_record_pipeline *pipeline = context;
    worker *self = scratch;
    pk_codec_free(&self->codec);
    if (pipeline->free_scratch)
        pipeline->free_scratch(self->scratch);
}

pk_status pk_record_pipeline_run(const pk_record_pipeline *pipeline, pk_error *error)
{
    pk_record_pipeline steps = *pipeline;
    pk_pipeline threads = {&steps,
                           pipeline->threads,
                           sizeof(slot) + pipeline->result_size,
                           sizeof(worker) + pipeline->scratch_size,
                           free_slot,
                           free_worker,
                           read_step,
                           work_step,
                           write_step};
    return pk_pipeline_run(&threads, error);
}
