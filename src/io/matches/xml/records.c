/* Streaming an XML document as a series of small trees. */
#include "io/matches/reading.h"

#include <string.h>

typedef struct record_stream {
    const pk_xml_record *records, *open;
    pk_match_reader *reader;
    pk_arena arena;
    pk_xml_tree tree;
    int depth; /* inside the open record */
} record_stream;

static pk_status hand_over(record_stream *stream, const pk_xml_record *record, const pk_xml_node *node,
                           pk_error *error)
{
    pk_match_reader *reader = stream->reader;
    if (stream->tree.failed)
        return PK_FAIL_MEMORY(error);
    reader->error = error;
    record->take(reader, node);
    return reader->status == PK_OK ? pk_match_set_status(reader->set, error) : reader->status;
}

static pk_status start_element(void *context, const char *name, const char **attributes, pk_error *error)
{
    record_stream *stream = context;
    if (!stream->open) {
        const pk_xml_record *record = stream->records;
        while (record->name && strcmp(record->name, name) != 0)
            record++;
        if (!record->name)
            return PK_OK;
        if (!record->whole)
            return hand_over(stream, record,
                             &(pk_xml_node){.name = name, .text = "", .attributes = attributes}, error);
        stream->open = record;
        pk_arena_reset(&stream->arena);
        stream->tree = (pk_xml_tree){.arena = &stream->arena};
    }
    stream->depth++;
    return pk_xml_tree_handler(&stream->tree).start(&stream->tree, name, attributes, error);
}

static pk_status end_element(void *context, const char *name, const char *text, pk_error *error)
{
    record_stream *stream = context;
    const pk_xml_record *record = stream->open;
    if (!record)
        return PK_OK;
    PK_TRY(pk_xml_tree_handler(&stream->tree).end(&stream->tree, name, text, error));
    if (--stream->depth > 0)
        return PK_OK;
    stream->open = NULL;
    return hand_over(stream, record, stream->tree.root, error);
}

pk_status pk_read_records(pk_source *source, const pk_xml_record *records, pk_match_reader *reader)
{
    pk_error *error = reader->error;
    record_stream stream = {.records = records, .reader = reader};
    pk_status status = pk_xml_read(source, &(pk_xml_handler){&stream, start_element, end_element}, error);
    reader->error = error;
    pk_arena_free(&stream.arena);
    return status;
}
