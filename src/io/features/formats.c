#include "io/features/formats.h"

#include "core/number.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WRITE_BYTES = 1 << 16 };

pk_text_output pk_text_output_open(const char *path, pk_feature_format format, pk_error *error)
{
    pk_text_output out = {.error = error, .delimiter = format == PK_FEATURES_CSV ? ',' : '\t'};
    out.status = pk_output_open(path, &out.output, error);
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

void pk_add_headings(pk_text_output *out, const char *names)
{
    for (; *names; names++)
        pk_buffer_char(&out->text, (char)(*names == ' ' ? out->delimiter : *names));
}

void pk_add_number_cell(pk_text_output *out, double value, int decimals)
{
    pk_buffer_char(&out->text, out->delimiter);
    if (!isnan(value))
        pk_buffer_fixed(&out->text, value, decimals);
}

void pk_add_intensity_cell(pk_text_output *out, double intensity)
{
    pk_buffer_char(&out->text, out->delimiter);
    if (!isnan(intensity))
        pk_buffer_significant(&out->text, intensity, PK_INTENSITY_DIGITS);
}

void pk_add_text_cell(pk_text_output *out, const char *text)
{
    pk_buffer_char(&out->text, out->delimiter);
    pk_buffer_cell(&out->text, text, out->delimiter);
}

void pk_add_feature_cells(pk_text_output *out, const pk_feature *feature)
{
    pk_buffer_printf(&out->text, "%" PRIu64, feature->id);
    pk_add_number_cell(out, feature->mz, PK_MZ_DECIMALS);
    pk_add_number_cell(out, feature->charge, 0);
    pk_add_number_cell(out, feature->rt, PK_RT_DECIMALS);
    pk_add_intensity_cell(out, feature->intensity);
}

void pk_end_row(pk_text_output *out)
{
    pk_buffer_char(&out->text, '\n');
    pk_text_output_drain(out);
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
