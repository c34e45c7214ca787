#include "plot/draw/labels.h"

#include "plot/draw/reduce.h"

#include <stdlib.h>

/* In points. A label may rise some lines above its peak, with a leader. */
static const double LINE = 8, CLEARANCE = 2;
/* A label on a lower peak than this would seem to point at nothing. */
static const double LEAST_HEIGHT = 2;
enum { MOST_LINES = 4, MOST_TRIED = 400 };

static int by_height(const void *a, const void *b)
{
    const pk_label *first = a, *second = b;
    if (first->height != second->height)
        return first->height < second->height ? 1 : -1;
    return (first->mz > second->mz) - (first->mz < second->mz);
}

static bool collides(pk_rect rect, const pk_rect *taken, size_t count)
{
    for (const pk_rect *other = taken; other < taken + count; other++)
        if (rect.left < other->left + other->width && other->left < rect.left + rect.width &&
            rect.top < other->top + other->height && other->top < rect.top + rect.height)
            return true;
    return false;
}

static bool covers_signal(const pk_panel *panel, pk_rect rect, pk_points signal)
{
    double per_point = (panel->x.high - panel->x.low) / panel->box.width;
    double low = panel->x.low + (rect.left - panel->box.left) * per_point;
    pk_points under = pk_points_within(signal, (pk_range){low, low + rect.width * per_point}, 0);
    for (size_t i = 0; i < under.count; i++)
        if (pk_panel_y(panel, under.intensity[i]) < rect.top + rect.height)
            return true;
    return false;
}

/* Adds the label's place, and that of its leader, to `taken`. False if there is none. */
static bool place(const pk_panel *panel, const pk_label *label, double width, pk_points signal,
                  pk_rect *taken, size_t count)
{
    static const double ANCHORS[] = {0.5, 0.1, 0.9};
    double x = pk_panel_x(panel, label->x), y = pk_panel_y(panel, label->y) - CLEARANCE;
    double height = label->note ? 2 * LINE : LINE;
    pk_rect box = panel->box;
    for (int half_lines = 0; half_lines <= 2 * MOST_LINES; half_lines++) {
        for (size_t i = 0; i < PK_COUNT(ANCHORS); i++) {
            double rise = half_lines * LINE / 2;
            pk_rect text = {x - ANCHORS[i] * width, y - rise - height, width, height};
            pk_rect leader = {x - 1, y - rise, 2, rise};
            if (text.top < box.top || text.left < box.left || text.left + width > box.left + box.width ||
                collides(text, taken, count) || collides(leader, taken, count) ||
                covers_signal(panel, text, signal))
                continue;
            taken[count] = text;
            taken[count + 1] = leader;
            return true;
        }
    }
    return false;
}

/* For a peak that is buried among others: a patch of its colour and its label, in an upper corner. */
static bool place_in_corner(const pk_panel *panel, double width, pk_points signal, pk_rect *taken,
                            size_t count)
{
    pk_rect box = panel->box;
    for (int side = 1; side >= 0; side--) {
        for (int line = 0; line < PK_SERIES_COLOURS; line++) {
            pk_rect entry = {side ? box.left + box.width - width - LINE : box.left + LINE / 2,
                             box.top + line * (LINE + 1), width + LINE, LINE};
            if (collides(entry, taken, count) || covers_signal(panel, entry, signal))
                continue;
            taken[count] = pk_inset(entry, LINE, 0, 0, 0);
            taken[count + 1] = (pk_rect){entry.left, entry.top, 0, 0};
            return true;
        }
    }
    return false;
}

pk_status pk_draw_labels(const pk_panel *panel, pk_label *labels, size_t count, pk_label_style style,
                         pk_points signal, pk_arena *arena, pk_error *error)
{
    /* More lines of labels than one for this many points of width hide the spectrum. */
    static const double WIDTH_PER_LABEL = 20;
    pk_rect *taken = PK_TAKE(arena, pk_rect, (size_t)2 * MOST_TRIED);
    if (!taken)
        return PK_FAIL_MEMORY(error);
    qsort(labels, count, sizeof *labels, by_height);
    size_t placed = 0, most = (size_t)(panel->box.width / WIDTH_PER_LABEL);
    for (size_t i = 0; i < count && i < MOST_TRIED && placed < most; i++) {
        const pk_label *label = &labels[i];
        if (label->height < LEAST_HEIGHT * (panel->y.high - panel->y.low) / panel->box.height)
            continue;
        pk_phrase text = label->text ? pk_say("%s", label->text) : pk_say_fixed(label->mz, style.decimals);
        if (label->charge)
            text = pk_say("%s (%s)", text.text, pk_say_charge(label->charge, style.polarity).text);
        pk_type type = {PK_SMALL_TEXT_SIZE, .anchor = 0.5, .colour = pk_ink_colour(label->colour)};
        double width = pk_text_width(panel->canvas, text.text, type) + 2 * CLEARANCE;
        if (label->note)
            width = pk_max(width, pk_text_width(panel->canvas, label->note, type) + 2 * CLEARANCE);
        bool is_buried = !place(panel, label, width, signal, taken, 2 * placed);
        if (is_buried && !(style.colours_differ && place_in_corner(panel, width, signal, taken, 2 * placed)))
            continue;
        pk_rect at = taken[2 * placed], leader = taken[2 * placed + 1];
        placed++;
        most -= label->note != NULL;
        pk_write(panel->canvas, at.left + width / 2, at.top + LINE / 2, text.text, type);
        if (label->note)
            pk_write(panel->canvas, at.left + width / 2, at.top + 1.5 * LINE, label->note, type);
        if (is_buried) {
            pk_add_rect(panel->canvas, (pk_rect){leader.left, leader.top + CLEARANCE, LINE, LINE / 2});
            pk_fill(panel->canvas, label->colour, 0.6);
        } else if (leader.height > 0) {
            pk_add_segment(panel->canvas, leader.left + 1, leader.top, leader.left + 1,
                           leader.top + leader.height);
            pk_stroke(panel->canvas, PK_LIGHT_GREY, 0.3);
        }
    }
    return PK_OK;
}
