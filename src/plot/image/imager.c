#include "plot/image/imager.h"

#include "numeric/order.h"
#include "plot/draw/panel.h"
#include "signal/profile.h"

#include <string.h>

/* What Cairo can draw, and ten times the largest images that are measured. */
static const double LONGEST_SIDE = 30000, MOST_CELLS = 5e7;
/* Centroids have no width. Their window takes in this many sigmas of their scatter, within these ppm. */
static const double CENTROID_SIGMAS = 4;
static const pk_range CENTROID_PPM = {5, 200};
/* A few hot pixels would leave all others dark. */
static const double SHOWN_SHARE = 0.99;

static double sum_of(pk_points points)
{
    double sum = 0;
    for (size_t i = 0; i < points.count; i++)
        sum += points.intensity[i];
    return sum;
}

static void note_offsets(pk_imager *self, pk_points centroids)
{
    for (size_t i = 0; i < self->view->count; i++) {
        double mz = self->view->images[i].mz, reach = 1e-6 * CENTROID_PPM.high * mz, nearest = INFINITY;
        if (isnan(mz) || self->offset_counts[i] == PK_MOST_OFFSETS)
            continue;
        pk_points near = pk_points_within(centroids, (pk_range){mz - reach, mz + reach}, 0);
        for (size_t k = 0; k < near.count; k++)
            nearest =
                near.intensity[k] > 0 && fabs(near.mz[k] - mz) < fabs(nearest) ? near.mz[k] - mz : nearest;
        if (isfinite(nearest))
            self->offsets[i][self->offset_counts[i]++] = nearest;
    }
}

static double centroid_reach(double mz, double *offsets, size_t count)
{
    double centre = count ? pk_median(offsets, count) : 0;
    for (size_t k = 0; k < count; k++)
        offsets[k] = fabs(offsets[k] - centre);
    double sigma = count ? PK_MAD_TO_SIGMA * pk_median(offsets, count) : 0;
    return pk_min(fabs(centre) + pk_max(CENTROID_SIGMAS * sigma, 1e-6 * CENTROID_PPM.low * mz),
                  1e-6 * CENTROID_PPM.high * mz);
}

/* One full width at half height on either side holds 98% of a Gaussian peak. */
static pk_status choose_windows(pk_imager *self, pk_tolerance given, pk_error *error)
{
    pk_points points =
        pk_points_of_ions((pk_points){self->richest.mz, self->richest.intensity, self->richest.count});
    bool is_profile = points.count > 0 && self->richest.representation == PK_PROFILE;
    pk_profile profile = {0};
    if (is_profile && !(given.value > 0) && !isnan(self->view->images[self->view->count - 1].mz))
        PK_TRY(pk_measure_profile(points, (pk_tolerance){0}, self->arena, &profile, error));
    for (size_t i = 0; i < self->view->count; i++) {
        pk_ion_image *image = &self->view->images[i];
        if (isnan(image->mz))
            continue;
        double reach = given.value > 0 ? pk_tolerance_at(given, image->mz)
                       : is_profile    ? pk_trend_fwhm(&profile.trend, image->mz)
                                       : centroid_reach(image->mz, self->offsets[i], self->offset_counts[i]);
        image->window = (pk_range){image->mz - reach, image->mz + reach};
    }
    return PK_OK;
}

static pk_status make_room(pk_imager *self, pk_error *error)
{
    pk_image_view *view = self->view;
    double columns = self->x.high - self->x.low + 1, rows = self->y.high - self->y.low + 1;
    if (pk_max(columns, rows) > LONGEST_SIDE || columns * rows > MOST_CELLS)
        return PK_FAIL(error, PK_ERROR_DATA, "the pixels span %lld by %lld places, which is too many to draw",
                       (long long)columns, (long long)rows);
    view->left = (int)self->x.low;
    view->top = (int)self->y.low;
    view->columns = (size_t)columns;
    view->rows = (size_t)rows;
    size_t cells = view->columns * view->rows;
    if (!(self->visits = PK_TAKE_ZEROED(self->arena, uint32_t, cells)))
        return PK_FAIL_MEMORY(error);
    for (pk_ion_image *image = view->images; image < view->images + view->count; image++) {
        if (!(image->values = PK_TAKE(self->arena, float, cells)))
            return PK_FAIL_MEMORY(error);
        for (size_t cell = 0; cell < cells; cell++)
            image->values[cell] = NAN;
    }
    return PK_OK;
}

pk_status pk_imager_start(pk_imager *self, pk_image_view *view, pk_arena *arena, pk_error *error)
{
    *self = (pk_imager){view, arena, .x = PK_EMPTY_RANGE, .y = PK_EMPTY_RANGE, .mz = PK_EMPTY_RANGE};
    self->offsets = pk_arena_take_zeroed(arena, view->count, sizeof *self->offsets);
    return self->offsets ? PK_OK : PK_FAIL_MEMORY(error);
}

pk_status pk_imager_survey(pk_imager *self, const pk_pixel_spectrum *spectrum, pk_error *error)
{
    pk_points points = spectrum->points;
    pk_range_include(&self->x, spectrum->pixel.x);
    pk_range_include(&self->y, spectrum->pixel.y);
    if (points.count == 0)
        return PK_OK;
    pk_range_include(&self->mz, points.mz[0]);
    pk_range_include(&self->mz, points.mz[points.count - 1]);
    if (spectrum->representation == PK_CENTROID)
        note_offsets(self, points);
    if (spectrum->total <= self->richest_total)
        return PK_OK;
    PK_TRY(pk_spectrum_resize(&self->richest, points.count, error));
    memcpy(self->richest.mz, points.mz, points.count * sizeof *points.mz);
    memcpy(self->richest.intensity, points.intensity, points.count * sizeof *points.intensity);
    self->richest.representation = spectrum->representation;
    self->richest_total = spectrum->total;
    return PK_OK;
}

pk_status pk_imager_prepare(pk_imager *self, pk_tolerance tolerance, pk_error *error)
{
    PK_TRY(make_room(self, error));
    return choose_windows(self, tolerance, error);
}

pk_status pk_imager_measure(pk_imager *self, const pk_pixel_spectrum *spectrum, pk_error *error)
{
    const pk_image_view *view = self->view;
    if (!pk_range_contains(self->x, spectrum->pixel.x) || !pk_range_contains(self->y, spectrum->pixel.y))
        return PK_FAIL(error, PK_ERROR_DATA, "the file changed while it was read");
    size_t cell =
        (size_t)(spectrum->pixel.y - view->top) * view->columns + (size_t)(spectrum->pixel.x - view->left);
    double visits = ++self->visits[cell];
    double factor = !view->is_normalised ? 1 : spectrum->total > 0 ? 100 / spectrum->total : 0;
    ++*(visits > 1 ? &self->repeats : &self->pixels);
    for (pk_ion_image *image = view->images; image < view->images + view->count; image++) {
        pk_points inside = pk_points_within(spectrum->points, image->window, 0);
        double value = factor * (inside.count == spectrum->points.count ? spectrum->total : sum_of(inside));
        image->values[cell] =
            (float)(visits > 1 ? (image->values[cell] * (visits - 1) + value) / visits : value);
    }
    return PK_OK;
}

pk_status pk_imager_scale(const pk_imager *self, pk_ion_image *image, bool *has_signal, pk_error *error)
{
    pk_arena_mark mark = pk_arena_save(self->arena);
    double *signal = PK_TAKE(self->arena, double, self->pixels);
    if (!signal)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (size_t cell = 0; cell < self->view->columns * self->view->rows; cell++)
        if (image->values[cell] > 0 && isfinite(image->values[cell]))
            signal[count++] = image->values[cell];
    image->top = count ? pk_select(signal, count, (size_t)(SHOWN_SHARE * (double)count)) : 1;
    *has_signal = count;
    pk_arena_restore(self->arena, mark);
    return PK_OK;
}

void pk_imager_free(pk_imager *self)
{
    pk_spectrum_free(&self->richest);
}
