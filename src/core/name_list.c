#include "core/name_list.h"

#include <string.h>

/* The character that the text starts with a code for, or 0. */
static char coded_at(const char *text)
{
    return (char)(*text != '%'                   ? 0
                  : strncmp(text, "%3B", 3) == 0 ? ';'
                  : strncmp(text, "%25", 3) == 0 ? '%'
                                                 : 0);
}

void pk_buffer_listed_name(pk_buffer *list, const char *name)
{
    while (*name) {
        size_t plain = strcspn(name, ";%");
        pk_buffer_append(list, name, plain);
        name += plain;
        if (*name) {
            pk_buffer_text(list, *name == ';' ? "%3B" : coded_at(name) ? "%25" : "%");
            name++;
        }
    }
}

char *pk_restore_listed_name(char *item)
{
    char *end = item;
    for (const char *at = item; *at; end++) {
        char coded = coded_at(at);
        *end = (char)(coded ? coded : *at);
        at += coded ? 3 : 1;
    }
    *end = '\0';
    return item;
}
