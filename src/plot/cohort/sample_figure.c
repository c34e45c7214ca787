#include "plot/cohort/sample_figure.h"

#include "plot/draw/panel.h"

enum { LINE_HEIGHT = 13, BAR_HEIGHT = 8, NAME_ROOM = 90, USUAL_WIDTH = 510 };

static pk_rect bar(const pk_panel *panel, size_t line, double from, double to)
{
    double left = pk_panel_x(panel, from);
    return (pk_rect){left, pk_panel_y(panel, -0.5 - (double)line) - BAR_HEIGHT / 2.0,
                     pk_panel_x(panel, to) - left, BAR_HEIGHT};
}

static void draw_origins(const pk_panel *panel, const pk_sample_view *view)
{
    static const char *const ORIGINS[] = {"identified", "linked", "re-measured"};
    /* The key may run on above the ratios. */
    pk_panel both = *panel;
    both.box.width *= 1.6;
    pk_key key = {&both, 0};
    for (size_t k = 0; k < PK_COUNT(ORIGINS); k++)
        pk_add_to_key(&key, PK_DOT, pk_series_colour(k), ORIGINS[k]);
    for (size_t i = 0; i < view->count; i++) {
        double start = 0;
        for (size_t k = 0; k < PK_COUNT(ORIGINS); k++) {
            pk_add_rect(panel->canvas, bar(panel, i, start, start + (double)view->samples[i].ions[k]));
            pk_fill(panel->canvas, pk_series_colour(k), 1);
            start += (double)view->samples[i].ions[k];
        }
        pk_write_within(panel->canvas, panel->box.left - 5, pk_panel_y(panel, -0.5 - (double)i),
                        view->samples[i].name, (pk_type){.anchor = 1}, NAME_ROOM - 6);
    }
    pk_draw_x_axis(panel, "Ions");
}

static void draw_ratios(const pk_panel *panel, const pk_sample_view *view)
{
    double zero = pk_panel_x(panel, 0);
    pk_add_segment(panel->canvas, zero, panel->box.top, zero, panel->box.top + panel->box.height);
    pk_stroke_dashed(panel->canvas, PK_GREY, PK_THIN);
    for (size_t i = 0; i < view->count; i++) {
        const double *ratios = view->samples[i].ratios;
        if (isnan(ratios[0]))
            continue;
        pk_rect box = bar(panel, i, ratios[1], ratios[3]);
        double y = box.top + box.height / 2, median = pk_panel_x(panel, ratios[2]);
        pk_add_segment(panel->canvas, pk_panel_x(panel, ratios[0]), y, pk_panel_x(panel, ratios[4]), y);
        pk_stroke(panel->canvas, PK_GREY, PK_THIN);
        pk_add_rect(panel->canvas, box);
        pk_fill(panel->canvas, PK_LIGHT_GREY, 1);
        pk_add_segment(panel->canvas, median, box.top, median, box.top + box.height);
        pk_stroke(panel->canvas, PK_BLACK, 1);
    }
    pk_draw_x_axis(panel, "log2 ratio");
}

static pk_status draw(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena, pk_error *error)
{
    (void)arena;
    (void)error;
    const pk_sample_view *view = subject;
    double most = 10, widest = 0.5;
    for (const pk_drawn_sample *sample = view->samples; sample < view->samples + view->count; sample++) {
        most = fmax(most, (double)(sample->ions[0] + sample->ions[1] + sample->ions[2]));
        widest = fmax(widest, fmax(-sample->ratios[0], sample->ratios[4]));
    }
    area = pk_inset(area, NAME_ROOM, PK_KEY_ROOM, 0, PK_BOTTOM_ROOM);
    pk_range lines = {-(double)view->count, 0};
    pk_rect left = pk_cut_left(&area, 0.55);
    draw_origins(&(pk_panel){canvas, pk_inset(left, 0, 0, PK_RIGHT_ROOM, 0), {0, 1.03 * most}, lines}, view);
    draw_ratios(&(pk_panel){canvas, pk_inset(area, PK_RIGHT_ROOM, 0, PK_RIGHT_ROOM, 0),
                            pk_range_padded((pk_range){-widest, widest}, 0.03), lines},
                view);
    return PK_OK;
}

pk_figure pk_sample_figure(const pk_sample_view *view)
{
    double height = PK_KEY_ROOM + PK_BOTTOM_ROOM + LINE_HEIGHT * ((double)view->count + 0.5);
    return (pk_figure){draw, view, .aspect = height / USUAL_WIDTH, height};
}
