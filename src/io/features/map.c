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

/* Where the word starts in the line, or NULL. */
static const char *find_word(const char *line, const char *word)
{
    for (;; line++) {
        size_t length = strcspn(line, "\t,; \"\r\n");
        if (length == strlen(word) && strncasecmp(line, word, length) == 0)
            return line;
        line += length;
        if (!*line || *line == '\r' || *line == '\n')
            return NULL;
    }
}

static const char *next_line(const char *text)
{
    text += strcspn(text, "\r\n");
    return text + strspn(text, "\r\n");
}

/* A column of scans may hold each feature's apex. It parts spectra if most rows repeat the one above. */
static bool lists_spectra(const char *header)
{
    static const char *const SCANS[] = {"scan", "scan_number", "scannumber", "scan_id", "spot"};
    static const char *const OF_FEATURES[] = {"quality", "rt_start", "rt_end", "fwhm"};
    const char *scan = NULL, *above = "";
    if (find_word(header, "spectrum"))
        return true;
    for (size_t i = 0; i < PK_COUNT(SCANS) && !scan; i++)
        scan = find_word(header, SCANS[i]);
    for (size_t i = 0; i < PK_COUNT(OF_FEATURES) && scan; i++)
        scan = find_word(header, OF_FEATURES[i]) ? NULL : scan;
    if (!scan)
        return false;
    char delimiter = header[strcspn(header, "\t,;\r\n")];
    const char ends[] = {delimiter && strchr("\t,;", delimiter) ? delimiter : ' ', '\r', '\n', '\0'};
    size_t column = 0, rows = 0, repeats = 0;
    for (const char *at = header; at < scan; at++)
        column += *at == ends[0];
    for (const char *cell = next_line(header); *cell; cell = next_line(above = cell), rows++) {
        for (size_t i = 0; i < column && cell[strcspn(cell, ends)] == ends[0]; i++)
            cell += strcspn(cell, ends) + 1;
        size_t length = strcspn(cell, ends);
        repeats += length && length == strcspn(above, ends) && strncmp(cell, above, length) == 0;
    }
    return repeats && 2 * repeats + 1 >= rows;
}

static bool has_feature_header(const char *text)
{
    enum { MOST_TITLE_LINES = 20 };
    for (int line = 0; line <= MOST_TITLE_LINES && *text; line++) {
        if ((find_word(text, "rt") || find_word(text, "retention")) && find_word(text, "charge"))
            return find_word(text, "intensity") && !lists_spectra(text);
        text = next_line(text);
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
