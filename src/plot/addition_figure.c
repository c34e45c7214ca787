#include "plot/addition_figure.h"

#include "plot/draw/panel.h"

enum { BAND_STEPS = 64 };
/* An interval that is longer than so many times the rest of the picture runs off its edge. */
static const double LONGEST_INTERVAL = 1;

static double line_at(const pk_addition *fit, double added)
{
    return fit->intercept + fit->slope * added;
}

pk_phrase pk_say_amount(const pk_addition_view *view, double amount)
{
    double size = pk_max(view->fit.upper - view->fit.lower, fabs(view->fit.concentration));
    return pk_say_fixed(amount, (int)pk_clamp(2 - floor(log10(size)), 0, 15));
}

pk_phrase pk_say_interval(const pk_addition_view *view)
{
    pk_phrase level = pk_say_rounded(100 * view->confidence, 4);
    if (isnan(view->fit.lower))
        return pk_say("the %s%% interval has no bounds", level.text);
    return pk_say("%s%% interval %s to %s", level.text, pk_say_amount(view, view->fit.lower).text,
                  pk_say_amount(view, view->fit.upper).text);
}

/* It crosses zero at the ends of Fieller's interval. */
static void draw_band(const pk_panel *panel, const pk_addition *fit)
{
    for (int i = 0; i <= 2 * BAND_STEPS + 1; i++) {
        bool is_upper = i <= BAND_STEPS;
        double share = (double)(is_upper ? i : 2 * BAND_STEPS + 1 - i) / BAND_STEPS;
        double x = panel->x.low + share * (panel->x.high - panel->x.low);
        double margin = hypot(fit->centre_margin, fit->slope_margin * (x - fit->centre));
        (i ? pk_line_to : pk_move_to)(panel->canvas, pk_panel_x(panel, x),
                                      pk_panel_y(panel, line_at(fit, x) + (is_upper ? margin : -margin)));
    }
    pk_fill(panel->canvas, PK_BLUE, 0.18);
}

static void draw_line(const pk_panel *panel, const pk_addition *fit, pk_range added, bool dashed)
{
    double x[] = {added.low, added.high}, y[] = {line_at(fit, added.low), line_at(fit, added.high)};
    pk_add_line(panel, (pk_points){x, y, 2});
    (dashed ? pk_stroke_dashed : pk_stroke)(panel->canvas, PK_BLUE, 1);
}

static void draw_estimate(const pk_panel *panel, const pk_addition *fit)
{
    static const double CAP = 2.5;
    double y = pk_panel_y(panel, 0),
           ends[] = {pk_panel_x(panel, -fit->upper), pk_panel_x(panel, -fit->lower)};
    if (!isnan(fit->lower)) {
        pk_add_segment(panel->canvas, ends[0], y, ends[1], y);
        for (size_t i = 0; i < PK_COUNT(ends); i++)
            pk_add_segment(panel->canvas, ends[i], y - CAP, ends[i], y + CAP);
        pk_stroke(panel->canvas, PK_VERMILION, 1.2);
    }
    pk_add_circle(panel->canvas, pk_panel_x(panel, -fit->concentration), y, 2.2);
    pk_fill(panel->canvas, PK_VERMILION, 1);
}

static void annotate(const pk_panel *panel, const pk_addition_view *view)
{
    const char *unit = view->unit ? view->unit : "";
    pk_phrase lines[] = {
        pk_say("Concentration %s %s", pk_say_amount(view, view->fit.concentration).text, unit),
        pk_say_interval(view),
        pk_say("R^2 = %s, n = %zu", pk_say_fixed(view->fit.r_squared, 4).text, view->count)};
    for (size_t i = 0; i < PK_COUNT(lines); i++)
        pk_write_within(panel->canvas, panel->box.left + 7, panel->box.top + 7 + 10.5 * (double)i,
                        lines[i].text,
                        (pk_type){.colour = i < 2 ? PK_VERMILION : PK_BLACK, .bold = !i, .typeset = true},
                        panel->box.width);
    pk_key key = {panel, 0};
    pk_add_to_key(&key, PK_DOT, PK_BLACK, "Measured");
    pk_add_to_key(&key, PK_LINE, PK_BLUE, "Fit");
    if (view->count > 2)
        pk_add_to_key(&key, PK_PATCH, PK_BLUE,
                      pk_say("%s%% confidence band", pk_say_rounded(100 * view->confidence, 4).text).text);
    pk_draw_x_axis(panel, *unit ? pk_say("Amount added (%s)", unit).text : "Amount added");
    pk_draw_y_axis(panel, view->has_standard ? "Analyte / internal standard" : "Analyte intensity");
}

static pk_status draw(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena, pk_error *error)
{
    (void)arena, (void)error;
    const pk_addition_view *view = subject;
    const pk_addition *fit = &view->fit;
    pk_panel panel = {canvas,
                      .box = pk_inset(area, PK_LEFT_ROOM, PK_KEY_ROOM, PK_RIGHT_ROOM, PK_BOTTOM_ROOM)};
    pk_range added = PK_EMPTY_RANGE;
    for (size_t i = 0; i < view->count; i++) {
        pk_range_include(&added, view->added[i]);
        pk_range_include(&panel.y, view->response[i]);
    }
    pk_range_include(&panel.x, added.high);
    pk_range_include(&panel.x, -fit->concentration);
    if (!isnan(fit->upper))
        pk_range_include(&panel.x,
                         pk_max(-fit->upper, panel.x.low - LONGEST_INTERVAL * (panel.x.high - panel.x.low)));
    panel.x = pk_range_padded(panel.x, 0.06);
    pk_range_include(&panel.y, line_at(fit, panel.x.high));
    panel.y = pk_range_padded(panel.y, 0.08);

    pk_clip(canvas, panel.box);
    if (view->count > 2)
        draw_band(&panel, fit);
    pk_draw_level(&panel, 0);
    draw_line(&panel, fit, added, false);
    draw_line(&panel, fit, (pk_range){added.low, -fit->concentration}, true);
    draw_estimate(&panel, fit);
    for (size_t i = 0; i < view->count; i++)
        pk_add_circle(canvas, pk_panel_x(&panel, view->added[i]), pk_panel_y(&panel, view->response[i]), 2.2);
    pk_fill(canvas, PK_BLACK, 1);
    pk_unclip(canvas);
    annotate(&panel, view);
    return PK_OK;
}

pk_figure pk_addition_figure(const pk_addition_view *view)
{
    return (pk_figure){draw, view, .aspect = 0.62, 190};
}
