/* A page of HTML that needs no other file and runs no script. Every text that these take is escaped. */
#ifndef PK_PLOT_HTML_H
#define PK_PLOT_HTML_H

#include "plot/draw/canvas.h"

void pk_html_begin(pk_buffer *page, const char *title);
void pk_html_end(pk_buffer *page);

/* `tag` is a name such as "h2" or "p". */
void pk_html_element(pk_buffer *page, const char *tag, const char *text);

/* A paragraph that stands out. */
void pk_html_warning(pk_buffer *page, const char *text);

/* The figure is embedded as SVG, once more for narrow screens. `lacking` is as for a pk_page. */
pk_status pk_html_figure(pk_buffer *page, pk_figure figure, const char *caption, pk_buffer *lacking,
                         pk_error *error);

/* `header` is ours, not a user's, and has a | between the names; a column whose name starts with > holds
 * numbers. A table without names is a list of facts, with two cells to the row. */
typedef struct pk_html_table {
    pk_buffer *page;
    const char *header, *column;
    size_t more, more_done; /* the columns after those of the header */
} pk_html_table;

pk_html_table pk_html_begin_table(pk_buffer *page, const char *header);
/* With further columns of numbers, whose names may be a user's. */
pk_html_table pk_html_begin_wide_table(pk_buffer *page, const char *header, const char *const *names,
                                       size_t count);
/* A row ends with its last cell. */
void pk_html_cell(pk_html_table *table, const char *text);
void pk_html_fact(pk_html_table *table, const char *name, const char *value);
void pk_html_end_table(pk_html_table *table);

/* The residues in numbered lines, with those that are covered marked. */
void pk_html_sequence(pk_buffer *page, const char *sequence, const bool *covered);

#endif
