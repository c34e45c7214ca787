#include "io/spectra/imzml/ibd.h"

#include "io/spectra/mzml/terms.h"
#include "io/stream/file_digest.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <nettle/base16.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

void pk_append_ibd_path(pk_buffer *out, const char *path)
{
    size_t length = strlen(path);
    if (length > 3 && strcasecmp(path + length - 3, ".gz") == 0)
        length -= 3;
    const char *dot = memrchr(path, '.', length);
    pk_buffer_append(out, path, dot && !strchr(dot, '/') ? (size_t)(dot - path) : length);
    pk_buffer_text(out, ".ibd");
}

/* The value of an imaging term anywhere in the header; NULL if it is not there. */
static const char *stated(const pk_xml_node *mzml, int number)
{
    for (const pk_xml_node *node = mzml; node; node = pk_xml_following(node, mzml))
        if (pk_imaging_number(node) == number)
            return pk_xml_get(node, "value");
    return NULL;
}

bool pk_needs_ibd(const pk_reader *reader, const pk_xml_node *mzml)
{
    enum { FIRST_SPECTRA_BYTES = 64 << 10 };
    pk_source *source = reader->source;
    if (pk_has_extension(reader->path, "imzML") && stated(mzml, IMS_UUID))
        return true;
    /* A failure to read shows again at the first record. */
    pk_source_fill(source, FIRST_SPECTRA_BYTES, NULL);
    const char *offset = strstr(source->data, "IMS:1000102"),
               *payload = offset ? strstr(offset, "<binary") : NULL;
    return offset && !(payload && payload[7] == '>' && isalnum((unsigned char)payload[8]));
}

static bool try_name(pk_ibd *ibd, const pk_buffer *path)
{
    ibd->file = open(pk_buffer_string(path), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    return ibd->file >= 0 || errno != ENOENT;
}

/* Of a stated address only the name counts: it is a path on the machine that wrote the file. */
static void find_beside(pk_ibd *ibd, const char *xml_path, const char *address, pk_buffer *path)
{
    pk_append_ibd_path(path, xml_path);
    if (path->failed || try_name(ibd, path))
        return;
    memcpy(path->data + path->size - 3, "IBD", 3);
    if (try_name(ibd, path))
        return;
    const char *slash = strrchr(xml_path, '/');
    for (const char *at = address; at && (at = strpbrk(at, "/\\"));)
        address = ++at;
    pk_buffer_restart(path);
    pk_buffer_printf(path, "%.*s%s", slash ? (int)(slash + 1 - xml_path) : 0, xml_path,
                     address ? address : "");
    if (address && pk_has_extension(address, "ibd") && try_name(ibd, path))
        return;
    pk_buffer_restart(path);
    pk_append_ibd_path(path, xml_path);
    errno = ENOENT;
}

static pk_status open_file(pk_reader *reader, const pk_xml_node *mzml, pk_ibd *ibd, pk_error *error)
{
    if (strcmp(reader->path, "-") == 0 || !pk_source_file_size(reader->source))
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: this is imzML, whose arrays are in an .ibd file beside it; give the file's name",
                       reader->run.name);
    pk_buffer path = {0};
    ibd->file = -1;
    find_beside(ibd, reader->path, stated(mzml, IMS_BINARY_URI), &path);
    int cause = errno;
    ibd->path = path.failed ? NULL : pk_arena_keep(&reader->arena, path.data);
    pk_buffer_free(&path);
    if (!ibd->path) {
        if (ibd->file >= 0)
            close(ibd->file);
        return PK_FAIL_MEMORY(error);
    }
    struct stat about;
    if (ibd->file < 0 || fstat(ibd->file, &about) != 0 || !S_ISREG(about.st_mode))
        return PK_FAIL(error, PK_ERROR_IO, "%s: this is imzML, and its arrays are in %s: cannot read: %s",
                       reader->run.name, ibd->path,
                       ibd->file < 0 ? strerror(cause) : "it is no regular file");
    ibd->size = (uint64_t)about.st_size;
    return PK_OK;
}

/* Braces, dashes and case do not count. */
static bool is_same_hex(const char *text, const char *digits)
{
    for (; *(text += strspn(text, "{}- \t\r\n")); text++, digits++)
        if (tolower((unsigned char)*text) != *digits)
            return false;
    return !*digits;
}

static pk_status check_uuid(const char *name, const char *uuid, pk_ibd *ibd, pk_error *error)
{
    /* Windows keeps the first three fields of a GUID in little-endian order, and some writers copy that. */
    static const uint8_t WINDOWS_ORDER[PK_UUID_BYTES] = {3, 2, 1,  0,  5,  4,  7,  6,
                                                         8, 9, 10, 11, 12, 13, 14, 15};
    uint8_t bytes[PK_UUID_BYTES];
    char found[2 * PK_UUID_BYTES + 1] = "", swapped[sizeof found] = "";
    if (pread(ibd->file, bytes, sizeof bytes, 0) != sizeof bytes)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: %s is truncated: it does not even hold a UUID", name,
                       ibd->path);
    base16_encode_update(found, sizeof bytes, bytes);
    for (size_t i = 0; i < sizeof bytes; i++)
        base16_encode_single(swapped + 2 * i, bytes[WINDOWS_ORDER[i]]);
    ibd->lacks_uuid = !uuid || !*uuid;
    if (ibd->lacks_uuid || is_same_hex(uuid, found) || is_same_hex(uuid, swapped))
        return PK_OK;
    return PK_FAIL(error, PK_ERROR_DATA, "%s: %s belongs to another file: its UUID is %s, not %.40s", name,
                   ibd->path, found, uuid);
}

static pk_status check_sums(pk_reader *reader, const pk_xml_node *mzml, const pk_ibd *ibd, pk_error *error)
{
    static const struct {
        int term;
        const char *name;
        const struct nettle_hash *hash;
    } SUMS[] = {{IMS_MD5, "MD5", &nettle_md5},
                {IMS_SHA1, "SHA-1", &nettle_sha1},
                {IMS_SHA256, "SHA-256", &nettle_sha256}};
    for (size_t i = 0; i < PK_COUNT(SUMS); i++) {
        const char *sum = stated(mzml, SUMS[i].term);
        char found[PK_DIGEST_TEXT_BYTES];
        if (!sum || !*sum)
            continue;
        PK_TRY(pk_digest_open_file(ibd->file, ibd->path, SUMS[i].hash, found, error));
        if (!is_same_hex(sum, found))
            return PK_FAIL(error, PK_ERROR_DATA, "%s: the %s checksum of %s is wrong: it is %s, not %.64s",
                           reader->run.name, SUMS[i].name, ibd->path, found, sum);
        reader->checksum = PK_RIGHT;
    }
    return PK_OK;
}

pk_status pk_ibd_open(pk_reader *reader, const pk_xml_node *mzml, pk_ibd *ibd, pk_error *error)
{
    PK_TRY(open_file(reader, mzml, ibd, error));
    PK_TRY(check_uuid(reader->run.name, stated(mzml, IMS_UUID), ibd, error));
    return reader->checking ? check_sums(reader, mzml, ibd, error) : PK_OK;
}

void pk_ibd_close(pk_ibd *ibd)
{
    if (ibd->path && ibd->file >= 0)
        close(ibd->file);
    *ibd = (pk_ibd){0};
}

pk_status pk_ibd_locate(const pk_ibd *ibd, pk_ibd_place place, pk_array *array, pk_error *error)
{
    const char *name = array->name;
    if (!ibd)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: it is external data, but the file is no imzML with an .ibd file", name);
    bool is_plain = array->compression == PK_COMPRESS_NONE && !array->coding && !array->unknown_encoding;
    int64_t width = (int64_t)pk_value_size(array->type);
    if (is_plain && place.size < 0 && place.count >= 0)
        place.size = place.count * width;
    if (place.offset < 0 || place.size < 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: its external %s is not stated", name,
                       place.offset < 0 ? "offset" : "length");
    if (place.count < 0)
        place.count = is_plain ? place.size / width : (int64_t)array->declared_count;
    if (place.count > PK_MAX_POINTS || place.size > (int64_t)PK_MAX_POINTS * (int64_t)sizeof(double))
        return PK_FAIL_POINTS(error);
    if (is_plain && place.size != place.count * width)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: %lld values of %lld bits do not take the %lld bytes that are stated", name,
                       (long long)place.count, 8 * (long long)width, (long long)place.size);
    if (place.size && place.offset < PK_UUID_BYTES)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the external offset %lld lies within the UUID of %s", name,
                       (long long)place.offset, ibd->path);
    if (place.size && (uint64_t)(place.offset + place.size) > ibd->size)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: it ends at byte %lld, but %s has only %llu; is that file truncated?", name,
                       (long long)(place.offset + place.size), ibd->path, (unsigned long long)ibd->size);
    array->declared_count = (size_t)place.count;
    array->text = NULL;
    array->external = (pk_external_bytes){true, ibd->file, (uint64_t)place.offset, (size_t)place.size};
    return PK_OK;
}
