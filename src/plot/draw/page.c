/* From a figure to the bytes of an SVG, PDF or PNG file. */
#include "plot/draw/cairo_canvas.h"

#include "core/model/range.h"
#include "peakline/frontend.h"

#include <math.h>

static const double MARGIN = 4, TITLE_HEIGHT = 15, TITLE_SIZE = 9;
/* An A3 page at 600 dpi has 70 million. */
static const double MOST_PIXELS = 1e8, LONGEST_SIDE = 32767;

static cairo_status_t collect(void *file, const unsigned char *bytes, unsigned count)
{
    pk_buffer_append(file, bytes, count);
    return ((pk_buffer *)file)->failed ? CAIRO_STATUS_NO_MEMORY : CAIRO_STATUS_SUCCESS;
}

/* Without hinting, text has the same width in all three formats. */
static void start_page(pk_canvas *canvas, double scale)
{
    cairo_font_options_t *options = canvas->call.cairo_font_options_create();
    canvas->call.cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    canvas->call.cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    canvas->call.cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    canvas->call.cairo_set_font_options(canvas->cairo, options);
    canvas->call.cairo_font_options_destroy(options);
    pk_set_colour(canvas, PK_WHITE, 1);
    canvas->call.cairo_paint(canvas->cairo);
    canvas->call.cairo_scale(canvas->cairo, scale, scale);
    canvas->call.cairo_set_line_join(canvas->cairo, CAIRO_LINE_JOIN_ROUND);
}

static pk_status draw_page(pk_canvas *canvas, const pk_page *page, double height, pk_figure figure,
                           pk_error *error)
{
    pk_rect area = {MARGIN, MARGIN, page->width - 2 * MARGIN, height - 2 * MARGIN};
    if (page->title && *page->title) {
        pk_write_within(canvas, area.left, area.top + TITLE_SIZE / 2, page->title,
                        (pk_type){TITLE_SIZE, .bold = true}, area.width);
        area.top += TITLE_HEIGHT;
        area.height -= TITLE_HEIGHT;
    }
    pk_arena arena = {0};
    pk_status status = figure.draw(canvas, area, figure.subject, &arena, error);
    pk_arena_free(&arena);
    return status;
}

pk_status pk_render(const pk_page *page, pk_figure figure, pk_buffer *file, pk_error *error)
{
    double least = pk_max(figure.least_height, page->width < PK_TWO_COLUMNS ? figure.stacked_height : 0);
    double height = page->height > 0 ? page->height : round(pk_max(page->width * figure.aspect, least));
    double scale = page->format == PK_PNG ? page->dpi / 72 : 1;
    double columns = round(page->width * scale), rows = round(height * scale);
    if (columns * rows > MOST_PIXELS || pk_max(columns, rows) > LONGEST_SIDE)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "%ld by %ld pixels are too many for a PNG; lower `size` or `dpi`", lround(columns),
                       lround(rows));
    char now[PK_TIMESTAMP_BYTES];
    PK_TRY(pk_timestamp(now, error));
    pk_canvas canvas = {.lacking = page->lacking};
    PK_TRY(pk_load_functions(PK_CAIRO, PK_CAIRO_FUNCTIONS(PK_FUNCTION_NAME), &canvas.call, error));
    cairo_surface_t *surface =
        page->format == PK_PNG
            ? canvas.call.cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)columns, (int)rows)
        : page->format == PK_PDF
            ? canvas.call.cairo_pdf_surface_create_for_stream(collect, file, page->width, height)
            : canvas.call.cairo_svg_surface_create_for_stream(collect, file, page->width, height);
    if (page->format == PK_PDF)
        canvas.call.cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATE_DATE, now);
    canvas.cairo = canvas.call.cairo_create(surface);
    start_page(&canvas, scale);
    pk_status status = draw_page(&canvas, page, height, figure, error);

    cairo_status_t outcome = canvas.call.cairo_status(canvas.cairo);
    canvas.call.cairo_destroy(canvas.cairo);
    if (!outcome && page->format == PK_PNG)
        outcome = canvas.call.cairo_surface_write_to_png_stream(surface, collect, file);
    canvas.call.cairo_surface_finish(surface);
    outcome = outcome ? outcome : canvas.call.cairo_surface_status(surface);
    canvas.call.cairo_surface_destroy(surface);
    if (status == PK_OK && outcome == CAIRO_STATUS_NO_MEMORY)
        return PK_FAIL_MEMORY(error);
    if (status == PK_OK && outcome)
        return PK_FAIL(error, PK_ERROR_IO, "cannot draw the figure: %s",
                       canvas.call.cairo_status_to_string(outcome));
    return status;
}
