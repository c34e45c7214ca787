/* The checksum of a file, as it is stored. */
#ifndef PK_IO_STREAM_FILE_DIGEST_H
#define PK_IO_STREAM_FILE_DIGEST_H

#include "core/error.h"

#include <nettle/nettle-meta.h>
#include <nettle/version.h>

/* Calls a digest function of Nettle, which until version 4 also takes the size of the digest. */
#if NETTLE_VERSION_MAJOR >= 4
#define PK_TAKE_DIGEST(function, state, size, digest) function(state, digest)
#else
#define PK_TAKE_DIGEST(function, state, size, digest) function(state, size, digest)
#endif

enum { PK_DIGEST_TEXT_BYTES = 65 };

/* `hash` is nettle's MD5, SHA-1 or SHA-256. The text is in lower-case hexadecimal. */
pk_status pk_digest_file(const char *path, const struct nettle_hash *hash, char text[PK_DIGEST_TEXT_BYTES],
                         pk_error *error);
/* `name` is for messages. */
pk_status pk_digest_open_file(int file, const char *name, const struct nettle_hash *hash,
                              char text[PK_DIGEST_TEXT_BYTES], pk_error *error);

#endif
