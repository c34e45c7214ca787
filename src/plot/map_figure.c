#include "plot/map_figure.h"

#include "numeric/order.h"
#include "plot/draw/panel.h"
#include "plot/draw/reduce.h"

/* A trace of one pixel stays visible in print. */
static const double PIXELS_PER_POINT = 1.25, CHROMATOGRAM_SHARE = 0.18;
/* The colours span the cells from this quantile up, but within so many powers of ten. */
static const double FAINTEST_SHARE = 0.02, FEWEST_DECADES = 1.2, MOST_DECADES = 5;
/* In square points. More outlines than this allows hide the signal, and more dots hide each other. */
static const double AREA_PER_OUTLINE = 250, AREA_PER_DOT = 15;
enum { CHARGES_SHOWN = 4 };

pk_feature pk_feature_as_measured(pk_feature feature)
{
    double shift = isnan(feature.rt_original) ? 0 : feature.rt_original - feature.rt;
    feature.mz = isnan(feature.mz_original) ? feature.mz : feature.mz_original;
    feature.rt += shift;
    feature.rt_start += shift;
    feature.rt_end += shift;
    return feature;
}

static pk_feature as_drawn(const pk_map_view *view, size_t number)
{
    pk_feature feature = view->features->features[number];
    feature.rt_start = isnan(feature.rt_start) ? feature.rt : feature.rt_start;
    feature.rt_end = isnan(feature.rt_end) ? feature.rt : feature.rt_end;
    return view->heat ? pk_feature_as_measured(feature) : feature;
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

typedef struct selection {
    pk_feature *features; /* as drawn */
    size_t count, in_sight;
} selection;

/* The most intense of those in sight, one for each `area` of the panel. */
static pk_status select_features(const pk_panel *panel, const pk_map_view *view, double area, pk_arena *arena,
                                 selection *chosen, pk_error *error)
{
    size_t most = (size_t)(panel->box.width * panel->box.height / area) + 1, all = view->features->count;
    double *intensities = PK_TAKE(arena, double, all);
    *chosen = (selection){.features = PK_TAKE(arena, pk_feature, most < all ? most : all)};
    if (!intensities || !chosen->features)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < all; i++) {
        pk_feature feature = as_drawn(view, i);
        if (is_in_sight(panel, &feature))
            intensities[chosen->in_sight++] = feature.intensity;
    }
    size_t count = chosen->in_sight, above = 0, tied = 0;
    double least = count > most ? pk_select(intensities, count, count - most) : -INFINITY;
    for (size_t i = 0; i < count; i++) {
        above += intensities[i] > least;
        tied += intensities[i] == least;
    }
    /* Those that tie for the last places are thinned evenly, as a map is often in the order of time. */
    for (size_t i = 0, credit = 0; i < all; i++) {
        pk_feature feature = as_drawn(view, i);
        if (!is_in_sight(panel, &feature) || feature.intensity < least)
            continue;
        if (feature.intensity == least) {
            if ((credit += most - above) < tied)
                continue;
            credit -= tied;
        }
        if (chosen->count < most)
            chosen->features[chosen->count++] = feature;
    }
    return PK_OK;
}

static pk_phrase say_selection(selection chosen)
{
    return chosen.count < chosen.in_sight
               ? pk_say("The %zu most intense of %zu features", chosen.count, chosen.in_sight)
               : pk_say("%zu feature%s", chosen.count, chosen.count == 1 ? "" : "s");
}

static void outline_features(const pk_panel *panel, selection chosen)
{
    static const double CLEARANCE = 0.9;
    pk_clip(panel->canvas, panel->box);
    for (const pk_feature *feature = chosen.features; feature < chosen.features + chosen.count; feature++) {
        double left = pk_panel_x(panel, feature->rt_start), bottom = pk_panel_y(panel, feature->mz);
        double top = pk_panel_y(panel, feature->mz + (isnan(feature->mz_span) ? 0 : feature->mz_span));
        pk_rect extent = {left, top, pk_panel_x(panel, feature->rt_end) - left, bottom - top};
        pk_add_rect(panel->canvas, pk_inset(extent, -CLEARANCE, -CLEARANCE, -CLEARANCE, -CLEARANCE));
    }
    pk_stroke(panel->canvas, PK_VERMILION, 0.4);
    pk_unclip(panel->canvas);
    pk_add_to_key(&(pk_key){panel, 0}, PK_OUTLINE, PK_VERMILION, say_selection(chosen).text);
}

static int charge_group(int charge)
{
    charge = charge < 0 ? -charge : charge;
    return charge < CHARGES_SHOWN ? charge : CHARGES_SHOWN;
}

static pk_colour colour_of_group(int group)
{
    return group ? pk_series_colour((size_t)group - 1) : PK_GREY;
}

static void draw_features_alone(const pk_panel *panel, selection chosen)
{
    static const char *const NAMES[] = {"unknown", "1", "2", "3", "\u2265 4"};
    static const double SMALLEST = 0.6, LARGEST = 3.2;
    const pk_feature *end = chosen.features + chosen.count;
    pk_range levels = PK_EMPTY_RANGE;
    bool has_group[CHARGES_SHOWN + 1] = {0};
    for (const pk_feature *feature = chosen.features; feature < end; feature++)
        if (feature->intensity > 0)
            pk_range_include(&levels, log10(feature->intensity));
    levels = pk_range_padded(levels, 0);
    pk_clip(panel->canvas, panel->box);
    for (const pk_feature *feature = chosen.features; feature < end; feature++) {
        int group = charge_group(feature->charge);
        double share = feature->intensity > 0
                           ? (log10(feature->intensity) - levels.low) / (levels.high - levels.low)
                           : 0;
        double y = pk_panel_y(panel, feature->mz);
        pk_add_segment(panel->canvas, pk_panel_x(panel, feature->rt_start), y,
                       pk_panel_x(panel, feature->rt_end), y);
        pk_stroke(panel->canvas, colour_of_group(group), 0.25);
        pk_add_circle(panel->canvas, pk_panel_x(panel, feature->rt), y,
                      SMALLEST + share * (LARGEST - SMALLEST));
        pk_fill(panel->canvas, colour_of_group(group), 0.7);
        has_group[group] = true;
    }
    pk_unclip(panel->canvas);
    pk_key key = {panel, 0};
    pk_add_to_key(&key, PK_NO_SYMBOL, 0, pk_say("%s of charge", say_selection(chosen).text).text);
    for (int group = 0; group <= CHARGES_SHOWN; group++)
        if (has_group[group])
            pk_add_to_key(&key, PK_DOT, colour_of_group(group), NAMES[group]);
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
    }
    selection chosen;
    PK_TRY(
        select_features(&panel, view, view->heat ? AREA_PER_OUTLINE : AREA_PER_DOT, arena, &chosen, error));
    if (view->heat)
        outline_features(&panel, chosen);
    else if (chosen.count)
        draw_features_alone(&panel, chosen);
    else
        pk_draw_notice(&panel,
                       view->features->count ? "No features in this range" : "The map has no features");
    pk_draw_x_axis(&panel, "Retention time (s)");
    pk_draw_y_axis(&panel, "m/z");
    return PK_OK;
}

pk_figure pk_map_figure(const pk_map_view *view)
{
    return (pk_figure){draw, view, .aspect = view->heat ? 0.75 : 0.6, 240};
}
