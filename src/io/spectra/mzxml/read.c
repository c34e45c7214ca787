/* mzXML 1 to 3.2: Pedrioli et al., Nature Biotechnology 22 (2004). */
#include "core/number.h"
#include "io/spectra/xml/extra_fields.h"
#include "io/spectra/xml/xml_cutter.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const pk_xml_layout LAYOUT = {"scan", NULL, "peaks", "peaksCount=", true};

typedef struct state {
    pk_xml_cutter cutter;
    pk_representation representation; /* of scans that do not say */
} state;

static pk_representation read_flag(const pk_xml_node *node, pk_representation otherwise)
{
    const char *flag = pk_xml_get(node, "centroided");
    return !*flag ? otherwise : *flag == '1' || *flag == 't' ? PK_CENTROID : PK_PROFILE;
}

/* An XML duration such as PT1M30S. Some writers give bare seconds. */
static pk_status read_duration(const char *text, double *seconds, pk_error *error)
{
    static const char UNITS[] = "DHMS";
    static const double SECONDS[] = {86400, 3600, 60, 1};
    const char *at = text + (*text == '-'), *end = text + strlen(text);
    if (*at != 'P')
        return pk_read_real(text, "retentionTime", seconds, error);
    double sum = 0;
    for (at++; at += *at == 'T', at < end; at++) {
        double part;
        at = pk_scan_real(at, end, strchr(at, ',') ? ',' : '.', &part);
        const char *unit = at && *at ? strchr(UNITS, *at) : NULL;
        if (!unit)
            return PK_FAIL(error, PK_ERROR_DATA, "retentionTime: '%.40s' is not a duration", text);
        sum += part * SECONDS[unit - UNITS];
    }
    *seconds = *text == '-' ? -sum : sum;
    return PK_OK;
}

static pk_status read_peaks(pk_array *array, size_t count, pk_error *error)
{
    static const char *const CONTENTS[] = {
        [PK_ARRAY_OTHER] = "S/N",     [PK_ARRAY_MZ] = "m/z", [PK_ARRAY_INTENSITY] = "intensity",
        [PK_ARRAY_CHARGE] = "charge", [PK_ARRAY_TIME] = "",  [PK_ARRAY_PAIRS] = "m/z-int"};
    const pk_xml_node *peaks = array->element;
    const char *content = pk_xml_get(peaks, "contentType"),
               *compression = pk_xml_get(peaks, "compressionType");
    const char *precision = pk_xml_get(peaks, "precision");
    content = *content                          ? content
              : *pk_xml_get(peaks, "pairOrder") ? pk_xml_get(peaks, "pairOrder")
                                                : CONTENTS[PK_ARRAY_PAIRS];
    for (size_t role = 0; role < PK_COUNT(CONTENTS); role++)
        if (strcmp(content, CONTENTS[role]) == 0)
            array->role = (pk_array_role)role;
    if (!array->role && strcmp(content, "S/N") != 0 && strcmp(content, "TOF") != 0)
        return PK_FAIL(error, PK_ERROR_DATA, "peaks of the content type '%.40s' are not supported", content);
    array->name = array->role == PK_ARRAY_PAIRS ? "peaks" : content;
    array->declared_count = array->role == PK_ARRAY_PAIRS ? 2 * count : count;
    array->type = strcmp(precision, "64") == 0 ? PK_FLOAT64 : PK_FLOAT32;
    array->big_endian = strcmp(pk_xml_get(peaks, "byteOrder"), "little") != 0;
    if (strcmp(compression, "zlib") == 0)
        array->compression = PK_COMPRESS_ZLIB;
    else if (*compression && strcmp(compression, "none") != 0)
        array->unknown_encoding = compression;
    if (*precision && array->type == PK_FLOAT32 && strcmp(precision, "32") != 0)
        array->unknown_encoding = precision;
    /* ReAdW gives an empty scan one pair of zeros. */
    if (!count && array->text_size <= sizeof "AAAAAAAAAAAAAAAAAAAAAA==" &&
        strspn(array->text, "A=") >= array->text_size)
        array->text_size = 0;
    array->element = NULL;
    return PK_OK;
}

static pk_status read_precursor(pk_record *record, const pk_xml_node *node, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    PK_TRY(pk_read_real(node->text, "precursorMz", &spectrum->precursor.mz, error));
    pk_read_charges(pk_xml_get(node, "precursorCharge"), spectrum);
    if (!spectrum->precursor.charge)
        pk_read_charges(pk_xml_get(node, "possibleCharges"), spectrum);
    pk_add_activation(record, pk_xml_get(node, "activationMethod"));
    size_t parent = 0;
    pk_read_count(pk_xml_get(node, "precursorScanNum"), "", &parent, NULL);
    spectrum->precursor.scan = (int64_t)parent;
    pk_read_real(pk_xml_get(node, "precursorIntensity"), "", &spectrum->precursor.intensity, NULL);
    double width = 0;
    pk_read_real(pk_xml_get(node, "windowWideness"), "", &width, NULL);
    spectrum->precursor.isolation_below = spectrum->precursor.isolation_above = width / 2;
    return PK_OK;
}

static const pk_xml_node *run_element(const pk_reader *reader)
{
    const pk_xml_node *root = reader->tree.root;
    return pk_xml_is(root, "msRun") ? root : pk_xml_child(root, "msRun");
}

/* The position of the scan's instrument. Of one that is not declared, the number counts from 1. */
static int find_analyser(const pk_xml_node *run, const char *id)
{
    size_t position = 0;
    PK_XML_CHILDREN (child, *id ? run : NULL) {
        if (!pk_xml_is(child, "msInstrument"))
            continue;
        if (strcmp(pk_xml_get(child, "msInstrumentID"), id) == 0 || strcmp(pk_xml_get(child, "id"), id) == 0)
            return (int)position;
        if (++position == PK_MAX_ANALYSERS)
            break;
    }
    position = 0;
    pk_read_count(id, "", &position, NULL);
    return position ? (int)position - 1 : 0;
}

static pk_status interpret(const pk_reader *reader, pk_record *record, pk_error *error)
{
    const pk_xml_node *scan = record->tree.root, *precursor = pk_xml_child(scan, "precursorMz");
    pk_spectrum *spectrum = &record->spectrum;
    size_t level = 1, count = 0;
    if (*pk_xml_get(scan, "num"))
        pk_buffer_printf(&spectrum->id, "scan=%s", pk_xml_get(scan, "num"));
    PK_TRY(pk_read_count(pk_xml_get(scan, "msLevel"), "msLevel", &level, error));
    PK_TRY(pk_read_count(pk_xml_get(scan, "peaksCount"), "peaksCount", &count, error));
    PK_TRY(read_duration(pk_xml_get(scan, "retentionTime"), &spectrum->rt, error));
    PK_TRY(pk_read_real(pk_xml_get(scan, "compensationVoltage"), "compensationVoltage",
                        &spectrum->faims_voltage, error));
    pk_read_real(pk_xml_get(scan, "collisionEnergy"), "", &record->collision_energy, NULL);
    pk_read_real(pk_xml_get(scan, "startMz"), "", &spectrum->scan_low, NULL);
    pk_read_real(pk_xml_get(scan, "endMz"), "", &spectrum->scan_high, NULL);
    if (!isnan(spectrum->rt) && !strchr(pk_xml_get(scan, "retentionTime"), 'P'))
        record->warning = PK_TIME_WITHOUT_UNIT;
    spectrum->ms_level = level ? (int)level : 1;
    spectrum->analyser = find_analyser(run_element(reader), pk_xml_get(scan, "msInstrumentID"));
    char sign = *pk_xml_get(scan, "polarity");
    spectrum->polarity = sign == '+' ? PK_POSITIVE : sign == '-' ? PK_NEGATIVE : PK_POLARITY_UNKNOWN;
    spectrum->representation = read_flag(scan, ((const state *)reader->state)->representation);
    record->filter = pk_xml_attribute(scan->attributes, "filterLine");
    if (precursor)
        PK_TRY(read_precursor(record, precursor, error));
    PK_XML_CHILDREN (child, scan) {
        if (pk_xml_is(child, "maldi"))
            record->spot = pk_xml_get(child, "spotID");
        else if (pk_xml_is(child, "nameValue"))
            PK_TRY(pk_read_extra_field(record, child, error));
    }
    if (count && !record->array_count)
        return PK_FAIL(error, PK_ERROR_DATA, "it declares %zu points, but has no peaks", count);
    for (size_t i = 0; i < record->array_count; i++)
        PK_TRY(read_peaks(&record->arrays[i], count, error));
    return PK_OK;
}

static const char *name_part(const pk_xml_node *instrument, const char *part)
{
    const char *name = pk_xml_get(pk_xml_child(instrument, part), "value");
    return *name && strcasecmp(name, "unknown") != 0 ? name : NULL;
}

static pk_status open_mzxml(pk_reader *reader, pk_error *error)
{
    state *self = reader->state;
    PK_TRY(pk_xml_cutter_open(reader, &LAYOUT, error));
    const pk_xml_node *run = run_element(reader);
    const pk_xml_node *model = pk_xml_find(run, "msModel");
    const char *instrument =
        model ? pk_xml_get(model, "value") : pk_xml_get(pk_xml_child(run, "instrument"), "model");
    reader->run.instrument = *instrument ? instrument : NULL;
    pk_read_count(pk_xml_get(run, "scanCount"), "", &reader->run.declared_spectra, NULL);
    PK_XML_CHILDREN (child, run)
        if (pk_xml_is(child, "msInstrument"))
            pk_reader_add_analyser(reader, (pk_components){name_part(child, "msIonisation"),
                                                           name_part(child, "msMassAnalyzer"),
                                                           name_part(child, "msDetector")});
    PK_XML_CHILDREN (processing, run) {
        if (!pk_xml_is(processing, "dataProcessing"))
            continue;
        const pk_xml_node *software = pk_xml_child(processing, "software"),
                          *operation = pk_xml_child(processing, "processingOperation");
        pk_reader_add_step(reader, pk_xml_get(software, "name"), pk_xml_get(software, "version"),
                           operation ? pk_xml_get(operation, "name") : pk_xml_get(software, "type"));
        self->representation = read_flag(processing, self->representation);
    }
    return PK_OK;
}

static bool recognise(const pk_source *source)
{
    return pk_xml_root_is(source->data, "mzXML") || pk_xml_root_is(source->data, "msRun");
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    return pk_xml_parse_record(reader, &LAYOUT, ((const state *)reader->state)->cutter.encoding, record,
                               codec, interpret, error);
}

const pk_read_format pk_mzxml_reading = {"mzXML",
                                         "MS:1000566",
                                         "ISB mzXML format",
                                         recognise,
                                         sizeof(state),
                                         open_mzxml,
                                         pk_xml_cutter_cut,
                                         parse,
                                         pk_xml_cutter_close,
                                         pk_xml_cutter_seek,
                                         .index_pointer = "<indexOffset>"};
