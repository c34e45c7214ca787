/* The alignment of a run, recovered from the measured and the aligned times of its features. */
#include "run/view/answers.h"

#include <math.h>
#include <stdlib.h>

/* Times are rounded in files, so knots that lie close together would give a wrong slope. */
enum { MOST_KNOTS = 200 };

typedef struct knot {
    double measured, aligned;
} knot;

static int by_measured_time(const void *first, const void *second)
{
    const knot *a = first, *b = second;
    return (a->measured > b->measured) - (a->measured < b->measured);
}

/* The curve rises strictly, so that the page can invert it. It is empty if the map was not aligned. */
pk_status pk_view_answer_warp(pk_view_request *request, pk_error *error)
{
    const pk_view_input *input = request->file->features;
    size_t features = input ? input->map.count : 0, count = 0, kept = 0;
    knot *knots = PK_TAKE(request->arena, knot, features);
    if (!knots)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < features; i++)
        if (isfinite(input->map.features[i].rt_original))
            knots[count++] = (knot){input->map.features[i].rt_original, input->map.features[i].rt};
    qsort(knots, count, sizeof *knots, by_measured_time);
    double measured[MOST_KNOTS + 2], aligned[MOST_KNOTS + 2];
    double step = count ? (knots[count - 1].measured - knots[0].measured) / MOST_KNOTS : 0;
    for (const knot *next = knots; next < knots + count && kept < PK_COUNT(measured); next++) {
        if (kept && (next->measured <= measured[kept - 1] + step || next->aligned <= aligned[kept - 1]))
            continue;
        measured[kept] = next->measured;
        aligned[kept++] = next->aligned;
    }
    pk_view_json_write(request->json, pk_view_json_curve((pk_points){measured, aligned, kept}));
    return PK_OK;
}
