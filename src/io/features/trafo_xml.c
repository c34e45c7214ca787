/* trafoXML knows only time. The m/z curve travels in a parameter, which OpenMS ignores. */
#include "core/number.h"
#include "io/features/formats.h"
#include "io/features/warp_file.h"
#include "io/xml/xml.h"

#include <math.h>
#include <string.h>

#define MZ_KNOTS "peakline_mz_knots_1"

typedef enum model { NO_MODEL, IDENTITY, LINEAR, STRAIGHT_PIECES, OTHER } model;

/* How straight pieces go on beyond their pairs. The first is OpenMS's default. */
typedef enum extrapolation { MEAN_SLOPE, OUTER_PIECES, FITTED_LINE } extrapolation;

typedef struct trafo_reader {
    pk_warp *warp;
    model kind;
    extrapolation outside;
    double slope, intercept;
    bool in_root, is_interpolated;
} trafo_reader;

static pk_status read_real(const char **attributes, const char *name, double *value, pk_error *error)
{
    const char *text = pk_xml_attribute(attributes, name);
    if (!text || !pk_parse_real(text, value))
        return PK_FAIL(error, PK_ERROR_DATA, "%s '%s' is not a number", name, text ? text : "");
    return PK_OK;
}

static bool rises(const pk_polyline *curve)
{
    for (size_t i = 1; i < curve->count; i++)
        if (curve->from[i] <= curve->from[i - 1] || curve->to[i] < curve->to[i - 1])
            return false;
    return true;
}

static pk_status read_mz_knots(const char *text, pk_polyline *curve, pk_error *error)
{
    const char *end = text + strlen(text);
    while (*(text += strspn(text, " "))) {
        double from, to;
        text = pk_scan_real(text, end, '.', &from);
        text = text && *text == ':' ? pk_scan_real(text + 1, end, '.', &to) : NULL;
        if (!text)
            return PK_FAIL(error, PK_ERROR_DATA, "the parameter '" MZ_KNOTS "' is not a list of FROM:TO");
        PK_TRY(pk_polyline_add(curve, from, to, error));
    }
    return rises(curve)
               ? PK_OK
               : PK_FAIL(error, PK_ERROR_DATA, "the m/z in the parameter '" MZ_KNOTS "' do not rise");
}

static pk_status read_param(trafo_reader *reader, const char **attributes, pk_error *error)
{
    const char *name = pk_xml_attribute(attributes, "name"), *value = pk_xml_attribute(attributes, "value");
    if (!name || !value)
        return PK_FAIL(error, PK_ERROR_DATA, "<Param> needs a name and a value");
    if (strcmp(name, "slope") == 0 || strcmp(name, "intercept") == 0)
        return read_real(attributes, "value", *name == 's' ? &reader->slope : &reader->intercept, error);
    if (strcmp(name, MZ_KNOTS) == 0)
        return read_mz_knots(value, &reader->warp->mz, error);
    if (reader->is_interpolated && strcmp(name, "interpolation_type") == 0 && strcmp(value, "linear") == 0)
        reader->kind = STRAIGHT_PIECES;
    if (strcmp(name, "extrapolation_type") == 0)
        reader->outside = strcmp(value, "two-point-linear") == 0    ? MEAN_SLOPE
                          : strcmp(value, "four-point-linear") == 0 ? OUTER_PIECES
                                                                    : FITTED_LINE;
    /* OpenMS then gives slope and intercept on a transformed axis. */
    if ((strcmp(name, "x_weight") == 0 || strcmp(name, "y_weight") == 0) && strlen(value) > 1)
        reader->kind = OTHER;
    return PK_OK;
}

static pk_status on_start(void *context, const char *name, const char **attributes, pk_error *error)
{
    trafo_reader *reader = context;
    if (!reader->in_root && strcmp(name, "TrafoXML") != 0)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "not a trafoXML file: it starts with <%s>, where <TrafoXML> was expected", name);
    reader->in_root = true;
    if (strcmp(name, "Transformation") == 0) {
        const char *kind = pk_xml_attribute(attributes, "name");
        if (!kind || reader->kind != NO_MODEL)
            return PK_FAIL(error, PK_ERROR_DATA, "expected one <Transformation>, with a name");
        reader->is_interpolated = strcmp(kind, "interpolated") == 0;
        reader->kind = strcmp(kind, "linear") == 0 ? LINEAR : OTHER;
        if (strcmp(kind, "none") == 0 || strcmp(kind, "identity") == 0)
            reader->kind = IDENTITY;
    } else if (strcmp(name, "Param") == 0) {
        return read_param(reader, attributes, error);
    } else if (strcmp(name, "Pair") == 0) {
        double from, to;
        PK_TRY(read_real(attributes, "from", &from, error));
        PK_TRY(read_real(attributes, "to", &to, error));
        return pk_polyline_add(&reader->warp->rt, from, to, error);
    }
    return PK_OK;
}

/* Adds a knot at each end, on the line through the first and the last. */
static pk_status extend_at_mean_slope(pk_polyline *curve, pk_error *error)
{
    size_t last = curve->count - 1;
    double run = curve->from[last] - curve->from[0], rise = curve->to[last] - curve->to[0];
    PK_TRY(pk_polyline_add(curve, curve->from[last] + run, curve->to[last] + rise, error));
    PK_TRY(pk_polyline_add(curve, 0, 0, error));
    memmove(curve->from + 1, curve->from, (curve->count - 1) * sizeof *curve->from);
    memmove(curve->to + 1, curve->to, (curve->count - 1) * sizeof *curve->to);
    curve->from[0] -= run;
    curve->to[0] -= rise;
    return PK_OK;
}

pk_status pk_warp_read(const char *path, pk_warp *warp, bool *is_unfitted, pk_error *error)
{
    trafo_reader reader = {warp, .slope = NAN, .intercept = NAN};
    PK_TRY(pk_xml_read_file(path, &(pk_xml_handler){&reader, on_start, NULL}, error));
    *is_unfitted = false;
    bool is_line = reader.kind == LINEAR && !isnan(reader.slope + reader.intercept);
    if (is_line && reader.slope <= 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the slope is not above 0, so time would run backwards",
                       path);
    if (is_line || reader.kind == IDENTITY)
        warp->rt.count = 0;
    else if (!warp->rt.count)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds neither a line nor a list of pairs", path);
    else
        *is_unfitted = reader.kind != STRAIGHT_PIECES || reader.outside == FITTED_LINE || !rises(&warp->rt);
    if (!*is_unfitted && reader.outside == MEAN_SLOPE && warp->rt.count > 2)
        return extend_at_mean_slope(&warp->rt, error);
    for (int knot = 0; is_line && knot < 2; knot++)
        PK_TRY(pk_polyline_add(&warp->rt, 1024.0 * knot, reader.intercept + 1024.0 * knot * reader.slope,
                               error));
    return PK_OK;
}

static void append_line(pk_buffer *text, const pk_polyline *curve)
{
    double slope = curve->count == 2 ? (curve->to[1] - curve->to[0]) / (curve->from[1] - curve->from[0]) : 1;
    pk_buffer_text(text,
                   " <Transformation name=\"linear\">\n  <Param type=\"float\" name=\"slope\" value=\"");
    pk_buffer_exact(text, slope);
    pk_buffer_text(text, "\"/>\n  <Param type=\"float\" name=\"intercept\" value=\"");
    pk_buffer_exact(text, pk_polyline_at(curve, 0));
    pk_buffer_text(text, "\"/>\n");
}

pk_status pk_warp_write(const pk_warp *warp, pk_destination to, pk_error *error)
{
    pk_text_output out = pk_text_output_open(to, error);
    pk_buffer *text = &out.text;
    pk_buffer_text(text, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<TrafoXML version=\"1.1\">\n");
    bool has_pieces = warp->rt.count > 2;
    if (has_pieces)
        pk_buffer_text(
            text, " <Transformation name=\"interpolated\">\n"
                  "  <Param type=\"string\" name=\"interpolation_type\" value=\"linear\"/>\n"
                  "  <Param type=\"string\" name=\"extrapolation_type\" value=\"four-point-linear\"/>\n");
    else
        append_line(text, &warp->rt);
    for (size_t i = 0; i < warp->mz.count; i++) {
        pk_buffer_text(text, i ? " " : "  <Param type=\"string\" name=\"" MZ_KNOTS "\" value=\"");
        pk_buffer_exact(text, warp->mz.from[i]);
        pk_buffer_char(text, ':');
        pk_buffer_exact(text, warp->mz.to[i]);
        pk_buffer_text(text, i + 1 == warp->mz.count ? "\"/>\n" : "");
    }
    if (has_pieces) {
        pk_buffer_printf(text, "  <Pairs count=\"%zu\">\n", warp->rt.count);
        for (size_t i = 0; i < warp->rt.count; i++) {
            pk_buffer_text(text, "   <Pair from=\"");
            pk_buffer_exact(text, warp->rt.from[i]);
            pk_buffer_text(text, "\" to=\"");
            pk_buffer_exact(text, warp->rt.to[i]);
            pk_buffer_text(text, "\"/>\n");
        }
        pk_buffer_text(text, "  </Pairs>\n");
    }
    pk_buffer_text(text, " </Transformation>\n</TrafoXML>\n");
    return pk_text_output_close(&out);
}
