#include "plot/molecules/marked_panel.h"

#include "plot/draw/reduce.h"

enum { COLUMNS_PER_POINT = 4 };
/* In points. */
static const double RADIUS = 2.1, MARK_ROOM = 6, LINE_ROOM = 12;

void pk_draw_mark(pk_canvas *canvas, int mark, double x, double y)
{
    /* Regular polygons, with the angle of the first corner in turns; the star has every second one drawn in.
     */
    static const struct {
        int corners;
        double turn, size, inner;
    } SHAPES[PK_SERIES_COLOURS] = {{24, 0, 1, 1},   {3, 0.25, 1.25, 1}, {4, 0.125, 1.2, 1},
                                   {4, 0, 1.25, 1}, {3, 0.75, 1.25, 1}, {10, 0.75, 1.4, 0.5}};
    for (int i = 0; i < SHAPES[mark].corners; i++) {
        double angle = 2 * M_PI * (SHAPES[mark].turn + (double)i / SHAPES[mark].corners);
        double radius = RADIUS * SHAPES[mark].size * (i % 2 ? SHAPES[mark].inner : 1);
        (i ? pk_line_to : pk_move_to)(canvas, x + radius * cos(angle), y + radius * sin(angle));
    }
    pk_fill(canvas, pk_series_colour((size_t)mark), 1);
}

double pk_highest_within(pk_points points, pk_range range)
{
    pk_points inside = pk_points_within(points, range, 0);
    double highest = 0;
    for (size_t i = 0; i < inside.count; i++)
        highest = pk_max(highest, inside.intensity[i]);
    return highest;
}

pk_range pk_marked_heights(const pk_panel *panel, pk_points points, int lines)
{
    double highest = pk_highest_within(points, panel->x), height = panel->box.height;
    return (pk_range){
        0, highest > 0 ? highest * height / pk_max(height - MARK_ROOM - lines * LINE_ROOM, height / 2) : 1};
}

static void draw_signal(const pk_panel *panel, pk_points signal, bool is_centroided)
{
    pk_clip(panel->canvas, panel->box);
    for (size_t i = 0; is_centroided && i < signal.count; i++) {
        double x = pk_panel_x(panel, signal.mz[i]);
        pk_add_segment(panel->canvas, x, pk_panel_y(panel, 0), x, pk_panel_y(panel, signal.intensity[i]));
    }
    if (!is_centroided)
        pk_add_line(panel, signal);
    pk_stroke(panel->canvas, PK_GREY, PK_THIN);
    pk_unclip(panel->canvas);
}

/* Lifts a mark above those that are there already. `taken` has their places, in points. */
static double free_height(double x, double y, double (*taken)[2], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (fabs(taken[i][0] - x) < 2 * RADIUS && fabs(taken[i][1] - y) < 2 * RADIUS) {
            y = taken[i][1] - MARK_ROOM;
            i = (size_t)-1;
        }
    }
    return y;
}

/* Draws the marks, and raises the skyline over them. It has one entry for each point of width. Leaves the top
 * of each peak, or of its mark, in its label. */
static void draw_marks(const pk_panel *panel, pk_marked_spectrum spectrum, double (*taken)[2],
                       double *skyline, pk_label *labels)
{
    double per_point = panel->y.high / panel->box.height;
    size_t count = 0;
    for (size_t i = 0; i < spectrum.count; i++) {
        const pk_marked_peak *peak = &spectrum.peaks[i];
        double centre = (peak->place.low + peak->place.high) / 2, x = pk_panel_x(panel, centre);
        labels[i] =
            (pk_label){centre,
                       pk_highest_within(spectrum.points, peak->place),
                       centre,
                       .colour = peak->mark == PK_NO_MARK ? PK_BLACK : pk_series_colour((size_t)peak->mark),
                       .height = *peak->label.text ? peak->rank : 0,
                       .text = peak->label.text,
                       .note = peak->note};
        if (peak->mark == PK_NO_MARK)
            continue;
        double y = free_height(x, pk_panel_y(panel, labels[i].y) - MARK_ROOM + RADIUS, taken, count);
        if (y < panel->box.top + RADIUS)
            continue;
        pk_draw_mark(panel->canvas, peak->mark, x, y);
        taken[count][0] = x;
        taken[count++][1] = y;
        labels[i].y = (panel->box.top + panel->box.height - y + RADIUS) * per_point;
        for (long k = lround(x - panel->box.left - RADIUS); k < lround(x - panel->box.left + RADIUS); k++)
            if (k >= 0 && k < (long)panel->box.width)
                skyline[k] = pk_max(skyline[k], labels[i].y);
    }
}

pk_status pk_draw_marked_spectrum(const pk_panel *panel, pk_marked_spectrum spectrum, pk_arena *arena,
                                  pk_error *error)
{
    size_t columns = (size_t)panel->box.width;
    pk_points signal = spectrum.points;
    if (!spectrum.is_centroided)
        PK_TRY(pk_restore_zeros(spectrum.points, arena, &signal, error));
    PK_TRY((spectrum.is_centroided ? pk_reduce_sticks : pk_reduce_line)(
        signal, panel->x, COLUMNS_PER_POINT * columns, arena, &signal, error));
    double *places = PK_TAKE(arena, double, columns), *skyline = PK_TAKE(arena, double, columns);
    double(*taken)[2] = (double(*)[2])PK_TAKE(arena, double, 2 * spectrum.count + 2);
    pk_label *labels = PK_TAKE(arena, pk_label, spectrum.count + 1);
    if (!places || !skyline || !taken || !labels)
        return PK_FAIL_MEMORY(error);
    double step = (panel->x.high - panel->x.low) / panel->box.width;
    for (size_t k = 0; k < columns; k++) {
        places[k] = panel->x.low + ((double)k + 0.5) * step;
        skyline[k] = pk_highest_within(signal, (pk_range){places[k] - step / 2, places[k] + step / 2});
    }
    draw_signal(panel, signal, spectrum.is_centroided);
    draw_marks(panel, spectrum, taken, skyline, labels);
    return pk_draw_labels(panel, labels, spectrum.count, (pk_label_style){0},
                          (pk_points){places, skyline, columns}, arena, error);
}
