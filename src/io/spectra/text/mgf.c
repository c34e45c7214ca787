/* Mascot generic format. */
#include "core/number.h"
#include "io/spectra/text/lines.h"
#include "io/spectra/text/mgf_keys.h"
#include "io/spectra/write_format.h"
#include "signal/frame.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct state {
    pk_spectrum defaults; /* the charge and polarity that a global parameter gives */
    pk_mgf_keys keys;     /* likewise */
} state;

static bool is_comment(const char *line)
{
    return *line == '#' || *line == ';' || *line == '!' || *line == '/';
}

static bool is_number(const char *line)
{
    return (*line >= '0' && *line <= '9') || *line == '.' || *line == '-' || *line == '+';
}

/* What follows "KEY=" or "KEY[n]="; NULL for another line. */
static char *value_of(char *line, const char *key)
{
    size_t length = strlen(key);
    char *equals = strchr(line, '=');
    if (!equals || strncasecmp(line, key, length) != 0 || !strchr("=[ ", line[length]))
        return NULL;
    return equals + 1 + strspn(equals + 1, " \t");
}

static bool recognise(const pk_source *source)
{
    for (const char *at = source->data; (at = strcasestr(at, "BEGIN IONS")); at++)
        if (at == source->data || strchr("\r\n\t ", at[-1]))
            return true;
    return false;
}

/* A global ion mode takes the place of BEGIN IONS, and so reaches the worker that parses the block. */
static pk_status find_block(pk_reader *reader, pk_record *record, pk_error *error)
{
    state *self = reader->state;
    for (char *line, *value;;) {
        PK_TRY(pk_next_line(reader->source, record, &line, error));
        if (strcasecmp(line, "BEGIN IONS") == 0)
            return pk_keep_line(reader->source, record, pk_mgf_ion_mode_line(&self->keys), error);
        if ((value = value_of(line, "CHARGE"))) {
            self->defaults = (pk_spectrum){0};
            pk_read_charges(value, &self->defaults);
        } else if (is_number(line)) {
            record->warning = "masses outside BEGIN IONS and END IONS were left out";
        } else if (*line && !is_comment(line) && !strchr(line, '=')) {
            return PK_FAIL_AT_LINE(reader->source, error, "'%.40s' is neither a parameter nor BEGIN IONS",
                                   line);
        } else if (!is_comment(line)) {
            pk_mgf_read_global_key(&self->keys, line, record);
        }
    }
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    const state *self = reader->state;
    PK_TRY(find_block(reader, record, error));
    size_t converted = reader->source->windows1252_lines;
    record->spectrum.ms_level = self->keys.ms_level;
    record->spectrum.precursor = self->defaults.precursor;
    record->spectrum.polarity = self->defaults.polarity;
    for (char *line;;) {
        pk_status status = pk_next_line(reader->source, record, &line, error);
        if (status == PK_END || (status == PK_OK && !is_number(line) && strcasecmp(line, "BEGIN IONS") == 0))
            return PK_FAIL_AT_LINE(reader->source, error, "END IONS is missing%s",
                                   status == PK_END ? "; the file is truncated" : "");
        PK_TRY(status);
        if (!is_number(line) && strcasecmp(line, "END IONS") == 0)
            return PK_OK;
        pk_warn_of_encoding(reader->source, converted, record);
        PK_TRY(pk_keep_line(reader->source, record, line, error));
    }
}

static pk_status parse_line(pk_record *record, char *line, void *context, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    char *value;
    pk_mgf_keys *keys = context;
    if (line == record->raw.data) {
        pk_mgf_read_global_key(keys, line, record);
        return PK_OK;
    }
    if (is_comment(line))
        return PK_OK;
    if (is_number(line) ? !strchr(line, '=') || strpbrk(line, " \t") : !strchr(line, '='))
        return pk_parse_peak(record, line, true, error);
    if ((value = value_of(line, "TITLE"))) {
        record->title = value;
    } else if (spectrum->precursor.mz && value_of(line, "PEPMASS")) {
        record->warning = "it has several PEPMASS lines; only the first was read";
    } else if ((value = value_of(line, "PEPMASS"))) {
        if (!pk_take_number(&value, &spectrum->precursor.mz) ||
            (*value && !pk_take_number(&value, &spectrum->precursor.intensity)))
            return PK_FAIL(error, PK_ERROR_DATA,
                           "'%.60s' is not an m/z, with perhaps an intensity and a charge", line);
        if (*value)
            pk_mgf_read_charges(keys, value, spectrum);
    } else if ((value = value_of(line, "CHARGE"))) {
        pk_mgf_read_charges(keys, value, spectrum);
    } else if ((value = value_of(line, "RTINSECONDS"))) {
        /* Of a range or a list, the start counts. */
        if (isnan(spectrum->rt) && *value &&
            !pk_scan_real(value, value + strlen(value), strchr(value, '.') ? '.' : ',', &spectrum->rt))
            return PK_FAIL(error, PK_ERROR_DATA, "'%.60s' is not a time in seconds", line);
    } else if ((value = value_of(line, "SCANS"))) {
        if (!record->scan_number) {
            record->scan_number = pk_read_scan_number(value);
            record->scan_list = *value && *value != '-' ? value : NULL;
        }
    } else if (!pk_mgf_read_key(keys, line, record)) {
        record->has_metadata = true;
    }
    return PK_OK;
}

/* msconvert's titles hold the native id, and those of the Trans-Proteomic Pipeline are "run.955.955.2". */
static int64_t scan_in_title(const char *title)
{
    const char *key = strstr(title, "scan="), *fields[3];
    if (key && (key == title || strchr(" \":,", key[-1])))
        return strstr(title, "frame=") ? 0 : pk_read_scan_number(key + strlen("scan="));
    const char *at = title + strcspn(title, " ");
    for (size_t i = 0; i < PK_COUNT(fields); i++) {
        while (at > title && at[-1] >= '0' && at[-1] <= '9')
            at--;
        fields[i] = at;
        if (at == title || *--at != '.')
            return 0;
    }
    return pk_read_scan_number(fields[2]) == pk_read_scan_number(fields[1]) ? pk_read_scan_number(fields[2])
                                                                            : 0;
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)codec;
    pk_mgf_keys keys = {.ms_level = record->spectrum.ms_level};
    PK_TRY(pk_parse_lines(reader, record, parse_line, &keys, error));
    pk_mgf_apply_keys(&keys, record);
    if (!record->scan_number && record->title)
        record->scan_number = scan_in_title(record->title);
    record->spectrum.representation = PK_CENTROID;
    return PK_OK;
}

/* Global parameters make a block depend on all before it, so there is no seeking. */
const pk_read_format pk_mgf_reading = {"MGF", "MS:1001062", "Mascot MGF format", recognise, sizeof(state),
                                       NULL,  cut,          .parse = parse};

/* The fragments of a frame have the mobility of their precursor. ION_MOBILITY has no fixed unit. */
static void write_mobility(pk_buffer *out, const pk_spectrum *spectrum)
{
    pk_mobility mobility = pk_mobility_of(spectrum);
    if (!mobility.kind && spectrum->point_mobility && spectrum->count && spectrum->precursor.mz)
        mobility = (pk_mobility){spectrum->point_mobility, pk_median_mobility(spectrum)};
    if (!mobility.kind)
        return;
    pk_buffer_text(out, "\nION_MOBILITY=");
    pk_buffer_exact(out, mobility.value);
    if (mobility.kind != PK_UNSTATED_MOBILITY)
        pk_buffer_printf(out, "\nMOBILITY_UNIT=%s", pk_mobility_unit(mobility.kind));
}

static void write_parameters(pk_record *record, const char *sign)
{
    const pk_spectrum *spectrum = &record->spectrum;
    const pk_precursor *precursor = &spectrum->precursor;
    pk_buffer *out = &record->encoded;
    pk_write_title(record, "TITLE=");
    if (!isnan(spectrum->rt)) {
        pk_buffer_text(out, "\nRTINSECONDS=");
        pk_buffer_exact(out, spectrum->rt);
    }
    if (precursor->mz) {
        pk_buffer_text(out, "\nPEPMASS=");
        pk_buffer_exact(out, precursor->mz);
    }
    if (precursor->mz && precursor->intensity) {
        pk_buffer_char(out, ' ');
        pk_buffer_exact(out, precursor->intensity);
    }
    if (precursor->charge || precursor->possible_charges) {
        pk_buffer_text(out, "\nCHARGE=");
        pk_write_charges(out, precursor, sign, " and ");
    } else if (spectrum->polarity) {
        record->lost |= PK_HAS_POLARITY;
    }
    write_mobility(out, spectrum);
    if (record->scan_list)
        pk_buffer_printf(out, "\nSCANS=%s", record->scan_list);
    else if (spectrum->scan)
        pk_buffer_printf(out, "\nSCANS=%lld", (long long)spectrum->scan);
    pk_buffer_char(out, '\n');
}

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)writer, (void)codec;
    const pk_spectrum *spectrum = &record->spectrum;
    const char *sign = spectrum->polarity == PK_NEGATIVE ? "-" : "+";
    pk_buffer *out = &record->encoded;
    record->lost |= spectrum->ms_level > 2 ? PK_HAS_LEVEL : 0;
    pk_buffer_text(out, "BEGIN IONS\n");
    write_parameters(record, sign);
    for (size_t i = 0; i < spectrum->count; i++) {
        pk_buffer_exact(out, spectrum->mz[i]);
        pk_buffer_char(out, ' ');
        pk_buffer_exact(out, spectrum->intensity[i]);
        if (spectrum->has_charges && spectrum->charge[i])
            pk_buffer_printf(out, " %d%s", spectrum->charge[i], sign);
        pk_buffer_char(out, '\n');
    }
    pk_buffer_text(out, "END IONS\n\n");
    return pk_buffer_status(out, error);
}

const pk_write_format pk_mgf_writing = {"MGF", "mgf",
                                        .holds = PK_HAS_TIME | PK_HAS_LEVEL | PK_HAS_PRECURSOR |
                                                 PK_HAS_POLARITY | PK_HAS_ID | PK_HAS_TITLE | PK_HAS_CHARGES |
                                                 PK_HAS_NO_POINTS | PK_HAS_MOBILITY,
                                        .for_search = true, .encode = encode};
