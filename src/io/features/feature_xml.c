/* OpenMS's featureXML: any version is read, and 1.9 is written. The convex hulls of a feature's mass traces
 * are read as one box, and its subordinate features not at all. */
#include "core/number.h"
#include "io/features/formats.h"
#include "io/xml/xml.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { RT_DIMENSION, MZ_DIMENSION };

typedef struct xml_reader {
    pk_feature_map *map;
    pk_feature feature;
    pk_range hull[2]; /* by dimension */
    int nesting;      /* 1 inside a feature, more inside its subordinates */
    int dimension;
    bool is_in_search; /* whose parameters name files too */
} xml_reader;

static pk_status read_number(const char *what, const char *text, double *value, pk_error *error)
{
    if (!text)
        return PK_FAIL(error, PK_ERROR_DATA, "the %s is missing", what);
    if (!pk_parse_real(text, value))
        return PK_FAIL(error, PK_ERROR_DATA, "the %s '%s' is not a number", what, text);
    return PK_OK;
}

static pk_status read_charge(const char *text, pk_feature *feature, pk_error *error)
{
    double charge;
    PK_TRY(read_number("charge", text, &charge, error));
    if (charge != floor(charge) || fabs(charge) > PK_HIGHEST_FEATURE_CHARGE)
        return PK_FAIL(error, PK_ERROR_DATA, "'%s' is no charge; expected a whole number up to %d", text,
                       PK_HIGHEST_FEATURE_CHARGE);
    feature->charge = (int)charge;
    return PK_OK;
}

/* OpenMS writes "nan" for a quality that it could not compute. */
static float optional_number(const char *text)
{
    double value;
    return text && pk_parse_real(text, &value) ? (float)value : NAN;
}

static pk_status widen_hull(xml_reader *reader, int dimension, const char *text, pk_error *error)
{
    double value;
    PK_TRY(read_number("hull point", text, &value, error));
    pk_range *range = &reader->hull[dimension];
    *range = (pk_range){pk_min(range->low, value), pk_max(range->high, value)};
    return PK_OK;
}

static pk_status read_user_param(pk_feature *feature, const char **attributes, pk_error *error)
{
    const char *name = pk_xml_attribute(attributes, "name"), *value = pk_xml_attribute(attributes, "value");
    if (!name)
        return PK_OK;
    if (strcmp(name, "original_RT") == 0)
        return read_number(name, value, &feature->rt_original, error);
    if (strcmp(name, "original_MZ") == 0)
        return read_number(name, value, &feature->mz_original, error);
    if (strcmp(name, "FWHM") == 0)
        feature->fwhm = optional_number(value);
    if (strcmp(name, "FAIMS_CV") == 0)
        feature->faims = optional_number(value);
    if (strcmp(name, "mz_precision") == 0)
        feature->mz_precision = optional_number(value);
    if (strcmp(name, "q_value") == 0)
        feature->q_value = optional_number(value);
    return PK_OK;
}

static pk_status begin_feature(xml_reader *reader, const char **attributes, pk_error *error)
{
    reader->feature = pk_feature_at(NAN, NAN, NAN);
    reader->feature.id = pk_feature_id_from(pk_xml_attribute(attributes, "id"), reader->map->count + 1);
    reader->feature.quality = optional_number(pk_xml_attribute(attributes, "quality"));
    reader->hull[RT_DIMENSION] = reader->hull[MZ_DIMENSION] = (pk_range){INFINITY, -INFINITY};
    const char *charge = pk_xml_attribute(attributes, "charge");
    return charge ? read_charge(charge, &reader->feature, error) : PK_OK;
}

static pk_status end_feature(xml_reader *reader, pk_error *error)
{
    pk_feature *feature = &reader->feature;
    if (isnan(feature->mz) || isnan(feature->rt) || isnan(feature->intensity))
        return PK_FAIL(error, PK_ERROR_DATA, "a feature lacks its %s",
                       isnan(feature->intensity) ? "intensity" : "position");
    if (feature->mz <= 0 || feature->intensity < 0)
        return PK_FAIL(error, PK_ERROR_DATA, "a feature's %s",
                       feature->mz <= 0 ? "m/z is not above 0" : "intensity is negative");
    if (isfinite(reader->hull[RT_DIMENSION].low)) {
        feature->rt_start = reader->hull[RT_DIMENSION].low;
        feature->rt_end = reader->hull[RT_DIMENSION].high;
        feature->mz_span = (float)pk_max(reader->hull[MZ_DIMENSION].high - feature->mz, 0);
    }
    return pk_feature_map_add(reader->map, feature, error);
}

bool pk_is_feature_element(const char *name)
{
    return strcmp(name, "feature") == 0 || strcmp(name, "consensusElement") == 0;
}

/* OpenMS lists the map's runs as "[A,B]", with "\|" for a comma within a path. Only a single run is kept. */
static pk_status read_source(pk_buffer *source, const char **attributes, pk_error *error)
{
    const char *name = pk_xml_attribute(attributes, "name"), *list = pk_xml_attribute(attributes, "value");
    if (!name || strcmp(name, "spectra_data") != 0 || !list || *list != '[' || strchr(list, ','))
        return PK_OK;
    pk_buffer_clear(source);
    for (const char *at = list + 1; *at && strcmp(at, "]") != 0; at++) {
        bool is_comma = strncmp(at, "\\|", 2) == 0;
        pk_buffer_char(source, (char)(is_comma ? ',' : *at));
        at += is_comma;
    }
    return pk_buffer_status(source, error);
}

static pk_status on_start(void *context, const char *name, const char **attributes, pk_error *error)
{
    xml_reader *reader = context;
    pk_feature *feature = &reader->feature;
    if (pk_is_feature_element(name))
        return reader->nesting++ ? PK_OK : begin_feature(reader, attributes, error);
    if (strcmp(name, "PeptideIdentification") == 0 || strcmp(name, "UnassignedPeptideIdentification") == 0)
        reader->map->identifications_skipped++;
    if (!reader->nesting && !reader->is_in_search && strcmp(name, "UserParam") == 0)
        return read_source(&reader->map->source, attributes, error);
    reader->is_in_search |= strcmp(name, "IdentificationRun") == 0;
    if (reader->nesting != 1)
        return PK_OK;
    if (strcmp(name, "pt") == 0) {
        PK_TRY(widen_hull(reader, RT_DIMENSION, pk_xml_attribute(attributes, "x"), error));
        return widen_hull(reader, MZ_DIMENSION, pk_xml_attribute(attributes, "y"), error);
    }
    if (strcmp(name, "position") == 0 || strcmp(name, "hposition") == 0) {
        const char *dimension = pk_xml_attribute(attributes, "dim");
        if (!dimension || (strcmp(dimension, "0") != 0 && strcmp(dimension, "1") != 0))
            return PK_FAIL(error, PK_ERROR_DATA, "<%s> needs dim=\"0\" or dim=\"1\"", name);
        reader->dimension = *dimension - '0';
    } else if (strcmp(name, "centroid") == 0) {
        PK_TRY(read_number("time", pk_xml_attribute(attributes, "rt"), &feature->rt, error));
        PK_TRY(read_number("m/z", pk_xml_attribute(attributes, "mz"), &feature->mz, error));
        return read_number("intensity", pk_xml_attribute(attributes, "it"), &feature->intensity, error);
    } else if (strcmp(name, "UserParam") == 0 || strcmp(name, "userParam") == 0) {
        return read_user_param(feature, attributes, error);
    }
    return PK_OK;
}

static pk_status on_end(void *context, const char *name, const char *text, pk_error *error)
{
    xml_reader *reader = context;
    pk_feature *feature = &reader->feature;
    if (pk_is_feature_element(name))
        return --reader->nesting ? PK_OK : end_feature(reader, error);
    reader->is_in_search &= strcmp(name, "IdentificationRun") != 0;
    if (reader->nesting != 1)
        return PK_OK;
    if (strcmp(name, "position") == 0)
        return read_number(name, text, reader->dimension == RT_DIMENSION ? &feature->rt : &feature->mz,
                           error);
    if (strcmp(name, "hposition") == 0)
        return widen_hull(reader, reader->dimension, text, error);
    if (strcmp(name, "intensity") == 0)
        return read_number(name, text, &feature->intensity, error);
    if (strcmp(name, "charge") == 0)
        return read_charge(text, feature, error);
    if (strcmp(name, "overallquality") == 0)
        feature->quality = optional_number(text);
    return PK_OK;
}

pk_status pk_feature_xml_read(pk_source *source, pk_feature_map *map, pk_error *error)
{
    xml_reader reader = {.map = map};
    return pk_xml_read(source, &(pk_xml_handler){&reader, on_start, on_end}, error);
}

static void append_hull(pk_buffer *text, const pk_feature *feature)
{
    double last_mz = feature->mz + (isnan(feature->mz_span) ? 0 : feature->mz_span);
    pk_buffer_text(text, "   <convexhull nr=\"0\">");
    for (int corner = 0; corner < 4; corner++) {
        pk_buffer_text(text, "<pt x=\"");
        pk_buffer_fixed(text, corner < 2 ? feature->rt_start : feature->rt_end, PK_RT_DECIMALS);
        pk_buffer_text(text, "\" y=\"");
        pk_buffer_fixed(text, corner == 1 || corner == 2 ? last_mz : feature->mz, PK_MZ_DECIMALS);
        pk_buffer_text(text, "\"/>");
    }
    pk_buffer_text(text, "</convexhull>\n");
}

static void append_notes(pk_buffer *text, const char *headings, const char *cells)
{
    pk_buffer part = {0};
    for (const char *lists[] = {headings, cells}; *lists[0] && *lists[1];) {
        pk_buffer_text(text, "   <UserParam type=\"string\"");
        for (int i = 0; i < 2; i++) {
            size_t length = strcspn(++lists[i], "\t");
            pk_buffer_clear(&part);
            pk_buffer_append(&part, lists[i], length);
            pk_buffer_attribute(text, i ? "value" : "name", pk_buffer_string(&part));
            lists[i] += length;
        }
        pk_buffer_text(text, "/>\n");
    }
    text->failed |= part.failed;
    pk_buffer_free(&part);
}

static void append_feature(pk_buffer *text, const pk_feature_map *map, const pk_feature *feature)
{
    pk_buffer_printf(text, "  <feature id=\"f_%" PRIu64 "\">\n   <position dim=\"0\">", feature->id);
    pk_buffer_fixed(text, feature->rt, PK_RT_DECIMALS);
    pk_buffer_text(text, "</position>\n   <position dim=\"1\">");
    pk_buffer_fixed(text, feature->mz, PK_MZ_DECIMALS);
    pk_buffer_text(text, "</position>\n   <intensity>");
    pk_buffer_significant(text, feature->intensity, PK_INTENSITY_DIGITS);
    pk_buffer_text(text, "</intensity>\n");
    if (!isnan(feature->quality)) {
        pk_buffer_text(text, "   <overallquality>");
        pk_buffer_fixed(text, feature->quality, PK_QUALITY_DECIMALS);
        pk_buffer_text(text, "</overallquality>\n");
    }
    pk_buffer_printf(text, "   <charge>%d</charge>\n", feature->charge);
    if (!isnan(feature->rt_start) && !isnan(feature->rt_end))
        append_hull(text, feature);
    pk_buffer_user_param(text, "   ", "FWHM", feature->fwhm, PK_RT_DECIMALS);
    pk_buffer_user_param(text, "   ", "FAIMS_CV", feature->faims, 2);
    pk_buffer_user_param(text, "   ", "original_RT", feature->rt_original, PK_RT_DECIMALS);
    pk_buffer_user_param(text, "   ", "original_MZ", feature->mz_original, PK_MZ_DECIMALS);
    pk_buffer_user_param(text, "   ", "mz_precision", feature->mz_precision, 2);
    pk_buffer_user_param(text, "   ", "q_value", feature->q_value, 5);
    append_notes(text, pk_buffer_string(&map->notes), pk_feature_notes(map, feature));
    pk_buffer_text(text, "  </feature>\n");
}

static void append_source(pk_buffer *text, const char *path)
{
    pk_buffer list = {0};
    pk_buffer_char(&list, '[');
    for (; *path; path++)
        pk_buffer_text(&list, *path == ',' ? "\\|" : (char[]){*path, '\0'});
    pk_buffer_char(&list, ']');
    pk_buffer_text(text, " <UserParam type=\"stringList\" name=\"spectra_data\"");
    pk_buffer_attribute(text, "value", pk_buffer_string(&list));
    pk_buffer_text(text, "/>\n");
    text->failed |= list.failed;
    pk_buffer_free(&list);
}

void pk_feature_xml_write(const pk_feature_map *map, pk_text_output *out)
{
    pk_buffer_printf(&out->text,
                     "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<featureMap version=\"1.9\">\n"
                     " <UserParam type=\"string\" name=\"software\" value=\"peakline %s\"/>\n",
                     pk_version());
    if (map->source.size)
        append_source(&out->text, map->source.data);
    pk_buffer_printf(&out->text, " <featureList count=\"%zu\">\n", map->count);
    for (size_t i = 0; i < map->count; i++) {
        append_feature(&out->text, map, &map->features[i]);
        pk_text_output_drain(out);
    }
    pk_buffer_text(&out->text, " </featureList>\n</featureMap>\n");
}
