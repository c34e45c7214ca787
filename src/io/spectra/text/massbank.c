/* MassBank records: lines of "TAG: value" or "TAG: SUBTAG value", the peaks below PK$PEAK, and "//". */
#include "io/spectra/text/header_keys.h"
#include "io/spectra/text/lines.h"

#include <string.h>

static bool recognise(const pk_source *source)
{
    return strstr(source->data, "ACCESSION:") &&
           (strstr(source->data, "\nPK$") || strstr(source->data, "\rPK$") ||
            strstr(source->data, "AC$INSTRUMENT"));
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    for (char *line;;) {
        pk_status status = pk_next_line(reader->source, record, &line, error);
        if (status == PK_END && record->raw.size)
            return PK_FAIL_AT_LINE(reader->source, error, "the closing // is missing; the file is truncated");
        PK_TRY(status);
        if (strcmp(line, "//") == 0 && record->raw.size)
            return PK_OK;
        if (record->raw.size || (*line && *line != '#' && *line != '/'))
            PK_TRY(pk_keep_line(reader->source, record, line, error));
    }
}

typedef struct entry {
    pk_mgf_keys keys;
    double stated_peaks;
    bool in_peaks;
} entry;

static pk_status parse_line(pk_record *record, char *line, void *context, pk_error *error)
{
    entry *self = context;
    char *value;
    if (self->in_peaks)
        return pk_is_missing(line) ? PK_OK : pk_parse_peak(record, line, false, error);
    if (pk_header_value(line, "pkpeak")) {
        self->in_peaks = true;
    } else if ((value = pk_header_value(line, "pknumpeak"))) {
        return pk_is_missing(value) ? PK_OK : pk_read_real(value, "PK$NUM_PEAK", &self->stated_peaks, error);
    } else if ((value = pk_header_value(line, "recordtitle"))) {
        record->title = value;
    } else if ((value = pk_header_value(line, "acmassspectrometry|msfocusedion|acchromatography")) &&
               strchr(value, ' ')) {
        *strchr(value, ' ') = '=';
        pk_read_header_key(&self->keys, value, record);
    }
    return PK_OK;
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)codec;
    entry self = {.stated_peaks = -1};
    PK_TRY(pk_parse_lines(reader, record, parse_line, &self, error));
    pk_mgf_apply_keys(&self.keys, record);
    record->spectrum.representation = PK_CENTROID;
    record->has_metadata = true;
    if (!self.in_peaks)
        record->warning = "the record has no PK$PEAK, and so no peaks";
    return pk_check_peak_count(reader, record, self.stated_peaks, true, error);
}

const pk_read_format pk_massbank_reading = {
    "MassBank", "MS:1001369", "text format", recognise, 1, NULL, cut, parse, .seek = pk_seek_lines};
