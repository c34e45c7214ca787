#include "run/json_text.h"

static int append_part(const char *part, size_t size, void *text)
{
    pk_buffer_append(text, part, size);
    return 0;
}

void pk_append_json_line(pk_buffer *text, const json_t *value, size_t flags)
{
    if (!value || json_dump_callback(value, append_part, text, flags) != 0)
        text->failed = true;
    pk_buffer_char(text, '\n');
}
