#include "plot/spectrum_figure.h"

#include "plot/draw/labels.h"

#include <stdlib.h>
#include <string.h>

/* Four columns to the point are finer than 300 dpi. */
enum { COLUMNS_PER_POINT = 4 };
/* In points: peaks narrower than the first are mere lines; samples further apart than the second get dots. */
static const double VISIBLE_WIDTH = 2, DOTTED_SPACING = 1.6;
static const double RESIDUAL_SHARE = 0.2, LABEL_ROOM = 14, PANEL_GAP = 8;

typedef struct sketch {
    const pk_spectrum_view *view;
    pk_panel panel;
    pk_arena *arena;
    size_t columns;
    pk_points signal, sum;
    pk_label *labels; /* one for each part in sight, */
    size_t *parts;    /* whose number is here */
    size_t count;
    double peak_width; /* the mean, in m/z */
    bool is_close_up, is_dotted, has_unresolved, has_patterns;
} sketch;

/* What an ion was measured at: its monoisotopic m/z, or its average m/z if the isotopes are unresolved. */
static double shown_mz(const pk_ion *ion)
{
    return ion->resolved || !ion->charge ? ion->mz : ion->mz + (ion->average_mass - ion->mass) / ion->charge;
}

static void list_parts(sketch *self)
{
    const pk_spectrum_view *view = self->view;
    for (size_t i = 0; i < view->fit->part_count; i++) {
        const pk_fit_part *part = &view->fit->parts[i];
        const pk_ion *ion = view->ions ? &view->ions[i] : NULL;
        if (part->span.high < self->panel.x.low || part->span.low > self->panel.x.high)
            continue;
        double floor;
        pk_fit_evaluate(view->fit, PK_FIT_BASELINE, &part->apex_mz, 1, &floor);
        self->labels[self->count] =
            (pk_label){part->apex_mz,         part->apex_top,      ion ? shown_mz(ion) : part->apex_mz,
                       ion ? ion->charge : 0, pk_series_colour(0), .height = part->apex_top - floor};
        self->parts[self->count++] = i;
        self->peak_width += part->profiles->width[PK_LEFT] + part->profiles->width[PK_RIGHT];
        self->has_unresolved |= ion && !ion->resolved;
        self->has_patterns |= ion && ion->resolved;
    }
    self->peak_width /= (double)(self->count ? self->count : 1);
}

static int by_snr(const void *left, const void *right, void *context)
{
    const sketch *self = context;
    size_t a = *(const size_t *)left, b = *(const size_t *)right;
    double first = self->view->ions[self->parts[a]].snr, second = self->view->ions[self->parts[b]].snr;
    return first != second ? (first < second) - (first > second) : (a > b) - (a < b);
}

/* The colour whose nearest use is farthest from the part. `given` is 0, or 1 more than a part's colour. */
static uint8_t rarest_colour(const sketch *self, const uint8_t *given, size_t part)
{
    double distances[PK_SERIES_COLOURS + 1] = {0};
    for (size_t colour = 1; colour <= PK_SERIES_COLOURS; colour++) {
        const uint8_t *before = memrchr(given, (int)colour, part);
        const uint8_t *after = memchr(given + part, (int)colour, self->count - part);
        double x = self->labels[part].x;
        distances[colour] = pk_min(before ? fabs(x - self->labels[before - given].x) : INFINITY,
                                   after ? fabs(x - self->labels[after - given].x) : INFINITY);
    }
    uint8_t best = 1;
    for (uint8_t colour = 2; colour <= (uint8_t)PK_SERIES_COLOURS; colour++)
        best = distances[colour] > distances[best] ? colour : best;
    return best;
}

/* The clearest ions choose first, so a threshold that drops the faint ones changes no colour. */
static pk_status colour_ions(sketch *self, pk_error *error)
{
    size_t *order = PK_TAKE(self->arena, size_t, self->count);
    uint8_t *given = PK_TAKE_ZEROED(self->arena, uint8_t, self->count);
    if (!order || !given)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < self->count; i++)
        order[i] = i;
    qsort_r(order, self->count, sizeof *order, by_snr, self);
    for (size_t i = 0; i < self->count; i++) {
        given[order[i]] = rarest_colour(self, given, order[i]);
        self->labels[order[i]].colour = pk_series_colour(given[order[i]] - 1U);
    }
    return PK_OK;
}

/* With room for a label above the highest peak. */
static void fit_heights(sketch *self, pk_points inside)
{
    pk_panel *panel = &self->panel;
    panel->y = (pk_range){0, 0};
    for (size_t i = 0; i < inside.count; i++)
        pk_range_include(&panel->y, inside.intensity[i]);
    for (size_t i = 0; i < self->sum.count; i++)
        pk_range_include(&panel->y, self->sum.intensity[i]);
    for (size_t i = 0; i < self->count; i++)
        pk_range_include(&panel->y, pk_range_contains(panel->x, self->labels[i].x) ? self->labels[i].y : 0);
    double length = panel->y.high - panel->y.low;
    panel->y.high +=
        length > 0 ? length * LABEL_ROOM / pk_max(panel->box.height - LABEL_ROOM, LABEL_ROOM) : 1;
}

static pk_status prepare(sketch *self, pk_error *error)
{
    const pk_spectrum_view *view = self->view;
    pk_panel *panel = &self->panel;
    pk_range all = PK_EMPTY_RANGE;
    if (view->points.count)
        all = pk_range_padded((pk_range){view->points.mz[0], view->points.mz[view->points.count - 1]},
                              view->is_centroided ? 0.03 : 0.01);
    panel->x = pk_range_or(view->mz, all);
    self->columns = (size_t)(COLUMNS_PER_POINT * panel->box.width);
    pk_points drawn = view->points;
    if (!view->is_centroided)
        PK_TRY(pk_restore_zeros(view->points, self->arena, &drawn, error));
    PK_TRY((view->is_centroided ? pk_reduce_sticks : pk_reduce_line)(drawn, panel->x, self->columns,
                                                                     self->arena, &self->signal, error));
    size_t room = view->fit ? view->fit->part_count : self->signal.count;
    self->labels = PK_TAKE(self->arena, pk_label, room);
    self->parts = PK_TAKE(self->arena, size_t, room);
    if (!self->labels || !self->parts)
        return PK_FAIL_MEMORY(error);
    if (view->fit)
        list_parts(self);
    if (view->fit && view->ions)
        PK_TRY(colour_ions(self, error));
    if (view->fit && !view->is_centroided)
        PK_TRY(pk_trace_fit(view->fit, PK_FIT_SUM, panel->x, self->columns, self->arena, &self->sum, error));

    double points_per_mz = panel->box.width / (panel->x.high - panel->x.low);
    pk_points inside = pk_points_within(view->points, panel->x, 0);
    self->is_close_up = self->peak_width * points_per_mz > VISIBLE_WIDTH;
    self->is_dotted = !view->is_centroided && inside.count > 2 &&
                      pk_sampling_step(inside, inside.count / 2) * points_per_mz > DOTTED_SPACING;
    fit_heights(self, inside);
    return PK_OK;
}

static void draw_signal(const sketch *self)
{
    const pk_panel *panel = &self->panel;
    for (size_t i = 0; i < self->signal.count; i++) {
        double x = pk_panel_x(panel, self->signal.mz[i]), y = pk_panel_y(panel, self->signal.intensity[i]);
        if (self->view->is_centroided)
            pk_add_segment(panel->canvas, x, pk_panel_y(panel, 0), x, y);
        else if (self->is_dotted && self->count)
            pk_add_circle(panel->canvas, x, y, 0.8);
        else
            (i ? pk_line_to : pk_move_to)(panel->canvas, x, y);
    }
    if (self->is_dotted && self->count)
        pk_fill(panel->canvas, PK_GREY, 1);
    else if (self->is_close_up && !self->view->is_centroided)
        pk_stroke(panel->canvas, PK_LIGHT_GREY, 1.8);
    else
        pk_stroke(panel->canvas, self->count ? PK_GREY : PK_BLACK, PK_THIN);
}

static void draw_expected_centroids(const pk_panel *panel, const pk_fit_part *part, pk_colour colour)
{
    static const double RADIUS = 1.5;
    for (const pk_placed_curve *profile = part->profiles; profile < part->profiles + part->profile_count;
         profile++) {
        double y = pk_panel_y(panel, profile->height);
        if (pk_range_contains(panel->x, profile->position) && pk_panel_y(panel, 0) - y > 2 * RADIUS)
            pk_add_circle(panel->canvas, pk_panel_x(panel, profile->position), y, RADIUS);
    }
    pk_stroke(panel->canvas, colour, 0.6);
}

/* The outline is left out where it would only retrace the baseline, and hide the other patterns. */
static pk_status draw_part(const sketch *self, size_t number, pk_colour colour, pk_error *error)
{
    static const double LEAST_HEIGHT = 0.15;
    const pk_panel *panel = &self->panel;
    pk_arena_mark mark = pk_arena_save(self->arena);
    pk_points line;
    PK_TRY(pk_trace_fit(self->view->fit, number, panel->x, self->columns, self->arena, &line, error));
    double *floor = PK_TAKE(self->arena, double, line.count);
    if (!floor)
        return PK_FAIL_MEMORY(error);
    pk_fit_evaluate(self->view->fit, PK_FIT_BASELINE, line.mz, line.count, floor);
    if (self->is_close_up) {
        pk_add_line(panel, line);
        for (size_t i = line.count; i-- > 0;)
            pk_line_to(panel->canvas, pk_panel_x(panel, line.mz[i]), pk_panel_y(panel, floor[i]));
        pk_fill(panel->canvas, colour, 0.3);
    }
    double least = LEAST_HEIGHT * (panel->y.high - panel->y.low) / panel->box.height;
    for (size_t first = 0, end; first < line.count; first = end) {
        for (end = first + 1; end < line.count && line.intensity[end] - floor[end] > least;)
            end++;
        if (end > first + 1)
            pk_add_line(panel, (pk_points){line.mz + first, line.intensity + first,
                                           end - first + (end < line.count)});
    }
    pk_stroke(panel->canvas, colour, self->is_close_up ? 0.7 : PK_THIN);
    pk_arena_restore(self->arena, mark);
    return PK_OK;
}

static pk_status draw_curves(const sketch *self, pk_error *error)
{
    const pk_panel *panel = &self->panel;
    const pk_fit *fit = self->view->fit;
    draw_signal(self);
    if (fit && fit->baseline.count) {
        pk_points baseline;
        PK_TRY(pk_trace_fit(fit, PK_FIT_BASELINE, panel->x, self->columns / COLUMNS_PER_POINT, self->arena,
                            &baseline, error));
        pk_add_line(panel, baseline);
        pk_stroke_dashed(panel->canvas, PK_BLACK, PK_THIN);
    }
    for (size_t i = 0; fit && i < self->count; i++) {
        if (self->view->is_centroided)
            draw_expected_centroids(panel, &fit->parts[self->parts[i]], self->labels[i].colour);
        else
            PK_TRY(draw_part(self, self->parts[i], self->labels[i].colour, error));
    }
    if (self->is_close_up) {
        pk_add_line(panel, self->sum);
        pk_stroke(panel->canvas, PK_BLACK, 0.4);
    }
    return PK_OK;
}

/* A label stands above whatever is highest at its peak. Centroids without a fit label themselves. */
static pk_status draw_labels(sketch *self, pk_error *error)
{
    const pk_spectrum_view *view = self->view;
    size_t count = 0;
    for (size_t i = 0; i < self->count; i++) {
        pk_label label = self->labels[i];
        pk_range apex = {label.x - self->peak_width / 4, label.x + self->peak_width / 4};
        pk_points near = pk_points_within(view->points, apex, 0);
        pk_points fitted = pk_points_within(self->sum, apex, 0);
        for (size_t k = 0; k < near.count; k++)
            label.y = pk_max(label.y, near.intensity[k]);
        for (size_t k = 0; k < fitted.count; k++)
            label.y = pk_max(label.y, fitted.intensity[k]);
        if (pk_range_contains(self->panel.x, label.x))
            self->labels[count++] = label;
    }
    for (size_t i = 0; !view->fit && view->is_centroided && i < self->signal.count; i++)
        self->labels[count++] =
            (pk_label){self->signal.mz[i], self->signal.intensity[i],          self->signal.mz[i], 0,
                       PK_BLACK,           .height = self->signal.intensity[i]};
    /* A peak's place is known to a few hundredths of its width. */
    int decimals = self->count ? (int)pk_clamp(ceil(-log10(self->peak_width / 15)), 0, 4) : 2;
    return pk_draw_labels(
        &self->panel, self->labels, count,
        (pk_label_style){decimals, view->polarity, view->ions && self->count <= PK_SERIES_COLOURS},
        self->signal, self->arena, error);
}

static void draw_key(const sketch *self)
{
    const pk_spectrum_view *view = self->view;
    pk_key key = {&self->panel, 0};
    if (!self->count) {
        if (view->fit)
            pk_add_to_key(&key, PK_NO_SYMBOL, 0, view->ions ? "No ions found here" : "No peaks found here");
        return;
    }
    pk_add_to_key(&key, self->is_dotted ? PK_DOT : PK_LINE,
                  self->is_close_up && !self->is_dotted ? PK_LIGHT_GREY : PK_GREY, "Measured");
    pk_add_to_key(&key,
                  view->is_centroided ? PK_RING
                  : self->is_close_up ? PK_PATCH
                                      : PK_LINE,
                  PK_BLUE, view->ions ? "Isotope patterns" : "Fitted peaks");
    if (self->is_close_up && self->sum.count)
        pk_add_to_key(&key, PK_LINE, PK_BLACK, "Sum");
    if (view->fit->baseline.count)
        pk_add_to_key(&key, PK_DASHES, PK_BLACK, "Baseline");
    const char *meaning = !view->ions             ? "Labels: m/z of the apex"
                          : !self->has_unresolved ? "Labels: monoisotopic m/z (charge)"
                          : self->has_patterns ? "Labels: monoisotopic m/z, or average if unresolved (charge)"
                                               : "Labels: average m/z (charge)";
    pk_type type = {PK_SMALL_TEXT_SIZE, .typeset = true};
    if (key.used + pk_text_width(self->panel.canvas, meaning, type) < self->panel.box.width)
        pk_add_to_key(&key, PK_NO_SYMBOL, 0, meaning);
}

static pk_status draw_residual(const sketch *self, pk_rect box, pk_error *error)
{
    pk_panel panel = {self->panel.canvas, box, self->panel.x, {0, 0}};
    pk_points line;
    PK_TRY(pk_trace_residual(self->view->fit, self->view->points, panel.x, self->columns, self->arena, &line,
                             error));
    for (size_t i = 0; i < line.count; i++)
        if (pk_range_contains(panel.x, line.mz[i]))
            panel.y.high = pk_max(panel.y.high, fabs(line.intensity[i]));
    panel.y = pk_range_padded((pk_range){-panel.y.high, panel.y.high}, 0.05);
    pk_draw_level(&panel, 0);
    pk_clip(panel.canvas, box);
    pk_add_line(&panel, line);
    pk_stroke(panel.canvas, PK_GREY, PK_THIN);
    pk_unclip(panel.canvas);
    pk_draw_x_axis(&panel, "m/z");
    pk_draw_y_axis(&panel, "Residual");
    return PK_OK;
}

static pk_status draw(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena, pk_error *error)
{
    const pk_spectrum_view *view = subject;
    bool is_empty = !pk_points_within(view->points, view->mz, 0).count;
    bool has_residual = view->fit && !view->is_centroided && !is_empty;
    pk_rect box = pk_inset(area, PK_LEFT_ROOM, PK_KEY_ROOM, PK_RIGHT_ROOM, PK_BOTTOM_ROOM);
    sketch self = {view, {canvas, .box = box}, .arena = arena};
    if (has_residual)
        self.panel.box = pk_inset(pk_cut_top(&box, 1 - RESIDUAL_SHARE), 0, 0, 0, PANEL_GAP);
    PK_TRY(prepare(&self, error));
    pk_draw_x_axis(&self.panel, has_residual ? NULL : "m/z");
    pk_draw_y_axis(&self.panel, is_empty ? NULL : "Intensity");
    if (is_empty) {
        pk_draw_notice(&self.panel, view->points.count ? "No points in this range" : "The spectrum is empty");
        return PK_OK;
    }
    pk_clip(canvas, self.panel.box);
    PK_TRY(draw_curves(&self, error));
    pk_unclip(canvas);
    draw_key(&self);
    PK_TRY(draw_labels(&self, error));
    return has_residual ? draw_residual(&self, box, error) : PK_OK;
}

pk_figure pk_spectrum_figure(const pk_spectrum_view *view)
{
    return (pk_figure){draw, view, .aspect = 0.52, 190};
}
