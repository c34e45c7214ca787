#include "run/figures/shown_image.h"

#include "core/number.h"
#include "io/spectra/mzml/terms.h"
#include "numeric/order.h"
#include "plot/draw/panel.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/stream.h"
#include "signal/profile.h"

#include <string.h>

enum { MOST_IMAGES = 24, MOST_OFFSETS = 1000 };
/* What Cairo can draw, and ten times the largest images that are measured. */
static const double LONGEST_SIDE = 30000, MOST_CELLS = 5e7;
/* Centroids have no width. Their window takes in this many sigmas of their scatter, within these ppm. */
static const double CENTROID_SIGMAS = 4;
static const pk_range CENTROID_PPM = {5, 200};
/* A few hot pixels would leave all others dark. */
static const double SHOWN_SHARE = 0.99;

typedef struct imager {
    pk_subject *shown;
    pk_image_view *view;
    pk_spectrum richest; /* the pixel with the highest total, for the peak width */
    double richest_total;
    pk_range x, y, mz;
    double (*offsets)[MOST_OFFSETS]; /* for each image, of the nearest centroid in pixel after pixel */
    size_t offset_counts[MOST_IMAGES];
    uint32_t *visits; /* of each cell */
    size_t pixels, others, repeats;
} imager;

static pk_status list_images(pk_subject *shown, pk_image_view *view, pk_error *error)
{
    const char *list = shown->wanted->ion, *end = list ? list + strlen(list) : NULL;
    pk_range mz = shown->wanted->mz;
    if (!(view->images = PK_TAKE(&shown->arena, pk_ion_image, MOST_IMAGES)))
        return PK_FAIL_MEMORY(error);
    if (!list || isfinite(mz.low) || isfinite(mz.high))
        view->images[view->count++] = (pk_ion_image){mz, .mz = mz.low == mz.high ? mz.low : NAN};
    for (const char *at = list; at; at = *at ? at + 1 : NULL) {
        double value = 0;
        at = pk_scan_real(at + strspn(at, " "), end, '.', &value);
        at = at ? at + strspn(at, " ") : NULL;
        if (!at || (*at && *at != ',') || !(value > 0 && isfinite(value)))
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "`ion`: '%s' is not a list of m/z, such as 760.585,782.567", list);
        if (view->count == MOST_IMAGES)
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "`ion`: a figure holds at most %d images", MOST_IMAGES);
        view->images[view->count++] = (pk_ion_image){.mz = value};
    }
    return PK_OK;
}

static pk_points points_of(const pk_spectrum *spectrum)
{
    return (pk_points){spectrum->mz, spectrum->intensity, spectrum->count};
}

static double sum_of(pk_points points)
{
    double sum = 0;
    for (size_t i = 0; i < points.count; i++)
        sum += points.intensity[i];
    return sum;
}

static void note_offsets(imager *self, pk_points centroids)
{
    for (size_t i = 0; i < self->view->count; i++) {
        double mz = self->view->images[i].mz, reach = 1e-6 * CENTROID_PPM.high * mz, nearest = INFINITY;
        if (isnan(mz) || self->offset_counts[i] == MOST_OFFSETS)
            continue;
        pk_points near = pk_points_within(centroids, (pk_range){mz - reach, mz + reach}, 0);
        for (size_t k = 0; k < near.count; k++)
            nearest =
                near.intensity[k] > 0 && fabs(near.mz[k] - mz) < fabs(nearest) ? near.mz[k] - mz : nearest;
        if (isfinite(nearest))
            self->offsets[i][self->offset_counts[i]++] = nearest;
    }
}

static pk_status survey_pixel(imager *self, const pk_spectrum *spectrum, pk_error *error)
{
    pk_range_include(&self->x, spectrum->pixel.x);
    pk_range_include(&self->y, spectrum->pixel.y);
    if (spectrum->count == 0)
        return PK_OK;
    pk_range_include(&self->mz, spectrum->mz[0]);
    pk_range_include(&self->mz, spectrum->mz[spectrum->count - 1]);
    if (spectrum->representation == PK_CENTROID)
        note_offsets(self, points_of(spectrum));
    double total = sum_of(points_of(spectrum));
    if (total <= self->richest_total)
        return PK_OK;
    self->richest_total = total;
    return pk_spectrum_copy(spectrum, &self->richest, error);
}

static pk_status measure_pixel(imager *self, const pk_spectrum *spectrum, pk_error *error)
{
    const pk_image_view *view = self->view;
    if (!pk_range_contains(self->x, spectrum->pixel.x) || !pk_range_contains(self->y, spectrum->pixel.y))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the file changed while it was read",
                       self->shown->inputs[0]);
    size_t cell =
        (size_t)(spectrum->pixel.y - view->top) * view->columns + (size_t)(spectrum->pixel.x - view->left);
    double total = view->is_normalised ? sum_of(points_of(spectrum)) : 0, visits = ++self->visits[cell];
    double factor = !view->is_normalised ? 1 : total > 0 ? 100 / total : 0;
    ++*(visits > 1 ? &self->repeats : &self->pixels);
    for (pk_ion_image *image = view->images; image < view->images + view->count; image++) {
        double value = factor * sum_of(pk_points_within(points_of(spectrum), image->window, 0));
        image->values[cell] =
            (float)(visits > 1 ? (image->values[cell] * (visits - 1) + value) / visits : value);
    }
    return PK_OK;
}

/* One size alone, as early files have, is that of square pixels. */
static void read_pixel_size(const pk_run *run, pk_image_view *view)
{
    double sizes[2] = {0};
    const pk_xml_node *settings = run->mzml ? pk_xml_child(run->mzml, "scanSettingsList") : NULL;
    for (const pk_xml_node *node = settings; node; node = pk_xml_following(node, settings)) {
        int axis = pk_imaging_number(node) - IMS_PIXEL_SIZE_X;
        const char *text = pk_xml_get(node, "value"), *unit = pk_xml_get(node, "unitAccession");
        double scale = strcmp(unit, "UO:0000016") == 0 ? 1e3 : strcmp(unit, "UO:0000018") == 0 ? 1e-3 : 1;
        if ((axis == 0 || axis == 1) && pk_scan_real(text, text + strlen(text), '.', &sizes[axis]))
            sizes[axis] *= scale;
    }
    static const pk_range POSSIBLE = {1e-3, 1e5};
    if (pk_range_contains(POSSIBLE, sizes[0])) {
        view->pixel_width = sizes[0];
        view->pixel_height = pk_range_contains(POSSIBLE, sizes[1]) ? sizes[1] : sizes[0];
    }
}

/* The first spectrum that is wanted sets the layer, the polarity and the MS level of the others. */
static pk_status visit_pixels(imager *self, pk_status (*visit)(imager *, const pk_spectrum *, pk_error *),
                              pk_error *error)
{
    const pk_figure_options *wanted = self->shown->wanted;
    bool has_layer = pk_find_setting(self->shown->job, "layer")->text;
    pk_reader *reader;
    PK_TRY(pk_reader_open(self->shown->inputs[0], &reader, error));
    pk_spectrum *spectrum, first = {0};
    pk_status status;
    self->others = 0;
    while ((status = pk_reader_read(reader, &spectrum, error)) == PK_OK) {
        if (!spectrum->pixel.dimensions || !spectrum->ms_level ||
            (has_layer && spectrum->pixel.z != wanted->layer) ||
            (wanted->polarity && spectrum->polarity && (int)spectrum->polarity != wanted->polarity))
            continue;
        first = first.ms_level ? first : *spectrum;
        if (spectrum->pixel.z != first.pixel.z || spectrum->polarity != first.polarity ||
            spectrum->ms_level != first.ms_level)
            self->others++;
        else if ((status = visit(self, spectrum, error)) != PK_OK)
            break;
    }
    read_pixel_size(pk_reader_run(reader), self->view);
    if (status == PK_END && self->visits)
        pk_pass_on_reader_warning(self->shown->job, reader);
    pk_reader_close(reader);
    return status == PK_END ? PK_OK : status;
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
static pk_status choose_windows(imager *self, pk_error *error)
{
    pk_tolerance given = self->shown->wanted->tolerance;
    pk_points points = pk_points_of_ions(points_of(&self->richest));
    bool is_profile = points.count > 0 && self->richest.representation == PK_PROFILE;
    pk_profile profile = {0};
    if (is_profile && !(given.value > 0) && !isnan(self->view->images[self->view->count - 1].mz))
        PK_TRY(pk_measure_profile(points, (pk_tolerance){0}, &self->shown->arena, &profile, error));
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

static pk_status make_room(imager *self, pk_error *error)
{
    pk_image_view *view = self->view;
    const char *path = self->shown->inputs[0];
    double columns = self->x.high - self->x.low + 1, rows = self->y.high - self->y.low + 1;
    if (!(columns > 0))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: no spectrum is a pixel%s, so there is no image to draw",
                       path,
                       self->shown->wanted->polarity || pk_find_setting(self->shown->job, "layer")->text
                           ? " of that `layer` and `polarity`"
                           : "");
    if (pk_max(columns, rows) > LONGEST_SIDE || columns * rows > MOST_CELLS)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: the pixels span %lld by %lld places, which is too many to draw", path,
                       (long long)columns, (long long)rows);
    view->left = (int)self->x.low;
    view->top = (int)self->y.low;
    view->columns = (size_t)columns;
    view->rows = (size_t)rows;
    size_t cells = view->columns * view->rows;
    if (!(self->visits = PK_TAKE_ZEROED(&self->shown->arena, uint32_t, cells)))
        return PK_FAIL_MEMORY(error);
    for (pk_ion_image *image = view->images; image < view->images + view->count; image++) {
        if (!(image->values = PK_TAKE(&self->shown->arena, float, cells)))
            return PK_FAIL_MEMORY(error);
        for (size_t cell = 0; cell < cells; cell++)
            image->values[cell] = NAN;
    }
    return PK_OK;
}

static pk_status choose_scales(imager *self, pk_error *error)
{
    const pk_image_view *view = self->view;
    double *signal = PK_TAKE(&self->shown->arena, double, self->pixels);
    if (!signal)
        return PK_FAIL_MEMORY(error);
    for (pk_ion_image *image = view->images; image < view->images + view->count; image++) {
        size_t count = 0;
        for (size_t cell = 0; cell < view->columns * view->rows; cell++)
            if (image->values[cell] > 0 && isfinite(image->values[cell]))
                signal[count++] = image->values[cell];
        image->top = count ? pk_select(signal, count, (size_t)(SHOWN_SHARE * (double)count)) : 1;
        if (count == 0)
            pk_job_warn(self->shown->job,
                        "%s: no pixel has signal from m/z %s to %s; the spectra run from %s to %s",
                        self->shown->inputs[0], pk_say_rounded(image->window.low, 8).text,
                        pk_say_rounded(image->window.high, 8).text, pk_say_rounded(self->mz.low, 6).text,
                        pk_say_rounded(self->mz.high, 6).text);
    }
    return PK_OK;
}

static pk_status load(imager *self, pk_error *error)
{
    pk_subject *shown = self->shown;
    const char *path = shown->inputs[0];
    PK_TRY(list_images(shown, self->view, error));
    if (!(self->offsets = pk_arena_take_zeroed(&shown->arena, self->view->count, sizeof *self->offsets)))
        return PK_FAIL_MEMORY(error);
    PK_TRY(visit_pixels(self, survey_pixel, error));
    if (!pk_can_be_read_twice(path))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: an image is read twice, so it must be a file", path);
    PK_TRY(make_room(self, error));
    PK_TRY(choose_windows(self, error));
    PK_TRY(visit_pixels(self, measure_pixel, error));
    if (self->others > 0)
        pk_job_warn(
            shown->job,
            "%s: left out %zu spectra of another layer, polarity or MS level than the first; choose with "
            "`layer` or `polarity`",
            path, self->others);
    if (self->repeats > 0)
        pk_job_warn(shown->job, "%s: %zu spectra repeat a pixel, which shows their mean", path,
                    self->repeats);
    return choose_scales(self, error);
}

pk_status pk_load_image(pk_subject *shown, pk_image_view *view, size_t *pixels, pk_error *error)
{
    *view = (pk_image_view){.is_normalised = shown->wanted->normalise > 0};
    imager self = {shown, view, .x = PK_EMPTY_RANGE, .y = PK_EMPTY_RANGE, .mz = PK_EMPTY_RANGE};
    pk_status status = load(&self, error);
    *pixels = self.pixels;
    pk_spectrum_free(&self.richest);
    return status;
}
