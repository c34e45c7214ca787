#include "run/figures/shown_image.h"

#include "core/number.h"
#include "io/spectra/mzml/terms.h"
#include "plot/draw/phrase.h"
#include "plot/image/imager.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/stream.h"

#include <math.h>
#include <string.h>

typedef struct image_file {
    pk_subject *shown;
    pk_imager imager;
    size_t others; /* spectra of another plane */
} image_file;

static pk_status list_images(pk_subject *shown, pk_image_view *view, pk_error *error)
{
    const char *list = shown->wanted->ion, *end = list ? list + strlen(list) : NULL;
    pk_range mz = shown->wanted->mz;
    if (!(view->images = PK_TAKE(&shown->arena, pk_ion_image, PK_MOST_IMAGES)))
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
        if (view->count == PK_MOST_IMAGES)
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "`ion`: a figure holds at most %d images",
                           PK_MOST_IMAGES);
        view->images[view->count++] = (pk_ion_image){.mz = value};
    }
    return PK_OK;
}

/* One size alone, as early files have, is that of square pixels. */
void pk_read_pixel_size(const pk_run *run, double *width, double *height)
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
        *width = sizes[0];
        *height = pk_range_contains(POSSIBLE, sizes[1]) ? sizes[1] : sizes[0];
    }
}

static pk_status visit_pixel(image_file *self, pk_pixel_visitor *visit, const pk_spectrum *spectrum,
                             pk_error *error)
{
    pk_pixel_spectrum pixel = {spectrum->pixel,
                               {spectrum->mz, spectrum->intensity, spectrum->count},
                               spectrum->representation,
                               pk_summarise_points(spectrum).total};
    pk_status status = visit(&self->imager, &pixel, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s", self->shown->inputs[0]);
    return status;
}

/* The first spectrum that is wanted sets the layer, the polarity and the MS level of the others. */
static pk_status visit_pixels(image_file *self, pk_pixel_visitor *visit, pk_error *error)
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
        else if ((status = visit_pixel(self, visit, spectrum, error)) != PK_OK)
            break;
    }
    pk_read_pixel_size(pk_reader_run(reader), &self->imager.view->pixel_width,
                       &self->imager.view->pixel_height);
    if (status == PK_END && self->imager.visits)
        pk_pass_on_reader_warning(self->shown->job, reader);
    pk_reader_close(reader);
    return status == PK_END ? PK_OK : status;
}

static pk_status choose_scales(const image_file *self, pk_error *error)
{
    const pk_imager *imager = &self->imager;
    for (pk_ion_image *image = imager->view->images; image < imager->view->images + imager->view->count;
         image++) {
        bool has_signal;
        PK_TRY(pk_imager_scale(imager, image, &has_signal, error));
        if (!has_signal)
            pk_job_warn(self->shown->job,
                        "%s: no pixel has signal from m/z %s to %s; the spectra run from %s to %s",
                        self->shown->inputs[0], pk_say_rounded(image->window.low, 8).text,
                        pk_say_rounded(image->window.high, 8).text, pk_say_rounded(imager->mz.low, 6).text,
                        pk_say_rounded(imager->mz.high, 6).text);
    }
    return PK_OK;
}

static pk_status load(image_file *self, pk_image_view *view, pk_error *error)
{
    pk_subject *shown = self->shown;
    const char *path = shown->inputs[0];
    PK_TRY(list_images(shown, view, error));
    PK_TRY(pk_imager_start(&self->imager, view, &shown->arena, error));
    PK_TRY(visit_pixels(self, pk_imager_survey, error));
    if (!pk_can_be_read_twice(path))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: an image is read twice, so it must be a file", path);
    if (self->imager.x.low > self->imager.x.high)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: no spectrum is a pixel%s, so there is no image to draw",
                       path,
                       shown->wanted->polarity || pk_find_setting(shown->job, "layer")->text
                           ? " of that `layer` and `polarity`"
                           : "");
    pk_status status = pk_imager_prepare(&self->imager, shown->wanted->tolerance, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s", path);
    PK_TRY(status);
    PK_TRY(visit_pixels(self, pk_imager_measure, error));
    if (self->others > 0)
        pk_job_warn(
            shown->job,
            "%s: left out %zu spectra of another layer, polarity or MS level than the first; choose with "
            "`layer` or `polarity`",
            path, self->others);
    if (self->imager.repeats > 0)
        pk_job_warn(shown->job, "%s: %zu spectra repeat a pixel, which shows their mean", path,
                    self->imager.repeats);
    return choose_scales(self, error);
}

pk_status pk_load_image(pk_subject *shown, pk_image_view *view, size_t *pixels, pk_error *error)
{
    *view = (pk_image_view){.is_normalised = shown->wanted->normalise > 0};
    image_file self = {.shown = shown};
    pk_status status = load(&self, view, error);
    *pixels = self.imager.pixels;
    pk_imager_free(&self.imager);
    return status;
}
