/* Random access: a list of where each spectrum starts, from the file's index or from a scan. */
#include "core/number.h"
#include "io/spectra/read_format.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static pk_status add_entry(pk_catalogue *self, const char *prefix, const char *id, pk_catalogue_entry next,
                           pk_error *error)
{
    if (!PK_RESERVE(self->entries, self->capacity, self->count + 1))
        return PK_FAIL_MEMORY(error);
    next.id = self->ids.size;
    self->entries[self->count++] = next;
    pk_buffer_text(&self->ids, prefix);
    pk_buffer_append(&self->ids, id, strlen(id) + 1);
    return pk_buffer_status(&self->ids, error);
}

static pk_status start_index_element(void *context, const char *name, const char **attributes,
                                     pk_error *error)
{
    const char *id = pk_xml_attribute(attributes, "idRef"), *number = pk_xml_attribute(attributes, "id");
    if (strcmp(name, "offset") == 0 && (id || number))
        return add_entry(context, id ? "" : "scan=", id ? id : number, (pk_catalogue_entry){0}, error);
    return strncmp(name, "index", 5) == 0 ? PK_OK : PK_ERROR_DATA;
}

static pk_status end_index_element(void *context, const char *name, const char *text, pk_error *error)
{
    pk_catalogue *self = context;
    int64_t offset;
    (void)error;
    if (strcmp(name, "offset") != 0)
        return PK_END;
    pk_catalogue_entry *last = &self->entries[self->count - 1];
    if (!pk_parse_integer(text, &offset) || offset <= (self->count > 1 ? (int64_t)last[-1].offset : 0))
        return PK_ERROR_DATA;
    last->offset = (uint64_t)offset;
    return PK_OK;
}

/* Whether the file has an index that looks whole. */
static bool load_index(const pk_reader *reader, pk_source *source, pk_catalogue *self)
{
    enum { TAIL_BYTES = 512 };
    uint64_t size = pk_source_file_size(source);
    if (size < TAIL_BYTES || pk_source_seek(source, size - TAIL_BYTES, 0, NULL) != PK_OK ||
        pk_source_fill(source, TAIL_BYTES, NULL) != PK_OK)
        return false;
    const char *pointer = strstr(source->data, reader->format->index_pointer);
    uint64_t start = pointer ? strtoull(pointer + strlen(reader->format->index_pointer), NULL, 10) : size;
    pk_xml_handler handler = {self, start_index_element, end_index_element};
    return start < size && pk_source_seek(source, start, 0, NULL) == PK_OK &&
           pk_xml_read(source, &handler, NULL) == PK_END && self->count &&
           self->count == reader->run.declared_spectra;
}

/* Uses a reader of its own, so that the caller's stays where it is. */
static pk_status scan(const pk_reader *reader, pk_catalogue *self, pk_error *error)
{
    pk_reader *other;
    PK_TRY(pk_reader_open(reader->path, &other, error));
    pk_record *record = &other->record;
    pk_status status;
    while ((status = pk_reader_cut(other, record, error)) == PK_OK) {
        if (record->is_chromatogram)
            continue;
        status = pk_reader_parse(other, record, &other->codec, error);
        if (status == PK_OK)
            status = add_entry(
                self, "", record->spectrum.id.data,
                (pk_catalogue_entry){record->offset, record->lines_before, 0, record->spectrum.rt}, error);
        if (status != PK_OK)
            break;
    }
    pk_reader_close(other);
    self->complete = self->scanned = status == PK_END;
    return status == PK_END ? PK_OK : status;
}

static bool can_jump(const pk_reader *reader)
{
    return reader->format->by_position ||
           (reader->format->seek && reader->source && reader->source->seekable);
}

static pk_status prepare(pk_reader *reader, bool needs_scan, pk_error *error)
{
    if (!reader)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the reader is NULL");
    if (!reader->format->state_size ||
        (reader->source && (!pk_source_file_size(reader->source) || strcmp(reader->path, "-") == 0)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: can only be read from start to end", reader->run.name);
    pk_catalogue *self = &reader->catalogue;
    if (self->scanned || (self->complete && !needs_scan))
        return PK_OK;
    self->count = self->ids.size = 0;
    if (!needs_scan && reader->format->index_pointer && can_jump(reader)) {
        pk_source *source;
        PK_TRY(pk_source_open(reader->path, &source, error));
        self->complete = load_index(reader, source, self);
        pk_source_close(source);
        if (self->complete)
            return PK_OK;
    }
    self->count = self->ids.size = 0;
    return scan(reader, self, error);
}

static pk_status go_to(pk_reader *reader, size_t index, pk_error *error)
{
    const pk_catalogue_entry *wanted = &reader->catalogue.entries[index];
    if (can_jump(reader)) {
        reader->next_spectrum = index;
        return reader->format->by_position
                   ? PK_OK
                   : reader->format->seek(reader, wanted->offset, wanted->lines_before, error);
    }
    if (reader->next_spectrum > index)
        PK_TRY(pk_reader_rewind(reader, error));
    while (reader->next_spectrum < index)
        PK_TRY(pk_reader_cut(reader, &reader->record, error));
    return PK_OK;
}

static bool index_is_right(pk_reader *reader, size_t index)
{
    const pk_catalogue *self = &reader->catalogue;
    pk_record *record = &reader->record;
    return go_to(reader, index, NULL) == PK_OK && pk_reader_cut(reader, record, NULL) == PK_OK &&
           !record->is_chromatogram && record->offset == self->entries[index].offset &&
           pk_reader_parse(reader, record, &reader->codec, NULL) == PK_OK &&
           strcmp(record->spectrum.id.data, self->ids.data + self->entries[index].id) == 0;
}

pk_status pk_reader_count(pk_reader *reader, size_t *count, pk_error *error)
{
    PK_TRY(prepare(reader, false, error));
    *count = reader->catalogue.count;
    return PK_OK;
}

pk_status pk_reader_seek(pk_reader *reader, size_t index, pk_error *error)
{
    PK_TRY(prepare(reader, false, error));
    const pk_catalogue *self = &reader->catalogue;
    if (!self->scanned && (index >= self->count || !index_is_right(reader, index)))
        PK_TRY(prepare(reader, true, error));
    return index < self->count ? go_to(reader, index, error) : PK_END;
}

static size_t find_id(const pk_catalogue *self, const char *id)
{
    size_t index = 0;
    while (index < self->count && strcmp(self->ids.data + self->entries[index].id, id) != 0)
        index++;
    return index;
}

pk_status pk_reader_seek_id(pk_reader *reader, const char *id, pk_error *error)
{
    PK_TRY(prepare(reader, false, error));
    const pk_catalogue *self = &reader->catalogue;
    size_t index = find_id(self, id);
    if (!self->scanned && (index == self->count || !index_is_right(reader, index))) {
        PK_TRY(prepare(reader, true, error));
        index = find_id(self, id);
    }
    return index < self->count ? go_to(reader, index, error) : PK_END;
}

pk_status pk_reader_seek_time(pk_reader *reader, double time, pk_error *error)
{
    PK_TRY(prepare(reader, true, error));
    const pk_catalogue *self = &reader->catalogue;
    size_t nearest = self->count;
    double least = INFINITY;
    for (size_t i = 0; i < self->count; i++) {
        if (fabs(self->entries[i].time - time) < least) {
            least = fabs(self->entries[i].time - time);
            nearest = i;
        }
    }
    return nearest < self->count ? go_to(reader, nearest, error) : PK_END;
}

bool pk_reader_can_return(const pk_reader *reader)
{
    return reader->format->seek && reader->source && reader->source->seekable &&
           strcmp(reader->path, "-") != 0;
}

pk_status pk_reader_return_to(pk_reader *reader, size_t index, uint64_t offset, size_t lines_before,
                              pk_error *error)
{
    reader->next_spectrum = index;
    return reader->format->seek(reader, offset, lines_before, error);
}
