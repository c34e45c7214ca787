#include "plot/map_figure.h"

#include "numeric/order.h"
#include "plot/panel.h"
#include "plot/reduce.h"

/* A trace of one pixel stays visible in print. */
static const double PIXELS_PER_POINT = 1.25, CHROMATOGRAM_SHARE = 0.18;
/* The colours span the cells from this quantile up, but within so many powers of ten. */
static const double FAINTEST_SHARE = 0.02, FEWEST_DECADES = 1.2, MOST_DECADES = 5;
/* More outlines than one for so many square points hide the signal. */
static const double AREA_PER_OUTLINE = 250;
enum { CHARGES_SHOWN = 4 };

/* Over the raw signal, a feature that was dewarped belongs where it was measured. */
static pk_feature as_drawn(const pk_map_view *view, size_t number)
{
    pk_feature feature = view->features->features[number];
    double shift = view->heat && !isnan(feature.rt_original) ? feature.rt_original - feature.rt : 0;
    feature.mz = view->heat && !isnan(feature.mz_original) ? feature.mz_original : feature.mz;
    feature.rt_start = (isnan(feature.rt_start) ? feature.rt : feature.rt_start) + shift;
    feature.rt_end = (isnan(feature.rt_end) ? feature.rt : feature.rt_end) + shift;
    feature.rt += shift;
    return feature;
}

static bool is_in_sight(const pk_panel *panel, const pk_feature *feature)
{
    return pk_range_contains(panel->y, feature->mz) && feature->rt_end >= panel->x.low &&
           feature->rt_start <= panel->x.high;
}

static pk_status draw_heat(const pk_panel *panel, const pk_heat *heat, pk_arena *arena, pk_error *error)
{
    size_t columns = (size_t)ceil(panel->box.width * PIXELS_PER_POINT);
    size_t rows = (size_t)ceil(panel->box.height * PIXELS_PER_POINT), size = columns * rows, count = 0;
    float *picture = PK_TAKE(arena, float, size);
    double *levels = PK_TAKE(arena, double, size);
    pk_colour *pixels = PK_TAKE(arena, pk_colour, size);
    if (!picture || !levels || !pixels)
        return PK_FAIL_MEMORY(error);
    pk_heat_sample(heat, panel->x, panel->y, columns, rows, picture);
    for (size_t i = 0; i < size; i++)
        if (picture[i] > 0 && isfinite(picture[i]))
            levels[count++] = log10((double)picture[i]);
    if (!count) {
        pk_draw_notice(panel, "No signal in this range");
        return PK_OK;
    }
    double top = pk_quantile(levels, count, 1);
    double decades = pk_clamp(top - pk_quantile(levels, count, FAINTEST_SHARE), FEWEST_DECADES, MOST_DECADES);
    for (size_t i = 0; i < size; i++)
        pixels[i] =
            picture[i] > 0 ? pk_rising_colour(1 + (log10((double)picture[i]) - top) / decades) : PK_WHITE;
    pk_paint(panel->canvas, panel->box, pixels, (int)columns, (int)rows);
    pk_draw_colour_bar(panel, (pk_range){top - decades, top}, pk_rising_colour, true, "Intensity");
    return PK_OK;
}

static pk_status outline_features(const pk_panel *panel, const pk_map_view *view, pk_arena *arena,
                                  pk_error *error)
{
    static const double CLEARANCE = 0.9;
    size_t in_sight = 0, count = 0,
           most = (size_t)(panel->box.width * panel->box.height / AREA_PER_OUTLINE) + 1;
    double *intensities = PK_TAKE(arena, double, view->features->count);
    if (!intensities)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < view->features->count; i++) {
        pk_feature feature = as_drawn(view, i);
        if (is_in_sight(panel, &feature))
            intensities[in_sight++] = feature.intensity;
    }
    double least = in_sight > most ? pk_select(intensities, in_sight, in_sight - most) : -INFINITY;
    pk_clip(panel->canvas, panel->box);
    for (size_t i = 0; i < view->features->count; i++) {
        pk_feature feature = as_drawn(view, i);
        if (!is_in_sight(panel, &feature) || feature.intensity < least)
            continue;
        double left = pk_panel_x(panel, feature.rt_start), bottom = pk_panel_y(panel, feature.mz);
        double top = pk_panel_y(panel, feature.mz + (isnan(feature.mz_span) ? 0 : feature.mz_span));
        pk_rect extent = {left, top, pk_panel_x(panel, feature.rt_end) - left, bottom - top};
        pk_add_rect(panel->canvas, pk_inset(extent, -CLEARANCE, -CLEARANCE, -CLEARANCE, -CLEARANCE));
        count++;
    }
    pk_stroke(panel->canvas, PK_VERMILION, 0.4);
    pk_unclip(panel->canvas);
    pk_key key = {panel, 0};
    pk_add_to_key(&key, PK_OUTLINE, PK_VERMILION,
                  count < in_sight ? pk_say("The %zu most intense of %zu features", count, in_sight).text
                                   : pk_say("%zu feature%s", count, count == 1 ? "" : "s").text);
    return PK_OK;
}

static int charge_class(int charge)
{
    charge = charge < 0 ? -charge : charge;
    return charge < CHARGES_SHOWN ? charge : CHARGES_SHOWN;
}

static void draw_features_alone(const pk_panel *panel, const pk_map_view *view)
{
    static const char *const NAMES[] = {"unknown", "1", "2", "3", "\u2265 4"};
    static const double SMALLEST = 0.6, LARGEST = 3.2;
    pk_range levels = PK_EMPTY_RANGE;
    bool has_charge[CHARGES_SHOWN + 1] = {0};
    size_t in_sight = 0;
    for (size_t i = 0; i < view->features->count; i++)
        if (view->features->features[i].intensity > 0)
            pk_range_include(&levels, log10(view->features->features[i].intensity));
    levels = pk_range_padded(levels, 0);
    pk_clip(panel->canvas, panel->box);
    for (size_t i = 0; i < view->features->count; i++) {
        pk_feature feature = as_drawn(view, i);
        if (!is_in_sight(panel, &feature))
            continue;
        int charge = charge_class(feature.charge);
        double share =
            feature.intensity > 0 ? (log10(feature.intensity) - levels.low) / (levels.high - levels.low) : 0;
        double y = pk_panel_y(panel, feature.mz);
        pk_colour colour = charge ? pk_series_colour((size_t)charge - 1) : PK_GREY;
        pk_add_segment(panel->canvas, pk_panel_x(panel, feature.rt_start), y,
                       pk_panel_x(panel, feature.rt_end), y);
        pk_stroke(panel->canvas, colour, 0.25);
        pk_add_circle(panel->canvas, pk_panel_x(panel, feature.rt), y,
                      SMALLEST + share * (LARGEST - SMALLEST));
        pk_fill(panel->canvas, colour, 0.7);
        has_charge[charge] = true;
        in_sight++;
    }
    pk_unclip(panel->canvas);
    if (!in_sight) {
        pk_draw_notice(panel,
                       view->features->count ? "No features in this range" : "The map has no features");
        return;
    }
    pk_key key = {panel, 0};
    pk_add_to_key(&key, PK_NO_SYMBOL, 0, pk_say("%zu features of charge", in_sight).text);
    for (size_t charge = 0; charge <= CHARGES_SHOWN; charge++)
        if (has_charge[charge])
            pk_add_to_key(&key, PK_DOT, charge ? pk_series_colour(charge - 1) : PK_GREY, NAMES[charge]);
    pk_add_to_key(&key, PK_NO_SYMBOL, 0, "Size: log intensity");
}

static pk_status draw_chromatogram(pk_panel panel, pk_points points, pk_arena *arena, pk_error *error)
{
    pk_points line;
    PK_TRY(pk_reduce_line(points, panel.x, (size_t)(4 * panel.box.width), arena, &line, error));
    panel.y = (pk_range){0, 0};
    for (size_t i = 0; i < line.count; i++)
        pk_range_include(&panel.y, line.intensity[i]);
    panel.y.high = panel.y.high > 0 ? 1.05 * panel.y.high : 1;
    pk_clip(panel.canvas, panel.box);
    pk_add_line(&panel, line);
    pk_stroke(panel.canvas, PK_BLACK, PK_THIN);
    pk_unclip(panel.canvas);
    pk_draw_x_axis(&panel, NULL);
    pk_draw_y_axis(&panel, "TIC");
    return PK_OK;
}

static pk_status draw(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena, pk_error *error)
{
    const pk_map_view *view = subject;
    pk_range time = PK_EMPTY_RANGE, mz = PK_EMPTY_RANGE;
    for (size_t i = 0; i < view->features->count; i++) {
        pk_range_include(&time, view->features->features[i].rt);
        pk_range_include(&mz, view->features->features[i].mz);
    }
    bool has_scans = view->heat && view->heat->rows;
    pk_panel panel = {canvas,
                      pk_inset(area, PK_LEFT_ROOM, view->heat ? PK_TEXT_SIZE : PK_KEY_ROOM,
                               view->heat ? PK_BAR_ROOM : PK_RIGHT_ROOM, PK_BOTTOM_ROOM),
                      pk_range_or(view->time, has_scans ? view->heat->time : pk_range_padded(time, 0.03)),
                      pk_range_or(view->mz, has_scans ? view->heat->mz : pk_range_padded(mz, 0.03))};
    if (view->heat) {
        pk_panel upper = panel;
        upper.box = pk_cut_top(&panel.box, CHROMATOGRAM_SHARE);
        panel.box = pk_inset(panel.box, 0, PK_KEY_ROOM + 4, 0, 0);
        PK_TRY(draw_chromatogram(upper, view->chromatogram, arena, error));
        PK_TRY(draw_heat(&panel, view->heat, arena, error));
        PK_TRY(outline_features(&panel, view, arena, error));
    } else {
        draw_features_alone(&panel, view);
    }
    pk_draw_x_axis(&panel, "Retention time (s)");
    pk_draw_y_axis(&panel, "m/z");
    return PK_OK;
}

pk_figure pk_map_figure(const pk_map_view *view)
{
    return (pk_figure){draw, view, view->heat ? 0.75 : 0.6, 240};
}
