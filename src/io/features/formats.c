#include "io/features/formats.h"

#include "core/number.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WRITE_BYTES = 1 << 16 };

pk_text_output pk_text_output_open(pk_destination to, pk_error *error)
{
    pk_text_output out = {.error = error};
    out.status = pk_output_open_at(to, &out.output, error);
    return out;
}

static void write_gathered(pk_text_output *out)
{
    if (out->status == PK_OK)
        out->status = pk_output_drain(out->output, &out->text, out->error);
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

void pk_put_feature(pk_table_writer *table, const pk_feature *feature)
{
    pk_put_id(table, feature->id);
    pk_put_real(table, feature->mz);
    pk_put_integer(table, feature->charge);
    pk_put_real(table, feature->rt);
    pk_put_real(table, feature->intensity);
}

void pk_buffer_user_param(pk_buffer *text, const char *indent, const char *name, double value, int decimals)
{
    if (isnan(value))
        return;
    pk_buffer_printf(text, "%s<UserParam type=\"float\" name=\"%s\" value=\"", indent, name);
    pk_buffer_fixed(text, value, decimals);
    pk_buffer_text(text, "\"/>\n");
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
