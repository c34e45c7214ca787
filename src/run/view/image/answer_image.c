/* Ion images, and the mean spectrum. The request's `scan` is a pixel, which chooses the plane. */
#include "plot/image/imager.h"
#include "run/view/answers.h"

#include <math.h>
#include <string.h>

/* The scans no longer change once the run has been read, so they need no lock. */
static pk_status find_pixel(const pk_view_request *request, const pk_view_scan **pixel, pk_error *error)
{
    pk_view_run *run = request->run;
    pthread_mutex_lock(&run->lock);
    bool is_read = run->finished;
    pthread_mutex_unlock(&run->lock);
    size_t index = (size_t)request->query.scan;
    if (!is_read)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the image is still being read");
    if (index >= run->scans.count || !run->scans.items[index].pixel.dimensions)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "spectrum %zu is no pixel", index);
    *pixel = &run->scans.items[index];
    return PK_OK;
}

static pk_status visit_plane(const pk_view_run *run, const pk_view_scan *pixel, pk_pixel_visitor *visit,
                             pk_imager *imager, pk_error *error)
{
    for (const pk_view_scan *scan = run->scans.items; scan < run->scans.items + run->scans.count; scan++)
        if (pk_view_in_plane(scan, pixel))
            PK_TRY(visit(imager,
                         &(pk_pixel_spectrum){scan->pixel, scan->points, scan->representation, scan->total},
                         error));
    return PK_OK;
}

static pk_status draw_image(pk_view_request *request, pk_image_view *view, pk_imager *imager, pk_error *error)
{
    const pk_view_scan *pixel;
    bool has_signal;
    PK_TRY(pk_imager_start(imager, view, request->arena, error));
    PK_TRY(find_pixel(request, &pixel, error));
    PK_TRY(visit_plane(request->run, pixel, pk_imager_survey, imager, error));
    PK_TRY(pk_imager_prepare(imager, request->query.reach, error));
    PK_TRY(visit_plane(request->run, pixel, pk_imager_measure, imager, error));
    PK_TRY(pk_imager_scale(imager, view->images, &has_signal, error));
    /* viewer/page/image-source.ts reads this. */
    const double header[] = {(double)view->columns,
                             (double)view->rows,
                             view->left,
                             view->top,
                             request->run->pixel_size[0],
                             request->run->pixel_size[1],
                             view->images->window.low,
                             view->images->window.high,
                             has_signal ? view->images->top : 0,
                             (double)imager->repeats};
    size_t size = view->columns * view->rows * sizeof(float);
    char *bytes = PK_TAKE(request->arena, char, sizeof header + size);
    if (!bytes)
        return PK_FAIL_MEMORY(error);
    memcpy(mempcpy(bytes, header, sizeof header), view->images->values, size);
    request->bytes = bytes;
    request->size = sizeof header + size;
    return PK_OK;
}

/* Without `xic`, it is the total ion current. */
pk_status pk_view_answer_image(pk_view_request *request, pk_error *error)
{
    double mz = request->query.xic;
    pk_ion_image image = {{-INFINITY, INFINITY}, .mz = mz > 0 ? mz : NAN};
    pk_image_view view = {&image, 1, .is_normalised = request->query.normalise && mz > 0};
    pk_imager imager;
    pk_status status = draw_image(request, &view, &imager, error);
    pk_imager_free(&imager);
    return status;
}

pk_status pk_view_answer_mean_spectrum(pk_view_request *request, pk_error *error)
{
    const pk_view_scan *pixel;
    pk_view_mean *mean = request->mean;
    PK_TRY(find_pixel(request, &pixel, error));
    PK_TRY(pk_view_take_mean(mean, request->run, pixel, error));
    pk_points points = {mean->spectrum.mz, mean->spectrum.intensity, mean->spectrum.count};
    bool is_centroid = mean->spectrum.representation == PK_CENTROID;
    pk_range whole = pk_view_closed_range((pk_range){-INFINITY, INFINITY}, points);
    pk_range range = pk_view_closed_range(request->query.mz, points);
    if (!is_centroid && request->query.columns)
        PK_TRY(pk_restore_zeros(points, request->arena, &points, error));
    // clang-format off
    pk_view_json_write(request->json, json_pack("{sb so so sI sI}",
        "centroid", is_centroid,
        "extent", points.count ? pk_view_json_range(whole) : json_null(),
        "signal", pk_view_reduced_curve(request, points, range, is_centroid),
        "pixels", (json_int_t)mean->pixels,
        "added", (json_int_t)mean->added));
    // clang-format on
    return PK_OK;
}
