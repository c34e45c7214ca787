#include "plot/cohort/cohort_figures.h"

#include "plot/draw/cells.h"
#include "plot/draw/panel.h"
#include "plot/draw/reduce.h"

/* In points. */
static const double SPECTRUM_HEIGHT = 62, MARKER_HEIGHT = 7.4, STRIP = 5, LINE = 10.5, KEY_WIDTH = 96,
                    DOT = 2.1;
/* In percent. */
static const double USUAL_CV_LIMIT = 60;
/* The ends of the heat map's colours, in standard deviations. */
static const pk_range DEVIATIONS = {-2.5, 2.5};

static pk_figure of_height(pk_status (*draw)(pk_canvas *, pk_rect, const void *, pk_arena *, pk_error *),
                           const pk_cohort_view *view, double height)
{
    return (pk_figure){draw, view, .aspect = 0, height};
}

static size_t spectra_drawn(const pk_cohort_view *view)
{
    return view->class_count < PK_MOST_CLASS_SPECTRA ? view->class_count : PK_MOST_CLASS_SPECTRA;
}

static pk_status draw_mean(pk_panel *panel, const pk_cohort_view *view, size_t number, pk_arena *arena,
                           pk_error *error)
{
    const pk_drawn_class *shown = &view->classes[number];
    pk_points line = shown->mean;
    size_t columns = (size_t)(4 * panel->box.width);
    if (!view->is_centroided)
        PK_TRY(pk_restore_zeros(line, arena, &line, error));
    PK_TRY((view->is_centroided ? pk_reduce_sticks : pk_reduce_line)(line, view->mz, columns, arena, &line,
                                                                     error));
    for (size_t i = 0; i < line.count; i++)
        pk_range_include(&panel->y, line.intensity[i]);
    panel->y.high = panel->y.high > panel->y.low ? 1.04 * panel->y.high : 1;
    pk_clip(panel->canvas, panel->box);
    for (size_t i = 0; view->is_centroided && i < line.count; i++)
        pk_add_segment(panel->canvas, pk_panel_x(panel, line.mz[i]), pk_panel_y(panel, 0),
                       pk_panel_x(panel, line.mz[i]), pk_panel_y(panel, line.intensity[i]));
    if (!view->is_centroided)
        pk_add_line(panel, line);
    pk_stroke(panel->canvas, pk_series_colour(number), PK_THIN);
    pk_unclip(panel->canvas);
    pk_write_within(panel->canvas, panel->box.left + panel->box.width, panel->box.top + 4,
                    pk_say("%s (n = %zu)", shown->name, shown->averaged).text,
                    (pk_type){.anchor = 1, .bold = true, .colour = pk_ink_colour(pk_series_colour(number))},
                    panel->box.width / 2);
    return PK_OK;
}

static pk_status draw_spectra(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena,
                              pk_error *error)
{
    const pk_cohort_view *view = subject;
    pk_rect rest = pk_inset(area, PK_LEFT_ROOM, 0, PK_RIGHT_ROOM, PK_BOTTOM_ROOM);
    for (size_t i = 0, count = spectra_drawn(view); i < count; i++) {
        pk_panel panel = {canvas, pk_inset(pk_cut_top(&rest, 1 / (double)(count - i)), 0, LINE, 0, 0),
                          .x = view->mz};
        PK_TRY(draw_mean(&panel, view, i, arena, error));
        pk_draw_x_axis(&panel, i + 1 == count ? "m/z" : NULL);
        pk_draw_y_axis(&panel, "Intensity");
    }
    return PK_OK;
}

pk_figure pk_class_spectra_figure(const pk_cohort_view *view)
{
    return of_height(draw_spectra, view,
                     pk_max(2, (double)spectra_drawn(view)) * (SPECTRUM_HEIGHT + LINE) + PK_BOTTOM_ROOM);
}

/* Below the heat map, whose columns are named if they are few. */
static double room_for_names(const pk_cohort_view *view)
{
    enum { MOST_NAMED = 48, NAME_ROOM = 100 };
    return view->sample_count <= MOST_NAMED ? NAME_ROOM : 0;
}

/* A strip above each class's columns, with its name; and a mark below each flagged one. */
static void mark_columns(const pk_panel *panel, const pk_cohort_view *view)
{
    pk_rect box = panel->box;
    for (size_t first = 0, end = 0; first < view->sample_count; first = end) {
        size_t number = view->samples[first].class_number;
        while (end < view->sample_count && view->samples[end].class_number == number)
            end++;
        double left = pk_panel_x(panel, (double)first), width = pk_panel_x(panel, (double)end) - left;
        pk_add_rect(panel->canvas, (pk_rect){left, box.top - STRIP - 2, width, STRIP});
        pk_fill(panel->canvas, pk_series_colour(number), 1);
        if (width > 2 * LINE)
            pk_write_within(panel->canvas, left + width / 2, box.top - STRIP - 8, view->classes[number].name,
                            (pk_type){PK_SMALL_TEXT_SIZE, .anchor = 0.5}, width - 2);
        if (first > 0)
            pk_add_segment(panel->canvas, left, box.top - STRIP - 2, left, box.top + box.height);
        pk_stroke(panel->canvas, PK_WHITE, 1);
    }
    for (size_t i = 0; i < view->sample_count; i++)
        if (view->samples[i].is_flagged)
            pk_add_circle(panel->canvas, pk_panel_x(panel, (double)i + 0.5), box.top + box.height + 4, 1.3);
    pk_fill(panel->canvas, PK_BLACK, 1);
}

static pk_status draw_heat_map(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena,
                               pk_error *error)
{
    const pk_cohort_view *view = subject;
    pk_panel panel = {
        canvas,
        pk_inset(area, PK_LEFT_ROOM + 6, 2 * LINE, PK_BAR_ROOM, 2 * LINE + room_for_names(view)),
        {0, (double)view->sample_count},
        {0, (double)view->marker_count}};
    pk_rect box = panel.box;
    PK_TRY(pk_paint_cells(
        canvas, box,
        (pk_cells){view->deviations, view->sample_count, view->marker_count, DEVIATIONS, pk_diverging_colour},
        arena, error));
    mark_columns(&panel, view);
    for (size_t i = 0; i < view->marker_count; i++)
        pk_write(canvas, box.left - 3, pk_panel_y(&panel, (double)(view->marker_count - i) - 0.5),
                 pk_say_fixed(view->marker_mz[i], view->marker_mz[i] < 2000 ? 2 : 1).text,
                 (pk_type){PK_SMALL_TEXT_SIZE, .anchor = 1});
    pk_write(canvas, box.left - 3, box.top - 6, "m/z", (pk_type){.anchor = 1, .typeset = true});
    for (size_t i = 0; room_for_names(view) > 0 && i < view->sample_count; i++)
        pk_write_within(canvas, pk_panel_x(&panel, (double)i + 0.5), box.top + box.height + 8,
                        view->samples[i].name, (pk_type){PK_SMALL_TEXT_SIZE, .anchor = 1, .vertical = true},
                        room_for_names(view) + LINE);
    if (room_for_names(view) == 0)
        pk_write(canvas, box.left + box.width / 2, box.top + box.height + 13, "Spectra",
                 (pk_type){.anchor = 0.5});
    panel.box.height = pk_min(box.height, 2 * SPECTRUM_HEIGHT);
    pk_draw_colour_bar(&panel, DEVIATIONS, pk_diverging_colour, false, "z-score");
    return PK_OK;
}

pk_figure pk_heat_map_figure(const pk_cohort_view *view)
{
    return of_height(draw_heat_map, view,
                     pk_max(SPECTRUM_HEIGHT, MARKER_HEIGHT * (double)view->marker_count) + 4 * LINE +
                         room_for_names(view));
}

/* Classes beyond the colours differ in shape: circles, then triangles, squares and inverted triangles. */
static void draw_dot(pk_canvas *canvas, double x, double y, pk_drawn_sample sample)
{
    size_t shape = sample.class_number / PK_SERIES_COLOURS % 4, corners = shape == 2 ? 4 : 3;
    if (shape == 0)
        pk_add_circle(canvas, x, y, DOT);
    for (size_t i = 0; shape > 0 && i <= corners; i++) {
        double angle = M_PI * (2 * (double)i + (shape > 1)) / (double)corners;
        (i ? pk_line_to : pk_move_to)(canvas, x + 1.35 * DOT * sin(angle), y - 1.35 * DOT * cos(angle));
    }
    if (sample.is_flagged)
        pk_stroke(canvas, pk_series_colour(sample.class_number), 0.8);
    else
        pk_fill(canvas, pk_series_colour(sample.class_number), 0.8);
}

/* Cuts a column off the right of the area, and lists the classes in it. */
static void draw_class_key(pk_canvas *canvas, pk_rect *area, const pk_cohort_view *view)
{
    if (view->class_count < 2)
        return;
    area->width -= KEY_WIDTH;
    size_t lines = (size_t)((area->height - PK_KEY_ROOM) / LINE);
    double x = area->left + area->width + DOT;
    for (size_t i = 0; i < view->class_count && i < lines; i++) {
        double y = area->top + PK_KEY_ROOM + LINE * (double)i;
        bool is_cut = i + 1 == lines && view->class_count > lines;
        if (!is_cut)
            draw_dot(canvas, x, y, (pk_drawn_sample){.class_number = i});
        pk_write_within(canvas, x + 3 * DOT, y,
                        is_cut ? pk_say("and %zu more", view->class_count - i).text : view->classes[i].name,
                        (pk_type){.size = PK_SMALL_TEXT_SIZE}, KEY_WIDTH - 4 * DOT);
    }
}

static pk_rect panel_box(pk_rect area)
{
    return pk_inset(area, PK_LEFT_ROOM, PK_KEY_ROOM, PK_RIGHT_ROOM, PK_BOTTOM_ROOM);
}

static pk_phrase component_title(const pk_cohort_view *view, size_t component)
{
    return pk_say("PC%zu (%s%%)", component + 1, pk_say_fixed(100 * view->shares[component], 1).text);
}

static pk_status draw_components(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena,
                                 pk_error *error)
{
    (void)arena, (void)error;
    const pk_cohort_view *view = subject;
    draw_class_key(canvas, &area, view);
    /* So many spectra have one component fewer. */
    size_t end = view->sample_count > PK_COMPONENTS ? PK_COMPONENTS : 2;
    for (size_t component = 1; component < end; component++) {
        pk_panel panel = {canvas, .box = panel_box(pk_cut_left(&area, 1 / (double)(end - component)))};
        const double *x = view->scores, *y = view->scores + component * view->sample_count;
        for (size_t i = 0; i < view->sample_count; i++) {
            pk_range_include(&panel.x, x[i]);
            pk_range_include(&panel.y, y[i]);
        }
        panel.x = pk_range_padded(panel.x, 0.07);
        panel.y = pk_range_padded(panel.y, 0.07);
        for (size_t i = 0; i < view->sample_count; i++)
            draw_dot(canvas, pk_panel_x(&panel, x[i]), pk_panel_y(&panel, y[i]), view->samples[i]);
        pk_draw_x_axis(&panel, component_title(view, 0).text);
        pk_draw_y_axis(&panel, component_title(view, component).text);
    }
    return PK_OK;
}

pk_figure pk_components_figure(const pk_cohort_view *view)
{
    return of_height(draw_components, view, 200);
}

static void draw_cv_by_rank(pk_canvas *canvas, pk_rect area, const pk_cohort_view *view)
{
    pk_panel panel = {canvas, panel_box(area), {0, (double)view->ranks + 1}, {0, 1}};
    for (size_t rank = 0; rank < view->ranks; rank++)
        pk_range_include(&panel.y, 105 * view->cv_by_rank[rank][2]);
    /* Ions at the noise scatter by 100% and more, and would flatten all others. */
    panel.y.high = pk_min(panel.y.high, pk_max(USUAL_CV_LIMIT, 300 * view->cv_by_rank[view->ranks / 4][1]));
    pk_clip(canvas, panel.box);
    for (size_t rank = 0; rank < view->ranks; rank++) {
        double x = pk_panel_x(&panel, (double)rank + 1);
        pk_add_segment(canvas, x, pk_panel_y(&panel, 100 * view->cv_by_rank[rank][0]), x,
                       pk_panel_y(&panel, 100 * view->cv_by_rank[rank][2]));
    }
    pk_stroke(canvas, PK_LIGHT_GREY, 0.8);
    for (size_t rank = 0; rank < view->ranks; rank++)
        pk_add_circle(canvas, pk_panel_x(&panel, (double)rank + 1),
                      pk_panel_y(&panel, 100 * view->cv_by_rank[rank][1]), 1);
    pk_fill(canvas, PK_BLACK, 1);
    pk_unclip(canvas);
    pk_draw_x_axis(&panel, "Ion's rank in its set");
    pk_draw_y_axis(&panel, "CV (%)");
    pk_draw_letter(canvas, area, "a");
}

static pk_status draw_precision(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena,
                                pk_error *error)
{
    (void)arena, (void)error;
    const pk_cohort_view *view = subject;
    draw_class_key(canvas, &area, view);
    draw_cv_by_rank(canvas, pk_cut_left(&area, 0.5), view);
    pk_panel panel = {canvas, panel_box(area), {0, (double)view->set_count + 1}, {0, 1}};
    for (size_t i = 0; i < view->set_count; i++)
        pk_range_include(&panel.y, 110 * view->sets[i].cv);
    for (size_t i = 0; i < view->set_count; i++)
        draw_dot(canvas, pk_panel_x(&panel, (double)i + 1), pk_panel_y(&panel, 100 * view->sets[i].cv),
                 (pk_drawn_sample){.class_number = view->sets[i].class_number});
    pk_draw_x_axis(&panel, "Set of replicates");
    pk_draw_y_axis(&panel, "Median CV (%)");
    pk_draw_letter(canvas, area, "b");
    return PK_OK;
}

pk_figure pk_precision_figure(const pk_cohort_view *view)
{
    return of_height(draw_precision, view, 160);
}
