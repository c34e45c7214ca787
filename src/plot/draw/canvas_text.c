/* Text on a canvas. */
#include "plot/draw/cairo_canvas.h"

#include "io/stream/unicode.h"

#include <math.h>
#include <string.h>

/* The first has the measures of Arial and Helvetica, and the others stand in for characters that it lacks.
 * Where one is missing, the system picks another sans serif. */
static const char *const FONTS[] = {"Liberation Sans", "DejaVu Sans", "Noto Sans CJK SC"};
static const char REPLACEMENT[] = "\uFFFD", ELLIPSIS[] = "\u2026", MZ[] = "m/z";
/* As shares of the size. */
static const double HALF_CAPITAL = 0.35, RAISED_SIZE = 0.75, RAISED_BY = 0.4;
/* More than fits on a line. */
enum { MOST_BYTES = 1024 };

/* Cairo gives up on a page at the first character that it dislikes. */
static void copy_drawable(const char *text, char copy[MOST_BYTES])
{
    const char *end = text + strlen(text);
    size_t size = 0;
    while (text < end && size + 2 * sizeof ELLIPSIS < MOST_BYTES) {
        size_t length = pk_utf8_length(text, end);
        const unsigned char *last = (const unsigned char *)text + (length > 2 ? length - 2 : 0);
        bool is_noncharacter = length > 2 && ((last[0] == 0xBF && last[1] >= 0xBE) ||
                                              (last[-1] == 0xEF && last[0] == 0xB7 && last[1] >= 0x90));
        const char *shown = !length || is_noncharacter ? REPLACEMENT : *last < ' ' ? " " : NULL;
        size_t count = shown ? strlen(shown) : length;
        memcpy(copy + size, shown ? shown : text, count);
        size += count;
        text += length ? length : 1;
    }
    copy[size] = '\0';
}

static void select_font(pk_canvas *canvas, size_t font, bool italic, bool bold)
{
    canvas->call.cairo_select_font_face(canvas->cairo, FONTS[font],
                                        italic ? CAIRO_FONT_SLANT_ITALIC : CAIRO_FONT_SLANT_NORMAL,
                                        bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
}

/* Counts the characters that the selected font lacks, and adds the new ones to `list` unless that is NULL. */
static size_t find_lacking(pk_canvas *canvas, const char *text, pk_buffer *list)
{
    size_t count = 0;
    for (const char *end = text + strlen(text); text < end;) {
        size_t length = pk_utf8_length(text, end);
        cairo_glyph_t *glyphs = NULL;
        int glyph_count = 0;
        if (length > 1)
            canvas->call.cairo_scaled_font_text_to_glyphs(canvas->call.cairo_get_scaled_font(canvas->cairo),
                                                          0, 0, text, (int)length, &glyphs, &glyph_count,
                                                          NULL, NULL, NULL);
        bool lacks = glyphs && glyph_count && !glyphs->index;
        canvas->call.cairo_glyph_free(glyphs);
        if (lacks && list && !memmem(pk_buffer_string(list), list->size, text, length))
            pk_buffer_append(list, text, length);
        count += lacks;
        text += length ? length : 1;
    }
    return count;
}

static void select_font_for(pk_canvas *canvas, const char *text, bool italic, bool bold)
{
    size_t best = 0, fewest = SIZE_MAX;
    for (size_t font = 0; fewest && font < PK_COUNT(FONTS); font++) {
        select_font(canvas, font, italic, bold);
        size_t lacking = find_lacking(canvas, text, NULL);
        best = lacking < fewest ? font : best;
        fewest = lacking < fewest ? lacking : fewest;
    }
    if (fewest)
        select_font(canvas, best, italic, bold);
}

/* Returns the advance, and draws only if `x` is a number. */
static double set_run(pk_canvas *canvas, double x, const char *run, pk_type type, bool italic, bool raised)
{
    double size = type.size > 0 ? type.size : PK_TEXT_SIZE;
    cairo_text_extents_t extents;
    select_font_for(canvas, run, italic, type.bold);
    canvas->call.cairo_set_font_size(canvas->cairo, raised ? RAISED_SIZE * size : size);
    canvas->call.cairo_text_extents(canvas->cairo, run, &extents);
    if (!isnan(x)) {
        find_lacking(canvas, run, canvas->lacking);
        pk_move_to(canvas, x, size * (HALF_CAPITAL - raised * RAISED_BY));
        canvas->call.cairo_show_text(canvas->cairo, run);
        canvas->call.cairo_new_path(canvas->cairo);
    }
    return extents.x_advance;
}

static double set_text(pk_canvas *canvas, double x, const char *text, pk_type type)
{
    char copy[MOST_BYTES];
    double width = 0;
    copy_drawable(text, copy);
    for (char *run = copy, *end; *run; run = end) {
        bool italic = type.typeset && strncmp(run, MZ, strlen(MZ)) == 0, raised = type.typeset && *run == '^';
        run += raised;
        end = italic ? run + strlen(MZ) : raised ? run + strspn(run, "-0123456789") : run + 1;
        while (!italic && !raised && *end &&
               !(type.typeset && (*end == '^' || strncmp(end, MZ, strlen(MZ)) == 0)))
            end++;
        char following = *end;
        *end = '\0';
        width += set_run(canvas, x + width, run, type, italic, raised);
        *end = following;
    }
    return width;
}

double pk_text_width(pk_canvas *canvas, const char *text, pk_type type)
{
    return set_text(canvas, NAN, text, type);
}

void pk_write(pk_canvas *canvas, double x, double y, const char *text, pk_type type)
{
    canvas->call.cairo_save(canvas->cairo);
    canvas->call.cairo_translate(canvas->cairo, x, y);
    if (type.vertical)
        canvas->call.cairo_rotate(canvas->cairo, -M_PI_2);
    pk_set_colour(canvas, type.colour, 1);
    set_text(canvas, -type.anchor * pk_text_width(canvas, text, type), text, type);
    canvas->call.cairo_restore(canvas->cairo);
}

void pk_write_within(pk_canvas *canvas, double x, double y, const char *text, pk_type type, double room)
{
    char copy[MOST_BYTES] = "";
    copy_drawable(text, copy);
    for (size_t size = strlen(copy); size && pk_text_width(canvas, copy, type) > room;) {
        while (--size && (copy[size] & 0xC0) == 0x80)
            continue;
        memcpy(copy + size, ELLIPSIS, sizeof ELLIPSIS);
    }
    pk_write(canvas, x, y, copy, type);
}
