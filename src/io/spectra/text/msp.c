/* NIST's MSP, with the dialects of MoNA, MS-DIAL, GNPS, Prosit, matchms and Golm, and SpectraST's sptxt:
 * lines of "Key: value", the number of peaks, and the peaks. */
#include "core/number.h"
#include "io/spectra/text/header_keys.h"
#include "io/spectra/text/lines.h"
#include "io/spectra/write_format.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char PEAK_COUNT[] = "numpeaks", NAME[] = "name|compoundname|title";
/* Stands for the start of the next entry, which shows that this one is whole. */
static const char CLOSED[] = "//";

static bool is_peak_line(const char *line)
{
    return isdigit((unsigned char)line[strspn(line, "([{ \t.")]);
}

static bool is_comment(const char *line)
{
    return *line == '#' || *line == ';' || strncmp(line, "//", 2) == 0;
}

/* An export may state its number of peaks too, but has a header below that. */
static bool recognise(const pk_source *source)
{
    bool has_count = false;
    pk_line_ahead line = {.next = source->data};
    while (pk_look_at_line(&line)) {
        if (!*line.text || is_comment(line.text))
            continue;
        if (is_peak_line(line.text) || !strchr(line.text, ':'))
            return is_peak_line(line.text) && (has_count || pk_has_extension(source->name, "msp"));
        has_count |= pk_header_value(line.text, PEAK_COUNT) != NULL;
    }
    return has_count;
}

/* Blank lines mean nothing: some writers leave them out, and others put them inside an entry. */
static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    enum { LOOK_AHEAD = 64 };
    pk_source *source = reader->source;
    size_t converted = source->windows1252_lines;
    for (bool in_peaks = false;;) {
        PK_TRY(pk_source_fill(source, LOOK_AHEAD, error));
        const char *next = source->data + strspn(source->data, " \t\xef\xbb\xbf");
        if (in_peaks && isalpha((unsigned char)*next))
            return pk_keep_line(source, record, CLOSED, error);
        char *line;
        pk_status status = pk_next_line(source, record, &line, error);
        if (status != PK_OK)
            return status == PK_END && record->raw.size ? PK_OK : status;
        in_peaks = in_peaks || is_peak_line(line) || pk_header_value(line, PEAK_COUNT);
        pk_warn_of_encoding(source, converted, record);
        if (record->raw.size || (*line && !is_comment(line)))
            PK_TRY(pk_keep_line(source, record, is_comment(line) ? "" : line, error));
    }
}

typedef struct entry {
    pk_mgf_keys keys;
    double stated_peaks;
    size_t peak_lines;
    bool is_closed, has_name;
} entry;

/* Pairs, parted by blanks, commas, colons or brackets. Text after them, up to a semicolon, is an annotation.
 */
static pk_status parse_pairs(pk_record *record, const char *line, pk_error *error)
{
    static const char BETWEEN[] = " \t,:()[]{}";
    const char *at = line, *end = line + strlen(line);
    for (size_t numbers = 0; *(at += strspn(at, BETWEEN));) {
        double mz, intensity;
        const char *next = pk_scan_real(at, end, '.', &mz);
        if (next && (!*next || strchr(BETWEEN, *next) || *next == ';')) {
            next = pk_scan_real(next + strspn(next, BETWEEN), end, '.', &intensity);
            if (!next || (*next && !strchr(BETWEEN, *next) && !strchr(";\"", *next)))
                return PK_FAIL(error, PK_ERROR_DATA, "'%.60s' is not pairs of m/z and intensity", line);
            PK_TRY(pk_record_add_point(record, mz, intensity, 0, error));
            numbers += 2;
        } else if (*at == ';') {
            next = at + 1;
        } else if (numbers) {
            next = *at == '"' ? strchrnul(at + 1, '"') : strchrnul(at, ';');
            next += *next != '\0';
            record->has_metadata = true;
        } else {
            return PK_FAIL(error, PK_ERROR_DATA, "'%.60s' is not an m/z and an intensity", line);
        }
        at = next;
    }
    return PK_OK;
}

/* With a line for each peak, a comma is a decimal sign, and further numbers annotate it. */
static pk_status parse_peaks(const entry *self, pk_record *record, char *line, pk_error *error)
{
    char *rest = line;
    double mz, intensity;
    if ((double)self->peak_lines != self->stated_peaks || !pk_take_number(&rest, &mz) ||
        !pk_take_number(&rest, &intensity))
        return parse_pairs(record, line, error);
    record->has_metadata |= *rest != '\0';
    return pk_record_add_point(record, mz, intensity, 0, error);
}

/* The 2 of "LVNELTEFAK/2" or "AC[160]DK/2_1(1,C,CAM)", but nothing of "PC 16:0/18:1". */
static void read_charge_of_peptide(const char *name, pk_precursor *precursor)
{
    enum { FEWEST_RESIDUES = 3 };
    int residues = 0, depth = 0;
    for (; *name && (depth || *name != '/'); name++) {
        depth += (*name == '[' || *name == '(') - (*name == ']' || *name == ')');
        residues += !depth && isupper((unsigned char)*name);
        if (!depth && !isupper((unsigned char)*name) && !strchr("])ncmsty._-", *name))
            return;
    }
    char *end = NULL;
    long charge = *name ? strtol(name + 1, &end, 10) : 0;
    if (charge > 0 && residues >= FEWEST_RESIDUES && (!*end || *end == '_' || *end == ' '))
        pk_precursor_add_charge(precursor, charge);
}

/* Fields such as Parent=582.3 or "retention time=5.2 min". They do not overrule the entry's own lines. */
static void read_comment(entry *self, pk_record *record, char *text)
{
    while (*(text += strspn(text, " \t"))) {
        char *field = text + (*text == '"');
        bool is_quoted = *text == '"';
        for (text = field; *text && (is_quoted || *text != ' '); text++)
            is_quoted ^= *text == '"';
        char *end = text > field && text[-1] == '"' ? text - 1 : text;
        text += *text != '\0';
        *end = '\0';
        if (strchr(field, '=') &&
            ((!self->keys.precursor_mz && pk_header_value(field, "parent|precursormz")) ||
             (!self->keys.has_rt && pk_header_value(field, "rt|retentiontime|rtinseconds")) ||
             (!self->keys.has_charge && pk_header_value(field, "charge")) ||
             (!record->collision_energy && pk_header_value(field, "collisionenergy")) ||
             pk_header_value(field, "scan|frag|fragmentationmode")))
            pk_read_header_key(&self->keys, field, record);
    }
}

static pk_status parse_key(entry *self, pk_record *record, char *line, pk_error *error)
{
    char *value;
    if (!strpbrk(line, ":="))
        return PK_FAIL(error, PK_ERROR_DATA, "'%.60s' is neither 'Key: value' nor a peak", line);
    if ((value = pk_header_value(line, PEAK_COUNT)))
        return pk_read_real(value, "Num Peaks", &self->stated_peaks, error);
    if ((value = pk_header_value(line, NAME))) {
        bool is_name = pk_header_value(line, "name");
        if (is_name && self->has_name)
            return PK_FAIL(error, PK_ERROR_DATA, "a second name; the entry above lacks 'Num Peaks'");
        self->has_name |= is_name;
        record->has_metadata |= record->title != NULL;
        record->title = is_name || !record->title ? value : record->title;
    } else if ((value = pk_header_value(line, "comment|comments"))) {
        read_comment(self, record, value);
        record->has_metadata = true;
    } else if (strncmp(line, "RETENTIONTIME:", strlen("RETENTIONTIME:")) == 0) {
        /* This spelling is MS-DIAL's, which has minutes. */
        pk_read_header_time(&self->keys, pk_header_value(line, "retentiontime"), 60, record);
    } else if (!pk_read_header_key(&self->keys, line, record)) {
        record->has_metadata = true;
    }
    return PK_OK;
}

static pk_status parse_line(pk_record *record, char *line, void *context, pk_error *error)
{
    entry *self = context;
    self->is_closed = strcmp(line, CLOSED) == 0;
    if (self->is_closed)
        return PK_OK;
    return is_peak_line(line) ? parse_peaks(self, record, line, error) : parse_key(self, record, line, error);
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)codec;
    entry self = {.stated_peaks = -1};
    pk_precursor *precursor = &record->spectrum.precursor;
    for (const char *line = record->raw.data; line < record->raw.data + record->raw.size;
         line += strlen(line) + 1)
        self.peak_lines += is_peak_line(line);
    PK_TRY(pk_parse_lines(reader, record, parse_line, &self, error));
    if (self.stated_peaks < 0 && !self.peak_lines)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: line %zu: the entry has no peaks; the file is truncated",
                       reader->run.name, record->lines_before + 1);
    if (record->title && !precursor->charge && !precursor->possible_charges)
        read_charge_of_peptide(record->title, precursor);
    if (precursor->charge && !self.keys.precursor_mz && !self.keys.ms_level)
        record->warning = "it has a charge but no PrecursorMZ, and was read as MS1";
    pk_mgf_apply_keys(&self.keys, record);
    record->spectrum.representation = PK_CENTROID;
    return pk_check_peak_count(reader, record, self.stated_peaks, self.is_closed, error);
}

/* The term for MSP is no kind of "mass spectrometer file format", which mzML demands of a source. */
const pk_read_format pk_msp_reading = {"MSP", "MS:1001369", "text format",        recognise, 1, NULL,
                                       cut,   parse,        .seek = pk_seek_lines};

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)writer, (void)codec;
    const pk_spectrum *spectrum = &record->spectrum;
    const pk_precursor *precursor = &spectrum->precursor;
    pk_buffer *out = &record->encoded;
    pk_write_title(record, "Name: ");
    pk_buffer_printf(out, "\nSpectrum_type: MS%d", spectrum->ms_level);
    if (precursor->mz) {
        pk_buffer_text(out, "\nPrecursorMZ: ");
        pk_buffer_exact(out, precursor->mz);
    }
    if (precursor->charge || precursor->possible_charges) {
        pk_buffer_text(out, "\nCharge: ");
        pk_write_charges(out, precursor, "", ",");
    }
    if (spectrum->polarity)
        pk_buffer_printf(out, "\nIon_mode: %c", spectrum->polarity == PK_POSITIVE ? 'P' : 'N');
    if (!isnan(spectrum->rt)) {
        pk_buffer_text(out, "\nRTINSECONDS: ");
        pk_buffer_exact(out, spectrum->rt);
    }
    if (spectrum->scan)
        pk_buffer_printf(out, "\nScans: %lld", (long long)spectrum->scan);
    pk_buffer_printf(out, "\nNum Peaks: %zu\n", spectrum->count);
    pk_write_points(out, spectrum, "", '\t');
    pk_buffer_char(out, '\n');
    return pk_buffer_status(out, error);
}

const pk_write_format pk_msp_writing = {"MSP", "msp",
                                        .holds = PK_HAS_TIME | PK_HAS_LEVEL | PK_HAS_PRECURSOR |
                                                 PK_HAS_POLARITY | PK_HAS_ID | PK_HAS_TITLE |
                                                 PK_HAS_NO_POINTS,
                                        .for_search = true, .encode = encode};
