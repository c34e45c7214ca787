#include "core/number.h"
#include "peakline/figures.h"
#include "plot/molecules/molecule_figure.h"
#include "run/figures/shown_addition.h"
#include "run/figures/shown_image.h"
#include "run/figures/shown_molecules.h"
#include "run/figures/shown_plate.h"
#include "run/figures/shown_runs.h"
#include "run/figures/shown_spectrum.h"
#include "run/files.h"
#include "run/messages.h"

#include <string.h>
#include <strings.h>

static const pk_param PARAMS[] = {
    {"kind", PK_PARAM_CHOICE, PK_FIGURE_FIELD(kind), .choices = "spectrum|plate|map|alignment|addition|image",
     .help = "The figure to draw. Without it, it is the one that suits the inputs."},
    {"title", PK_PARAM_TEXT, PK_FIGURE_FIELD(title), .help = "A line above the figure."},
    {"size", PK_PARAM_TEXT, PK_FIGURE_FIELD(size), .fallback = "180", .unit = "mm",
     .help = "The size of the figure, as WIDTH or WIDTHxHEIGHT. The text keeps its size of 7 to 8 points."},
    {"dpi", PK_PARAM_REAL, PK_FIGURE_FIELD(dpi), .fallback = "300", .min = 36, .max = 2400,
     .help = "The resolution of a PNG."},
    {"fit", PK_PARAM_CHOICE, PK_FIGURE_FIELD(fit.kind), .fallback = "ions",
     .choices = "ions|molecules|peaks|none",
     .help = "What to lay over a spectrum: the patterns of deisotope, the charge series and masses of "
             "deconvolve, or the peaks of pick."},
    PK_FIGURE_PARAMS,
    {"ion", PK_PARAM_TEXT, PK_FIGURE_FIELD(ion), .is_list = true,
     .help = "Draw the ion images of these m/z, with commas between, from a file of pixels."},
    {"tol", PK_PARAM_TOLERANCE, PK_FIGURE_FIELD(tolerance), .is_local = true,
     .help = "How far from its m/z an ion image takes its signal. Without it, it is one peak width."},
    {"normalise", PK_PARAM_CHOICE, PK_FIGURE_FIELD(normalise), .fallback = "none", .choices = "none|total",
     .is_local = true,
     .help = "Whether an ion image shows each pixel's intensity, or its share of the pixel's total."},
    {"layer", PK_PARAM_INTEGER, PK_FIGURE_FIELD(layer), .max = 2e9,
     .help = "The z of the pixels of an ion image. Without it, it is the first pixel's."},
    {0},
};

static const char *const FORMATS[] = {[PK_SVG] = "svg", [PK_PDF] = "pdf", [PK_PNG] = "png"};
/* In mm: a narrow column of a journal, and a poster. */
static const pk_range SIDES = {50, 1200};

static pk_status choose_page(const pk_job *job, pk_page *page, pk_error *error)
{
    const pk_figure_options *wanted = job->options;
    const char *to = job->shared.to, *output = job->shared.output;
    size_t format = 0;
    if (to || (output && strcmp(output, "-") != 0))
        while (format < PK_COUNT(FORMATS) &&
               !(to ? strcasecmp(to, FORMATS[format]) == 0 : pk_has_extension(output, FORMATS[format])))
            format++;
    if (format == PK_COUNT(FORMATS))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "%s: '%s' is no format of a figure; expected svg, pdf or png",
                       to ? "`to`" : "`output`", to ? to : output);
    double width = 0, height = 0;
    const char *end = wanted->size + strlen(wanted->size), *at = pk_scan_real(wanted->size, end, '.', &width);
    bool has_height = at && *at == 'x';
    at = has_height ? pk_scan_real(at + 1, end, '.', &height) : at;
    if (!at || (*at && strcmp(at, "mm") != 0) || !pk_range_contains(SIDES, width) ||
        (has_height && !pk_range_contains(SIDES, height)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`size`: '%s' is not WIDTH or WIDTHxHEIGHT, each %ld to %ld mm", wanted->size,
                       lround(SIDES.low), lround(SIDES.high));
    *page = (pk_page){(pk_image_format)format, width * PK_POINTS_PER_MM, height * PK_POINTS_PER_MM,
                      wanted->dpi, .title = wanted->title};
    return PK_OK;
}

/* `found` is for the closing line. */
static pk_status deliver(pk_subject *shown, pk_figure figure, const char *found, pk_error *error)
{
    pk_page page;
    pk_buffer file = {0};
    PK_TRY(choose_page(shown->job, &page, error));
    page.lacking = &shown->lacking;
    pk_status status = pk_render(&page, figure, &file, error);
    if (status == PK_OK)
        status = pk_write_text(shown->job, shown->output, &file, error);
    pk_buffer_free(&file);
    PK_TRY(status);
    pk_add_tally(shown->job, "figures", 1);
    pk_job_note(shown->job, "%s%s: drew %s", shown->inputs[0], shown->count > 1 ? " and others" : "", found);
    return PK_OK;
}

static pk_status deliver_spectrum(pk_subject *shown, const pk_shown_spectrum *loaded, pk_error *error)
{
    const pk_spectrum_view *view = &loaded->view;
    size_t index = loaded->spectrum->index, parts = loaded->found.fit.part_count;
    size_t all = pk_reader_run(loaded->reader)->declared_spectra;
    if (!pk_points_within(view->points, view->mz, 0).count)
        pk_job_warn(shown->job, "%s: spectrum %zu: it has no points%s", shown->inputs[0], index,
                    view->points.count ? " within `mz`" : "");
    pk_phrase among = pk_say(" of %zu", all),
              fitted = pk_say(", which has %zu %s%s", parts, view->ions ? "ion" : "peak", pk_plural(parts));
    return deliver(
        shown, pk_spectrum_figure(view),
        pk_say("spectrum %zu%s%s", index, all > 1 ? among.text : "", view->fit ? fitted.text : "").text,
        error);
}

static pk_status plot_spectrum(pk_subject *shown, pk_error *error)
{
    pk_shown_spectrum loaded = {0};
    pk_status status = pk_load_spectrum(shown, &loaded, error);
    if (status == PK_OK)
        status = deliver_spectrum(shown, &loaded, error);
    pk_free_shown_spectrum(&loaded);
    return status;
}

static pk_status plot_molecules(pk_subject *shown, pk_error *error)
{
    pk_shown_molecules loaded = {0};
    const pk_molecule_view *view = &loaded.found.view;
    pk_status status = pk_load_molecules(shown, &loaded, error);
    if (status == PK_OK)
        status = deliver(
            shown, pk_molecule_figure(view),
            pk_say("%s, which has %zu molecule%s", loaded.origin.text, view->count, pk_plural(view->count))
                .text,
            error);
    pk_free_shown_molecules(&loaded);
    return status;
}

static pk_status plot_plate(pk_subject *shown, pk_error *error)
{
    pk_shown_plate loaded = {0};
    pk_status status = pk_load_shown_plate(shown, &loaded, error);
    if (status == PK_OK)
        status = deliver(shown, pk_plate_figure(&loaded.view),
                         pk_say("a plate of %zu spot%s, %zu calibrated", loaded.view.count,
                                pk_plural(loaded.view.count), loaded.calibrated)
                             .text,
                         error);
    pk_peak_lists_free(&loaded.plate.lists);
    return status;
}

static pk_status plot_image(pk_subject *shown, pk_error *error)
{
    pk_page page;
    pk_image_view view;
    size_t pixels = 0;
    PK_TRY(choose_page(shown->job, &page, error));
    PK_TRY(pk_load_image(shown, &view, &pixels, error));
    return deliver(shown, pk_image_figure(&view, page.width),
                   pk_say("%zu ion image%s of %zu pixel%s, on a grid of %zu by %zu", view.count,
                          pk_plural(view.count), pixels, pk_plural(pixels), view.columns, view.rows)
                       .text,
                   error);
}

static pk_status deliver_map(void *shown, const pk_shown_run *run, const pk_map_view *view, pk_error *error)
{
    return deliver(shown, pk_map_figure(view),
                   pk_say("a map of %zu feature%s%s", view->features->count, pk_plural(view->features->count),
                          run->has_scans ? pk_say(" on %zu survey scans", run->survey_scans).text : "")
                       .text,
                   error);
}

static pk_status plot_runs(pk_subject *shown, pk_error *error)
{
    size_t count = shown->runs.count;
    if (shown->kind == PK_KIND_ALIGNMENT && count < 2)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "%s: an alignment takes at least two runs or maps; name another", shown->inputs[0]);
    if (count > 1 && shown->kind == PK_KIND_MAP)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "%s: a map is shown alone; give `out-dir` for a file from each input",
                       shown->inputs[0]);
    pk_shown_runs loaded;
    PK_TRY(pk_load_runs(shown, count == 1 ? deliver_map : NULL, shown, &loaded, error));
    if (count == 1)
        return PK_OK;
    return deliver(shown, pk_alignment_figure(&loaded.alignment),
                   pk_say("the alignment of %zu maps to %s", count, loaded.alignment.reference).text, error);
}

static pk_status plot(pk_subject *shown, pk_error *error)
{
    if (shown->kind == PK_KIND_SPECTRUM)
        return (shown->wanted->fit.kind == PK_FIT_MOLECULES ? plot_molecules : plot_spectrum)(shown, error);
    if (shown->kind == PK_KIND_PLATE)
        return plot_plate(shown, error);
    if (shown->kind == PK_KIND_IMAGE)
        return plot_image(shown, error);
    if (shown->kind != PK_KIND_ADDITION)
        return plot_runs(shown, error);
    pk_addition_view view;
    PK_TRY(pk_load_addition(shown, shown->inputs[0], &view, error));
    return deliver(shown, pk_addition_figure(&view),
                   pk_say("a standard addition of %zu maps", view.count).text, error);
}

static pk_status run(pk_job *job, pk_error *error)
{
    pk_page page;
    PK_TRY(choose_page(job, &page, error));
    return pk_run_on_subjects(job, (pk_figure_maker){plot, FORMATS[page.format], .is_report = false}, error);
}

const pk_stage *pk_plot_stage(void)
{
    static const pk_stage STAGE = {
        .name = "plot",
        .summary = "draw a figure for a paper, as SVG, PDF or PNG",
        .params = PARAMS,
        .options_size = sizeof(pk_figure_options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "svg",
        .run = run,
    };
    return &STAGE;
}
