/* Users' text in a cell: a spreadsheet must not run it, and it must read back unchanged. */
#include "io/table/table.h"

#include "core/number.h"

#include <string.h>

/* Also behind apostrophes of its own, since reading takes one away. A sign alone is no formula. */
static bool starts_formula(const char *text)
{
    while (*text == '\'' || (*text && (unsigned char)*text <= ' '))
        text++;
    return *text == '=' || *text == '@' || ((*text == '+' || *text == '-') && text[1]);
}

const char *pk_unguarded_text(const char *cell)
{
    return cell +
           (*cell == '\'' && (starts_formula(cell) || strcmp(cell, "'-") == 0 || strcmp(cell, "'+") == 0));
}

static inline char printable(char byte)
{
    return (char)((unsigned char)byte < ' ' ? ' ' : byte);
}

void pk_buffer_cell(pk_buffer *out, const char *text, char delimiter)
{
    double number;
    bool formula = pk_unguarded_text(text) != text || (starts_formula(text) && !pk_parse_real(text, &number));
    /* A row that started with # would be a comment. */
    bool quoted =
        *text == '"' || *text == '#' || (delimiter != '\t' && (strchr(text, delimiter) || strchr(text, '"')));
    if (quoted)
        pk_buffer_char(out, '"');
    if (formula)
        pk_buffer_char(out, '\'');
    size_t length = strlen(text);
    char *start = pk_buffer_room(out, 2 * length + 1), *end = start;
    if (!start)
        return;
    if (quoted) {
        for (; *text; text++) {
            if (*text == '"')
                *end++ = '"';
            *end++ = printable(*text);
        }
        *end++ = '"';
    } else {
        for (size_t i = 0; i < length; i++)
            *end++ = printable(text[i]);
    }
    pk_buffer_advance(out, (size_t)(end - start));
}
