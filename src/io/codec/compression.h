/* zlib and zstd, for whole arrays. */
#ifndef PK_IO_CODEC_COMPRESSION_H
#define PK_IO_CODEC_COMPRESSION_H

#include "core/buffer.h"
#include "core/memory.h"

typedef enum pk_compression {
    PK_COMPRESS_ZLIB,
    PK_COMPRESS_NONE,
    PK_COMPRESS_ZSTD,
    PK_COMPRESS_NUMPRESS
} pk_compression;

typedef struct pk_span {
    uint8_t *bytes;
    size_t size;
} pk_span;

/* The libraries' state, for one thread. A zeroed struct is ready. */
typedef struct pk_packer {
    struct libdeflate_decompressor *inflater;
    struct libdeflate_compressor *deflater, *storer;
    struct ZSTD_DCtx_s *zstd_in;
    struct ZSTD_CCtx_s *zstd_out;
} pk_packer;

void pk_packer_free(pk_packer *packer);

/* Both take zlib or zstd, and replace `data` with the result. That is in the arena here, and PK_END means
 * that it would be larger than `limit`. `expected_size` only saves time. */
pk_status pk_expand(pk_packer *packer, pk_compression compression, size_t expected_size, size_t limit,
                    pk_arena *arena, pk_span *data, pk_error *error);
/* The result is in the memory of `room`. */
pk_status pk_compress(pk_packer *packer, pk_compression compression, pk_buffer *room, pk_span *data,
                      pk_error *error);

#endif
