#include "io/stream/file_digest.h"

#include <errno.h>
#include <fcntl.h>
#include <nettle/base16.h>
#include <nettle/md5.h>
#include <nettle/sha1.h>
#include <nettle/sha2.h>
#include <string.h>
#include <unistd.h>

static pk_status fail(const char *name, pk_error *error)
{
    return PK_FAIL(error, PK_ERROR_IO, "%s: cannot read: %s", name, strerror(errno));
}

pk_status pk_digest_open_file(int file, const char *name, const struct nettle_hash *hash,
                              char text[PK_DIGEST_TEXT_BYTES], pk_error *error)
{
    union {
        struct md5_ctx md5;
        struct sha1_ctx sha1;
        struct sha256_ctx sha256;
    } sum;
    uint8_t block[32 << 10];
    hash->init(&sum);
    ssize_t count;
    for (off_t at = 0; (count = pread(file, block, sizeof block, at)) > 0; at += count)
        hash->update(&sum, (size_t)count, block);
    if (count)
        return fail(name, error);
    PK_TAKE_DIGEST(hash->digest, &sum, hash->digest_size, block);
    base16_encode_update(text, hash->digest_size, block);
    text[2 * (size_t)hash->digest_size] = '\0';
    return PK_OK;
}

pk_status pk_digest_file(const char *path, const struct nettle_hash *hash, char text[PK_DIGEST_TEXT_BYTES],
                         pk_error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return fail(path, error);
    pk_status status = pk_digest_open_file(file, path, hash, text, error);
    close(file);
    return status;
}
