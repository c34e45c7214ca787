#include "plot/image/image_figure.h"

#include "plot/draw/cells.h"
#include "plot/draw/panel.h"

/* In points, around a panel: for the numbers of the first and last pixels, the heading and the scale bar. */
enum { LEFT_ROOM = 22, TOP_ROOM = 16, BOTTOM_ROOM = 26, RIGHT_ROOM = PK_BAR_ROOM + 4 };
static const double NARROWEST_PANEL = 160, TALLEST_IMAGE = 330, SHORTEST_BAR = 60;

/* The height over the width. */
static double aspect_of(const pk_image_view *view)
{
    double stretch = view->pixel_width > 0 ? view->pixel_height / view->pixel_width : 1;
    return stretch * (double)view->rows / (double)view->columns;
}

static size_t panels_across(const pk_image_view *view, double width)
{
    double most = pk_max(1, floor(width / NARROWEST_PANEL));
    return (size_t)pk_clamp(round(sqrt(1.5 * (double)view->count * aspect_of(view))), 1,
                            pk_min(most, (double)view->count));
}

static pk_phrase heading_of(const pk_ion_image *image)
{
    pk_range window = image->window;
    if (!isfinite(window.low) && !isfinite(window.high))
        return pk_say("Total ion current");
    if (!isfinite(window.low) || !isfinite(window.high))
        return pk_say("m/z %s %s", isfinite(window.low) ? "from" : "up to",
                      pk_say_rounded(isfinite(window.low) ? window.low : window.high, 8).text);
    if (isnan(image->mz))
        return pk_say("m/z %s to %s", pk_say_rounded(window.low, 8).text,
                      pk_say_rounded(window.high, 8).text);
    return pk_say("m/z %s \u00B1 %s", pk_say_rounded(image->mz, 8).text,
                  pk_say_rounded(window.high - image->mz, 2).text);
}

static void number_pixels(pk_canvas *canvas, pk_rect box, const pk_image_view *view)
{
    pk_type type = {PK_SMALL_TEXT_SIZE, .anchor = 0.5, .colour = PK_GREY};
    double half_x = box.width / 2 / (double)view->columns, half_y = box.height / 2 / (double)view->rows;
    double right = box.left + box.width, bottom = box.top + box.height;
    pk_write(canvas, box.left + half_x, bottom + 6, pk_say("%d", view->left).text, type);
    if (view->columns > 1 && box.width > 2 * LEFT_ROOM)
        pk_write(canvas, right - half_x, bottom + 6, pk_say("%d", view->left + (int)view->columns - 1).text,
                 type);
    type.anchor = 1;
    pk_write(canvas, box.left - 3, box.top + half_y, pk_say("%d", view->top).text, type);
    if (view->rows > 1 && box.height > 2 * PK_SMALL_TEXT_SIZE)
        pk_write(canvas, box.left - 3, bottom - half_y, pk_say("%d", view->top + (int)view->rows - 1).text,
                 type);
}

/* The longest of 1, 2 or 5 times a power of ten that fits two fifths of the width. */
static void draw_scale_bar(pk_canvas *canvas, pk_rect box, double micrometres)
{
    double most = 0.4 * micrometres, power = pow(10, floor(log10(most)));
    double length = power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
    double end = box.left + box.width * length / micrometres, y = box.top + box.height + 17;
    pk_add_segment(canvas, box.left, y, end, y);
    pk_stroke(canvas, PK_BLACK, 2);
    pk_write(canvas, end + 4, y,
             (length >= 1000 ? pk_say("%s mm", pk_say_rounded(length / 1000, 3).text)
                             : pk_say("%s \u00B5m", pk_say_rounded(length, 3).text))
                 .text,
             (pk_type){.size = PK_SMALL_TEXT_SIZE});
}

static pk_status draw_image(pk_canvas *canvas, pk_rect area, const pk_image_view *view,
                            const pk_ion_image *image, pk_arena *arena, pk_error *error)
{
    pk_rect room = pk_inset(area, LEFT_ROOM, TOP_ROOM, RIGHT_ROOM, BOTTOM_ROOM), box = room;
    box.width = pk_max(pk_min(room.width, room.height / aspect_of(view)), PK_THIN);
    box.height = pk_max(box.width * aspect_of(view), PK_THIN);
    box.left += (room.width - box.width) / 2;
    pk_range scale = {0, image->top};
    PK_TRY(pk_paint_cells(canvas, box,
                          (pk_cells){image->values, view->columns, view->rows, scale, pk_glowing_colour},
                          arena, error));
    pk_add_rect(canvas, box);
    pk_stroke(canvas, PK_LIGHT_GREY, PK_THIN);
    pk_write_within(canvas, box.left, box.top - TOP_ROOM / 2.0, heading_of(image).text,
                    (pk_type){.bold = true, .typeset = true}, area.left + area.width - box.left);
    number_pixels(canvas, box, view);
    if (view->pixel_width > 0)
        draw_scale_bar(canvas, box, view->pixel_width * (double)view->columns);
    box.height = pk_max(box.height, pk_min(SHORTEST_BAR, room.height));
    pk_draw_colour_bar(&(pk_panel){canvas, .box = box}, scale, pk_glowing_colour, false,
                       view->is_normalised ? "% of the total" : "Intensity");
    return PK_OK;
}

static pk_status draw(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena, pk_error *error)
{
    const pk_image_view *view = subject;
    size_t across = panels_across(view, area.width), down = (view->count + across - 1) / across;
    double width = area.width / (double)across, height = area.height / (double)down;
    for (size_t i = 0; i < view->count; i++) {
        size_t row = i / across, column = i % across;
        pk_rect cell = {area.left + width * (double)column, area.top + height * (double)row, width, height};
        PK_TRY(draw_image(canvas, cell, view, &view->images[i], arena, error));
    }
    return PK_OK;
}

pk_figure pk_image_figure(const pk_image_view *view, double page_width)
{
    size_t across = panels_across(view, page_width), down = (view->count + across - 1) / across;
    double width = page_width / (double)across - LEFT_ROOM - RIGHT_ROOM;
    double height = pk_clamp(width * aspect_of(view), SHORTEST_BAR, TALLEST_IMAGE) + TOP_ROOM + BOTTOM_ROOM;
    return (pk_figure){draw, view, .aspect = height * (double)down / page_width,
                       (SHORTEST_BAR + TOP_ROOM + BOTTOM_ROOM) * (double)down};
}
