#include "io/features/map.h"

#include "core/memory.h"
#include "io/features/formats.h"
#include "io/xml/xml.h"

#include <string.h>
#include <strings.h>

/* Holds any root element or table header. */
enum { SNIFF_BYTES = 16384 };

static const char *const FORMAT_NAMES[] = {"", "tsv", "csv", "featureXML", "consensusXML", "mzTab"};

pk_feature_format pk_feature_format_named(const char *name_or_path)
{
    size_t length = strlen(name_or_path);
    length -= length > 3 && strcasecmp(name_or_path + length - 3, ".gz") == 0 ? 3 : 0;
    const char *dot = memrchr(name_or_path, '.', length), *name = dot ? dot + 1 : name_or_path;
    length -= (size_t)(name - name_or_path);
    for (size_t i = 1; i < PK_COUNT(FORMAT_NAMES); i++)
        if (length == strlen(FORMAT_NAMES[i]) && strncasecmp(name, FORMAT_NAMES[i], length) == 0)
            return (pk_feature_format)i;
    return length == 3 && strncasecmp(name, "txt", length) == 0 ? PK_FEATURES_TSV : PK_FEATURES_UNKNOWN;
}

const char *pk_feature_format_name(pk_feature_format format)
{
    return FORMAT_NAMES[format];
}

static bool line_has_word(const char *line, const char *word)
{
    for (;; line++) {
        size_t length = strcspn(line, "\t,; \"\r\n");
        if (length == strlen(word) && strncasecmp(line, word, length) == 0)
            return true;
        line += length;
        if (!*line || *line == '\r' || *line == '\n')
            return false;
    }
}

static bool has_feature_header(const char *text)
{
    enum { MOST_TITLE_LINES = 20 };
    for (int line = 0; line <= MOST_TITLE_LINES && *text; line++) {
        if ((line_has_word(text, "rt") || line_has_word(text, "retention")) && line_has_word(text, "charge"))
            return line_has_word(text, "intensity") && !line_has_word(text, "spectrum");
        text += strcspn(text, "\r\n");
        text += strspn(text, "\r\n");
    }
    return false;
}

static bool is_xml(const pk_source *source)
{
    return source->data[strspn(source->data, " \t\r\n")] == '<';
}

pk_status pk_feature_format_detect(pk_source *source, pk_feature_format *format, pk_error *error)
{
    PK_TRY(pk_source_fill(source, SNIFF_BYTES, error));
    *format = PK_FEATURES_UNKNOWN;
    if (pk_xml_root_is(source->data, "featureMap"))
        *format = PK_FEATURES_XML;
    else if (pk_xml_root_is(source->data, "consensusXML"))
        *format = PK_FEATURES_CONSENSUS_XML;
    else if (!is_xml(source) && has_feature_header(source->data))
        *format = PK_FEATURES_TSV;
    return PK_OK;
}

pk_status pk_feature_map_read_source(pk_source *source, pk_feature_map *map, pk_feature_format *format,
                                     pk_error *error)
{
    pk_feature_format found;
    PK_TRY(pk_feature_format_detect(source, &found, error));
    if (format)
        *format = is_xml(source) ? found : PK_FEATURES_TSV;
    if (!is_xml(source))
        return pk_feature_table_read(source, map, error);
    if (found == PK_FEATURES_UNKNOWN)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: holds no feature map; 'peakline features' makes one from a run of spectra",
                       source->name);
    return pk_feature_xml_read(source, map, error);
}

pk_status pk_feature_map_read(const char *path, pk_feature_map *map, pk_feature_format *format,
                              pk_error *error)
{
    pk_source *source;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status = pk_feature_map_read_source(source, map, format, error);
    pk_source_close(source);
    return status;
}

pk_status pk_feature_map_write(const pk_feature_map *map, pk_destination to, pk_feature_format format,
                               pk_error *error)
{
    if (format != PK_FEATURES_TSV && format != PK_FEATURES_CSV && format != PK_FEATURES_XML)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "a feature map can be written as tsv, csv or featureXML");
    if (format != PK_FEATURES_XML)
        return pk_write_table(to, pk_feature_format_name(format), pk_tabulate_features, map, error);
    pk_text_output out = pk_text_output_open(to, error);
    pk_feature_xml_write(map, &out);
    return pk_text_output_close(&out);
}
