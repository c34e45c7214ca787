/* A record as mzML text. */
#include "io/codec/base64.h"
#include "io/spectra/mzml/mzml.h"
#include "io/spectra/mzml/terms.h"
#include "io/spectra/mzml/units.h"

#include <string.h>

static bool can_pass_through(const pk_array *array, pk_compression wanted)
{
    if (!array->text || !array->element)
        return false;
    if (array->unknown_encoding || !array->text_size)
        return true;
    if (wanted == PK_COMPRESS_NUMPRESS)
        return array->coding >= PK_CODING_LINEAR;
    return array->compression == wanted && !array->coding;
}

void pk_mzml_name_array(pk_xml_tree *tree, pk_xml_node *element, const pk_array *array)
{
    static const struct {
        pk_term term;
        const pk_unit_term *unit;
    } ROLES[] = {
        [PK_ARRAY_OTHER] = {{MS_NON_STANDARD_ARRAY, "non-standard data array"}, &PK_NO_UNIT},
        [PK_ARRAY_MZ] = {{MS_MZ_ARRAY, "m/z array"}, &PK_THOMSON},
        [PK_ARRAY_INTENSITY] = {{MS_INTENSITY_ARRAY, "intensity array"}, &PK_COUNTS},
        [PK_ARRAY_CHARGE] = {{MS_CHARGE_ARRAY, "charge array"}, &PK_NO_UNIT},
        [PK_ARRAY_TIME] = {{MS_TIME_ARRAY, "time array"}, &PK_SECOND},
    };
    if (array->role == PK_ARRAY_MOBILITY)
        pk_add_mobility_array(tree, element, array->mobility);
    else
        pk_set_unit(tree, pk_add_term(tree, element, ROLES[array->role].term, array->role ? "" : array->name),
                    *ROLES[array->role].unit);
}

static void describe_packing(pk_xml_tree *tree, pk_array *array, const pk_xml_node *input_header)
{
    if (!array->element) {
        array->element = pk_xml_add(tree, NULL, "binaryDataArray", NULL);
        pk_mzml_name_array(tree, array->element, array);
    }
    pk_mzml_inline_groups(tree, array->element, input_header);
    PK_XML_CHILDREN (param, array->element)
        if (pk_stated_type(param) >= 0 || pk_stated_packing(param) || pk_states_external_storage(param))
            pk_xml_remove(param);
    pk_add_term(tree, array->element, pk_type_terms[array->type], "");
    pk_add_term(tree, array->element, pk_packing_of(array)->term, "");
}

static size_t stated_count(const pk_array *array)
{
    return array->values ? array->count : array->declared_count;
}

static pk_status write_array(const pk_writer_options *options, const pk_xml_node *header, pk_record *record,
                             pk_array *array, size_t length, pk_codec *codec, pk_error *error)
{
    pk_xml_tree *tree = &record->tree;
    pk_buffer *out = &record->encoded;
    const void *bytes = NULL;
    size_t size = 0;
    bool as_read = can_pass_through(array, options->compression);
    if (!as_read) {
        array->big_endian = false;
        PK_TRY(pk_array_pack(array, options->compression, codec, &record->arena, &bytes, &size, error));
        describe_packing(tree, array, options->run->mzml);
    }
    pk_xml_node *element = array->element;
    if (!element)
        return PK_FAIL_MEMORY(error);
    pk_xml_set_integer(tree, element, "encodedLength",
                       (int64_t)(as_read ? array->text_size : pk_base64_length(size)));
    if (stated_count(array) != length || *pk_xml_get(element, "arrayLength"))
        pk_xml_set_integer(tree, element, "arrayLength", (int64_t)stated_count(array));
    pk_mzml_mend_references(tree, element, header);
    pk_xml_write_start(out, element);
    pk_buffer_text(out, ">\n");
    PK_XML_CHILDREN (param, element)
        if (!pk_xml_is(param, "binary"))
            pk_xml_write(out, param);
    pk_buffer_text(out, "<binary>");
    if (as_read)
        pk_buffer_append(out, array->text, array->text_size);
    else
        pk_buffer_base64(out, pk_codec_level(codec), bytes, size);
    pk_buffer_text(out, "</binary>\n</binaryDataArray>\n");
    return PK_OK;
}

static void write_metadata(pk_buffer *out, const pk_xml_node *root, pk_buffer *scratch)
{
    pk_buffer_clear(scratch);
    pk_xml_write_start(scratch, root);
    pk_buffer_text(scratch, ">\n");
    PK_XML_CHILDREN (child, root)
        pk_xml_write(scratch, child);
    if (scratch->failed) {
        out->failed = true;
        return;
    }
    const char *rest = scratch->data + 1 + strlen(root->name);
    for (const char *reference; (reference = strstr(rest, PK_MZML_REFERENCE));) {
        const char *end = strchr(reference + strlen(PK_MZML_REFERENCE), '"') + 1;
        pk_buffer_append(out, rest, (size_t)(end - rest));
        pk_buffer_printf(out, "%*s", (int)(sizeof PK_MZML_EXTERNAL - sizeof PK_MZML_REFERENCE), "");
        rest = end;
    }
    pk_buffer_text(out, rest);
}

/* For a record from another format. The first configuration is the run's default. */
static void name_analyser(pk_record *record, pk_xml_node *root, const pk_xml_node *header)
{
    const pk_xml_node *list = pk_xml_child(header, "instrumentConfigurationList"),
                      *own = list ? list->first : NULL;
    for (int i = 0; own && i < record->spectrum.analyser; i++)
        own = own->next;
    if (own && record->spectrum.analyser)
        pk_xml_set(&record->tree, pk_xml_find(root, "scan"), "instrumentConfigurationRef",
                   pk_xml_get(own, "id"));
}

static pk_status unpack_for_writing(pk_record *record, pk_compression compression, pk_codec *codec,
                                    pk_error *error)
{
    PK_TRY(pk_record_update_arrays(record, codec, error));
    for (pk_array *array = record->arrays; array && array < record->arrays + record->array_count; array++) {
        if (can_pass_through(array, compression))
            continue;
        PK_TRY(pk_array_unpack(array, codec, &record->arena, error));
        /* A new description states seconds. */
        if (array->role == PK_ARRAY_TIME && !array->element && array->count == record->spectrum.count)
            PK_TRY(
                pk_array_assign(array, record->spectrum.mz, array->count, PK_FLOAT64, &record->arena, error));
    }
    return PK_OK;
}

pk_status pk_mzml_encode_fields(const pk_run *input, const pk_xml_node *header, pk_record *record,
                                size_t length, pk_buffer *scratch, pk_error *error)
{
    pk_xml_node *root = pk_mzml_describe(record, input->mzml, scratch);
    if (!root)
        return PK_FAIL_MEMORY(error);
    pk_xml_set(&record->tree, root, "index", NULL);
    pk_xml_set_integer(&record->tree, root, "defaultArrayLength", (int64_t)length);
    pk_xml_remove(pk_xml_child(root, "binaryDataArrayList"));
    if (record->mzml)
        pk_mzml_mend_references(&record->tree, root, header);
    else
        name_analyser(record, root, header);
    if (!record->mzml && record->has_metadata)
        record->lost |= PK_HAS_METADATA;
    write_metadata(&record->encoded, root, scratch);
    return PK_OK;
}

pk_status pk_mzml_encode(const pk_writer_options *options, const pk_xml_node *header, pk_record *record,
                         pk_codec *codec, pk_error *error)
{
    pk_buffer *out = &record->encoded;
    PK_TRY(unpack_for_writing(record, options->compression, codec, error));
    const pk_array *heights = pk_record_array(record, PK_ARRAY_INTENSITY);
    size_t length = record->array_count ? stated_count(heights ? heights : record->arrays) : 0;
    PK_TRY(pk_mzml_encode_fields(options->run, header, record, length, &codec->text, error));
    if (record->array_count) {
        pk_buffer_printf(out, "<binaryDataArrayList count=\"%zu\">\n", record->array_count);
        for (size_t i = 0; i < record->array_count; i++)
            PK_TRY(write_array(options, header, record, &record->arrays[i], length, codec, error));
        pk_buffer_text(out, "</binaryDataArrayList>\n");
    }
    pk_buffer_printf(out, "</%s>\n", record->is_chromatogram ? "chromatogram" : "spectrum");
    return PK_OK;
}
