/* The names by which lists and spectra find each other. */
#include "io/table/peak_lists.h"

#include <string.h>

static bool starts_with_key(const char *text)
{
    return text[strcspn(text, " =")] == '=';
}

void pk_append_spot_id(const char *spot, const char *id, pk_buffer *text)
{
    if (*spot && !strstr(id, "spot="))
        pk_buffer_printf(text, "spot=%s %s", spot, starts_with_key(id) ? "" : "id=");
    pk_buffer_text(text, id);
}

void pk_list_name_of_file(const char *path, pk_buffer *stem)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    size_t length = strlen(name);
    length -= length > 3 && strcmp(name + length - 3, ".gz") == 0 ? 3 : 0;
    const char *dot = memrchr(name, '.', length);
    pk_buffer_clear(stem);
    pk_buffer_append(stem, name, dot && dot > name ? (size_t)(dot - name) : length);
}

void pk_list_name_of_spectrum(const char *id, pk_buffer *name)
{
    static const char KEY[] = "spot=";
    pk_buffer_clear(name);
    if (strncmp(id, KEY, strlen(KEY)) != 0) {
        pk_buffer_text(name, id);
        return;
    }
    const char *spot = id + strlen(KEY), *end = spot;
    while (*end && !(*end == ' ' && starts_with_key(end + 1)))
        end++;
    pk_buffer_append(name, spot, (size_t)(end - spot));
}
