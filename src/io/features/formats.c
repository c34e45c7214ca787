#include "io/features/formats.h"

#include "core/number.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { WRITE_BYTES = 1 << 16 };

pk_text_output pk_text_output_open(const char *path, pk_error *error)
{
    pk_text_output out = {.error = error};
    out.status = pk_output_open(path, &out.output, error);
    return out;
}

static void write_gathered(pk_text_output *out)
{
    if (out->status == PK_OK)
        out->status = pk_buffer_status(&out->text, out->error);
    if (out->status == PK_OK)
        out->status = pk_output_write(out->output, pk_buffer_string(&out->text), out->text.size, out->error);
    pk_buffer_clear(&out->text);
}

void pk_text_output_drain(pk_text_output *out)
{
    if (out->text.size >= WRITE_BYTES)
        write_gathered(out);
}

pk_status pk_text_output_close(pk_text_output *out)
{
    write_gathered(out);
    if (out->status == PK_OK)
        out->status = pk_output_commit(out->output, out->error);
    pk_output_free(out->output);
    pk_buffer_free(&out->text);
    return out->status;
}

void pk_buffer_optional(pk_buffer *text, char delimiter, double value, int decimals)
{
    pk_buffer_char(text, delimiter);
    if (!isnan(value))
        pk_buffer_fixed(text, value, decimals);
}

void pk_buffer_user_param(pk_buffer *text, const char *indent, const char *name, double value, int decimals)
{
    if (isnan(value))
        return;
    pk_buffer_printf(text, "%s<UserParam type=\"float\" name=\"%s\" value=\"", indent, name);
    pk_buffer_fixed(text, value, decimals);
    pk_buffer_text(text, "\"/>\n");
}

pk_status pk_check_not_a_total(const pk_table *table, pk_error *error)
{
    const char *label = pk_table_cell(table, 0);
    if (strcasecmp(label, "total") == 0 || strcasecmp(label, "sum") == 0)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "the row '%s' is no feature; remove it", label);
    return PK_OK;
}

uint64_t pk_feature_id_from(const char *text, uint64_t fallback)
{
    if (!text)
        return fallback;
    const char *digits = (text[0] == 'f' || text[0] == 'e') && text[1] == '_' ? text + 2 : text;
    if (!*digits || digits[strspn(digits, "0123456789")])
        return fallback;
    errno = 0;
    uint64_t id = strtoull(digits, NULL, 10);
    return errno ? fallback : id;
}
