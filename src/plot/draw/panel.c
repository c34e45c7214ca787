#include "plot/draw/panel.h"

/* Narrower ranges than this share of their values have ticks that cannot be told apart. */
static const double NARROWEST = 1e-9;

pk_rect pk_inset(pk_rect area, double left, double top, double right, double bottom)
{
    return (pk_rect){area.left + left, area.top + top, pk_max(area.width - left - right, 1),
                     pk_max(area.height - top - bottom, 1)};
}

pk_rect pk_cut_top(pk_rect *area, double share)
{
    pk_rect cut = {area->left, area->top, area->width, share * area->height};
    *area = pk_inset(*area, 0, cut.height, 0, 0);
    return cut;
}

pk_rect pk_cut_left(pk_rect *area, double share)
{
    pk_rect cut = {area->left, area->top, share * area->width, area->height};
    *area = pk_inset(*area, cut.width, 0, 0, 0);
    return cut;
}

pk_range pk_range_padded(pk_range range, double share)
{
    double length = range.high - range.low, size = fabs(range.low);
    if (!(length >= 0) || isinf(length))
        return (pk_range){0, 1};
    double pad = length > NARROWEST * size ? share * length : pk_max(1, size / 1000);
    return (pk_range){range.low - pad, range.high + pad};
}

pk_range pk_range_or(pk_range wanted, pk_range data)
{
    double low = isfinite(wanted.low) ? wanted.low : pk_min(data.low, wanted.high);
    return pk_range_padded((pk_range){low, isfinite(wanted.high) ? wanted.high : pk_max(data.high, low)}, 0);
}

void pk_add_line(const pk_panel *panel, pk_points line)
{
    for (size_t i = 0; i < line.count; i++)
        (i ? pk_line_to : pk_move_to)(panel->canvas, pk_panel_x(panel, line.mz[i]),
                                      pk_panel_y(panel, line.intensity[i]));
}

void pk_draw_dots(const pk_panel *panel, pk_points dots, double share, double radius, pk_colour colour)
{
    /* Its multiples fall in step with no period in the order of the points. */
    static const double GOLDEN_RATIO = 1.618033988749895;
    for (size_t i = 0; i < dots.count; i++) {
        if (fmod((double)i * GOLDEN_RATIO, 1) >= share || !pk_range_contains(panel->y, dots.intensity[i]))
            continue;
        pk_add_circle(panel->canvas, pk_panel_x(panel, dots.mz[i]), pk_panel_y(panel, dots.intensity[i]),
                      radius);
        pk_fill(panel->canvas, colour, 0.5);
    }
}

void pk_draw_level(const pk_panel *panel, double y)
{
    y = pk_panel_y(panel, y);
    pk_add_segment(panel->canvas, panel->box.left, y, panel->box.left + panel->box.width, y);
    pk_stroke(panel->canvas, PK_LIGHT_GREY, PK_THIN);
}

void pk_draw_notice(const pk_panel *panel, const char *text)
{
    pk_rect box = panel->box;
    pk_write_within(panel->canvas, box.left + box.width / 2, box.top + box.height / 2, text,
                    (pk_type){.anchor = 0.5, .colour = PK_GREY, .typeset = true}, box.width);
}

void pk_draw_letter(pk_canvas *canvas, pk_rect area, const char *letter)
{
    pk_write(canvas, area.left, area.top + PK_KEY_ROOM / 2.0, letter, (pk_type){10, .bold = true});
}

static void draw_symbol(pk_canvas *canvas, pk_symbol symbol, pk_colour colour, pk_rect room)
{
    double y = room.top + room.height / 2;
    if (symbol == PK_LINE || symbol == PK_DASHES)
        pk_add_segment(canvas, room.left, y, room.left + room.width, y);
    else if (symbol == PK_DOT || symbol == PK_RING)
        pk_add_circle(canvas, room.left + room.width - 2, y, 2);
    else
        pk_add_rect(canvas, room);
    if (symbol == PK_DOT || symbol == PK_PATCH)
        pk_fill(canvas, colour, symbol == PK_DOT ? 1 : 0.35);
    else
        (symbol == PK_DASHES ? pk_stroke_dashed : pk_stroke)(canvas, colour, 0.8);
}

void pk_add_to_key(pk_key *key, pk_symbol symbol, pk_colour colour, const char *text)
{
    enum { SYMBOL_WIDTH = 10, DOT_WIDTH = 4, SYMBOL_HEIGHT = 5, GAP = 3, BETWEEN = 9, LEAST_TEXT = 24 };
    const pk_type type = {PK_SMALL_TEXT_SIZE, .typeset = symbol == PK_NO_SYMBOL};
    pk_canvas *canvas = key->panel->canvas;
    pk_rect box = key->panel->box;
    double width = symbol == PK_DOT || symbol == PK_RING ? DOT_WIDTH : SYMBOL_WIDTH;
    double x = box.left + key->used, y = box.top - PK_KEY_ROOM / 2.0, indent = symbol ? width + GAP : 0;
    double room = box.width + PK_RIGHT_ROOM - key->used - indent, needed = pk_text_width(canvas, text, type);
    key->used += indent + needed + BETWEEN;
    if (room < pk_min(needed, LEAST_TEXT))
        return;
    if (symbol)
        draw_symbol(canvas, symbol, colour, (pk_rect){x, y - SYMBOL_HEIGHT / 2.0, width, SYMBOL_HEIGHT});
    pk_write_within(canvas, x + indent, y, text, type, room);
}
