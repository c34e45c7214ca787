/* Writes spectra as a table of points. */
#include "core/number.h"
#include "io/spectra/write_format.h"

#include <string.h>

static pk_status begin(pk_writer *writer, pk_error *error)
{
    char delimiter = writer->options.format->delimiter;
    pk_buffer_printf(&writer->text, "spectrum%cmz%cintensity\n", delimiter, delimiter);
    return pk_buffer_status(&writer->text, error);
}

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    char delimiter = writer->options.format->delimiter;
    pk_buffer_clear(&codec->text);
    pk_buffer_printf(&codec->text, "%zu%c", record->spectrum.index, delimiter);
    pk_write_points(&record->encoded, &record->spectrum, pk_buffer_string(&codec->text), delimiter);
    return pk_buffer_status(&codec->text, error);
}

void pk_write_points(pk_buffer *out, const pk_spectrum *spectrum, const char *prefix, char delimiter)
{
    size_t prefix_size = strlen(prefix);
    for (size_t i = 0; i < spectrum->count; i++) {
        pk_buffer_append(out, prefix, prefix_size);
        pk_buffer_exact(out, spectrum->mz[i]);
        pk_buffer_char(out, delimiter);
        pk_buffer_exact(out, spectrum->intensity[i]);
        pk_buffer_char(out, '\n');
    }
}

const pk_write_format pk_tsv_writing = {"TSV", "tsv", '\t', .begin = begin, .encode = encode};
const pk_write_format pk_csv_writing = {"CSV", "csv", ',', .begin = begin, .encode = encode};
