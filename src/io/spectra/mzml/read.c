/* mzML 1.0 and 1.1: Martens et al., Molecular & Cellular Proteomics 10 (2011). Also imzML; see imzml/ibd.h.
 */
#include "io/spectra/imzml/ibd.h"
#include "io/spectra/mzml/mzml.h"
#include "io/spectra/mzml/reading.h"
#include "io/spectra/xml/xml_cutter.h"

#include <string.h>

static const pk_xml_layout LAYOUT = {"spectrum", "chromatogram", "binary", "defaultArrayLength=", false};

typedef struct state {
    pk_xml_cutter cutter;
    pk_ibd ibd;
} state;

static const pk_xml_node *mzml_element(const pk_reader *reader)
{
    const pk_xml_node *root = reader->tree.root;
    return pk_xml_is(root, "mzML") ? root : pk_xml_child(root, "mzML");
}

static pk_status interpret(const pk_reader *reader, pk_record *record, pk_error *error)
{
    pk_xml_node *root = record->tree.root;
    pk_mzml_reading_state reading = {record, mzml_element(reader), .ibd = reader->run.ibd};
    record->mzml = reader->run.mzml ? root : NULL;
    record->spot = pk_xml_attribute(root->attributes, "spotID");
    pk_buffer_text(&record->spectrum.id, pk_xml_get(root, "id"));
    if (reading.ibd && reading.ibd->lacks_uuid && !record->spectrum.index)
        record->warning = "the file states no UUID, so the .ibd file was taken by its name alone";
    size_t length = 0;
    PK_TRY(pk_mzml_read_fields(&reading, error));
    PK_TRY(pk_read_count(pk_xml_get(root, "defaultArrayLength"), "defaultArrayLength", &length, error));
    PK_TRY(pk_mzml_read_arrays(&reading, length, error));
    record->spectrum.ms_level = pk_mzml_decide_level(&reading);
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
            if (!number && *value && strcmp(pk_xml_get(param, "name"), "instrument model") == 0)
                return value;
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

/* Of the last such component: the analyser that measures the m/z comes after those that select. */
static const char *name_component(const pk_xml_node *mzml, const pk_xml_node *configuration,
                                  const char *element, int type)
{
    const char *name = NULL;
    PK_XML_CHILDREN (component, pk_xml_child(configuration, "componentList")) {
        if (!pk_xml_is(component, element))
            continue;
        const pk_xml_node *term = pk_find_kind_of(mzml, component, type),
                          *own = pk_xml_child(component, "userParam");
        name = !term                                                      ? find_name(mzml, component)
               : pk_term_number(term) != type                             ? pk_term_name(pk_term_number(term))
               : strcmp(pk_xml_get(own, "name"), pk_term_name(type)) == 0 ? pk_xml_get(own, "value")
                                                                          : NULL;
    }
    return name;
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
        pk_reader_add_analyser(
            reader, (pk_components){name_component(mzml, configuration, "source", MS_IONISATION_TYPE),
                                    name_component(mzml, configuration, "analyzer", MS_ANALYSER_TYPE),
                                    name_component(mzml, configuration, "detector", MS_DETECTOR_TYPE)});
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
    PK_TRY(pk_mzml_read_header(reader, error));
    if (!pk_needs_ibd(reader, mzml_element(reader)))
        return PK_OK;
    pk_ibd *ibd = &((state *)reader->state)->ibd;
    reader->run.format = "imzML";
    reader->run.ibd = ibd;
    return pk_ibd_open(reader, mzml_element(reader), ibd, error);
}

static void close_mzml(pk_reader *reader)
{
    pk_ibd_close(&((state *)reader->state)->ibd);
    pk_xml_cutter_close(reader);
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    return pk_mzml_parse(reader, ((const pk_xml_cutter *)reader->state)->encoding, record, codec, error);
}

const pk_read_format pk_mzml_reading = {"mzML",
                                        "MS:1000584",
                                        "mzML format",
                                        recognise,
                                        sizeof(state),
                                        open_mzml,
                                        pk_xml_cutter_cut,
                                        parse,
                                        close_mzml,
                                        pk_xml_cutter_seek,
                                        .index_pointer = "<indexListOffset>"};
