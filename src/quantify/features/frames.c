#include "quantify/features/frames.h"

#include "core/memory.h"
#include "quantify/features/reduce.h"

#include <math.h>
#include <stdlib.h>

/* In seconds. Where each scan has a time of its own, those of a frame follow each other faster than this. */
static const double LONGEST_SCAN = 0.01;

struct pk_frame_point {
    double mz, intensity;
};

bool pk_frame_goes_on(const pk_open_frame *frame, const pk_spectrum *scan)
{
    double step = scan->mobility.value - frame->mobility, elapsed = fabs(scan->rt - frame->sum.rt);
    return scan->mobility.kind && (elapsed == 0 || (step != 0 && step * frame->step >= 0 &&
                                                    elapsed < LONGEST_SCAN * (double)(frame->scans + 10)));
}

pk_status pk_extend_frame(pk_open_frame *frame, const pk_spectrum *scan, pk_error *error)
{
    if (frame->count + scan->count > PK_MAX_POINTS)
        return PK_FAIL_POINTS(error);
    if (!PK_RESERVE(frame->points, frame->capacity, frame->count + scan->count + 1))
        return PK_FAIL_MEMORY(error);
    if (!frame->scans) {
        pk_spectrum_clear(&frame->sum);
        frame->sum.index = scan->index;
        frame->sum.rt = scan->rt;
        frame->sum.polarity = scan->polarity;
    }
    if (scan->count && frame->sum.representation != PK_PROFILE)
        frame->sum.representation = scan->representation;
    for (size_t i = 0; i < scan->count; i++)
        frame->points[frame->count++] = (struct pk_frame_point){scan->mz[i], scan->intensity[i]};
    frame->step = frame->scans++ ? scan->mobility.value - frame->mobility : 0;
    frame->mobility = scan->mobility.value;
    return PK_OK;
}

static int by_mz(const void *left, const void *right)
{
    const struct pk_frame_point *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz)
                          : (a->intensity > b->intensity) - (a->intensity < b->intensity);
}

pk_status pk_close_frame(pk_open_frame *frame, pk_error *error)
{
    qsort(frame->points, frame->count, sizeof *frame->points, by_mz);
    PK_TRY(pk_spectrum_resize(&frame->sum, frame->count, error));
    for (size_t i = 0; i < frame->count; i++) {
        frame->sum.mz[i] = frame->points[i].mz;
        frame->sum.intensity[i] = frame->points[i].intensity;
    }
    if (frame->scans > 1)
        PK_TRY(pk_sum_over_mobility(&frame->sum, error));
    frame->scans = frame->count = 0;
    return pk_reduce_scan(&frame->picker, &frame->sum, error);
}

void pk_open_frame_free(pk_open_frame *frame)
{
    pk_spectrum_free(&frame->sum);
    pk_picker_free(frame->picker);
    free(frame->points);
}
