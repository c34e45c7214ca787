/* The scales of a panel. */
#include "plot/draw/panel.h"

/* In points: the least distance between ticks, and their length. */
static const double X_SPACING = 40, Y_SPACING = 19, TICK = 3;

typedef struct ticks {
    double step, first; /* the first tick is at first * step */
    int count, decimals;
    int exponent; /* the labels are in units of this power of ten */
} ticks;

/* Steps of 1, 2 or 5 times a power of ten. */
static ticks space_ticks(pk_range range, double room_for, bool may_scale)
{
    enum { LARGEST_PLAIN = 3, SMALLEST_PLAIN = -2, MOST_DECIMALS = 12 };
    static const double SLACK = 1e-6;
    double least = (range.high - range.low) / room_for, power = floor(log10(least));
    double lead = least / pow(10, power), factor = lead <= 1 ? 1 : lead <= 2 ? 2 : lead <= 5 ? 5 : 10;
    ticks chosen = {.step = factor * pow(10, power)};
    chosen.first = ceil(range.low / chosen.step - SLACK);
    chosen.count = (int)pk_clamp(floor(range.high / chosen.step + SLACK) - chosen.first + 1, 0, 1000);
    double largest = pk_max(fabs(chosen.first), fabs(chosen.first + chosen.count - 1)) * chosen.step;
    int magnitude = (int)floor(log10(pk_max(largest, chosen.step)) + SLACK);
    if (may_scale && (magnitude > LARGEST_PLAIN || magnitude < SMALLEST_PLAIN))
        chosen.exponent = magnitude;
    chosen.decimals = (int)pk_clamp(chosen.exponent - power - (factor == 10), 0, MOST_DECIMALS);
    return chosen;
}

static ticks choose_ticks(pk_range range, double room_for, bool may_scale)
{
    enum { FEWEST = 3, MOST_TRIES = 8 };
    ticks chosen = {0};
    for (int more = 0; chosen.count < FEWEST && more < MOST_TRIES; more++)
        chosen = space_ticks(range, pk_max(room_for, FEWEST) + more, may_scale);
    return chosen;
}

static double tick_value(const ticks *scale, int number)
{
    return (scale->first + number) * scale->step;
}

static pk_phrase tick_label(const ticks *scale, int number)
{
    return pk_say_fixed(tick_value(scale, number) / pow(10, scale->exponent), scale->decimals);
}

void pk_draw_x_axis(const pk_panel *panel, const char *title)
{
    pk_rect box = panel->box;
    double y = box.top + box.height;
    ticks scale = choose_ticks(panel->x, box.width / X_SPACING, false);
    pk_add_segment(panel->canvas, box.left, y, box.left + box.width, y);
    for (int i = 0; i < scale.count; i++) {
        double x = pk_panel_x(panel, tick_value(&scale, i));
        pk_add_segment(panel->canvas, x, y, x, y + TICK);
    }
    pk_stroke(panel->canvas, PK_BLACK, PK_THIN);
    if (!title)
        return;
    /* Where the numbers would touch, every second tick has one. */
    pk_type type = {PK_SMALL_TEXT_SIZE, .anchor = 0.5};
    double needed = pk_text_width(panel->canvas, tick_label(&scale, scale.count - 1).text, type) + TICK;
    int stride = needed > box.width * scale.step / (panel->x.high - panel->x.low) ? 2 : 1;
    for (int i = 0; i < scale.count; i += stride)
        pk_write(panel->canvas, pk_panel_x(panel, tick_value(&scale, i)), y + TICK + 5.5,
                 tick_label(&scale, i).text, type);
    pk_write_within(panel->canvas, box.left + box.width / 2, y + PK_BOTTOM_ROOM - 6, title,
                    (pk_type){.anchor = 0.5, .typeset = true}, box.width + 2 * PK_RIGHT_ROOM);
}

/* `side` is -1 for ticks to the left of x, and 1 for ticks to its right. */
static void draw_upright_scale(const pk_panel *panel, double x, double side, const ticks *scale,
                               bool is_logarithm, const char *title)
{
    pk_rect box = panel->box;
    pk_type type = {PK_SMALL_TEXT_SIZE, .anchor = side < 0, .typeset = true};
    for (int i = 0; i < scale->count; i++) {
        double value = tick_value(scale, i), y = pk_panel_y(panel, value);
        pk_add_segment(panel->canvas, x, y, x + side * TICK, y);
        pk_stroke(panel->canvas, PK_BLACK, PK_THIN);
        pk_phrase label = is_logarithm ? pk_say("10^%ld", lround(value)) : tick_label(scale, i);
        pk_write(panel->canvas, x + side * (TICK + 2), y, label.text, type);
    }
    pk_phrase full =
        scale->exponent ? pk_say("%s (\u00D710^%d)", title, scale->exponent) : pk_say("%s", title);
    pk_write(panel->canvas, x + side * (PK_LEFT_ROOM - 5), box.top + box.height / 2, full.text,
             (pk_type){.anchor = 0.5, .vertical = true, .typeset = true});
}

void pk_draw_y_axis(const pk_panel *panel, const char *title)
{
    pk_rect box = panel->box;
    pk_add_segment(panel->canvas, box.left, box.top, box.left, box.top + box.height);
    pk_stroke(panel->canvas, PK_BLACK, PK_THIN);
    ticks scale = choose_ticks(panel->y, box.height / Y_SPACING, true);
    if (title)
        draw_upright_scale(panel, box.left, -1, &scale, false, title);
}

void pk_draw_colour_bar(const pk_panel *beside, pk_range range, pk_colour (*colour)(double share),
                        bool is_logarithm, const char *title)
{
    enum { GAP = 6, WIDTH = 6, SHADES = 128 };
    pk_rect box = beside->box;
    pk_panel bar = {beside->canvas, {box.left + box.width + GAP, box.top, WIDTH, box.height}, {0, 1}, range};
    /* Each shade runs to the top, so that no seams show. */
    for (int i = 0; i < SHADES; i++) {
        pk_add_rect(bar.canvas, pk_inset(bar.box, 0, 0, 0, box.height * i / SHADES));
        pk_fill(bar.canvas, colour((i + 0.5) / SHADES), 1);
    }
    pk_add_rect(bar.canvas, bar.box);
    pk_stroke(bar.canvas, PK_BLACK, PK_THIN);
    ticks scale = choose_ticks(range, box.height / Y_SPACING, !is_logarithm);
    if (is_logarithm && scale.step < 1)
        scale = (ticks){1, ceil(range.low), (int)(floor(range.high) - ceil(range.low)) + 1, 0, 0};
    draw_upright_scale(&bar, bar.box.left + WIDTH, 1, &scale, is_logarithm, title);
}
