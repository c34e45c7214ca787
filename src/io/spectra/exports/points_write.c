/* Writes spectra as a table of points. */
#include "core/number.h"
#include "io/spectra/write_format.h"

#include <string.h>

static pk_status begin(pk_writer *writer, pk_error *error)
{
    const pk_run *run = writer->options.run;
    char delimiter = writer->options.format->delimiter;
    pk_buffer_printf(&writer->text, "spectrum%cmz%cintensity", delimiter, delimiter);
    for (int axis = 0; axis < run->pixel_dimensions; axis++)
        pk_buffer_printf(&writer->text, "%c%c", delimiter, 'x' + axis);
    if (run->has_mobility)
        pk_buffer_printf(&writer->text, "%cmobility%cmobility_unit", delimiter, delimiter);
    pk_buffer_char(&writer->text, '\n');
    return pk_buffer_status(&writer->text, error);
}

static void write_placed_points(pk_buffer *out, const pk_run *run, const pk_spectrum *spectrum,
                                char delimiter)
{
    for (size_t i = 0; i < spectrum->count; i++) {
        pk_buffer_integer(out, (int64_t)spectrum->index);
        pk_buffer_char(out, delimiter);
        pk_buffer_exact(out, spectrum->mz[i]);
        pk_buffer_char(out, delimiter);
        pk_buffer_exact(out, spectrum->intensity[i]);
        for (int axis = 0; axis < run->pixel_dimensions; axis++) {
            pk_buffer_char(out, delimiter);
            if (axis < spectrum->pixel.dimensions)
                pk_buffer_integer(out, pk_coordinate(spectrum->pixel, axis));
        }
        if (run->has_mobility) {
            pk_mobility mobility = pk_mobility_of_point(spectrum, i);
            pk_buffer_char(out, delimiter);
            if (mobility.kind)
                pk_buffer_exact(out, mobility.value);
            pk_buffer_char(out, delimiter);
            pk_buffer_text(out, pk_mobility_unit(mobility.kind));
        }
        pk_buffer_char(out, '\n');
    }
}

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    const pk_run *run = writer->options.run;
    char delimiter = writer->options.format->delimiter;
    record->lost |= pk_lacks_columns(run, record);
    if (run->pixel_dimensions || run->has_mobility) {
        write_placed_points(&record->encoded, run, &record->spectrum, delimiter);
        return PK_OK;
    }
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

enum { HOLDS = PK_HAS_PIXEL | PK_HAS_MOBILITY | PK_HAS_MOBILITIES };

const pk_write_format pk_tsv_writing = {"TSV", "tsv", '\t', .holds = HOLDS, .begin = begin, .encode = encode};
const pk_write_format pk_csv_writing = {"CSV", "csv", ',', .holds = HOLDS, .begin = begin, .encode = encode};
