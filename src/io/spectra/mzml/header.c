/* The header of an mzML output. */
#include "io/spectra/mzml/mzml.h"
#include "io/spectra/mzml/terms.h"

#include <stdio.h>
#include <string.h>

/* The children of the mzML element, in the schema's order. */
static const char *const SECTIONS[] = {
    "cvList",       "fileDescription",  "referenceableParamGroupList", "sampleList",
    "softwareList", "scanSettingsList", "instrumentConfigurationList", "dataProcessingList",
    "run"};

pk_xml_node *pk_mzml_section(pk_xml_tree *tree, const char *name)
{
    pk_xml_node *found = pk_xml_child(tree->root, name), *before = NULL;
    for (size_t i = PK_COUNT(SECTIONS) - 1; !found && strcmp(SECTIONS[i], name) != 0; i--)
        if (pk_xml_child(tree->root, SECTIONS[i]))
            before = pk_xml_child(tree->root, SECTIONS[i]);
    return found ? found : pk_xml_add(tree, tree->root, name, before);
}

pk_xml_node *pk_mzml_add_numbered(pk_xml_tree *tree, const char *list_name, const char *name,
                                  const char *stem)
{
    pk_xml_node *list = pk_mzml_section(tree, list_name);
    char id[64];
    int number = 0;
    PK_XML_CHILDREN (child, list)
        number += strncmp(pk_xml_get(child, "id"), stem, strlen(stem)) == 0;
    do
        snprintf(id, sizeof id, "%s_%d", stem, ++number);
    while (pk_xml_child_with_id(list, id, NULL));
    pk_xml_node *node = pk_xml_add(tree, list, name, NULL);
    pk_xml_set(tree, node, "id", id);
    return node;
}

static void add_vocabulary(pk_xml_tree *tree, const char *id, const char *name, const char *address)
{
    pk_xml_node *list = pk_mzml_section(tree, "cvList");
    if (pk_xml_child_with_id(list, id, NULL))
        return;
    pk_xml_node *vocabulary = pk_xml_add(tree, list, "cv", NULL);
    pk_xml_set(tree, vocabulary, "id", id);
    pk_xml_set(tree, vocabulary, "fullName", name);
    pk_xml_set(tree, vocabulary, "URI", address);
}

void pk_mzml_declare_imaging(pk_xml_tree *tree)
{
    add_vocabulary(tree, "IMS", "Mass Spectrometry Imaging Ontology",
                   "https://raw.githubusercontent.com/imzML/imzML/master/imagingMS.obo");
}

static pk_xml_node *add_method(pk_xml_tree *tree, pk_xml_node *processing, const char *name,
                               const char *version)
{
    pk_xml_node *software = pk_mzml_add_numbered(tree, "softwareList", "software",
                                                 strcmp(name, "peakline") == 0 ? name : "software");
    pk_xml_set(tree, software, "version", version);
    pk_add_param(tree, software, "MS:1000799", "custom unreleased software tool", name);
    size_t order = 0;
    PK_XML_CHILDREN (earlier, processing) {
        size_t stated = 0;
        pk_read_count(pk_xml_get(earlier, "order"), "order", &stated, NULL);
        order = stated >= order ? stated + 1 : order;
    }
    pk_xml_node *method = pk_xml_add(tree, processing, "processingMethod", NULL);
    pk_xml_set_integer(tree, method, "order", (int64_t)order);
    pk_xml_set(tree, method, "softwareRef", pk_xml_get(software, "id"));
    return method;
}

static void add_action(pk_xml_tree *tree, pk_xml_node *method, const char *action)
{
    int term = pk_term_named(action, MS_DATA_TRANSFORMATION);
    if (term && term != MS_DATA_TRANSFORMATION)
        pk_add_known_term(tree, method, term);
    else
        pk_add_user_param(tree, method, action, "");
}

/* The new default processing: the steps of the old one, then ours. */
static const char *add_processing(pk_xml_tree *tree, const pk_writer_options *options,
                                  const char *old_default)
{
    const pk_xml_node *old =
        pk_xml_child_with_id(pk_mzml_section(tree, "dataProcessingList"), old_default, NULL);
    pk_xml_node *processing =
        pk_mzml_add_numbered(tree, "dataProcessingList", "dataProcessing", "peakline_processing");
    PK_XML_CHILDREN (method, old)
        pk_xml_add_copy(tree, processing, method);
    for (const pk_step *step = options->run->mzml ? NULL : options->run->steps; step; step = step->next)
        add_action(tree, add_method(tree, processing, step->software, step->version), step->action);
    pk_xml_node *method = add_method(tree, processing, "peakline", pk_version());
    pk_add_param(tree, method, options->step_accession, options->step_name, "");
    for (const char *const *setting = options->settings; setting && *setting; setting += 2)
        pk_add_user_param(tree, method, setting[0], setting[1]);
    return pk_xml_get(processing, "id");
}

static void describe_file(pk_xml_tree *tree, const pk_writer_options *options)
{
    pk_xml_node *description = pk_mzml_section(tree, "fileDescription"),
                *content = pk_xml_child(description, "fileContent");
    if (!content && description)
        content = pk_xml_add(tree, description, "fileContent", description->first);
    PK_XML_CHILDREN (param, content)
        if (options->processes &&
            (pk_term_number(param) == MS_PROFILE || pk_term_number(param) == MS_CENTROID))
            pk_xml_remove(param);
}

/* The output has its arrays in the XML, or in an ibd file of its own. */
static void forget_ibd(pk_xml_tree *tree)
{
    for (pk_xml_node *node = tree->root; node; node = pk_xml_following(node, tree->root)) {
        PK_XML_CHILDREN (param, node) {
            int number = pk_imaging_number(param);
            if (number == IMS_CONTINUOUS || number == IMS_PROCESSED ||
                (number >= IMS_BINARY_URI && number <= IMS_EXTERNAL_BYTES))
                pk_xml_remove(param);
        }
    }
}

static bool is_name_character(unsigned char character, bool first)
{
    bool letter = ((character | ' ') >= 'a' && (character | ' ') <= 'z') || character == '_';
    return letter ||
           (!first && ((character >= '0' && character <= '9') || character == '-' || character == '.'));
}

/* Makes an id or a reference to one a valid XML name. */
static void mend_name(pk_xml_tree *tree, pk_xml_node *node, const char *attribute)
{
    const char *name = pk_xml_get(node, attribute), *at = name;
    while (is_name_character((unsigned char)*at, at == name))
        at++;
    if (!*at)
        return;
    pk_buffer mended = {0};
    for (at = name; *at; at++)
        pk_buffer_printf(&mended, is_name_character((unsigned char)*at, at == name) ? "%c" : "_x%04x_",
                         (unsigned char)*at);
    tree->failed |= mended.failed;
    pk_xml_set(tree, node, attribute, pk_buffer_string(&mended));
    pk_buffer_free(&mended);
}

/* Windows paths are often given as they are, which makes no URI. */
static void mend_location(pk_xml_tree *tree, pk_xml_node *file)
{
    const char *at = pk_xml_get(file, "location");
    pk_buffer mended = {0};
    if (strncmp(at, "file://", 7) == 0 && at[7] && at[8] == ':') {
        pk_buffer_text(&mended, "file:///");
        at += 7;
    }
    for (; *at; at++) {
        bool stray = *at == '[' || *at == ']' || (*at == '%' && strspn(at + 1, "0123456789abcdefABCDEF") < 2);
        pk_buffer_printf(&mended, stray ? "%%%02X" : "%c", *at);
    }
    tree->failed |= mended.failed;
    pk_xml_set(tree, file, "location", pk_buffer_string(&mended));
    pk_buffer_free(&mended);
}

void pk_mzml_mend_references(pk_xml_tree *tree, pk_xml_node *root, const pk_xml_node *header)
{
    static const char *const TARGETS[][2] = {{"dataProcessingRef", "dataProcessingList"},
                                             {"instrumentConfigurationRef", "instrumentConfigurationList"},
                                             {"sourceFileRef", "sourceFileList"},
                                             {"defaultSourceFileRef", "sourceFileList"},
                                             {"sampleRef", "sampleList"},
                                             {"scanSettingsRef", "scanSettingsList"}};
    for (pk_xml_node *node = root; node; node = pk_xml_following(node, root)) {
        bool is_term = pk_xml_is(node, "cvParam");
        if (is_term)
            pk_mzml_update_term(tree, node);
        if (is_term || !*node->attributes)
            continue;
        mend_name(tree, node, "ref");
        mend_name(tree, node, "softwareRef");
        for (size_t i = 0; i < PK_COUNT(TARGETS); i++) {
            if (!pk_xml_attribute(node->attributes, TARGETS[i][0]))
                continue;
            mend_name(tree, node, TARGETS[i][0]);
            const pk_xml_node *list = pk_xml_child(header, TARGETS[i][1]);
            list = list ? list : pk_xml_child(pk_xml_child(header, "fileDescription"), TARGETS[i][1]);
            if (!pk_xml_child_with_id(list, pk_xml_get(node, TARGETS[i][0]), NULL))
                pk_xml_set(tree, node, TARGETS[i][0], NULL);
        }
    }
}

static bool is_list(const pk_xml_node *node)
{
    size_t length = strlen(node->name);
    return length > 4 && strcmp(node->name + length - 4, "List") == 0;
}

void pk_mzml_count_lists(pk_xml_tree *tree)
{
    for (pk_xml_node *node = tree->root; node; node = pk_xml_following(node, tree->root)) {
        if (!is_list(node))
            continue;
        int64_t count = 0;
        PK_XML_CHILDREN (child, node)
            count++;
        if (count)
            pk_xml_set_integer(tree, node, "count", count);
        else
            pk_xml_remove(node);
    }
}

static void mend_ids(pk_xml_tree *tree)
{
    for (pk_xml_node *node = tree->root; (node = pk_xml_following(node, tree->root));) {
        if (!pk_xml_is(node, "cv"))
            mend_name(tree, node, "id");
        mend_name(tree, node, "defaultDataProcessingRef");
        mend_name(tree, node, "defaultInstrumentConfigurationRef");
        if (pk_xml_is(node, "sourceFile"))
            mend_location(tree, node);
    }
    pk_xml_index_ids(tree);
    pk_mzml_mend_references(tree, tree->root, tree->root);
}

/* The schema wants all three parts or none. A name that the vocabulary lacks is kept beside the general term.
 */
static void add_components(pk_xml_tree *tree, pk_xml_node *configuration, pk_components known)
{
    const struct {
        const char *element, *name;
        int type;
    } parts[] = {{"source", known.source, MS_IONISATION_TYPE},
                 {"analyzer", known.analyser, MS_ANALYSER_TYPE},
                 {"detector", known.detector, MS_DETECTOR_TYPE}};
    if (!known.source && !known.analyser && !known.detector)
        return;
    pk_xml_node *list = pk_xml_add(tree, configuration, "componentList", NULL);
    for (size_t i = 0; i < PK_COUNT(parts); i++) {
        pk_xml_node *part = pk_xml_add(tree, list, parts[i].element, NULL);
        int term = parts[i].name ? pk_term_named(parts[i].name, parts[i].type) : 0;
        /* This term was renamed, and a validator rejects whichever name its vocabulary lacks. */
        enum { FT_ICR = 1000079 };
        term = term == FT_ICR ? 0 : term;
        pk_xml_set_integer(tree, part, "order", (int64_t)i + 1);
        pk_add_known_term(tree, part, term ? term : parts[i].type);
        if (parts[i].name && !term)
            pk_add_user_param(tree, part, pk_term_name(parts[i].type), parts[i].name);
    }
}

static pk_xml_node *describe_run(pk_xml_tree *tree, const pk_run *input)
{
    pk_xml_node *run = pk_mzml_section(tree, "run"),
                *instruments = pk_mzml_section(tree, "instrumentConfigurationList");
    if (!instruments)
        return NULL;
    size_t missing = instruments->first ? 0 : input->analysers > 1 ? input->analysers : 1;
    for (size_t i = 0; i < missing; i++) {
        pk_xml_node *configuration = pk_mzml_add_numbered(tree, "instrumentConfigurationList",
                                                          "instrumentConfiguration", "instrument");
        if (input->instrument)
            pk_add_user_param(tree, configuration, "instrument model", input->instrument);
        if (input->components)
            add_components(tree, configuration, input->components[i]);
    }
    if (!*pk_xml_get(run, "id"))
        pk_xml_set(tree, run, "id", "run_1");
    if (!pk_xml_child_with_id(instruments, pk_xml_get(run, "defaultInstrumentConfigurationRef"), NULL))
        pk_xml_set(tree, run, "defaultInstrumentConfigurationRef", pk_xml_get(instruments->first, "id"));
    return run;
}

pk_status pk_mzml_make_header(const pk_writer_options *options, pk_xml_tree *tree, pk_error *error)
{
    const pk_run *input = options->run;
    pk_xml_node *mzml = tree->root =
        input->mzml ? pk_xml_add_copy(tree, NULL, input->mzml) : pk_xml_add(tree, NULL, "mzML", NULL);
    if (!mzml)
        return PK_FAIL_MEMORY(error);
    pk_xml_set(tree, mzml, "xmlns", PK_MZML_NAMESPACE);
    pk_xml_set(tree, mzml, "xmlns:xsi", PK_XSI_NAMESPACE);
    pk_xml_set(tree, mzml, "xsi:schemaLocation",
               PK_MZML_NAMESPACE " http://psidev.info/files/ms/mzML/xsd/mzML1.1.0.xsd");
    pk_xml_set(tree, mzml, "version", "1.1.0");
    mend_ids(tree);
    add_vocabulary(tree, "MS", "Proteomics Standards Initiative Mass Spectrometry Ontology",
                   "https://purl.obolibrary.org/obo/ms.obo");
    add_vocabulary(tree, "UO", "Unit Ontology", "https://purl.obolibrary.org/obo/uo.obo");
    /* Whether a spectrum has a pixel shows too late, so any header that we make declares their vocabulary. */
    if (!input->mzml || input->ibd)
        pk_mzml_declare_imaging(tree);
    forget_ibd(tree);
    describe_file(tree, options);
    if (!input->mzml)
        PK_TRY(pk_mzml_add_source_files(tree, input, error));
    pk_xml_node *run = describe_run(tree, input);
    const char *processing = add_processing(
        tree, options, pk_xml_get(pk_xml_child(run, "spectrumList"), "defaultDataProcessingRef"));
    pk_mzml_complete_terms(tree);
    pk_mzml_count_lists(tree);
    pk_xml_set(tree, pk_xml_add(tree, run, "spectrumList", NULL), "defaultDataProcessingRef", processing);
    pk_xml_index_ids(tree);
    return tree->failed ? PK_FAIL_MEMORY(error) : PK_OK;
}
