#include "run/stream/frames.h"

#include <stdlib.h>
#include <string.h>

typedef struct point {
    double mz, intensity, mobility;
    int charge;
} point;

static int compare_points(const void *left, const void *right)
{
    const point *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz)
                          : (a->mobility > b->mobility) - (a->mobility < b->mobility);
}

static point point_at(const pk_stream_item *item, size_t i)
{
    const pk_spectrum *spectrum = item->spectrum;
    int charge = spectrum->has_charges ? spectrum->charge[i] : 0;
    return (point){spectrum->mz[i], spectrum->intensity[i],
                   pk_frame_mobility_at(&item->frame, spectrum->mz[i], charge), charge};
}

static pk_status join_slices(pk_buffer *found, pk_stream_item *item, pk_error *error)
{
    pk_spectrum *spectrum = item->spectrum;
    point *points = (void *)found->data;
    PK_TRY(pk_buffer_status(found, error));
    PK_TRY(pk_spectrum_resize(spectrum, found->size / sizeof *points, error));
    PK_TRY(pk_spectrum_add_mobilities(spectrum, item->frame.kind, error));
    if (!points)
        return PK_OK;
    qsort(points, spectrum->count, sizeof *points, compare_points);
    for (size_t i = 0; i < spectrum->count; i++) {
        spectrum->mz[i] = points[i].mz;
        spectrum->intensity[i] = points[i].intensity;
        spectrum->charge[i] = points[i].charge;
        spectrum->mobilities[i] = points[i].mobility;
    }
    return PK_OK;
}

static pk_status process_slices(const pk_stream_task *task, void *scratch, pk_stream_item *item,
                                const pk_range *cores, size_t count, pk_arena *arena, pk_error *error)
{
    pk_spectrum *spectrum = item->spectrum;
    pk_representation representation = spectrum->representation;
    pk_stream_item slice = *item;
    if (!(slice.result = pk_arena_take(arena, task->result_size, 1)))
        return PK_FAIL_MEMORY(error);
    pk_buffer found = {0};
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < count; i++) {
        spectrum->representation = representation;
        memset(slice.result, 0, task->result_size);
        if ((status = pk_sum_slice(&slice.frame, cores[i], spectrum, arena, error)) == PK_OK)
            status = task->process(task->context, scratch, &slice, error);
        task->collect(item->result, slice.result);
        for (size_t k = 0; status == PK_OK && !item->rows && k < spectrum->count; k++) {
            point one = point_at(&slice, k);
            pk_buffer_append(&found, &one, sizeof one);
        }
    }
    if (status == PK_OK)
        status = join_slices(&found, item, error);
    pk_buffer_free(&found);
    return status;
}

pk_status pk_process_frame(const pk_stream_task *task, void *scratch, pk_stream_item *item, pk_arena *arena,
                           bool *summed, pk_error *error)
{
    pk_spectrum *spectrum = item->spectrum;
    if (task->frames == PK_KEEP_FRAMES ||
        (task->frames == PK_SUM_PROFILE_FRAMES && spectrum->representation == PK_CENTROID))
        return task->process(task->context, scratch, item, error);
    const pk_range *cores;
    size_t slices;
    PK_TRY(pk_keep_frame(spectrum, arena, &item->frame, error));
    PK_TRY(pk_plan_slices(&item->frame, arena, &cores, &slices, error));
    if (slices && task->frames == PK_SLICE_FRAMES)
        return process_slices(task, scratch, item, cores, slices, arena, error);
    *summed = slices;
    if (item->frame.scan_step)
        PK_TRY(pk_sum_frame(spectrum, arena, error));
    PK_TRY(task->process(task->context, scratch, item, error));
    if (item->rows)
        return PK_OK;
    PK_TRY(pk_spectrum_add_mobilities(spectrum, item->frame.kind, error));
    for (size_t i = 0; item->frame.count && i < spectrum->count; i++)
        spectrum->mobilities[i] = point_at(item, i).mobility;
    return PK_OK;
}
