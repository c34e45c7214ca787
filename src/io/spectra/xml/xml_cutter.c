#include "io/spectra/xml/xml_cutter.h"

#include "io/stream/file_digest.h"
#include "io/xml/xml_tags.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { NAME_BYTES = 64, FEED_BYTES = 32 << 10 };
/* A record that grows past this size is refused at once if it declares too many points. */
enum { LARGE_RECORD = 8 << 20 };
/* The largest spectrum allowed fits in a record, as base64. */
static const uint64_t MAX_HEADER_BYTES = 256 << 20, MAX_RECORD_BYTES = (uint64_t)PK_MAX_POINTS * 24;

static pk_status check_declared_points(const pk_xml_cutter *cutter, pk_error *error)
{
    const pk_source *source = cutter->reader->source;
    const char *name = cutter->layout->point_count,
               *found = memmem(source->data, FEED_BYTES, name, strlen(name));
    if (!found || strtoull(found + strlen(name) + 1, NULL, 10) <= PK_MAX_POINTS)
        return PK_OK;
    return PK_FAIL(error, PK_ERROR_DATA, "%s: line %zu: the spectrum has more points than the limit of %d",
                   source->name, source->line + 1, PK_MAX_POINTS);
}

/* `at` bytes of those at hand are known to belong to the header, or to one element. */
static pk_status check_size(pk_xml_cutter *cutter, size_t at, pk_error *error)
{
    const pk_source *source = cutter->reader->source;
    if (!cutter->in_header && !cutter->is_large && at > LARGE_RECORD) {
        cutter->is_large = true;
        PK_TRY(check_declared_points(cutter, error));
    }
    if (cutter->in_header ? source->offset + at <= MAX_HEADER_BYTES : at <= MAX_RECORD_BYTES)
        return PK_OK;
    return cutter->in_header
               ? PK_FAIL(error, PK_ERROR_DATA, "%s: the header is larger than the limit of 256 MB",
                         source->name)
               : PK_FAIL(error, PK_ERROR_DATA, "%s: line %zu: the element is larger than the limit of 2.4 GB",
                         source->name, source->line + 1);
}

/* For when what is sought is not among the bytes at hand. PK_END if there are no more. */
static pk_status read_more(pk_xml_cutter *cutter, size_t count, pk_error *error)
{
    pk_source *source = cutter->reader->source;
    PK_TRY(check_size(cutter, source->size, error));
    return source->ended ? PK_END : pk_source_fill(source, source->size + count, error);
}

static pk_status find_text(pk_xml_cutter *cutter, size_t *at, const char *text, pk_error *error)
{
    const pk_source *source = cutter->reader->source;
    for (size_t length = strlen(text);;) {
        const char *from = source->data + *at;
        const char *found = length == 1 ? memchr(from, *text, source->size - *at)
                                        : memmem(from, source->size - *at, text, length);
        if (found) {
            *at = (size_t)(found - source->data);
            return PK_OK;
        }
        if (source->size >= *at + length)
            *at = source->size - length + 1;
        PK_TRY(read_more(cutter, 1, error));
    }
}

/* Moves `at` to the next start or end tag, with its name at hand. */
static pk_status find_tag(pk_xml_cutter *cutter, size_t *at, pk_error *error)
{
    pk_source *source = cutter->reader->source;
    for (;;) {
        PK_TRY(find_text(cutter, at, "<", error));
        if (source->size < *at + NAME_BYTES) {
            PK_TRY(check_size(cutter, *at, error));
            PK_TRY(pk_source_fill(source, *at + NAME_BYTES, error));
        }
        const char *end = pk_markup_closer(source->data + *at);
        if (!end)
            return PK_OK;
        PK_TRY(find_text(cutter, at, end, error));
    }
}

/* Each try starts at the tag again, so it gets twice as much to look at. */
static pk_status pass_tag(pk_xml_cutter *cutter, size_t *at, pk_error *error)
{
    const pk_source *source = cutter->reader->source;
    const char *end;
    while (!(end = pk_tag_end(source->data + *at, source->data + source->size)))
        PK_TRY(read_more(cutter, source->size - *at, error));
    *at = (size_t)(end - source->data);
    return PK_OK;
}

static size_t count_lines(const char *text, size_t size)
{
    size_t lines = 0;
    for (const char *end = text + size; (text = memchr(text, '\n', (size_t)(end - text))); text++)
        lines++;
    return lines;
}

/* Counts the lines of bytes that are about to be consumed, and adds them to the checksum. */
static size_t account_for(pk_xml_cutter *cutter, size_t size)
{
    const pk_source *source = cutter->reader->source;
    if (cutter->reader->checking)
        sha1_update(&cutter->sum, size, (const uint8_t *)source->data);
    return count_lines(source->data, size);
}

static pk_status feed(pk_xml_cutter *cutter, size_t size, bool last, pk_error *error)
{
    pk_source *source = cutter->reader->source;
    if (!cutter->detached)
        PK_TRY(pk_xml_feed(&cutter->parser, source->data, size, last, error));
    pk_source_skip(source, size, account_for(cutter, size));
    return PK_OK;
}

static pk_status on_start(void *context, const char *name, const char **attributes, pk_error *error)
{
    pk_xml_cutter *cutter = context;
    pk_reader *reader = cutter->reader;
    if (strcmp(name, "chromatogramList") == 0 && !reader->run.chromatogram_processing) {
        const char *count = pk_xml_attribute(attributes, "count"),
                   *processing = pk_xml_attribute(attributes, "defaultDataProcessingRef");
        reader->run.declared_chromatograms = count ? strtoul(count, NULL, 10) : 0;
        reader->run.chromatogram_processing = pk_xml_keep(&reader->tree, processing ? processing : "");
    } else if (reader->checking && strcmp(name, "offset") == 0) {
        const char *id = pk_xml_attribute(attributes, "idRef"), *number = pk_xml_attribute(attributes, "id");
        const char *native = pk_xml_attribute(attributes, "nativeID");
        pk_buffer_clear(&cutter->index_id);
        pk_buffer_printf(&cutter->index_id, "%s%s", id ? "" : "scan=",
                         id       ? id
                         : number ? number
                         : native ? native
                                  : "");
        PK_TRY(pk_buffer_status(&cutter->index_id, error));
    }
    return cutter->in_header
               ? pk_xml_tree_handler(&reader->tree).start(&reader->tree, name, attributes, error)
               : PK_OK;
}

static pk_status on_end(void *context, const char *name, const char *text, pk_error *error)
{
    pk_xml_cutter *cutter = context;
    pk_reader *reader = cutter->reader;
    /* OpenMS points at the line end before its index, and gives 0 for a checksum. */
    enum { LINE_END_BYTES = 2 };
    if (reader->checking && *text) {
        uint64_t number = strtoull(text, NULL, 10);
        if (strcmp(name, "offset") == 0)
            reader->stored_index_sum += pk_index_entry(pk_buffer_string(&cutter->index_id), number);
        else if ((strcmp(name, "indexListOffset") == 0 || strcmp(name, "indexOffset") == 0) &&
                 (number || cutter->index_start))
            reader->index_pointer = cutter->index_start - number <= LINE_END_BYTES ? PK_RIGHT : PK_WRONG;
        else if (cutter->digest.size && strcmp(text, "0") != 0)
            reader->checksum = strcasecmp(text, cutter->digest.data) == 0 ? PK_RIGHT : PK_WRONG;
    }
    pk_buffer_clear(&cutter->digest);
    return cutter->in_header ? pk_xml_tree_handler(&reader->tree).end(&reader->tree, name, text, error)
                             : PK_OK;
}

/* Notes where the index starts, and takes the checksum, which covers all up to its own start tag. */
static pk_status watch_tag(pk_xml_cutter *cutter, size_t *at, pk_error *error)
{
    pk_source *source = cutter->reader->source;
    const char *name = source->data + *at + 1;
    if (!cutter->index_start && (pk_tag_is(name, "indexList") || pk_tag_is(name, "index")))
        cutter->index_start = source->offset + *at;
    if (!pk_tag_is(name, "fileChecksum") && !pk_tag_is(name, "sha1")) {
        ++*at;
        return PK_OK;
    }
    PK_TRY(pass_tag(cutter, at, error));
    PK_TRY(feed(cutter, *at, false, error));
    *at = 0;
    uint8_t digest[SHA1_DIGEST_SIZE];
    PK_TAKE_DIGEST(sha1_digest, &cutter->sum, sizeof digest, digest);
    for (size_t i = 0; i < sizeof digest; i++)
        pk_buffer_printf(&cutter->digest, "%02x", digest[i]);
    return pk_buffer_status(&cutter->digest, error);
}

static bool starts_record(const pk_xml_layout *layout, const char *name)
{
    return pk_tag_is(name, layout->spectrum) || pk_tag_is(name, layout->chromatogram);
}

/* Feeds the parser all up to the next record; PK_END at the end of a sound file. */
static pk_status reach_record(pk_xml_cutter *cutter, pk_error *error)
{
    pk_source *source = cutter->reader->source;
    size_t at = 0;
    pk_status status = cutter->finished ? PK_END : PK_OK;
    while (status == PK_OK && (status = find_tag(cutter, &at, error)) == PK_OK) {
        if (starts_record(cutter->layout, source->data + at + 1))
            return feed(cutter, at, false, error);
        if (at > FEED_BYTES) {
            PK_TRY(feed(cutter, at, false, error));
            at = 0;
        }
        status = watch_tag(cutter, &at, error);
    }
    if (status == PK_END && !cutter->finished) {
        PK_TRY(feed(cutter, source->size, true, error));
        cutter->finished = true;
    }
    return status;
}

pk_status pk_xml_cutter_open(pk_reader *reader, const pk_xml_layout *layout, pk_error *error)
{
    pk_xml_cutter *cutter = reader->state;
    *cutter = (pk_xml_cutter){
        .reader = reader, .layout = layout, .record_name = layout->spectrum, .in_header = true};
    reader->tree.open = NULL;
    sha1_init(&cutter->sum);
    if (reader->source->offset)
        sha1_update(&cutter->sum, 3, (const uint8_t *)"\xef\xbb\xbf");
    PK_TRY(pk_xml_prepare(reader->source, cutter->encoding, error));
    PK_TRY(pk_xml_begin(&cutter->parser, &(pk_xml_handler){cutter, on_start, on_end}, reader->run.name,
                        cutter->encoding, error));
    cutter->parser.lines_skipped = reader->source->line;
    pk_status status = reach_record(cutter, error);
    cutter->in_header = false;
    return status == PK_END ? PK_OK : status;
}

/* Moves `at` past the record. Of a nested one, the end tag is left, as it may follow other records. */
static pk_status pass_record(pk_xml_cutter *cutter, size_t *at, bool *left_open, pk_error *error)
{
    pk_source *source = cutter->reader->source;
    PK_TRY(pass_tag(cutter, at, error));
    if (source->data[*at - 2] == '/')
        return PK_OK;
    for (;; ++*at) {
        PK_TRY(find_tag(cutter, at, error));
        const char *name = source->data + *at + 1;
        if (!starts_record(cutter->layout, name + (*name == '/')))
            continue;
        *left_open = cutter->layout->nested;
        if (*left_open)
            return PK_OK;
        if (*name == '/')
            return pass_tag(cutter, at, error);
        return PK_FAIL(error, PK_ERROR_DATA, "%s: line %zu: damaged XML: the %s has no end tag", source->name,
                       source->line + 1, cutter->record_name);
    }
}

/* The record gets an end tag of its own, and the parser a start tag for the one that is still to come. */
static pk_status close_nested(pk_xml_cutter *cutter, pk_buffer *raw, pk_error *error)
{
    pk_buffer *tag = &cutter->scratch;
    pk_buffer_clear(tag);
    pk_buffer_append(tag, raw->data, 1 + pk_tag_name_length(raw->data + 1));
    pk_buffer_char(tag, '>');
    PK_TRY(pk_buffer_status(tag, error));
    pk_buffer_printf(raw, "</%s", tag->data + 1);
    return cutter->detached ? PK_OK : pk_xml_feed(&cutter->parser, tag->data, tag->size, false, error);
}

pk_status pk_xml_cutter_cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    pk_xml_cutter *cutter = reader->state;
    pk_source *source = reader->source;
    PK_TRY(reach_record(cutter, error));
    record->is_chromatogram = pk_tag_is(source->data + 1, cutter->layout->chromatogram);
    cutter->record_name = record->is_chromatogram ? cutter->layout->chromatogram : cutter->layout->spectrum;
    cutter->is_large = false;
    record->offset = source->offset;
    record->lines_before = source->line;
    size_t size = 0;
    bool left_open = false;
    pk_status status = pass_record(cutter, &size, &left_open, error);
    if (status == PK_END)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: line %zu: the file is truncated", source->name,
                       source->line + 1 + count_lines(source->data, source->size));
    PK_TRY(status);
    size_t lines = account_for(cutter, size);
    PK_TRY(pk_source_take(source, size, lines, &record->raw, error));
    if (left_open)
        PK_TRY(close_nested(cutter, &record->raw, error));
    cutter->parser.lines_skipped += lines;
    return PK_OK;
}

pk_status pk_xml_cutter_seek(pk_reader *reader, uint64_t offset, size_t lines_before, pk_error *error)
{
    pk_xml_cutter *cutter = reader->state;
    cutter->detached = true;
    cutter->finished = false;
    return pk_source_seek(reader->source, offset, lines_before, error);
}

void pk_xml_cutter_close(pk_reader *reader)
{
    pk_xml_cutter *cutter = reader->state;
    pk_xml_parser_free(&cutter->parser);
    pk_buffer_free(&cutter->index_id);
    pk_buffer_free(&cutter->digest);
    pk_buffer_free(&cutter->scratch);
}
