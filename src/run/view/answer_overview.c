/* Chromatograms and the map. */
#include "run/view/answers.h"
#include "run/view/overview.h"

#include <math.h>

/* Narrower than the page zooms, and wide enough to divide by. */
static const double NARROWEST = 1e-6;

static pk_status find_trace(const pk_view_request *request, pk_points *curve, pk_error *error)
{
    const pk_view_query *query = &request->query;
    const pk_view_scans *stored = &request->run->chromatograms;
    double reach = pk_tolerance_at(query->tolerance, query->xic);
    if (query->trace != PK_VIEW_STORED)
        return pk_view_chromatogram(request->run, query->channel, (pk_view_trace)query->trace,
                                    (pk_range){query->xic - reach, query->xic + reach}, request->arena, curve,
                                    error);
    if ((size_t)query->stored >= stored->count)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no chromatogram %d", query->stored);
    *curve = stored->items[query->stored].points;
    return PK_OK;
}

pk_status pk_view_answer_chromatogram(pk_view_request *request, pk_error *error)
{
    pk_points curve;
    pthread_mutex_lock(&request->run->lock);
    pk_status status = find_trace(request, &curve, error);
    pthread_mutex_unlock(&request->run->lock);
    if (status == PK_OK)
        pk_view_json_write(
            request->json,
            pk_view_reduced_curve(request, curve, pk_view_closed_range(request->query.rt, curve), false));
    return status;
}

static bool is_drawable(pk_range range)
{
    return isfinite(range.high - range.low) && range.high - range.low >= NARROWEST;
}

pk_status pk_view_answer_map(pk_view_request *request, pk_error *error)
{
    const pk_view_query *query = &request->query;
    if (!is_drawable(query->rt) || !is_drawable(query->mz) || !query->columns)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "a map needs columns, and both ends of rt and mz");
    pk_view_grid grid = {query->rt, query->mz, (size_t)query->columns, (size_t)query->rows, NULL};
    request->size = grid.columns * grid.rows * sizeof(float);
    request->bytes = grid.cells = PK_TAKE_ZEROED(request->arena, float, grid.columns *grid.rows);
    if (!grid.cells)
        return PK_FAIL_MEMORY(error);
    if (!request->run)
        return PK_OK;
    pthread_mutex_lock(&request->run->lock);
    pk_status status = pk_view_map(request->run, query->channel, &grid, request->arena, error);
    pthread_mutex_unlock(&request->run->lock);
    return status;
}
