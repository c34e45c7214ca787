#include "plot/plate_figure.h"

#include "numeric/order.h"
#include "plot/plate_tree.h"

/* Scales leave out this share of the values at either end, so that a few wild spots do not flatten the rest.
 */
static const double TRIMMED = 0.01;
/* In points: a few spots do not grow to fill the panel. */
static const double WIDEST_PITCH = 20;
enum { LETTERS = 26, BINS = 81 };

/* Even about the median, which so gets the neutral colour. `values` has room for the spots. */
static pk_range range_of_slopes(const pk_plate_view *view, double *values)
{
    size_t count = 0;
    for (size_t i = 0; i < view->count; i++)
        if (!isnan(view->spots[i].slope))
            values[count++] = view->spots[i].slope;
    if (!count)
        return (pk_range){-1, 1};
    double middle = pk_median(values, count), above = pk_quantile(values, count, 1 - TRIMMED) - middle;
    double reach = pk_max(pk_max(above, middle - pk_quantile(values, count, TRIMMED)), 1);
    return (pk_range){middle - reach, middle + reach};
}

static void name_rows_and_columns(const pk_panel *panel, int rows, int columns, double pitch)
{
    pk_type type = {6, .anchor = 0.5};
    int every = (int)ceil(type.size / pitch);
    for (int row = 0; row < rows; row += every)
        pk_write(panel->canvas, panel->box.left - type.size, pk_panel_y(panel, -row),
                 pk_say("%s%c", row < LETTERS ? "" : "A", 'A' + row % LETTERS).text, type);
    every = (int)ceil(1.6 * type.size / pitch);
    for (int column = 0; column < columns; column += every)
        pk_write(panel->canvas, pk_panel_x(panel, column), panel->box.top + panel->box.height + type.size,
                 pk_say("%d", column + 1).text, type);
}

static void draw_slopes(pk_panel panel, const pk_plate_view *view, pk_range slopes)
{
    int rows = 0, columns = 0;
    size_t placed = 0, failed = 0;
    for (const pk_drawn_spot *spot = view->spots; spot < view->spots + view->count; spot++) {
        rows = spot->row >= rows ? spot->row + 1 : rows;
        columns = spot->column >= columns ? spot->column + 1 : columns;
        placed += spot->row >= 0;
        failed += isnan(spot->slope) != 0;
    }
    if (!placed) {
        columns = (int)ceil(sqrt(1.5 * (double)view->count));
        rows = (int)(view->count - 1) / columns + 1;
    }
    pk_panel whole = panel;
    double pitch = pk_min(pk_min(panel.box.width / columns, panel.box.height / rows), WIDEST_PITCH);
    panel = (pk_panel){panel.canvas,
                       {panel.box.left, panel.box.top, pitch * columns, pitch * rows},
                       {-0.5, columns - 0.5},
                       {0.5 - rows, 0.5}};
    for (int i = 0; i < (int)view->count; i++) {
        const pk_drawn_spot *spot = &view->spots[i];
        int row = placed ? spot->row : i / columns;
        if (row >= 0)
            pk_draw_spot(&panel, placed ? spot->column : i % columns, -row, 0.44 * pitch, spot->slope,
                         slopes);
    }
    if (placed)
        name_rows_and_columns(&panel, rows, columns, pitch);
    whole.box.height = pk_max(panel.box.height, 0.7 * whole.box.height);
    if (failed < view->count)
        pk_draw_colour_bar(&whole, slopes, pk_diverging_colour, false, "Slope of the correction (ppm)");
    pk_key key = {&whole, 0};
    if (failed)
        pk_add_to_key(&key, PK_NO_SYMBOL, 0, pk_say("\u00D7 not calibrated (%zu)", failed).text);
    if (placed < view->count)
        pk_add_to_key(&key, PK_NO_SYMBOL, 0,
                      placed ? pk_say("%zu without a place", view->count - placed).text
                             : "Places unknown: in the input's order");
}

/* `values` has room for the errors. */
static pk_range range_of_errors(const pk_mass_errors *errors, double *values)
{
    pk_range range = {0, 0};
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < errors->count; i++)
            values[i] = side ? errors->after[i] : errors->before[i];
        pk_range_include(&range, pk_quantile(values, errors->count, TRIMMED / 2));
        pk_range_include(&range, pk_quantile(values, errors->count, 1 - TRIMMED / 2));
    }
    return pk_range_padded(range, 0.08);
}

static const char *error_title(const pk_mass_errors *errors)
{
    return errors->are_known ? "Mass error (ppm)" : "Distance from the mean (ppm)";
}

static void draw_errors(pk_panel panel, const pk_mass_errors *errors, pk_range range)
{
    panel.x = PK_EMPTY_RANGE;
    for (size_t i = 0; i < errors->count; i++)
        pk_range_include(&panel.x, errors->mz[i]);
    panel.x = pk_range_padded(panel.x, 0.05);
    panel.y = range;
    pk_draw_level(&panel, 0);
    /* Before and after stand side by side, or the one would hide the other. */
    for (int side = 0; side < 2; side++) {
        pk_panel beside = panel;
        beside.box.left += side ? 0.8 : -0.8;
        pk_draw_dots(&beside, (pk_points){errors->mz, side ? errors->after : errors->before, errors->count},
                     PK_MOST_DOTS / (double)errors->count, 0.7, side ? PK_BLUE : PK_VERMILION);
    }
    pk_draw_x_axis(&panel, "m/z");
    pk_draw_y_axis(&panel, error_title(errors));
    pk_key key = {&panel, 0};
    pk_add_to_key(&key, PK_DOT, PK_VERMILION, "Before");
    pk_add_to_key(&key, PK_DOT, PK_BLUE, "After");
    pk_add_to_key(&key, PK_NO_SYMBOL, 0,
                  pk_say("%zu %s mass%s", errors->references, errors->are_known ? "known" : "shared",
                         errors->references == 1 ? "" : "es")
                      .text);
}

static void draw_histograms(pk_panel panel, const pk_mass_errors *errors, pk_range range)
{
    double counts[2][BINS] = {{0}}, width = (range.high - range.low) / BINS;
    panel.x = range;
    panel.y = (pk_range){0, 10};
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < errors->count; i++) {
            double bin = ((side ? errors->after[i] : errors->before[i]) - range.low) / width;
            if (bin >= 0 && bin < BINS)
                pk_range_include(&panel.y, 1.05 * ++counts[side][(int)bin]);
        }
    }
    pk_key key = {&panel, 0};
    for (int side = 0; side < 2; side++) {
        pk_colour colour = side ? PK_BLUE : PK_VERMILION;
        for (int outline = 0; outline < 2; outline++) {
            pk_move_to(panel.canvas, panel.box.left, pk_panel_y(&panel, 0));
            for (int edge = 0; edge <= BINS; edge++) {
                double x = pk_panel_x(&panel, range.low + edge * width);
                pk_line_to(panel.canvas, x, pk_panel_y(&panel, edge ? counts[side][edge - 1] : 0));
                pk_line_to(panel.canvas, x, pk_panel_y(&panel, edge < BINS ? counts[side][edge] : 0));
            }
            (outline ? pk_stroke : pk_fill)(panel.canvas, colour, outline ? PK_THIN : 0.35);
        }
        pk_add_to_key(&key, PK_PATCH, colour,
                      pk_say("%s: spread %s ppm", side ? "After" : "Before",
                             pk_say_fixed(side ? errors->spread_after : errors->spread_before, 1).text)
                          .text);
    }
    pk_draw_x_axis(&panel, error_title(errors));
    pk_draw_y_axis(&panel, "Peaks");
}

static pk_panel lettered(pk_canvas *canvas, pk_rect area, const char *letter)
{
    pk_draw_letter(canvas, area, letter);
    return (pk_panel){canvas,
                      .box = pk_inset(area, PK_LEFT_ROOM + 2, PK_KEY_ROOM, PK_RIGHT_ROOM, PK_BOTTOM_ROOM)};
}

static pk_status draw(pk_canvas *canvas, pk_rect area, const void *subject, pk_arena *arena, pk_error *error)
{
    const pk_plate_view *view = subject;
    double *values = PK_TAKE(arena, double, view->count + view->errors.count);
    if (!values)
        return PK_FAIL_MEMORY(error);
    bool is_column = area.height > 1.5 * area.width;
    pk_rect (*cut)(pk_rect *, double) = is_column ? pk_cut_top : pk_cut_left;
    pk_rect upper = pk_cut_top(&area, 0.5);
    pk_panel plate = lettered(canvas, cut(&upper, 0.5), "a"), tree = lettered(canvas, upper, "b");
    pk_panel dots = lettered(canvas, cut(&area, 0.5), "c"), bars = lettered(canvas, area, "d");
    pk_range slopes = range_of_slopes(view, values);
    plate.box = pk_inset(plate.box, -24, 0, PK_BAR_ROOM - PK_RIGHT_ROOM + 16, 0);
    draw_slopes(plate, view, slopes);
    PK_TRY(pk_draw_spanning_tree(&tree, view->spots, view->count, slopes, arena, error));
    if (!view->errors.count) {
        const char *notice =
            view->errors.are_known ? "No peak is near a known mass" : "The spots share no masses";
        pk_draw_notice(&dots, notice);
        pk_draw_notice(&bars, notice);
        return PK_OK;
    }
    pk_range range = range_of_errors(&view->errors, values);
    draw_errors(dots, &view->errors, range);
    draw_histograms(bars, &view->errors, range);
    return PK_OK;
}

pk_figure pk_plate_figure(const pk_plate_view *view)
{
    return (pk_figure){draw, view, 0.7, 350, 680};
}
