/* mzData 1.05, the HUPO-PSI format before mzML. */
#include "io/spectra/mzml/vocabulary.h"
#include "io/spectra/xml/extra_fields.h"
#include "io/spectra/xml/xml_cutter.h"

#include <string.h>
#include <strings.h>

static const pk_xml_layout LAYOUT = {"spectrum", NULL, "data", " length=", false};

/* Writers agree on the numbers of the terms, but not on their prefix or names. */
static int term_number(const pk_xml_node *param)
{
    const char *accession = pk_xml_get(param, "accession"), *colon = strchr(accession, ':');
    size_t number = 0;
    pk_read_count(colon ? colon + 1 : accession, "", &number, NULL);
    return (int)number;
}

static pk_status read_param(pk_record *record, const pk_xml_node *param, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    const char *name = pk_xml_get(param, "name"), *value = pk_xml_get(param, "value");
    int term = term_number(param);
    bool of_ion = pk_xml_is(param->parent, "ionSelection");
    if (term == 1000037) {
        spectrum->polarity = *value == '+' || strncasecmp(value, "pos", 3) == 0   ? PK_POSITIVE
                             : *value == '-' || strncasecmp(value, "neg", 3) == 0 ? PK_NEGATIVE
                                                                                  : PK_POLARITY_UNKNOWN;
    } else if (term == 1000038 || term == 1000039) {
        PK_TRY(pk_read_real(value, name, &spectrum->rt, error));
        spectrum->rt *= term == 1000038 && *value ? 60 : 1;
    } else if (of_ion && term == 1000040) {
        return pk_read_real(value, name, &spectrum->precursor.mz, error);
    } else if (of_ion && term == 1000041) {
        pk_read_charges(value, spectrum);
    } else if (of_ion && term == 1000042) {
        pk_read_real(value, name, &spectrum->precursor.intensity, NULL);
    } else if (term == 1000044) {
        pk_add_activation(record, value);
    } else if (term == 1000045) {
        pk_read_real(value, name, &record->collision_energy, NULL);
    } else if (pk_activation_of_term(term)) {
        spectrum->precursor.activation |= pk_activation_of_term(term);
    } else {
        return pk_read_extra_field(record, param, error);
    }
    return PK_OK;
}

static pk_status read_array(pk_array *array, pk_error *error)
{
    const pk_xml_node *data = array->element, *name = pk_xml_child(data->parent, "arrayName");
    const char *precision = pk_xml_get(data, "precision"), *order = pk_xml_get(data, "endian");
    array->role = pk_xml_is(data->parent, "mzArrayBinary")      ? PK_ARRAY_MZ
                  : pk_xml_is(data->parent, "intenArrayBinary") ? PK_ARRAY_INTENSITY
                                                                : PK_ARRAY_OTHER;
    array->name = name ? name->text : data->parent->name;
    array->type = strcmp(precision, "64") == 0 ? PK_FLOAT64 : PK_FLOAT32;
    array->big_endian = strcmp(order, "big") == 0;
    /* Old OpenMS versions encode a byte too many. */
    array->may_be_padded = true;
    array->element = NULL;
    if ((array->type == PK_FLOAT32 && strcmp(precision, "32") != 0) ||
        (!array->big_endian && strcmp(order, "little") != 0))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: unknown precision '%.10s' or byte order '%.10s'",
                       array->name, precision, order);
    return pk_read_count(pk_xml_get(data, "length"), "length", &array->declared_count, error);
}

static pk_status interpret(const pk_reader *reader, pk_record *record, pk_error *error)
{
    (void)reader;
    const pk_xml_node *root = record->tree.root, *settings = pk_xml_find(root, "spectrumInstrument");
    const pk_xml_node *precursor = pk_xml_find(root, "precursor");
    pk_spectrum *spectrum = &record->spectrum;
    if (*pk_xml_get(root, "id"))
        pk_buffer_printf(&spectrum->id, "scan=%s", pk_xml_get(root, "id"));
    settings = settings ? settings : pk_xml_find(root, "acqInstrument");
    size_t level = 0;
    PK_TRY(pk_read_count(pk_xml_get(settings, "msLevel"), "msLevel", &level, error));
    spectrum->ms_level = level ? (int)level : 1;
    pk_read_real(pk_xml_get(settings, "mzRangeStart"), "", &spectrum->scan_low, NULL);
    pk_read_real(pk_xml_get(settings, "mzRangeStop"), "", &spectrum->scan_high, NULL);
    size_t parent = 0;
    pk_read_count(pk_xml_get(precursor, "spectrumRef"), "", &parent, NULL);
    spectrum->precursor.scan = (int64_t)parent;
    char kind = *pk_xml_get(pk_xml_find(root, "acqSpecification"), "spectrumType");
    spectrum->representation = kind == 'd'   ? PK_CENTROID
                               : kind == 'c' ? PK_PROFILE
                                             : PK_REPRESENTATION_UNKNOWN;
    const pk_xml_node *holders[] = {settings, pk_xml_child(precursor, "ionSelection"),
                                    pk_xml_child(precursor, "activation")};
    for (size_t i = 0; i < PK_COUNT(holders); i++)
        PK_XML_CHILDREN (param, holders[i])
            PK_TRY(read_param(record, param, error));
    for (size_t i = 0; i < record->array_count; i++)
        PK_TRY(read_array(&record->arrays[i], error));
    return PK_OK;
}

static const char *text_of(const pk_xml_node *node)
{
    return node ? node->text : "";
}

/* The value of the part's term for its type. */
static const char *name_part(const pk_xml_node *part, int type)
{
    PK_XML_CHILDREN (param, part)
        if (term_number(param) == type && *pk_xml_get(param, "value"))
            return pk_xml_get(param, "value");
    return NULL;
}

static pk_status open_mzdata(pk_reader *reader, pk_error *error)
{
    PK_TRY(pk_xml_cutter_open(reader, &LAYOUT, error));
    const pk_xml_node *root = reader->tree.root, *software = pk_xml_find(root, "software");
    const char *instrument = text_of(pk_xml_find(root, "instrumentName")),
               *name = text_of(pk_xml_child(software, "name"));
    const char *comments = text_of(pk_xml_child(software, "comments"));
    reader->run.instrument = *instrument ? instrument : NULL;
    const pk_xml_node *analysers = pk_xml_find(root, "analyzerList");
    pk_reader_add_analyser(reader, (pk_components){name_part(pk_xml_find(root, "source"), 1000008),
                                                   name_part(analysers ? analysers->last : NULL, 1000010),
                                                   name_part(pk_xml_find(root, "detector"), 1000026)});
    pk_read_count(pk_xml_get(pk_xml_child(root, "spectrumList"), "count"), "", &reader->run.declared_spectra,
                  NULL);
    if (*name)
        pk_reader_add_step(reader, name, text_of(pk_xml_child(software, "version")),
                           *comments ? comments : "processing");
    return PK_OK;
}

static bool recognise(const pk_source *source)
{
    return pk_xml_root_is(source->data, "mzData");
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    return pk_xml_parse_record(reader, &LAYOUT, ((const pk_xml_cutter *)reader->state)->encoding, record,
                               codec, interpret, error);
}

const pk_read_format pk_mzdata_reading = {"mzData",
                                          "MS:1000564",
                                          "PSI mzData format",
                                          recognise,
                                          sizeof(pk_xml_cutter),
                                          open_mzdata,
                                          pk_xml_cutter_cut,
                                          parse,
                                          pk_xml_cutter_close,
                                          .seek = pk_xml_cutter_seek};
