#include "io/spectra/text/lines.h"

#include "core/number.h"

#include <stdlib.h>
#include <string.h>

static bool is_space(char character)
{
    return character == ' ' || character == '\t';
}

pk_status pk_next_line(pk_source *source, pk_record *record, char **line, pk_error *error)
{
    if (!record->raw.size) {
        record->offset = source->offset;
        record->lines_before = source->line;
    }
    size_t length;
    PK_TRY(pk_source_line(source, line, &length, error));
    while (length && is_space((*line)[length - 1]))
        (*line)[--length] = '\0';
    /* Each of several joined files may bring its own byte-order mark. */
    if (**line == '\xef' && strncmp(*line, "\xef\xbb\xbf", 3) == 0)
        *line += 3;
    while (is_space(**line))
        ++*line;
    return PK_OK;
}

static size_t count_peaks(const pk_buffer *lines)
{
    size_t peaks = 0;
    for (const char *line = lines->data; line < lines->data + lines->size; line += strlen(line) + 1)
        peaks += *line >= '0' && *line <= '9';
    return peaks;
}

pk_status pk_keep_line(const pk_source *source, pk_record *record, const char *line, pk_error *error)
{
    pk_buffer_append(&record->raw, line, strlen(line) + 1);
    PK_TRY(pk_buffer_status(&record->raw, error));
    /* The points are counted when the record is parsed; this only keeps its text from growing without end. */
    enum { PARAMETER_LINES = 1 << 20 };
    if (source->line - record->lines_before == PK_MAX_POINTS + PARAMETER_LINES &&
        count_peaks(&record->raw) > PK_MAX_POINTS)
        return PK_FAIL_AT_LINE(source, error, "the spectrum has more points than the limit of %d",
                               PK_MAX_POINTS);
    return PK_OK;
}

pk_status pk_seek_lines(pk_reader *reader, uint64_t offset, size_t lines_before, pk_error *error)
{
    return pk_source_seek(reader->source, offset, lines_before, error);
}

pk_status pk_parse_lines(const pk_reader *reader, pk_record *record, pk_line_parser *parse, void *context,
                         pk_error *error)
{
    size_t number = record->lines_before + 1;
    for (char *line = record->raw.data, *next; line < record->raw.data + record->raw.size;
         line = next, number++) {
        next = line + strlen(line) + 1;
        pk_status status = *line ? parse(record, line, context, error) : PK_OK;
        if (status != PK_OK) {
            pk_error_prefix(error, "%s: line %zu", reader->run.name, number);
            return status;
        }
    }
    return PK_OK;
}

bool pk_look_at_line(pk_line_ahead *line)
{
    if (!*line->next)
        return false;
    const char *start = line->next + strspn(line->next, " \t"), *end = start + strcspn(start, "\r\n");
    line->next = end + (*end == '\r' && end[1] == '\n' ? 2 : *end != '\0');
    size_t length = (size_t)(end - start) < sizeof line->text ? (size_t)(end - start) : sizeof line->text - 1;
    while (length && is_space(start[length - 1]))
        length--;
    memcpy(line->text, start, length);
    line->text[length] = '\0';
    return true;
}

size_t pk_count_words(const char *text)
{
    size_t words = 0;
    for (const char *at = text; *at; at++)
        words += !is_space(*at) && (at == text || is_space(at[-1]));
    return words;
}

int64_t pk_read_scan_number(const char *text)
{
    long long number = strtoll(text, NULL, 10);
    return number > 0 && number <= INT32_MAX ? number : 0;
}

void pk_write_title(pk_record *record, const char *key)
{
    pk_buffer_text(&record->encoded, key);
    for (const char *at = record->title ? record->title : pk_buffer_string(&record->spectrum.id); *at; at++)
        pk_buffer_char(&record->encoded, (char)(*at == '\n' || *at == '\r' ? ' ' : *at));
    record->lost |= record->title ? pk_record_named(record) : 0;
}

bool pk_take_number(char **text, double *value)
{
    char *end = *text;
    while (*end && !is_space(*end))
        end++;
    if (pk_scan_real(*text, end, '.', value) != end &&
        (end == *text || end[-1] == ',' || pk_scan_real(*text, end, ',', value) != end))
        return false;
    for (*text = end; is_space(**text);)
        ++*text;
    return true;
}

pk_status pk_parse_peak(pk_record *record, char *line, bool with_charge, pk_error *error)
{
    char *rest = line;
    double mz, intensity;
    if (!pk_take_number(&rest, &mz) || !pk_take_number(&rest, &intensity))
        return PK_FAIL(error, PK_ERROR_DATA, "'%.60s' is not an m/z and an intensity", line);
    /* The third field can also be a label. */
    size_t length = with_charge && *rest ? strspn(rest, "+-0123456789") : 0;
    long charge =
        length && length < 5 && (!rest[length] || is_space(rest[length])) ? strtol(rest, NULL, 10) : 0;
    return pk_record_add_point(record, mz, intensity, (int)labs(charge), error);
}

pk_status pk_reader_add_point(const pk_reader *reader, pk_record *record, double mz, double intensity,
                              int charge, pk_error *error)
{
    pk_status status = pk_record_add_point(record, mz, intensity, charge, error);
    if (status != PK_OK)
        pk_reader_blame(reader, record, error);
    return status;
}
