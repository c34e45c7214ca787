/* The peak lists that MaxQuant writes for Andromeda. */
#include "core/number.h"
#include "io/spectra/text/header_keys.h"
#include "io/spectra/text/lines.h"
#include "io/spectra/write_format.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char START[] = "peaklist start", END[] = "peaklist end";

static bool recognise(const pk_source *source)
{
    pk_line_ahead line = {.next = source->data};
    while (pk_look_at_line(&line))
        if (*line.text && *line.text != '#')
            return strcasecmp(line.text, START) == 0;
    return false;
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    pk_source *source = reader->source;
    size_t converted = source->windows1252_lines;
    for (char *line;;) {
        pk_status status = pk_next_line(source, record, &line, error);
        bool is_start = status == PK_OK && strcasecmp(line, START) == 0;
        if (record->raw.size && (status == PK_END || is_start))
            return PK_FAIL_AT_LINE(source, error, "'%s' is missing%s", END,
                                   is_start ? "" : "; the file is truncated");
        PK_TRY(status);
        pk_warn_of_encoding(source, converted, record);
        if (record->raw.size && strcasecmp(line, END) == 0)
            return PK_OK;
        if (record->raw.size || is_start)
            PK_TRY(pk_keep_line(source, record, is_start || *line == '#' ? "" : line, error));
        else if (*line && *line != '#')
            return PK_FAIL_AT_LINE(source, error, "found '%.40s', where '%s' is expected", line, START);
    }
}

static pk_status parse_line(pk_record *record, char *line, void *keys, pk_error *error)
{
    char *value;
    if (!strchr(line, '='))
        return pk_parse_peak(record, line, false, error);
    if ((value = pk_header_value(line, "mz")))
        return pk_read_real(value, "mz", &record->spectrum.precursor.mz, error);
    if ((value = pk_header_value(line, "header"))) {
        /* In "RawFile: liver Index: 16157 Precursor: 0", the index is the scan number. */
        const char *index = strstr(value, " Index: ");
        record->title = value;
        record->scan_number = index ? pk_read_scan_number(index + strlen(" Index: ")) : 0;
    } else if (!pk_read_header_key(keys, line, record)) {
        record->has_metadata = true;
    }
    return PK_OK;
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)codec;
    pk_mgf_keys keys = {0};
    PK_TRY(pk_parse_lines(reader, record, parse_line, &keys, error));
    pk_mgf_apply_keys(&keys, record);
    record->spectrum.representation = PK_CENTROID;
    return PK_OK;
}

const pk_read_format pk_apl_reading = {"APL", "MS:1002996", "Andromeda:apl file format", recognise, 1, NULL,
                                       cut,   parse,        .seek = pk_seek_lines};

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)writer, (void)codec;
    const pk_precursor *precursor = &record->spectrum.precursor;
    pk_buffer *out = &record->encoded;
    record->lost |= record->spectrum.ms_level > 2 ? PK_HAS_LEVEL : 0;
    pk_buffer_printf(out, "%s\nmz=", START);
    pk_buffer_exact(out, precursor->mz);
    if (precursor->activation) {
        pk_buffer_text(out, "\nfragmentation=");
        pk_buffer_activation(out, precursor->activation);
    }
    pk_buffer_printf(out, "\ncharge=%d\n", precursor->charge);
    pk_write_title(record, "header=");
    pk_buffer_char(out, '\n');
    pk_write_points(out, &record->spectrum, "", '\t');
    pk_buffer_printf(out, "%s\n\n", END);
    return pk_buffer_status(out, error);
}

const pk_write_format pk_apl_writing = {
    "APL", "apl", .holds = PK_HAS_LEVEL | PK_HAS_PRECURSOR | PK_HAS_ID | PK_HAS_TITLE | PK_HAS_NO_POINTS,
    .for_search = true, .encode = encode};
