#include "io/spectra/record_pipeline.h"

#include "core/pipeline.h"

#include <string.h>

typedef struct slot {
    pk_pump_item item;
    max_align_t result[];
} slot;

typedef struct worker {
    pk_codec codec;
    max_align_t scratch[];
} worker;

static pk_status read_step(void *context, void *item, pk_error *error)
{
    const pk_pump *pump = context;
    slot *next = item;
    PK_TRY(pk_reader_cut(pump->reader, &next->item.record, error));
    next->item.result = memset(next->result, 0, pump->result_size);
    next->item.progress = pk_reader_progress(pump->reader);
    return PK_OK;
}

static pk_status work_step(void *context, void *item, void *scratch, pk_error *error)
{
    const pk_pump *pump = context;
    pk_pump_item *own = item;
    worker *self = scratch;
    PK_TRY(pk_reader_parse(pump->reader, &own->record, &self->codec, error));
    pk_status status =
        pump->work ? pump->work(pump->context, self->scratch, own, &self->codec, error) : PK_OK;
    if (status == PK_OK && pump->writer && !own->record.dropped)
        status = pk_writer_encode(pump->writer, &own->record, &self->codec, error);
    if (status != PK_OK)
        pk_reader_blame(pump->reader, &own->record, error);
    return status;
}

static pk_status write_step(void *context, void *item, pk_error *error)
{
    const pk_pump *pump = context;
    pk_pump_item *own = item;
    pk_reader_account(pump->reader, &own->record);
    if (pump->writer)
        PK_TRY(pk_writer_emit(pump->writer, &own->record, error));
    return pump->collect ? pump->collect(pump->context, own, error) : PK_OK;
}

static void free_slot(void *context, void *item)
{
    (void)context;
    pk_record_free(&((pk_pump_item *)item)->record);
}

static void free_worker(void *context, void *scratch)
{
    const pk_pump *pump = context;
    worker *self = scratch;
    pk_codec_free(&self->codec);
    if (pump->free_scratch)
        pump->free_scratch(self->scratch);
}

pk_status pk_pump_run(const pk_pump *pump, pk_error *error)
{
    pk_pump steps = *pump;
    pk_pipeline pipeline = {&steps,
                            pump->threads,
                            sizeof(slot) + pump->result_size,
                            sizeof(worker) + pump->scratch_size,
                            free_slot,
                            free_worker,
                            read_step,
                            work_step,
                            write_step};
    return pk_pipeline_run(&pipeline, error);
}
