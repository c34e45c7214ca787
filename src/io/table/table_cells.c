/* Cutting a line into cells. */
#include "io/table/table_parts.h"

#include "core/memory.h"
#include "core/number.h"

#include <string.h>

/* A row can start with the same mark: a spreadsheet's error in any language, such as #N/A, #WERT! or ####, or
 * a name such as #12. A first cell like that starts a row if it is a well-known error, or a value follows. */
bool pk_table_is_comment(const char *line, char delimiter)
{
    if (*line != '#')
        return false;
    const char *end = line + 1 + strspn(line + 1, "0123456789");
    if (end == line + 1) {
        while ((unsigned char)*end >= 0x80 || (*end && strchr("ABCDEFGHIJKLMNOPQRSTUVWXYZ#/0.", *end)))
            end++;
        if (end > line + 1 && (*end == '!' || *end == '?' || strncmp(line, "#N/A", 4) == 0))
            return false;
    }
    if (end == line + 1 || (*end != delimiter && !(delimiter == ' ' && *end == '\t')))
        return true;
    end += 1 + strspn(end + 1, " \t\"-");
    return *end != '#' && (*end < '0' || *end > '9');
}

static bool is_blank(char character, char delimiter)
{
    return character == ' ' || (character == '\t' && delimiter != '\t');
}

/* Closes up the quoted text that starts at `at`, and returns what follows it. */
static char *unquote(pk_table *table, char *at, cell *out)
{
    out->text = out->end = at++;
    for (; *at && (*at != '"' || at[1] == '"'); at++) {
        at += *at == '"';
        *out->end++ = *at;
    }
    table->open_quote |= !*at;
    return at + (*at != '\0');
}

bool pk_table_split(pk_table *table, char *at, char delimiter)
{
    char other = delimiter == ' ' ? '\t' : delimiter;
    table->cell_count = 0;
    table->open_quote = false;
    for (size_t count = 0;; at++) {
        if (!PK_RESERVE(table->cells, table->cell_capacity, count + 1))
            return false;
        while (is_blank(*at, delimiter))
            at++;
        cell next = {at, at};
        if (*at == '"') {
            for (at = unquote(table, at, &next); *at && *at != delimiter && *at != other; at++)
                *next.end++ = *at;
        } else {
            while (*at && *at != delimiter && *at != other)
                at++;
            next.end = at;
        }
        bool last = !*at;
        while (next.end > next.text && is_blank(next.end[-1], delimiter))
            next.end--;
        *next.end = '\0';
        if (*next.text == '\'')
            next.text += pk_unguarded_text(next.text) - next.text;
        table->cells[count++] = next;
        if (next.end > next.text)
            table->cell_count = count;
        if (last)
            return true;
    }
}

pk_status pk_table_split_copy(pk_table *table, pk_buffer *copy, const char *line, char delimiter,
                              pk_error *error)
{
    pk_buffer_clear(copy);
    pk_buffer_text(copy, line);
    return !copy->failed && pk_table_split(table, copy->data, delimiter) ? PK_OK : PK_FAIL_MEMORY(error);
}

bool pk_table_is_number(cell text)
{
    double value;
    return pk_scan_real(text.text, text.end, '.', &value) == text.end ||
           (pk_scan_real(text.text, text.end, ',', &value) == text.end && text.end[-1] != ',');
}
