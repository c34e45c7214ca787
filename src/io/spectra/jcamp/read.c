/* JCAMP-DX for mass spectrometry: Lampen et al., Applied Spectroscopy 48:1545 (1994). A block starts with
 * ##TITLE and has one table, or as NTUPLES one on each page. Every table of a mass spectrum is a record. */
#include "core/number.h"
#include "io/spectra/jcamp/values.h"
#include "io/spectra/text/header_keys.h"
#include "io/spectra/text/lines.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct state {
    pk_buffer labels;  /* the lines of the block so far, without "##", each with its NUL */
    size_t block_size; /* those that count for all its tables; 0 before the first page or table */
    size_t open_blocks;
    char skipped[PK_MAX_NAME]; /* what the last table that was no mass spectrum is */
} state;

/* What the labels say of the table. */
typedef struct table_facts {
    pk_mgf_keys keys;
    double count, first, last, mz_factor, intensity_factor;
    const char *type, *unit, *page;
    double time_unit;
} table_facts;

static bool recognise(const pk_source *source)
{
    const char *first = source->data + strspn(source->data, " \t\r\n");
    return (strncmp(first, "##", 2) == 0 || strncmp(first, "$$", 2) == 0) &&
           (strcasestr(first, "##JCAMP") || (strcasestr(first, "##TITLE") && strstr(first, "..")));
}

/* Without its comment. */
static pk_status next_line(pk_source *source, pk_record *record, char **line, pk_error *error)
{
    PK_TRY(pk_next_line(source, record, line, error));
    char *end = strstr(*line, "$$");
    while (end && end > *line && strchr(" \t", end[-1]))
        end--;
    if (end)
        *end = '\0';
    return PK_OK;
}

/* An entry of a list such as "M/Z, RELATIVE ABUNDANCE, SECONDS". */
static const char *entry_of(const char *list, int place)
{
    for (; place && *list; list++)
        place -= *list == ',';
    return list + strspn(list, " \t");
}

static void read_entry(const char *list, int place, double *value)
{
    const char *entry = entry_of(list, place);
    double found;
    if (pk_scan_real(entry, strchrnul(entry, ','), '.', &found))
        *value = found;
}

static bool read_scale(table_facts *facts, const char *line)
{
    const struct {
        const char *names;
        int place;
        double *value;
    } NUMBERS[] = {{"npoints", 0, &facts->count},
                   {"firstx|first", 0, &facts->first},
                   {"lastx|last", 0, &facts->last},
                   {"xfactor|factor", 0, &facts->mz_factor},
                   {"yfactor", 0, &facts->intensity_factor},
                   {"factor", 1, &facts->intensity_factor}};
    bool is_known = false;
    for (size_t i = 0; i < PK_COUNT(NUMBERS); i++) {
        const char *value = pk_header_value(line, NUMBERS[i].names);
        if (value)
            read_entry(value, NUMBERS[i].place, NUMBERS[i].value);
        is_known |= value != NULL;
    }
    return is_known;
}

static void read_label(table_facts *facts, char *line, pk_record *record)
{
    const char *value;
    if ((value = pk_header_value(line, "title"))) {
        record->title = *value ? value : NULL;
    } else if ((value = pk_header_value(line, "datatype"))) {
        facts->type = value;
    } else if ((value = pk_header_value(line, "xunits|units"))) {
        const char *third = entry_of(facts->unit = value, 2);
        facts->time_unit = pk_unit_factor(PK_TIME, third, strchrnul(third, ','));
    } else if ((value = pk_header_value(line, "page"))) {
        facts->page = pk_header_value(value, "t");
    } else if (*line == '.' && (value = pk_header_value(line, "retentiontime"))) {
        pk_read_header_time(&facts->keys, value, 1, record);
    } else if ((value = pk_header_value(line, "mode|ionizationmode|ionisationmode"))) {
        /* "EI" names no sign, which is no fault. */
        if (strcasestr(value, "pos") || strcasestr(value, "neg") || strpbrk(value, "+-"))
            facts->keys.ion_mode = strcasestr(value, "pos") || strchr(value, '+') ? PK_POSITIVE : PK_NEGATIVE;
    } else if (!read_scale(facts, line) && !pk_read_header_key(&facts->keys, line, record)) {
        record->has_metadata = true;
    }
}

static pk_status describe(const state *self, table_facts *facts, pk_record *record, pk_error *error)
{
    *facts = (table_facts){.count = -1, NAN, NAN, 1, 1, "", ""};
    char *lines = PK_TAKE(&record->arena, char, self->labels.size + 1);
    if (!lines)
        return PK_FAIL_MEMORY(error);
    memcpy(lines, pk_buffer_string(&self->labels), self->labels.size);
    for (char *line = lines; line < lines + self->labels.size; line += strlen(line) + 1)
        read_label(facts, line, record);
    if (facts->page && facts->time_unit)
        pk_read_header_time(&facts->keys, facts->page, facts->time_unit, record);
    else if (facts->page && !facts->keys.has_rt)
        record->warning = "the time of its page was not read, since ##UNITS names no unit for it";
    pk_mgf_apply_keys(&facts->keys, record);
    record->spectrum.representation =
        strcasestr(facts->type, "CONTINUOUS") ? PK_PROFILE : PK_REPRESENTATION_UNKNOWN;
    return PK_OK;
}

/* NULL for a mass spectrum; else the label that says what it is instead. */
static const char *other_content(const table_facts *facts)
{
    const char *unit = facts->unit, *end = strchrnul(unit, ',');
    if (pk_is_named(unit, end, PK_MZ_NAMES "|me|masschargeratio") || pk_unit_factor(PK_MASS, unit, end) == 1)
        return NULL;
    if (*facts->type && !strcasestr(facts->type, "MASS") && !strstr(facts->type, "MS"))
        return facts->type;
    return unit < end ? unit : NULL;
}

/* The 2 of "(XY..XY)" and the 3 of "(XYW..XYW)"; 0 for "(X++(Y..Y))". */
static pk_status read_width(const pk_source *source, const char *form, size_t *width, pk_error *error)
{
    const char *letters = form + strspn(form, "( ");
    *width = strstr(form, "++") ? 0 : strcspn(letters, ".)");
    if (strstr(form, "++") || (*letters == 'X' && *width >= 2 && *width <= 3))
        return PK_OK;
    return PK_FAIL_AT_LINE(source, error,
                           "a table of the form '%.40s' cannot be read; expected (XY..XY) or "
                           "(X++(Y..Y))",
                           form);
}

static pk_status read_points(pk_source *source, size_t width, double stated, pk_record *record,
                             pk_error *error)
{
    enum { LOOK_AHEAD = 64 };
    for (bool repeats = false;;) {
        char *line;
        PK_TRY(pk_source_fill(source, LOOK_AHEAD, error));
        if (!source->size || strncmp(source->data + strspn(source->data, " \t"), "##", 2) == 0)
            return PK_OK;
        PK_TRY(next_line(source, record, &line, error));
        pk_status status = !*line  ? PK_OK
                           : width ? pk_jcamp_read_pairs(line, width, record, error)
                                   : pk_jcamp_read_ordinates(line, stated, &repeats, record, error);
        if (status != PK_OK) {
            pk_error_prefix(error, "%s: line %zu", source->name, source->line);
            return status;
        }
    }
}

static pk_status scale_points(const pk_source *source, const table_facts *facts, bool is_even,
                              pk_spectrum *spectrum, pk_error *error)
{
    if (is_even && (isnan(facts->first + facts->last) || facts->count != (double)spectrum->count))
        return PK_FAIL_AT_LINE(source, error,
                               "FIRSTX, LASTX and NPOINTS give no m/z for the %zu intensities above",
                               spectrum->count);
    double step = (facts->last - facts->first) / pk_max(facts->count - 1, 1);
    for (size_t i = 0; i < spectrum->count; i++) {
        spectrum->mz[i] = is_even ? facts->first + step * (double)i : spectrum->mz[i] * facts->mz_factor;
        spectrum->intensity[i] *= facts->intensity_factor;
    }
    return PK_OK;
}

/* PK_END for a table that is no mass spectrum. */
static pk_status read_table(pk_reader *reader, const char *form, pk_record *record, pk_error *error)
{
    state *self = reader->state;
    table_facts facts;
    size_t width, index = record->spectrum.index;
    PK_TRY(describe(self, &facts, record, error));
    self->labels.size = self->block_size = self->block_size ? self->block_size : self->labels.size;
    const char *other = other_content(&facts);
    if (other) {
        snprintf(self->skipped, sizeof self->skipped, "%s", other);
        pk_record_clear(record);
        record->spectrum.index = index;
        return PK_END;
    }
    PK_TRY(read_width(reader->source, form, &width, error));
    PK_TRY(read_points(reader->source, width, facts.count, record, error));
    PK_TRY(scale_points(reader->source, &facts, !width, &record->spectrum, error));
    return pk_check_peak_count(reader, record, facts.count, true, error);
}

static pk_status keep_label(pk_reader *reader, const char *line, pk_error *error)
{
    enum { MOST_BYTES = 1 << 20 };
    state *self = reader->state;
    if (pk_header_value(line, "title")) {
        self->labels.size = self->block_size = 0;
        self->open_blocks++;
    }
    self->open_blocks -= self->open_blocks && pk_is_named(line, strchrnul(line, '='), "end");
    if (!self->block_size && pk_header_value(line, "page"))
        self->block_size = self->labels.size;
    pk_buffer_append(&self->labels, line, strlen(line) + 1);
    if (self->labels.size > MOST_BYTES)
        return PK_FAIL_AT_LINE(reader->source, error, "the labels of a block exceed the limit of 1 MB");
    return pk_buffer_status(&self->labels, error);
}

/* Goes to the line that starts the next table, and gives its form. Other lines carry a label on. */
static pk_status find_table(pk_reader *reader, pk_record *record, const char **form, pk_error *error)
{
    for (char *line;;) {
        PK_TRY(next_line(reader->source, record, &line, error));
        if (strncmp(line, "##", 2) != 0)
            continue;
        if (line[2] != '$' && (*form = pk_header_value(line, "peaktable|xypoints|xydata|datatable")))
            return PK_OK;
        PK_TRY(keep_label(reader, line + 2, error));
    }
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    state *self = reader->state;
    const char *form;
    pk_status status;
    while ((status = find_table(reader, record, &form, error)) == PK_OK &&
           (status = read_table(reader, form, record, error)) == PK_END)
        continue;
    if (status == PK_END && !record->spectrum.index)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no mass spectra: it is JCAMP-DX with %s%s",
                       reader->run.name, *self->skipped ? "data of " : "no table", self->skipped);
    if (status == PK_END && self->open_blocks)
        return PK_FAIL_AT_LINE(reader->source, error, "##END is missing; the file is truncated");
    if (*self->skipped && !reader->file_warning) {
        char text[2 * PK_MAX_NAME];
        snprintf(text, sizeof text, "its data of %s were left out", self->skipped);
        if (!(reader->file_warning = pk_arena_keep(&reader->arena, text)))
            return PK_FAIL_MEMORY(error);
    }
    return status;
}

static void close_file(pk_reader *reader)
{
    pk_buffer_free(&((state *)reader->state)->labels);
}

const pk_read_format pk_jcamp_reading = {"JCAMP-DX",    "MS:1001369", "text format", recognise,
                                         sizeof(state), NULL,         cut,           .close = close_file};
