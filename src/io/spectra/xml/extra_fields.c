#include "io/spectra/xml/extra_fields.h"

#include "io/spectra/mzml/vocabulary.h"
#include "io/spectra/read_format.h"
#include "io/spectra/write_format.h"

#include <string.h>
#include <strings.h>

static const char *const POSITIONS[] = {"position x", "position y", "position z"};
static const char *const ISOLATION[] = {"isolation window target m/z", "isolation window lower offset",
                                        "isolation window upper offset"};
/* Of the spectrum and of its precursor, by kind. */
static const char *const MOBILITIES[2][PK_UNSTATED_MOBILITY + 1] = {
    {"", "ion mobility drift time", "inverse reduced ion mobility", "ion mobility"},
    {"", "precursor ion mobility drift time", "precursor inverse reduced ion mobility",
     "precursor ion mobility"}};

void pk_write_extra_text(pk_buffer *out, const char *element, const char *name, const char *value)
{
    if (!value)
        return;
    pk_buffer_printf(out, "<%s name=\"%s\"", element, name);
    pk_buffer_attribute(out, "value", value);
    pk_buffer_text(out, "/>\n");
}

static void write_number(pk_buffer *out, const char *element, const char *name, double value)
{
    pk_buffer_printf(out, "<%s name=\"%s\"", element, name);
    pk_buffer_real_attribute(out, "value", value);
    pk_buffer_text(out, "/>\n");
}

void pk_write_extra_real(pk_buffer *out, const char *element, const char *name, double value)
{
    if (value)
        write_number(out, element, name, value);
}

void pk_write_extra_fields(pk_buffer *out, const char *element, const pk_record *record)
{
    const pk_spectrum *spectrum = &record->spectrum;
    const pk_precursor *precursor = &spectrum->precursor;
    const double window[] = {precursor->isolation_target, precursor->isolation_below,
                             precursor->isolation_above};
    const pk_mobility mobilities[] = {spectrum->mobility, precursor->mobility};
    pk_write_extra_text(out, element, "title", record->title);
    pk_write_extra_text(out, element, "spot", record->spot);
    for (int axis = 0; axis < (int)PK_COUNT(POSITIONS) && axis < spectrum->pixel.dimensions; axis++)
        write_number(out, element, POSITIONS[axis], pk_coordinate(spectrum->pixel, axis));
    for (size_t i = 0; i < PK_COUNT(mobilities); i++)
        if (mobilities[i].kind)
            write_number(out, element, MOBILITIES[i][mobilities[i].kind], mobilities[i].value);
    for (size_t i = 0; i < PK_COUNT(window); i++)
        pk_write_extra_real(out, element, ISOLATION[i], window[i]);
}

pk_status pk_read_extra_field(pk_record *record, const pk_xml_node *pair, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    pk_precursor *precursor = &spectrum->precursor;
    const char *name = pk_xml_get(pair, "name"), *value = pk_xml_get(pair, "value");
    double *window[] = {&precursor->isolation_target, &precursor->isolation_below,
                        &precursor->isolation_above};
    pk_mobility *mobilities[] = {&spectrum->mobility, &precursor->mobility};
    for (int i = 0; i < 3; i++) {
        if (strcmp(name, POSITIONS[i]) == 0)
            return pk_read_coordinate(value, i, &spectrum->pixel, error);
        if (strcmp(name, ISOLATION[i]) == 0)
            return pk_read_real(value, name, window[i], error);
    }
    for (size_t i = 0; i < PK_COUNT(mobilities); i++)
        for (pk_mobility_kind kind = PK_DRIFT_TIME; *value && kind <= PK_UNSTATED_MOBILITY; kind++)
            if (strcmp(name, MOBILITIES[i][kind]) == 0 &&
                pk_read_real(value, name, &mobilities[i]->value, NULL) == PK_OK)
                mobilities[i]->kind = kind;
    if (strcmp(name, "title") == 0)
        record->title = value;
    else if (strcmp(name, "spot") == 0)
        record->spot = value;
    else if (strcmp(name, PK_EXTRA_FILTER) == 0)
        record->filter = value;
    else if (strcmp(name, PK_EXTRA_ACTIVATION) == 0 && pk_activation_named(value))
        precursor->activation = pk_activation_named(value);
    return strcmp(name, PK_EXTRA_FAIMS) == 0 ? pk_read_real(value, name, &spectrum->faims_voltage, error)
                                             : PK_OK;
}

void pk_add_activation(pk_record *record, const char *text)
{
    pk_activation methods = pk_read_activation(text);
    record->spectrum.precursor.activation |= methods;
    if (!methods && *text && strcasecmp(text, "unknown") != 0)
        pk_warn(record, "the activation method '%.60s' is not known", text);
}
