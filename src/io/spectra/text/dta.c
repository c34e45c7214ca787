/* Sequest's DTA: the singly protonated mass and the charge of the precursor, then the peaks. Blank lines
 * separate several spectra. */
#include "chem/mass.h"
#include "core/number.h"
#include "io/spectra/text/lines.h"
#include "io/spectra/write_format.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { HIGHEST_CHARGE = 200 };

/* A DTA file looks like any table of two columns, but for its first row: a small whole number beside a mass
 * that is higher than the rising m/z values below it. */
static bool recognise(const pk_source *source)
{
    enum { ROWS = 4, USUAL_HIGHEST_CHARGE = 9 };
    const char *first = source->data + strspn(source->data, " \r\n");
    if (pk_has_extension(source->name, "dta") ||
        (*first == '=' && memmem(first, strcspn(first, "\r\n"), ".dta", strlen(".dta"))))
        return true;
    double mz[ROWS], second[ROWS];
    const char *line = source->data;
    for (size_t row = 0; row < ROWS; row++) {
        char copy[80], *rest = copy;
        int length = (int)pk_min((double)strcspn(line, "\r\n"), sizeof copy);
        snprintf(copy, sizeof copy, "%.*s", length, line);
        if (!pk_take_number(&rest, &mz[row]) || (!row && strlen(rest) != 1) ||
            !pk_take_number(&rest, &second[row]) || *rest)
            return false;
        line += length + strspn(line + length, "\r\n");
    }
    return second[0] >= 1 && second[0] <= USUAL_HIGHEST_CHARGE && mz[1] < mz[2] && mz[2] < mz[3] &&
           mz[0] > 2 * mz[1] && !pk_has_extension(source->name, "txt") &&
           !pk_has_extension(source->name, "tsv");
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    for (char *line;;) {
        pk_status status = pk_next_line(reader->source, record, &line, error);
        if (record->raw.size && (status == PK_END || (status == PK_OK && !*line)))
            return PK_OK;
        PK_TRY(status);
        /* Concatenated files have a line of equals signs with each name. */
        if (*line && *line != '=')
            PK_TRY(pk_keep_line(reader->source, record, line, error));
    }
}

static pk_status parse_line(pk_record *record, char *line, void *context, pk_error *error)
{
    (void)context;
    if (line != record->raw.data)
        return pk_parse_peak(record, line, false, error);
    pk_spectrum *spectrum = &record->spectrum;
    char *rest = line;
    double mass, charge;
    if (!pk_take_number(&rest, &mass) || !pk_take_number(&rest, &charge) || charge != floor(charge) ||
        charge < 0 || charge > HIGHEST_CHARGE)
        return PK_FAIL(error, PK_ERROR_DATA, "'%.60s' is not the mass and the charge of a precursor", line);
    spectrum->ms_level = mass ? 2 : 1;
    spectrum->precursor.charge = (int)charge;
    spectrum->precursor.mz =
        charge > 1 ? pk_ion_mz(pk_neutral_mass(mass, 1, PK_POSITIVE), (int)charge, PK_POSITIVE) : mass;
    return PK_OK;
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)codec;
    return pk_parse_lines(reader, record, parse_line, NULL, error);
}

const pk_read_format pk_dta_reading = {"DTA", "MS:1000613", "DTA format",         recognise, 1, NULL,
                                       cut,   parse,        .seek = pk_seek_lines};

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)writer, (void)codec;
    const pk_precursor *precursor = &record->spectrum.precursor;
    pk_buffer *out = &record->encoded;
    int charge = precursor->charge;
    record->lost |= record->spectrum.ms_level > 2 ? PK_HAS_LEVEL : 0;
    /* The format has no polarity, and readers take off protons. */
    pk_buffer_exact(out, charge > 1
                             ? pk_ion_mz(pk_neutral_mass(precursor->mz, charge, PK_POSITIVE), 1, PK_POSITIVE)
                             : precursor->mz);
    pk_buffer_printf(out, " %d\n", charge);
    pk_write_points(out, &record->spectrum, "", ' ');
    return pk_buffer_status(out, error);
}

static pk_status emit(pk_writer *writer, pk_record *record, pk_error *error)
{
    PK_TRY(pk_output_write(writer->output, "\n", writer->written > 0, error));
    return pk_output_drain(writer->output, &record->encoded, error);
}

const pk_write_format pk_dta_writing = {"DTA",
                                        "dta",
                                        .holds = PK_HAS_LEVEL | PK_HAS_PRECURSOR | PK_HAS_NO_POINTS,
                                        .for_search = true,
                                        .encode = encode,
                                        .emit = emit};
