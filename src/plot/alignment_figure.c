#include "plot/alignment_figure.h"

#include "numeric/order.h"
#include "plot/draw/panel.h"
#include "plot/draw/reduce.h"

/* The scales leave out this share of the pairs at either end: a few are false. */
static const double TRIMMED = 0.005;

static pk_status include_most(pk_range *range, pk_points points, pk_arena *arena, pk_error *error)
{
    double *values = PK_TAKE(arena, double, points.count);
    if (!values)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < points.count; i++)
        values[i] = points.intensity[i];
    pk_range_include(range, pk_quantile(values, points.count, TRIMMED));
    pk_range_include(range, pk_quantile(values, points.count, 1 - TRIMMED));
    return PK_OK;
}

/* With more runs than colours, the runs are not told apart. */
static pk_status draw_runs(const pk_panel *upper, const pk_panel *lower, const pk_alignment_view *view,
                           size_t drawn, size_t pairs, pk_arena *arena, pk_error *error)
{
    enum { FEW_DOTS = 50 };
    bool too_many_runs = drawn > PK_SERIES_COLOURS;
    pk_key key = {upper, 0};
    for (int curves = 0; curves < 2; curves++) {
        size_t number = 0;
        for (const pk_aligned_run *run = view->runs; run < view->runs + view->count; run++) {
            if (!run->shifts.count)
                continue;
            pk_colour colour =
                too_many_runs ? (curves ? PK_BLUE : PK_LIGHT_GREY) : pk_series_colour(number++);
            if (!curves) {
                double radius = run->shifts.count < FEW_DOTS ? 2 : 1;
                pk_draw_dots(upper, run->shifts, PK_MOST_DOTS / (double)pairs, radius, colour);
                pk_draw_dots(lower, run->residuals, PK_MOST_DOTS / (double)pairs, radius, colour);
                continue;
            }
            pk_points curve;
            PK_TRY(pk_reduce_line(run->curve, upper->x, (size_t)upper->box.width, arena, &curve, error));
            pk_add_line(upper, curve);
            pk_stroke(upper->canvas, colour, too_many_runs ? PK_THIN : 1.2);
            if (!too_many_runs)
                pk_add_to_key(&key, PK_LINE, colour, run->name);
        }
    }
    if (too_many_runs)
        pk_add_to_key(&key, PK_LINE, PK_BLUE, pk_say("%zu runs", drawn).text);
    pk_add_to_key(&key, PK_LINE, PK_LIGHT_GREY, pk_say("%s (reference)", view->reference).text);
    return PK_OK;
}

static pk_status draw(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena, pk_error *error)
{
    const pk_alignment_view *view = subject;
    pk_rect box = pk_inset(area, PK_LEFT_ROOM, PK_KEY_ROOM, PK_RIGHT_ROOM, PK_BOTTOM_ROOM);
    pk_panel upper = {canvas, pk_inset(pk_cut_top(&box, 0.68), 0, 0, 0, 10), PK_EMPTY_RANGE, {0, 0}};
    pk_panel lower = {canvas, box, PK_EMPTY_RANGE, {0, 0}};
    size_t drawn = 0, pairs = 0;
    for (const pk_aligned_run *run = view->runs; run < view->runs + view->count; run++) {
        if (!run->shifts.count)
            continue;
        drawn++;
        pairs += run->shifts.count;
        for (size_t i = 0; i < run->curve.count; i++) {
            pk_range_include(&upper.x, run->curve.mz[i]);
            pk_range_include(&upper.y, run->curve.intensity[i]);
        }
        PK_TRY(include_most(&upper.y, run->shifts, arena, error));
        PK_TRY(include_most(&lower.y, run->residuals, arena, error));
    }
    if (!drawn) {
        pk_draw_notice(&upper, "The maps share no more features than chance would give");
        return PK_OK;
    }
    double reach = pk_max(lower.y.high, -lower.y.low);
    lower.x = upper.x = pk_range_padded(upper.x, 0.02);
    upper.y = pk_range_padded(upper.y, 0.06);
    lower.y = pk_range_padded((pk_range){-reach, reach}, 0.06);
    pk_draw_level(&upper, 0);
    pk_draw_level(&lower, 0);
    PK_TRY(draw_runs(&upper, &lower, view, drawn, pairs, arena, error));
    pk_draw_x_axis(&upper, NULL);
    pk_draw_y_axis(&upper, "Reference \u2212 run (s)");
    pk_draw_x_axis(&lower, "Retention time as measured (s)");
    pk_draw_y_axis(&lower, "Residual (s)");
    return PK_OK;
}

pk_figure pk_alignment_figure(const pk_alignment_view *view)
{
    return (pk_figure){draw, view, .aspect = 0.58, 210};
}
