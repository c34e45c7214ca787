/* From the text of an XML record to its tree and its arrays. */
#include "io/spectra/xml/xml_cutter.h"
#include "io/xml/xml_plain.h"
#include "io/xml/xml_tags.h"

/* Copies the record to `rest` without its payloads. One with markup in it stays for the parser. */
static pk_status set_payloads_aside(pk_record *record, const char *payload, pk_buffer *rest, pk_error *error)
{
    const char *copied = record->raw.data, *end = copied + record->raw.size;
    for (const char *at = copied; at && (at = memchr(at, '<', (size_t)(end - at)));) {
        const char *closer = pk_markup_closer(at);
        if (closer || !pk_tag_is(at + 1, payload)) {
            at = closer ? strstr(at, closer) : at + 1;
            continue;
        }
        pk_array *array = pk_record_add_array(record, PK_ARRAY_OTHER, "array");
        if (!array)
            return PK_FAIL_MEMORY(error);
        const char *text = pk_tag_end(at, end);
        at = text ? strchrnul(text, '<') : NULL;
        if (at && *at && text[-2] != '/' && at[1] == '/' && !memchr(text, '&', (size_t)(at - text))) {
            pk_buffer_append(rest, copied, (size_t)(text - copied));
            array->text = text;
            array->text_size = (size_t)(at - text);
            copied = at;
        }
    }
    pk_buffer_append(rest, copied, (size_t)(end - copied));
    return pk_buffer_status(rest, error);
}

static pk_status build_with_expat(const pk_reader *reader, const char *encoding, pk_record *record,
                                  pk_codec *codec, pk_error *error)
{
    pk_xml_handler handler = pk_xml_tree_handler(&record->tree);
    PK_TRY(pk_xml_begin(&codec->parser, &handler, reader->run.name, encoding, error));
    codec->parser.lines_skipped = record->lines_before;
    return pk_xml_feed(&codec->parser, codec->text.data, codec->text.size, true, error);
}

pk_status pk_xml_parse_record(const pk_reader *reader, const pk_xml_layout *layout, const char *encoding,
                              pk_record *record, pk_codec *codec, pk_xml_interpreter *interpret,
                              pk_error *error)
{
    pk_buffer_clear(&codec->text);
    PK_TRY(set_payloads_aside(record, layout->payload, &codec->text, error));
    if (!pk_xml_build_plain(&record->tree, codec->text.data, codec->text.size))
        PK_TRY(build_with_expat(reader, encoding, record, codec, error));
    pk_xml_node *root = record->tree.root;
    size_t found = 0;
    for (pk_xml_node *node = root; node && found < record->array_count; node = pk_xml_following(node, root)) {
        if (!pk_xml_is(node, layout->payload))
            continue;
        pk_array *array = &record->arrays[found++];
        array->element = node;
        if (*node->text) {
            array->text = node->text;
            array->text_size = strlen(node->text);
        }
    }
    record->array_count = found;
    record->has_metadata = true;
    pk_status status = interpret(reader, record, error);
    if (status != PK_OK)
        pk_reader_blame(reader, record, error);
    return status;
}
