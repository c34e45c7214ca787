#include "plot/html.h"

#include "io/codec/base64.h"
#include "io/xml/xml.h"

#include <string.h>

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n"
    "<meta http-equiv=\"Content-Security-Policy\""
    " content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\"/>\n"
    "<style>\n"
    "body { font: 15px/1.45 'Liberation Sans', Arial, sans-serif; color: #1a1a1a; background: #fff;\n"
    "  max-width: 62em; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }\n"
    "h1 { font-size: 1.6em; }\n"
    "h2 { font-size: 1.25em; margin-top: 1.8em; border-bottom: 1px solid #ccc; break-after: avoid; }\n"
    "h3 { font-size: 1em; margin: 1.6em 0 0.3em; break-after: avoid; }\n"
    "figure { margin: 1.5em 0; break-inside: avoid; }\n"
    "img { width: 100%; }\n"
    "figcaption, footer { color: #555; font-size: 0.9em; }\n"
    "footer { margin-top: 2em; }\n"
    ".table { max-height: 32em; overflow: auto; margin: 1em 0; }\n"
    ".facts { max-height: none; }\n"
    "table { border-collapse: collapse; font-size: 0.9em; font-variant-numeric: tabular-nums; }\n"
    "th, td { padding: 0.2em 0.8em; text-align: left; vertical-align: top; }\n"
    "thead th { position: sticky; top: 0; background: #e8eef3; }\n"
    "tbody tr:nth-child(even) { background: #f5f7f9; }\n"
    ".number { text-align: right; }\n"
    "td { white-space: nowrap; }\n"
    "td.long, th + td { white-space: normal; overflow-wrap: anywhere; min-width: 11em; }\n"
    ".warning { background: #fdf1dc; border-left: 4px solid #d55e00; padding: 0.4em 0.8em; }\n"
    "pre { font: 13px/1.5 'Liberation Mono', monospace; color: #666; white-space: pre-wrap; }\n"
    "mark { background: #c4dcec; color: #000; font-weight: bold; }\n"
    "@media (max-width: 600px) { body { margin: 1em auto; } th, td { padding: 0.2em 0.4em; }\n"
    "  pre { font-size: 12px; } }\n"
    "@media print { .table { max-height: none; overflow: visible; } }\n"
    "</style>\n";

void pk_html_element(pk_buffer *page, const char *tag, const char *text)
{
    pk_buffer_printf(page, "<%s>", tag);
    pk_buffer_xml(page, text);
    pk_buffer_printf(page, "</%s>\n", tag);
}

void pk_html_begin(pk_buffer *page, const char *title)
{
    pk_buffer_text(page, HEAD);
    pk_html_element(page, "title", title);
    pk_buffer_text(page, "</head>\n<body>\n");
    pk_html_element(page, "h1", title);
}

void pk_html_end(pk_buffer *page)
{
    pk_buffer_printf(page, "<footer>Made by peakline %s.</footer>\n</body>\n</html>\n", pk_version());
}

void pk_html_warning(pk_buffer *page, const char *text)
{
    pk_buffer_text(page, "<p class=\"warning\">");
    pk_buffer_xml(page, text);
    pk_buffer_text(page, "</p>\n");
}

/* As an image of its own: inline, the glyphs of several figures would share their ids. */
static pk_status embed(pk_buffer *page, const char *attribute, pk_page format, pk_figure figure,
                       pk_error *error)
{
    pk_buffer svg = {0};
    pk_status status = pk_render(&format, figure, &svg, error);
    pk_buffer_printf(page, " %s=\"data:image/svg+xml;base64,", attribute);
    pk_buffer_base64(page, pk_cpu_detect(), pk_buffer_string(&svg), svg.size);
    pk_buffer_text(page, "\"/>\n");
    pk_buffer_free(&svg);
    return status;
}

pk_status pk_html_figure(pk_buffer *page, pk_figure figure, const char *caption, pk_buffer *lacking,
                         pk_error *error)
{
    /* In mm. The second fills a screen of 400 pixels with its text at full size. */
    static const double WIDE = 180, NARROW = 95;
    pk_buffer_text(page, "<figure>\n<picture><source media=\"screen and (max-width: 600px)\"");
    PK_TRY(embed(page, "srcset", (pk_page){PK_SVG, .width = NARROW * PK_POINTS_PER_MM}, figure, error));
    pk_buffer_text(page, "<img");
    pk_buffer_attribute(page, "alt", caption);
    PK_TRY(embed(page, "src", (pk_page){PK_SVG, WIDE * PK_POINTS_PER_MM, .lacking = lacking}, figure, error));
    pk_buffer_text(page, "</picture>\n");
    pk_html_element(page, "figcaption", caption);
    pk_buffer_text(page, "</figure>\n");
    return PK_OK;
}

pk_html_table pk_html_begin_wide_table(pk_buffer *page, const char *header, const char *const *names,
                                       size_t count)
{
    pk_buffer_text(page, header ? "<div class=\"table\"><table>\n<thead><tr>"
                                : "<div class=\"table facts\"><table>");
    for (const char *name = header; name && *name; name += *name == '|') {
        pk_buffer_text(page, *name == '>' ? "<th class=\"number\">" : "<th>");
        name += *name == '>';
        size_t length = strcspn(name, "|");
        pk_buffer_append(page, name, length);
        pk_buffer_text(page, "</th>");
        name += length;
    }
    for (size_t i = 0; i < count; i++) {
        pk_buffer_text(page, "<th class=\"number\">");
        pk_buffer_xml(page, names[i]);
        pk_buffer_text(page, "</th>");
    }
    pk_buffer_text(page, header ? "</tr></thead>\n<tbody>\n" : "<tbody>\n");
    return (pk_html_table){page, header, header, .more = count};
}

pk_html_table pk_html_begin_table(pk_buffer *page, const char *header)
{
    return pk_html_begin_wide_table(page, header, NULL, 0);
}

void pk_html_cell(pk_html_table *table, const char *text)
{
    /* In bytes: a longer text may break anywhere, or it would push the other columns out of sight. */
    enum { LONG_TEXT = 24 };
    if (table->column == table->header)
        pk_buffer_text(table->page, "<tr>");
    pk_buffer_text(table->page, !table->column || *table->column == '>' ? "<td class=\"number\">"
                                : strlen(text) > LONG_TEXT              ? "<td class=\"long\">"
                                                                        : "<td>");
    pk_buffer_xml(table->page, text);
    table->more_done += !table->column;
    const char *bar = table->column ? strchr(table->column, '|') : NULL;
    bool ends_row = !bar && table->more_done == table->more;
    pk_buffer_text(table->page, ends_row ? "</td></tr>\n" : "</td>");
    table->column = bar ? bar + 1 : ends_row ? table->header : NULL;
    table->more_done = ends_row ? 0 : table->more_done;
}

void pk_html_fact(pk_html_table *table, const char *name, const char *value)
{
    pk_buffer_text(table->page, "<tr><th>");
    pk_buffer_xml(table->page, name);
    pk_buffer_text(table->page, "</th><td>");
    pk_buffer_xml(table->page, value);
    pk_buffer_text(table->page, "</td></tr>\n");
}

void pk_html_end_table(pk_html_table *table)
{
    pk_buffer_text(table->page, "</tbody></table></div>\n");
}

/* A line may break only before a number, so it has as many stretches as the screen holds. */
void pk_html_sequence(pk_buffer *page, const char *sequence, const bool *covered)
{
    enum { BLOCK = 10, STRETCH = 40 };
    static const char NO_BREAK[] = "\u00A0";
    pk_buffer_text(page, "<pre>");
    for (size_t i = 0; sequence[i]; i++) {
        if (i % STRETCH == 0) {
            pk_buffer_text(page, i ? " " : "");
            for (size_t limit = 10000; limit > i + 1; limit /= 10)
                pk_buffer_text(page, NO_BREAK);
            pk_buffer_printf(page, "%zu", i + 1);
        }
        if (i % BLOCK == 0)
            pk_buffer_text(page, NO_BREAK);
        if (covered[i] && (i % BLOCK == 0 || !covered[i - 1]))
            pk_buffer_text(page, "<mark>");
        pk_buffer_xml(page, (char[]){sequence[i], '\0'});
        if (covered[i] && ((i + 1) % BLOCK == 0 || !sequence[i + 1] || !covered[i + 1]))
            pk_buffer_text(page, "</mark>");
    }
    pk_buffer_text(page, "</pre>\n");
}
