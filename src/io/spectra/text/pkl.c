/* Micromass PKL: the m/z, intensity and charge of the precursor, then the peaks. Blank lines separate
 * spectra. */
#include "core/number.h"
#include "io/spectra/text/lines.h"
#include "io/spectra/write_format.h"

#include <math.h>
#include <string.h>

enum { MZ, INTENSITY, CHARGE, FIELDS, HIGHEST_CHARGE = 200 };

/* How many numbers the line consists of; 0 if it has more than three, or anything else. */
static size_t read_fields(char *line, double fields[FIELDS])
{
    size_t count = 0;
    while (count < FIELDS && pk_take_number(&line, &fields[count]))
        count++;
    return *line ? 0 : count;
}

static bool read_precursor(char *line, double fields[FIELDS])
{
    return read_fields(line, fields) == FIELDS && fields[MZ] >= 0 &&
           fields[CHARGE] == floor(fields[CHARGE]) && fabs(fields[CHARGE]) <= HIGHEST_CHARGE;
}

/* A table may lack a third cell in some rows too, but then its m/z rises from the first. */
static bool recognise(const pk_source *source)
{
    double first[FIELDS], fields[FIELDS];
    pk_line_ahead line = {.next = source->data};
    while (pk_look_at_line(&line) && (!*line.text || *line.text == '#'))
        continue;
    if (!read_precursor(line.text, first))
        return false;
    if (pk_has_extension(source->name, "pkl"))
        return true;
    size_t peaks = 0;
    bool has_more;
    for (; (has_more = pk_look_at_line(&line)) && read_fields(line.text, fields) == 2; peaks++)
        if (!peaks && fields[MZ] < first[MZ])
            return true;
    return has_more && !*line.text && pk_look_at_line(&line) && read_precursor(line.text, fields) &&
           (peaks || (pk_look_at_line(&line) && read_fields(line.text, fields) == 2));
}

/* Where the blank line is left out, three numbers below two start a spectrum. */
static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    pk_source *source = reader->source;
    for (bool after_pair = false;;) {
        PK_TRY(pk_source_fill(source, PK_LINE_AHEAD_BYTES, error));
        pk_line_ahead next;
        next.next = source->data;
        size_t fields = pk_look_at_line(&next) && *next.text != '#' ? pk_count_words(next.text) : 0;
        if (after_pair && fields == FIELDS)
            return PK_OK;
        char *line;
        pk_status status = pk_next_line(source, record, &line, error);
        if (record->raw.size && (status == PK_END || (status == PK_OK && !*line)))
            return PK_OK;
        PK_TRY(status);
        after_pair = fields == 2;
        if (fields || record->raw.size)
            PK_TRY(pk_keep_line(source, record, fields ? line : "", error));
    }
}

static pk_status parse_line(pk_record *record, char *line, void *context, pk_error *error)
{
    (void)context;
    if (line != record->raw.data)
        return pk_parse_peak(record, line, true, error);
    pk_spectrum *spectrum = &record->spectrum;
    double fields[FIELDS];
    if (!read_precursor(line, fields))
        return PK_FAIL(error, PK_ERROR_DATA, "'%.60s' is not the m/z, intensity and charge of a precursor",
                       line);
    spectrum->ms_level = fields[MZ] ? 2 : 1;
    spectrum->precursor.mz = fields[MZ];
    spectrum->precursor.intensity = fields[INTENSITY];
    spectrum->precursor.charge = (int)fabs(fields[CHARGE]);
    spectrum->polarity = fields[CHARGE] < 0 ? PK_NEGATIVE : PK_POLARITY_UNKNOWN;
    return PK_OK;
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)codec;
    pk_spectrum *spectrum = &record->spectrum;
    spectrum->representation = PK_CENTROID;
    PK_TRY(pk_parse_lines(reader, record, parse_line, NULL, error));
    if (spectrum->has_charges && spectrum->mz[0] > spectrum->precursor.mz)
        record->warning =
            "its first row was read as the precursor, though the peaks have three numbers too; if "
            "all are peaks, rename the file to .txt";
    return PK_OK;
}

const pk_read_format pk_pkl_reading = {"PKL", "MS:1000565", "Micromass PKL format", recognise, 1, NULL,
                                       cut,   parse,        .seek = pk_seek_lines};

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)writer, (void)codec;
    const pk_precursor *precursor = &record->spectrum.precursor;
    pk_buffer *out = &record->encoded;
    record->lost |= record->spectrum.ms_level > 2 ? PK_HAS_LEVEL : 0;
    pk_buffer_exact(out, precursor->mz);
    pk_buffer_char(out, ' ');
    pk_buffer_exact(out, precursor->intensity);
    pk_buffer_printf(out, " %d\n", precursor->charge);
    pk_write_points(out, &record->spectrum, "", ' ');
    pk_buffer_char(out, '\n');
    return pk_buffer_status(out, error);
}

const pk_write_format pk_pkl_writing = {"PKL", "pkl",
                                        .holds = PK_HAS_LEVEL | PK_HAS_PRECURSOR | PK_HAS_NO_POINTS,
                                        .for_search = true, .encode = encode};
