/* mzML 1.0 and 1.1: Martens et al., Molecular & Cellular Proteomics 10 (2011). */
#include "io/spectra/mzml/mzml.h"
#include "io/spectra/mzml/terms.h"
#include "io/spectra/xml/xml_cutter.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const pk_xml_layout LAYOUT = {"spectrum", "chromatogram", "binary", "defaultArrayLength=", false};

/* The record's fields, while its parameters are being read. */
typedef struct reading {
    pk_record *record;
    const pk_xml_node *mzml;
    pk_array *array;
    size_t level;
    bool other_signal, has_charge, has_type, has_packing;
    const char *unknown_term; /* a term of the array that has no known meaning */
} reading;

typedef pk_status param_reader(reading *state, const pk_xml_node *param, pk_error *error);

static pk_status read_params(reading *state, const pk_xml_node *node, param_reader *read, pk_error *error)
{
    PK_XML_CHILDREN (child, node) {
        const pk_xml_node *group = pk_param_group(state->mzml, child);
        if (!group && pk_xml_is(child, "referenceableParamGroupRef") && state->array)
            return PK_FAIL(error, PK_ERROR_DATA, "the parameter group '%.60s' is not defined",
                           pk_xml_get(child, "ref"));
        PK_XML_CHILDREN (param, group)
            PK_TRY(read(state, param, error));
        PK_TRY(read(state, child, error));
    }
    return PK_OK;
}

static pk_status read_value(const pk_xml_node *param, double *value, pk_error *error)
{
    return pk_read_real(pk_xml_get(param, "value"), pk_xml_get(param, "name"), value, error);
}

static pk_status read_time_unit(const pk_xml_node *param, double *seconds, pk_error *error)
{
    static const struct {
        const char *accession, *name;
        double seconds;
    } UNITS[] = {{"UO:0000010", "second", 1},         {"UO:0000031", "minute", 60},
                 {"UO:0000028", "millisecond", 1e-3}, {"UO:0000032", "hour", 3600},
                 {"MS:1000039", "seconds", 1},        {"MS:1000038", "minutes", 60},
                 {"UO:0000029", "microsecond", 1e-6}, {"UO:0000150", "nanosecond", 1e-9}};
    const char *accession = pk_xml_get(param, "unitAccession"), *name = pk_xml_get(param, "unitName");
    *seconds = 1;
    for (size_t i = 0; i < PK_COUNT(UNITS); i++) {
        if (*accession ? strcmp(accession, UNITS[i].accession) == 0 : strcmp(name, UNITS[i].name) == 0) {
            *seconds = UNITS[i].seconds;
            return PK_OK;
        }
    }
    return *accession || *name
               ? PK_FAIL(error, PK_ERROR_DATA, "'%.20s' is not a unit of time, such as second or minute",
                         *accession ? accession : name)
               : PK_OK;
}

static pk_status read_scan_param(reading *state, const pk_xml_node *param, pk_error *error)
{
    pk_spectrum *spectrum = &state->record->spectrum;
    int number = pk_term_number(param);
    double unit;
    switch (number) {
    case MS_LEVEL:
        return pk_read_count(pk_xml_get(param, "value"), "ms level", &state->level, error);
    case MS_SCAN_START_TIME:
        PK_TRY(read_time_unit(param, &unit, error));
        PK_TRY(read_value(param, &spectrum->rt, error));
        spectrum->rt *= unit;
        break;
    case MS_FAIMS_VOLTAGE:
        return read_value(param, &spectrum->faims_voltage, error);
    case MS_CENTROID:
    case MS_PROFILE:
        spectrum->representation = number == MS_PROFILE ? PK_PROFILE : PK_CENTROID;
        break;
    case MS_POSITIVE_SCAN:
    case MS_NEGATIVE_SCAN:
        spectrum->polarity = number == MS_POSITIVE_SCAN ? PK_POSITIVE : PK_NEGATIVE;
        break;
    case MS_SPECTRUM_TITLE:
        state->record->title = pk_xml_get(param, "value");
        break;
    case MS_PEAK_LIST_SCANS:
        state->record->scan_number =
            (int64_t)pk_clamp((double)strtoll(pk_xml_get(param, "value"), NULL, 10), 0, INT32_MAX);
        break;
    case MS_FILTER_STRING:
        state->record->filter = pk_xml_get(param, "value");
        break;
    default:
        state->other_signal |= number == MS_PDA_SPECTRUM ||
                               (number >= MS_RADIATION_SPECTRUM && number <= MS_ABSORPTION_SPECTRUM);
    }
    return PK_OK;
}

static pk_status read_precursor_param(reading *state, const pk_xml_node *param, pk_error *error)
{
    pk_record *record = state->record;
    int number = pk_term_number(param);
    double value = 0;
    switch (number) {
    case MS_SELECTED_MZ:
    case MS_MZ:
        return read_value(param, &record->spectrum.precursor.mz, error);
    case MS_ISOLATION_TARGET:
        return read_value(param, &record->spectrum.precursor.isolation_target, error);
    case MS_CHARGE_STATE:
    case MS_POSSIBLE_CHARGE:
        PK_TRY(read_value(param, &value, error));
        if (number == MS_CHARGE_STATE || !state->has_charge)
            pk_precursor_add_charge(&record->spectrum.precursor, (int64_t)pk_min(fabs(value), INT32_MAX));
        state->has_charge |= number == MS_CHARGE_STATE && value;
        break;
    /* Nothing rests on these, so a damaged one counts as unknown. */
    case MS_PEAK_INTENSITY:
        record->spectrum.precursor.intensity = read_value(param, &value, NULL) == PK_OK ? value : 0;
        break;
    case MS_COLLISION_ENERGY:
        record->collision_energy = read_value(param, &value, NULL) == PK_OK ? value : 0;
        break;
    case MS_ISOLATION_BELOW:
        record->spectrum.precursor.isolation_below = read_value(param, &value, NULL) == PK_OK ? value : 0;
        break;
    case MS_ISOLATION_ABOVE:
        record->spectrum.precursor.isolation_above = read_value(param, &value, NULL) == PK_OK ? value : 0;
        break;
    default:
        record->spectrum.precursor.activation |= pk_activation_of_term(number);
    }
    return PK_OK;
}

static pk_status read_array_param(reading *state, const pk_xml_node *param, pk_error *error)
{
    pk_array *array = state->array;
    int number = pk_term_number(param), type = pk_type_by_number(number);
    const pk_packing_term *packing = pk_packing_by_number(number);
    const char *name = pk_xml_get(param, "name");
    if (type >= 0) {
        array->type = (pk_value_type)type;
        state->has_type = true;
    } else if (packing) {
        array->coding = packing->coding ? packing->coding : array->coding;
        if (packing->compression != PK_COMPRESS_NONE)
            array->compression = packing->compression;
        state->has_packing = true;
    } else if (number >= MS_MZ_ARRAY && number <= MS_CHARGE_ARRAY) {
        array->role = (pk_array_role)(PK_ARRAY_MZ + number - MS_MZ_ARRAY);
        array->name = *name ? name : array->name;
    } else if (number == MS_TIME_ARRAY && state->record->is_chromatogram) {
        array->role = PK_ARRAY_TIME;
        array->name = "time array";
        return read_time_unit(param, &array->unit, error);
    } else if (number == MS_WAVELENGTH_ARRAY || strstr(name, "array")) {
        array->name = number == MS_NON_STANDARD_ARRAY ? pk_xml_get(param, "value") : name;
        state->other_signal |= number == MS_WAVELENGTH_ARRAY;
    } else if (pk_xml_is(param, "cvParam")) {
        state->unknown_term = *name ? name : pk_xml_get(param, "accession");
        if (strstr(name, "compression") || strstr(name, "encoding"))
            array->unknown_encoding = name;
    }
    return PK_OK;
}

static pk_status read_arrays(reading *state, size_t length, pk_error *error)
{
    pk_record *record = state->record;
    if (length && !record->array_count && !state->other_signal)
        return PK_FAIL(error, PK_ERROR_DATA, "it declares %zu points, but has no arrays", length);
    unsigned roles_taken = 0;
    for (size_t i = 0; i < record->array_count; i++) {
        pk_array *array = state->array = &record->arrays[i];
        array->element = array->element->parent;
        array->declared_count = length;
        state->has_type = state->has_packing = false;
        state->unknown_term = NULL;
        PK_TRY(pk_read_count(pk_xml_get(array->element, "arrayLength"), "arrayLength", &array->declared_count,
                             error));
        PK_TRY(read_params(state, array->element, read_array_param, error));
        if (!state->has_packing && !array->unknown_encoding)
            array->unknown_encoding = state->unknown_term;
        if (!state->has_type && array->coding < PK_CODING_LINEAR && array->text_size &&
            !array->unknown_encoding)
            array->unknown_encoding = state->unknown_term ? state->unknown_term : "no stated number type";
        if (roles_taken >> array->role & 1)
            array->role = PK_ARRAY_OTHER;
        roles_taken |= 1U << array->role;
        if (!record->mzml)
            array->element = NULL;
    }
    return PK_OK;
}

static pk_status read_precursor(reading *state, const pk_xml_node *precursor, pk_error *error)
{
    pk_precursor *found = &state->record->spectrum.precursor;
    const pk_xml_node *ion = pk_xml_find(precursor, "selectedIon");
    PK_TRY(read_params(state, pk_xml_child(precursor, "isolationWindow"), read_precursor_param, error));
    PK_TRY(
        read_params(state, ion ? ion : pk_xml_child(precursor, "ionSelection"), read_precursor_param, error));
    PK_TRY(read_params(state, pk_xml_child(precursor, "activation"), read_precursor_param, error));
    found->mz = found->mz ? found->mz : found->isolation_target;
    return PK_OK;
}

static int find_analyser(const pk_xml_node *mzml, const pk_xml_node *scan)
{
    const char *id = pk_xml_get(scan, "instrumentConfigurationRef");
    id = *id ? id : pk_xml_get(pk_xml_child(mzml, "run"), "defaultInstrumentConfigurationRef");
    size_t position;
    pk_xml_child_with_id(pk_xml_child(mzml, "instrumentConfigurationList"), id, &position);
    return (int)position;
}

static const pk_xml_node *mzml_element(const pk_reader *reader)
{
    const pk_xml_node *root = reader->tree.root;
    return pk_xml_is(root, "mzML") ? root : pk_xml_child(root, "mzML");
}

static pk_status interpret(const pk_reader *reader, pk_record *record, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    pk_xml_node *root = record->tree.root;
    reading state = {.record = record, .mzml = mzml_element(reader)};
    record->mzml = reader->run.mzml ? root : NULL;
    record->spot = pk_xml_attribute(root->attributes, "spotID");
    pk_buffer_text(&spectrum->id, pk_xml_get(root, "id"));
    /* mzML 1.0 keeps most parameters one element further down. */
    const pk_xml_node *description = pk_xml_child(root, "spectrumDescription"),
                      *scan = pk_xml_find(root, "scan");
    PK_TRY(read_params(&state, root, read_scan_param, error));
    PK_TRY(read_params(&state, description, read_scan_param, error));
    PK_TRY(read_params(&state, scan, read_scan_param, error));
    const pk_xml_node *precursor = pk_xml_find(root, "precursor");
    PK_TRY(read_precursor(&state, precursor, error));
    size_t length = 0;
    PK_TRY(pk_read_count(pk_xml_get(root, "defaultArrayLength"), "defaultArrayLength", &length, error));
    PK_TRY(read_arrays(&state, length, error));
    spectrum->analyser = find_analyser(state.mzml, scan);
    spectrum->ms_level = state.other_signal || record->is_chromatogram ? 0
                         : state.level                                 ? (int)state.level
                         : precursor                                   ? 2
                                                                       : 1;
    return PK_OK;
}

pk_status pk_mzml_parse(const pk_reader *reader, const char *encoding, pk_record *record, pk_codec *codec,
                        pk_error *error)
{
    return pk_xml_parse_record(reader, &LAYOUT, encoding, record, codec, interpret, error);
}

/* A term's name, or its value where the term only says that the vocabulary has none for the thing. */
static const char *find_name(const pk_xml_node *mzml, const pk_xml_node *node)
{
    PK_XML_CHILDREN (child, node) {
        const pk_xml_node *group = pk_param_group(mzml, child);
        for (const pk_xml_node *param = group ? group->first : child; param;
             param = group ? param->next : NULL) {
            const char *value = pk_xml_get(param, "value");
            int number = pk_term_number(param);
            if (number && number != MS_SERIAL_NUMBER && (*value || number != MS_INSTRUMENT_MODEL))
                return *value ? value : pk_xml_get(param, "name");
        }
    }
    return NULL;
}

/* Each dataProcessing element may repeat the steps of an earlier one before it adds its own. */
static bool is_repeated(const pk_xml_node *method)
{
    PK_XML_CHILDREN (processing, method->parent->parent) {
        if (processing == method->parent)
            break;
        PK_XML_CHILDREN (other, processing)
            if (strcmp(pk_xml_get(other, "softwareRef"), pk_xml_get(method, "softwareRef")) == 0 &&
                pk_term_number(other->first) == pk_term_number(method->first))
                return true;
    }
    return false;
}

static void read_history(pk_reader *reader, const pk_xml_node *mzml)
{
    pk_buffer action = {0};
    size_t methods = 0;
    PK_XML_CHILDREN (processing, pk_xml_child(mzml, "dataProcessingList")) {

        PK_XML_CHILDREN (method, processing) {
            if (++methods > PK_MAX_STEPS || is_repeated(method))
                continue;
            const char *id = pk_xml_get(method, "softwareRef");
            const pk_xml_node *software = pk_xml_child_with_id(
                pk_xml_child(mzml, "softwareList"), *id ? id : pk_xml_get(processing, "softwareRef"), NULL);
            const char *name = find_name(mzml, software);
            pk_buffer_restart(&action);
            PK_XML_CHILDREN (param, method)
                if (pk_xml_is(param, "cvParam") || !action.size)
                    pk_buffer_printf(&action, "%s%s", action.size ? ", " : "", pk_xml_get(param, "name"));
            pk_reader_add_step(reader, name ? name : pk_xml_get(software, "id"),
                               pk_xml_get(software, "version"), pk_buffer_string(&action));
        }
    }
    reader->tree.failed |= action.failed;
    pk_buffer_free(&action);
}

pk_status pk_mzml_read_header(pk_reader *reader, pk_error *error)
{
    const pk_xml_node *mzml = mzml_element(reader), *run = pk_xml_child(mzml, "run");
    if (!run)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the mzML file has no run", reader->run.name);
    pk_xml_index_ids(&reader->tree);
    const char *version = pk_xml_get(mzml, "version");
    if (*version > '1')
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: mzML %.10s is newer than the versions 1.0 and 1.1 that can be read",
                       reader->run.name, version);
    if (*version != '0' && strncmp(version, "1.0", 3) != 0)
        reader->run.mzml = mzml;
    pk_read_count(pk_xml_get(pk_xml_child(run, "spectrumList"), "count"), "count",
                  &reader->run.declared_spectra, NULL);
    reader->run.instrument = find_name(mzml, pk_xml_find(mzml, "instrumentConfiguration"));
    PK_XML_CHILDREN (configuration, pk_xml_child(mzml, "instrumentConfigurationList"))
        reader->run.analysers += reader->run.analysers < PK_MAX_ANALYSERS;
    read_history(reader, mzml);
    return PK_OK;
}

static bool recognise(const pk_source *source)
{
    return pk_xml_root_is(source->data, "mzML") || pk_xml_root_is(source->data, "indexedmzML");
}

static pk_status open_mzml(pk_reader *reader, pk_error *error)
{
    PK_TRY(pk_xml_cutter_open(reader, &LAYOUT, error));
    return pk_mzml_read_header(reader, error);
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    return pk_mzml_parse(reader, ((const pk_xml_cutter *)reader->state)->encoding, record, codec, error);
}

const pk_read_format pk_mzml_reading = {"mzML",
                                        "MS:1000584",
                                        "mzML format",
                                        recognise,
                                        sizeof(pk_xml_cutter),
                                        open_mzml,
                                        pk_xml_cutter_cut,
                                        parse,
                                        pk_xml_cutter_close,
                                        pk_xml_cutter_seek,
                                        .index_pointer = "<indexListOffset>"};
