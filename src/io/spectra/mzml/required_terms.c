/* What the mapping of mzML 1.1 to the vocabulary demands of a header. */
#include "io/spectra/mzml/mzml.h"
#include "io/spectra/mzml/terms.h"
#include "io/stream/file_digest.h"

#include <stdio.h>
#include <string.h>

/* The form of the ids that our reader of the format gives. */
static int native_id_format(const char *format_accession)
{
    enum { BRUKER_FID = 1000773, INDEX = 1000774, SCAN_NUMBER = 1000776 };
    static const struct {
        const char *format;
        int ids;
    } FORMATS[] = {{"MS:1000566", SCAN_NUMBER}, /* mzXML */
                   {"MS:1000564", SCAN_NUMBER}, /* mzData */
                   {"MS:1002441", SCAN_NUMBER}, /* ANDI/MS */
                   {"MS:1001466", SCAN_NUMBER}, /* MS2 */
                   {"MS:1001062", INDEX},       /* MGF */
                   {"MS:1000613", INDEX},       /* DTA */
                   {"MS:1000565", INDEX},       /* PKL */
                   {"MS:1002996", INDEX},       /* APL */
                   {"MS:1000825", BRUKER_FID}};
    for (size_t i = 0; i < PK_COUNT(FORMATS); i++)
        if (strcmp(format_accession, FORMATS[i].format) == 0)
            return FORMATS[i].ids;
    return MS_NO_NATIVE_ID_FORMAT;
}

/* A file within a folder goes by its path from there. No path of this machine is written. */
static const char *short_name(const char *input, const char *path)
{
    const char *slash = strrchr(path, '/'),
               *rest = strncmp(path, input, strlen(input)) == 0 ? path + strlen(input) : "";
    return *rest ? rest + strspn(rest, "/") : slash ? slash + 1 : path;
}

pk_status pk_mzml_add_source_files(pk_xml_tree *tree, const pk_run *run, pk_error *error)
{
    pk_xml_node *list = pk_xml_add(tree, pk_xml_child(tree->root, "fileDescription"), "sourceFileList", NULL);
    for (size_t i = 0; run->format_accession && i < run->file_count; i++) {
        char id[32], sum[PK_DIGEST_TEXT_BYTES];
        PK_TRY(pk_digest_file(run->files[i], &nettle_sha1, sum, error));
        snprintf(id, sizeof id, "source_%zu", i + 1);
        pk_xml_node *file = pk_xml_add(tree, list, "sourceFile", NULL);
        pk_xml_set(tree, file, "id", id);
        pk_xml_set(tree, file, "name", short_name(run->name, run->files[i]));
        pk_xml_set(tree, file, "location", "file://");
        pk_add_param(tree, file, run->format_accession, run->format_term, "");
        pk_add_known_term(tree, file, native_id_format(run->format_accession));
        pk_add_term(tree, file, (pk_term){MS_SHA1, "SHA-1"}, sum);
    }
    return PK_OK;
}

static bool has_terms(const pk_xml_node *node)
{
    return pk_xml_child(node, "cvParam") || pk_xml_child(node, "referenceableParamGroupRef");
}

/* A term that is newer than our vocabulary shows by its name. */
static bool has_term_named(const pk_xml_node *node, const char *word)
{
    PK_XML_CHILDREN (param, node)
        if (pk_term_number(param) && strstr(pk_xml_get(param, "name"), word))
            return true;
    return false;
}

/* The file is not at hand, so its checksum stays empty. */
static void complete_source_file(pk_xml_tree *tree, pk_xml_node *file)
{
    /* msconvert gives an mzML that it has read nothing but a checksum. */
    enum { MZML_FORMAT = 1000584 };
    if (pk_has_extension(pk_xml_get(file, "name"), "mzML") && !has_term_named(file, "mzML") &&
        !pk_xml_child(file, "referenceableParamGroupRef"))
        pk_add_term(tree, file, (pk_term){MZML_FORMAT, "mzML format"}, "");
    if (!pk_find_kind_of(tree->root, file, MS_NATIVE_ID_FORMAT) && !has_term_named(file, "nativeID"))
        pk_add_known_term(tree, file, MS_NO_NATIVE_ID_FORMAT);
    if (!pk_find_kind_of(tree->root, file, MS_CHECKSUM_TYPE))
        pk_add_known_term(tree, file, MS_SHA1);
}

/* The general term for a model takes no value. */
static void move_model_name(pk_xml_tree *tree, pk_xml_node *param)
{
    pk_add_user_param(tree, param->parent, "instrument model", pk_xml_get(param, "value"));
    pk_xml_set(tree, param, "value", "");
}

/* The settings of a MALDI laser and matrix must have a unit, which imaging programs leave out. */
static bool lacks_unit(const pk_xml_node *param)
{
    enum { MATRIX_CONCENTRATION = 1000835, LASER_WAVELENGTH = 1000843, LASER_ATTENUATION = 1000848 };
    int number = pk_term_number(param);
    return (number == MATRIX_CONCENTRATION || (number >= LASER_WAVELENGTH && number <= LASER_ATTENUATION)) &&
           !*pk_xml_get(param, "unitAccession");
}

static void make_user_params(pk_xml_tree *tree, pk_xml_node *source)
{
    PK_XML_CHILDREN (param, source) {
        if (lacks_unit(param)) {
            pk_add_user_param(tree, source, pk_xml_get(param, "name"), pk_xml_get(param, "value"));
            pk_xml_remove(param);
        }
    }
}

void pk_mzml_complete_terms(pk_xml_tree *tree)
{
    for (pk_xml_node *node = tree->root; node; node = pk_xml_following(node, tree->root)) {
        if (pk_xml_is(node, "sourceFile"))
            complete_source_file(tree, node);
        else if (pk_xml_is(node, "source"))
            make_user_params(tree, node);
        else if (pk_xml_is(node, "fileContent") && !has_terms(node))
            pk_add_known_term(tree, node, MS_MASS_SPECTRUM);
        else if (pk_xml_is(node, "software") && !has_terms(node))
            pk_add_param(tree, node, "MS:1000799", "custom unreleased software tool", pk_xml_get(node, "id"));
        else if (pk_xml_is(node, "instrumentConfiguration") && !has_terms(node))
            pk_add_term(tree, node, (pk_term){MS_INSTRUMENT_MODEL, "instrument model"}, "");
        else if (pk_xml_is(node, "processingMethod") &&
                 !pk_find_kind_of(tree->root, node, MS_DATA_TRANSFORMATION))
            pk_add_known_term(tree, node, MS_PROCESSING_ACTION);
        else if (pk_term_number(node) == MS_INSTRUMENT_MODEL && *pk_xml_get(node, "value"))
            move_model_name(tree, node);
    }
}
