#include "io/stream/source.h"

#include "io/stream/unicode.h"

#include <errno.h>
#include <fcntl.h>
#include <isa-l/igzip_lib.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

/* Few system calls, and still within the processor's second-level cache. */
enum { BLOCK = 64 << 10, SIGNATURE_BYTES = 4 };

typedef struct pk_source_state {
    pk_source source;
    int file;
    uint64_t file_size, file_position;
    bool utf16_input, big_endian;
    struct inflate_state *gzip; /* NULL for a plain file */
    struct isal_gzip_header gzip_header;
    pk_buffer name, packed, utf16, window, converted_line;
} state;

/* Appends the next bytes of the file; none at its end. */
static pk_status read_file(state *self, pk_buffer *out, pk_error *error)
{
    char *room = pk_buffer_room(out, BLOCK);
    if (!room)
        return PK_FAIL_MEMORY(error);
    ssize_t count;
    do
        count = read(self->file, room, BLOCK);
    while (count < 0 && errno == EINTR);
    if (count < 0)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot read: %s", self->source.name, strerror(errno));
    pk_buffer_advance(out, (size_t)count);
    self->file_position += (uint64_t)count;
    return PK_OK;
}

static void start_gzip_member(state *self)
{
    isal_inflate_reset(self->gzip);
    self->gzip->crc_flag = ISAL_GZIP;
    isal_gzip_header_init(&self->gzip_header);
}

/* isal_inflate would read the header too, but forgets its flags where it lies across two blocks. */
static int inflate_some(state *self)
{
    int result =
        self->gzip->wrapper_flag ? ISAL_DECOMP_OK : isal_read_gzip_header(self->gzip, &self->gzip_header);
    return result == ISAL_DECOMP_OK ? isal_inflate(self->gzip) : result;
}

static pk_status read_gzip(state *self, pk_buffer *out, pk_error *error)
{
    struct inflate_state *gzip = self->gzip;
    gzip->next_out = (uint8_t *)pk_buffer_room(out, BLOCK);
    if (!gzip->next_out)
        return PK_FAIL_MEMORY(error);
    for (gzip->avail_out = BLOCK; gzip->avail_out == BLOCK;) {
        if (!gzip->avail_in) {
            pk_buffer_clear(&self->packed);
            PK_TRY(read_file(self, &self->packed, error));
            gzip->next_in = (uint8_t *)self->packed.data;
            gzip->avail_in = (uint32_t)self->packed.size;
        }
        bool starved = !gzip->avail_in;
        if (gzip->block_state == ISAL_BLOCK_FINISH) {
            if (starved)
                break;
            /* Tapes and some archives pad a file with zeros. */
            for (; gzip->avail_in && !*gzip->next_in; gzip->avail_in--)
                gzip->next_in++;
            if (!gzip->avail_in)
                continue;
            start_gzip_member(self);
        }
        if (inflate_some(self) < 0)
            return PK_FAIL(error, PK_ERROR_DATA, "%s: the gzip data are damaged", self->source.name);
        if (starved && gzip->avail_out == BLOCK && gzip->block_state != ISAL_BLOCK_FINISH)
            return PK_FAIL(error, PK_ERROR_DATA, "%s: the gzip file is truncated", self->source.name);
    }
    pk_buffer_advance(out, BLOCK - gzip->avail_out);
    return PK_OK;
}

static pk_status read_unpacked(state *self, pk_buffer *out, pk_error *error)
{
    size_t before = out->size;
    PK_TRY(self->gzip ? read_gzip(self, out, error) : read_file(self, out, error));
    self->source.ended = out->size == before;
    return PK_OK;
}

static void drop_front(pk_buffer *buffer, size_t count)
{
    if (!count)
        return;
    memmove(buffer->data, buffer->data + count, buffer->size - count + 1);
    buffer->size -= count;
}

static pk_status read_utf16(state *self, pk_error *error)
{
    PK_TRY(read_unpacked(self, &self->utf16, error));
    drop_front(&self->utf16,
               pk_append_utf16(&self->window, self->utf16.data, self->utf16.size, self->big_endian));
    if (self->source.ended && self->utf16.size)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the UTF-16 text is truncated", self->source.name);
    return pk_buffer_room(&self->window, 0) ? PK_OK : PK_FAIL_MEMORY(error);
}

pk_status pk_source_fill(pk_source *source, size_t count, pk_error *error)
{
    state *self = source->state;
    if (source->size >= count || source->ended)
        return PK_OK;
    drop_front(&self->window, self->window.size - source->size);
    pk_status status = PK_OK;
    while (status == PK_OK && self->window.size < count && !source->ended)
        status = self->utf16_input ? read_utf16(self, error) : read_unpacked(self, &self->window, error);
    source->data = self->window.data;
    source->size = self->window.size;
    return status;
}

void pk_source_skip(pk_source *source, size_t count, size_t lines)
{
    source->data += count;
    source->size -= count;
    source->offset += count;
    source->line += lines;
}

pk_status pk_source_take(pk_source *source, size_t count, size_t lines, pk_buffer *taken, pk_error *error)
{
    pk_buffer *window = &source->state->window;
    size_t rest = source->size - count;
    bool trades = source->data == window->data && rest < count;
    pk_buffer_clear(taken);
    pk_buffer_append(taken, source->data + (trades ? count : 0), trades ? rest : count);
    PK_TRY(pk_buffer_status(taken, error));
    pk_source_skip(source, count, lines);
    if (trades) {
        pk_buffer whole = *window;
        *window = *taken;
        *taken = whole;
        taken->data[taken->size = count] = '\0';
        source->data = window->data;
    }
    return PK_OK;
}

/* Hands what has been read to an earlier stage, and starts the window again. */
static void push_back(state *self, pk_buffer *stage)
{
    *stage = self->window;
    self->window = (pk_buffer){0};
    self->source.size = 0;
    self->source.ended = self->source.seekable = false;
}

static bool starts_with(const pk_source *source, const char *signature)
{
    return strncmp(source->data, signature, strlen(signature)) == 0;
}

static pk_status detect_encoding(state *self, pk_error *error)
{
    pk_source *source = &self->source;
    PK_TRY(pk_source_fill(source, SIGNATURE_BYTES, error));
    if (starts_with(source, "\x1f\x8b")) {
        self->gzip = malloc(sizeof *self->gzip);
        if (!self->gzip)
            return PK_FAIL_MEMORY(error);
        push_back(self, &self->packed);
        isal_inflate_init(self->gzip);
        start_gzip_member(self);
        self->gzip->next_in = (uint8_t *)self->packed.data;
        self->gzip->avail_in = (uint32_t)self->packed.size;
        PK_TRY(pk_source_fill(source, SIGNATURE_BYTES, error));
    }
    const char *first = source->data;
    bool whole = source->size >= SIGNATURE_BYTES;
    self->big_endian =
        starts_with(source, "\xfe\xff") || (whole && !first[0] && first[1] && !first[2] && first[3]);
    if (self->big_endian || starts_with(source, "\xff\xfe") ||
        (whole && first[0] && !first[1] && first[2] && !first[3])) {
        self->utf16_input = source->is_marked = true;
        push_back(self, &self->utf16);
        PK_TRY(pk_source_fill(source, SIGNATURE_BYTES, error));
    }
    while (starts_with(source, "\xef\xbb\xbf")) {
        source->is_marked = true;
        pk_source_skip(source, 3, 0);
    }
    return PK_OK;
}

static pk_status open_file(state *self, const char *path, pk_error *error)
{
    bool standard = strcmp(path, "-") == 0;
    pk_buffer_text(&self->name, standard ? "standard input" : path);
    PK_TRY(pk_buffer_status(&self->name, error));
    self->source.name = self->name.data;
    self->file = standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    struct stat about;
    if (self->file < 0 || fstat(self->file, &about) != 0)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot read: %s", self->source.name, strerror(errno));
    self->file_size = S_ISREG(about.st_mode) ? (uint64_t)about.st_size : 0;
    self->source.seekable = self->file_size && !standard;
    return detect_encoding(self, error);
}

pk_status pk_source_open(const char *path, pk_source **source, pk_error *error)
{
    *source = NULL;
    state *self = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    self->source.state = self;
    self->file = -1;
    pk_status status = open_file(self, path, error);
    if (status == PK_OK)
        *source = &self->source;
    else
        pk_source_close(&self->source);
    return status;
}

void pk_source_close(pk_source *source)
{
    if (!source)
        return;
    state *self = source->state;
    if (self->file >= 0)
        close(self->file);
    free(self->gzip);
    pk_buffer_free(&self->name);
    pk_buffer_free(&self->packed);
    pk_buffer_free(&self->utf16);
    pk_buffer_free(&self->window);
    pk_buffer_free(&self->converted_line);
    free(self);
}

pk_status pk_source_seek(pk_source *source, uint64_t offset, size_t line, pk_error *error)
{
    state *self = source->state;
    if (!source->seekable || lseek(self->file, (off_t)offset, SEEK_SET) < 0)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot go to byte %llu", source->name,
                       (unsigned long long)offset);
    pk_buffer_clear(&self->window);
    self->file_position = source->offset = offset;
    source->data = self->window.data;
    source->size = 0;
    source->line = line;
    source->ended = false;
    return PK_OK;
}

/* Finds where the line at hand ends, with the byte after that at hand too. */
static pk_status find_line_end(pk_source *source, size_t *length, bool *ascii, pk_error *error)
{
    for (size_t at = 0;; at++) {
        const unsigned char *bytes = (const unsigned char *)source->data;
        while ((unsigned char)(bytes[at] - ' ') < 0x60 || bytes[at] == '\t')
            at++;
        if (at > PK_MAX_LINE_BYTES)
            return PK_FAIL_AT_LINE(source, error, "the line is longer than the limit of %d MB",
                                   PK_MAX_LINE_BYTES >> 20);
        PK_TRY(pk_source_fill(source, at + 2, error));
        unsigned char byte = (unsigned char)source->data[at];
        *length = at;
        if (byte == '\n' || byte == '\r' || at == source->size)
            return PK_OK;
        if (!byte)
            return PK_FAIL_AT_LINE(source, error, "binary data, where text was expected");
        *ascii &= byte < 0x80;
    }
}

pk_status pk_source_line(pk_source *source, char **line, size_t *length, pk_error *error)
{
    enum { DOS_END_OF_FILE = 0x1A };
    PK_TRY(pk_source_fill(source, 2, error));
    if (!source->size || (source->size == 1 && *source->data == DOS_END_OF_FILE))
        return PK_END;
    size_t size = 0;
    bool ascii = true;
    source->line++;
    PK_TRY(find_line_end(source, &size, &ascii, error));
    *line = source->data;
    char *end = *line + size;
    pk_source_skip(source, size + (*end != '\0') + (end[0] == '\r' && end[1] == '\n'), 0);
    *end = '\0';
    if (!ascii && !pk_is_utf8(*line, size)) {
        pk_buffer *converted = &source->state->converted_line;
        pk_buffer_clear(converted);
        pk_append_windows1252(converted, *line, size);
        PK_TRY(pk_buffer_status(converted, error));
        source->windows1252_lines++;
        *line = converted->data;
        size = converted->size;
    }
    if (length)
        *length = size;
    return PK_OK;
}

void pk_source_blame(const pk_source *source, pk_error *error, const char *format, ...)
{
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    pk_error_set(error, PK_ERROR_DATA, "%s: line %zu: %s", source->name, source->line, cause);
}

uint64_t pk_source_file_size(const pk_source *source)
{
    return source->state->file_size;
}

double pk_source_progress(const pk_source *source)
{
    const state *self = source->state;
    return self->file_size ? (double)self->file_position / (double)self->file_size : -1;
}

bool pk_has_extension(const char *path, const char *extension)
{
    size_t length = strlen(path), wanted = strlen(extension);
    if (length > 3 && strcasecmp(path + length - 3, ".gz") == 0)
        length -= 3;
    while (length && path[length - 1] == '/')
        length--;
    return length > wanted && path[length - wanted - 1] == '.' &&
           strncasecmp(path + length - wanted, extension, wanted) == 0;
}
