#include "io/spectra/read_format.h"

#include "core/dictionary.h"
#include "core/number.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void pk_reader_blame(const pk_reader *reader, const pk_record *record, pk_error *error)
{
    const pk_spectrum *spectrum = &record->spectrum;
    pk_error_prefix(error, "%s: %s %zu%s%.100s%s", reader->run.name,
                    record->is_chromatogram ? "chromatogram" : "spectrum", spectrum->index,
                    spectrum->id.size ? " (" : "", pk_buffer_string(&spectrum->id),
                    spectrum->id.size ? ")" : "");
}

void pk_reader_add_step(pk_reader *reader, const char *software, const char *version, const char *action)
{
    pk_step **link = &reader->run.steps;
    for (size_t count = 1; *link; link = &(*link)->next)
        if (++count > PK_MAX_STEPS)
            return;
    pk_step *step = PK_TAKE(&reader->arena, pk_step, 1);
    reader->tree.failed |= !step;
    if (!step)
        return;
    *step = (pk_step){pk_xml_keep(&reader->tree, software), pk_xml_keep(&reader->tree, version),
                      pk_xml_keep(&reader->tree, action), NULL};
    *link = step;
}

void pk_reader_add_analyser(pk_reader *reader, pk_components components)
{
    pk_run *run = &reader->run;
    if (!run->components && !(run->components = PK_TAKE(&reader->arena, pk_components, PK_MAX_ANALYSERS)))
        reader->tree.failed = true;
    else if (run->analysers < PK_MAX_ANALYSERS)
        run->components[run->analysers++] = components;
}

uint64_t pk_index_entry(const char *id, uint64_t offset)
{
    return (pk_hash_text(id) | 1) * (offset + 1);
}

pk_status pk_read_real(const char *text, const char *name, double *value, pk_error *error)
{
    text += strspn(text, " ");
    const char *end = text + strlen(text);
    while (end > text && end[-1] == ' ')
        end--;
    /* Programs that run under a continental locale write a comma. */
    if (text == end || pk_scan_real(text, end, '.', value) == end ||
        pk_scan_real(text, end, ',', value) == end)
        return PK_OK;
    return PK_FAIL(error, PK_ERROR_DATA, "%s: '%.40s' is not a number", name, text);
}

pk_status pk_read_count(const char *text, const char *name, size_t *value, pk_error *error)
{
    double real = (double)*value;
    PK_TRY(pk_read_real(text, name, &real, error));
    if (real < 0 || real > INT32_MAX || real != floor(real))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: '%.40s' is not a whole number from 0 to the limit of %d",
                       name, text, INT32_MAX);
    *value = (size_t)real;
    return PK_OK;
}

void pk_read_charges(const char *text, pk_spectrum *spectrum)
{
    if (strpbrk(text, "+-"))
        spectrum->polarity = strchr(text, '-') ? PK_NEGATIVE : PK_POSITIVE;
    for (char *end; (text = strpbrk(text, "0123456789")); text = end + strspn(end, ".0"))
        pk_precursor_add_charge(&spectrum->precursor, strtoll(text, &end, 10));
}

void pk_warn(pk_record *record, const char *format, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    record->warning = pk_xml_keep(&record->tree, text);
}

void pk_warn_of_encoding(const pk_source *source, size_t lines_before, pk_record *record)
{
    if (source->windows1252_lines > lines_before)
        record->warning =
            "text that is not UTF-8 was read as Windows-1252; if that is wrong, save the file as UTF-8";
}
