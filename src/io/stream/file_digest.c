#include "io/stream/file_digest.h"

#include <errno.h>
#include <fcntl.h>
#include <nettle/base16.h>
#include <nettle/md5.h>
#include <nettle/sha1.h>
#include <nettle/sha2.h>
#include <string.h>
#include <unistd.h>

pk_status pk_digest_file(const char *path, const struct nettle_hash *hash, char text[PK_DIGEST_TEXT_BYTES],
                         pk_error *error)
{
    union {
        struct md5_ctx md5;
        struct sha1_ctx sha1;
        struct sha256_ctx sha256;
    } sum;
    uint8_t block[32 << 10];
    int file = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t count = -1;
    hash->init(&sum);
    while (file >= 0 && ((count = read(file, block, sizeof block)) > 0 || (count < 0 && errno == EINTR)))
        hash->update(&sum, count > 0 ? (size_t)count : 0, block);
    pk_status status =
        count ? PK_FAIL(error, PK_ERROR_IO, "%s: cannot read: %s", path, strerror(errno)) : PK_OK;
    if (file >= 0)
        close(file);
    hash->digest(&sum, hash->digest_size, block);
    base16_encode_update(text, hash->digest_size, block);
    text[2 * (size_t)hash->digest_size] = '\0';
    return status;
}
