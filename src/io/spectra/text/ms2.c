/* MS2, and its sibling MS1: McDonald et al., Rapid Communications in Mass Spectrometry 18 (2004). */
#include "chem/mass.h"
#include "core/number.h"
#include "io/spectra/text/lines.h"
#include "io/spectra/write_format.h"

#include <math.h>
#include <string.h>

static bool is_line(const char *line, char letter)
{
    return *line == letter && (line[1] == '\t' || line[1] == ' ');
}

static bool recognise(const pk_source *source)
{
    const char *line = source->data + strspn(source->data, "\r\n");
    while (is_line(line, 'H')) {
        line += strcspn(line, "\r\n");
        line += strspn(line, "\r\n");
    }
    return (is_line(line, 'S') && strspn(line + 2, "0123456789")) ||
           (!*line && strncmp(source->data, "H\t", 2) == 0);
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    pk_source *source = reader->source;
    for (char *line;;) {
        PK_TRY(pk_source_fill(source, 2, error));
        if (record->raw.size && (!source->size || is_line(source->data, 'S')))
            return PK_OK;
        pk_status status = pk_next_line(source, record, &line, error);
        if (status != PK_OK)
            return status == PK_END && record->raw.size ? PK_OK : status;
        if (record->raw.size || (*line && *line != 'H'))
            PK_TRY(pk_keep_line(source, record, line, error));
    }
}

/* The S line may hold only the m/z that was isolated; programs that find the monoisotopic mass put it in the
 * Z line, where search engines read it. `rounding` is how far that mass may be off for want of digits. */
static void add_precursor(pk_record *record, int charge, double mass, double rounding)
{
    /* Writers add the mass of a proton or of hydrogen; the masses for further charges are less exact.
     */
    static const double FIRST_SLACK = 0.001, FURTHER_SLACK = 0.05;
    pk_precursor *precursor = &record->spectrum.precursor;
    bool is_first = !precursor->charge && !precursor->possible_charges;
    if (charge > 0 && mass > 0 && precursor->mz) {
        double positive = pk_ion_mz(pk_neutral_mass(mass, 1, PK_POSITIVE), charge, PK_POSITIVE),
               negative = pk_ion_mz(pk_neutral_mass(mass, 1, PK_NEGATIVE), charge, PK_NEGATIVE);
        double apart = pk_min(fabs(positive - precursor->mz), fabs(negative - precursor->mz));
        bool differs = apart > rounding / charge + (is_first ? FIRST_SLACK : FURTHER_SLACK);
        if (differs && !is_first) {
            record->warning = "its Z lines name several precursors; only the first was read";
            return;
        }
        precursor->mz = differs ? positive : precursor->mz;
    }
    pk_precursor_add_charge(precursor, charge);
}

static bool parse_charge_line(pk_record *record, char *rest)
{
    double charge, mass;
    if (!pk_take_number(&rest, &charge))
        return false;
    const char *point = rest + strspn(rest, "0123456789");
    size_t decimals = *point == '.' || *point == ',' ? strspn(point + 1, "0123456789") : 0;
    if (!pk_take_number(&rest, &mass))
        return false;
    add_precursor(record, (int)pk_clamp(charge, -INT16_MAX, INT16_MAX), mass, pow(10, -(double)decimals) / 2);
    return true;
}

static pk_status parse_line(pk_record *record, char *line, void *context, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    if (*line < 'A' || *line > 'Z' || (line[1] && !is_line(line, *line)))
        return pk_parse_peak(record, line, false, error);
    char *rest = line + 1 + strspn(line + 1, " \t");
    double first = 0, second = 0;
    bool sound = true;
    (void)context;
    if (*line == 'S') {
        sound = !spectrum->id.size && pk_take_number(&rest, &first) && pk_take_number(&rest, &second) &&
                (!*rest || pk_take_number(&rest, &spectrum->precursor.mz));
        pk_buffer_printf(&spectrum->id, "scan=%d", (int)pk_clamp(first, 0, INT32_MAX));
        spectrum->ms_level = spectrum->precursor.mz ? 2 : 1;
    } else if (*line == 'Z') {
        sound = parse_charge_line(record, rest);
    } else if (*line == 'I' && (strncmp(rest, "RTime", 5) == 0 || strncmp(rest, "RetTime", 7) == 0)) {
        rest += strcspn(rest, " \t");
        rest += strspn(rest, " \t");
        sound = pk_take_number(&rest, &first);
        spectrum->rt = 60 * first;
    } else {
        sound = strchr("IDH", *line);
        record->has_metadata = true;
    }
    return sound ? PK_OK : PK_FAIL(error, PK_ERROR_DATA, "'%.60s' is not a line of an MS2 file", line);
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)codec;
    return pk_parse_lines(reader, record, parse_line, NULL, error);
}

const pk_read_format pk_ms2_reading = {"MS2", "MS:1001466", "MS2 format",         recognise, 1, NULL,
                                       cut,   parse,        .seek = pk_seek_lines};

static pk_status begin(pk_writer *writer, pk_error *error)
{
    /* The format demands all four; a date would make equal runs differ. */
    pk_buffer_printf(&writer->text,
                     "H\tCreationDate\tunknown\nH\tExtractor\tpeakline\nH\tExtractorVersion\t%"
                     "s\nH\tExtractorOptions\tnone\n",
                     pk_version());
    return pk_buffer_status(&writer->text, error);
}

static void write_charge(pk_buffer *out, const pk_spectrum *spectrum, int charge)
{
    pk_buffer_printf(out, "Z\t%d\t", charge);
    pk_buffer_fixed(
        out,
        pk_ion_mz(pk_neutral_mass(spectrum->precursor.mz, charge, spectrum->polarity), 1, spectrum->polarity),
        6);
    pk_buffer_char(out, '\n');
}

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)writer, (void)codec;
    const pk_spectrum *spectrum = &record->spectrum;
    pk_buffer *out = &record->encoded;
    long long number = pk_record_number(record);
    record->lost |= pk_record_named(record) | (spectrum->ms_level > 2 ? PK_HAS_LEVEL : 0);
    pk_buffer_printf(out, "S\t%lld\t%lld\t", number, number);
    pk_buffer_exact(out, spectrum->precursor.mz);
    if (!isnan(spectrum->rt)) {
        pk_buffer_text(out, "\nI\tRTime\t");
        pk_buffer_exact(out, spectrum->rt / 60);
    }
    pk_buffer_char(out, '\n');
    if (spectrum->precursor.charge)
        write_charge(out, spectrum, spectrum->precursor.charge);
    for (uint64_t left = spectrum->precursor.possible_charges; left; left &= left - 1)
        write_charge(out, spectrum, __builtin_ctzll(left));
    pk_write_points(out, spectrum, "", ' ');
    return pk_buffer_status(out, error);
}

const pk_write_format pk_ms2_writing = {"MS2",
                                        "ms2",
                                        .holds = PK_HAS_TIME | PK_HAS_LEVEL | PK_HAS_PRECURSOR | PK_HAS_ID |
                                                 PK_HAS_NO_POINTS,
                                        .for_search = true,
                                        .begin = begin,
                                        .encode = encode};
