#include "io/codec/compression.h"

#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <math.h>
#include <zstd.h>
#include <zstd_errors.h>

/* Measured values hold little that a longer search would find. */
enum { DEFLATE_LEVEL = 1, ZSTD_LEVEL = 1 };
enum { PIECE = 256 << 10 };

void pk_packer_free(pk_packer *packer)
{
    libdeflate_free_decompressor(packer->inflater);
    libdeflate_free_compressor(packer->deflater);
    libdeflate_free_compressor(packer->storer);
    ZSTD_freeDCtx(packer->zstd_in);
    ZSTD_freeCCtx(packer->zstd_out);
    *packer = (pk_packer){0};
}

static pk_status fail_as_damaged(pk_compression compression, pk_error *error)
{
    return PK_FAIL(error, PK_ERROR_DATA, "the %s data are damaged",
                   compression == PK_COMPRESS_ZLIB ? "zlib" : "zstd");
}

/* PK_END if `out` is too small. */
static pk_status try_to_expand(pk_compression compression, pk_packer *packer, pk_span in, pk_span *out,
                               pk_error *error)
{
    if (compression == PK_COMPRESS_ZLIB) {
        if (!packer->inflater && !(packer->inflater = libdeflate_alloc_decompressor()))
            return PK_FAIL_MEMORY(error);
        enum libdeflate_result result = libdeflate_zlib_decompress(packer->inflater, in.bytes, in.size,
                                                                   out->bytes, out->size, &out->size);
        if (result == LIBDEFLATE_INSUFFICIENT_SPACE)
            return PK_END;
        return result == LIBDEFLATE_SUCCESS ? PK_OK : fail_as_damaged(compression, error);
    }
    if (!packer->zstd_in && !(packer->zstd_in = ZSTD_createDCtx()))
        return PK_FAIL_MEMORY(error);
    out->size = ZSTD_decompressDCtx(packer->zstd_in, out->bytes, out->size, in.bytes, in.size);
    if (ZSTD_getErrorCode(out->size) == ZSTD_error_dstSize_tooSmall)
        return PK_END;
    return ZSTD_isError(out->size) ? fail_as_damaged(compression, error) : PK_OK;
}

/* This and the next unpack piece by piece, only to count the bytes, and stop soon after the limit. */
static pk_status measure_zlib(pk_span in, size_t limit, pk_arena *arena, size_t *size, pk_error *error)
{
    struct inflate_state *stream = PK_TAKE(arena, struct inflate_state, 1);
    uint8_t *piece = PK_TAKE(arena, uint8_t, PIECE);
    if (!stream || !piece)
        return PK_FAIL_MEMORY(error);
    isal_inflate_init(stream);
    stream->crc_flag = ISAL_ZLIB;
    stream->next_in = in.bytes;
    stream->avail_in = (uint32_t)in.size;
    for (*size = 0; *size <= limit && stream->block_state != ISAL_BLOCK_FINISH;
         *size += PIECE - stream->avail_out) {
        stream->next_out = piece;
        stream->avail_out = PIECE;
        if (isal_inflate(stream) != ISAL_DECOMP_OK ||
            (stream->avail_out == PIECE && stream->block_state != ISAL_BLOCK_FINISH))
            return fail_as_damaged(PK_COMPRESS_ZLIB, error);
    }
    return PK_OK;
}

static pk_status measure_zstd(pk_packer *packer, pk_span in, size_t limit, pk_arena *arena, size_t *size,
                              pk_error *error)
{
    unsigned long long declared = ZSTD_getFrameContentSize(in.bytes, in.size);
    *size = declared > limit && declared < ZSTD_CONTENTSIZE_ERROR ? limit + 1 : 0;
    ZSTD_outBuffer out = {PK_TAKE(arena, uint8_t, PIECE), PIECE, 0};
    if (!out.dst || (!packer->zstd_in && !(packer->zstd_in = ZSTD_createDCtx())))
        return PK_FAIL_MEMORY(error);
    ZSTD_DCtx_reset(packer->zstd_in, ZSTD_reset_session_only);
    for (ZSTD_inBuffer rest = {in.bytes, in.size, 0};
         *size <= limit && (rest.pos < rest.size || out.pos == PIECE); *size += out.pos) {
        out.pos = 0;
        size_t result = ZSTD_decompressStream(packer->zstd_in, &out, &rest);
        if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation)
            return PK_FAIL_MEMORY(error);
        if (ZSTD_isError(result))
            return fail_as_damaged(PK_COMPRESS_ZSTD, error);
    }
    return PK_OK;
}

static pk_status expand_into(pk_packer *packer, pk_compression compression, size_t room, pk_arena *arena,
                             pk_span *data, pk_error *error)
{
    pk_span out = {PK_TAKE(arena, uint8_t, room), room};
    if (!out.bytes)
        return PK_FAIL_MEMORY(error);
    PK_TRY(try_to_expand(compression, packer, *data, &out, error));
    *data = out;
    return PK_OK;
}

pk_status pk_expand(pk_packer *packer, pk_compression compression, size_t expected_size, size_t limit,
                    pk_arena *arena, pk_span *data, pk_error *error)
{
    /* Larger arrays are rare enough to be measured first. The slack lets libdeflate keep its fast loop. */
    enum { LARGEST_TRUSTED = 128 << 20, SLACK = 512 };
    pk_arena_mark mark = pk_arena_save(arena);
    pk_status status = expected_size <= LARGEST_TRUSTED
                           ? expand_into(packer, compression, expected_size + SLACK, arena, data, error)
                           : PK_END;
    if (status != PK_END)
        return status;
    pk_arena_restore(arena, mark);
    size_t size = 0;
    PK_TRY(compression == PK_COMPRESS_ZLIB ? measure_zlib(*data, limit, arena, &size, error)
                                           : measure_zstd(packer, *data, limit, arena, &size, error));
    pk_arena_restore(arena, mark);
    if (size > limit)
        return PK_END;
    status = expand_into(packer, compression, size + SLACK, arena, data, error);
    return status == PK_END ? fail_as_damaged(compression, error) : status;
}

/* Deflate finds few repeats in a list of centroids, so the entropy of its bytes tells what there is to gain,
 * in a tenth of the time. Long arrays, such as those of ion mobility, can repeat whole values. */
static bool is_worth_deflating(pk_span data)
{
    enum { LONGEST_JUDGED = 32 << 10 };
    static const float LEAST_GAIN = 0.125F;
    if (data.size > LONGEST_JUDGED)
        return true;
    uint16_t counts[UINT8_MAX + 1] = {0};
    for (size_t i = 0; i < data.size; i++)
        counts[data.bytes[i]]++;
    /* The table of codes takes about two bits for each byte value. */
    float size = (float)data.size, bits = size * log2f(size) + 2 * (UINT8_MAX + 1);
    for (size_t byte = 0; byte < PK_COUNT(counts); byte++)
        if (counts[byte] > 1)
            bits -= (float)counts[byte] * log2f(counts[byte]);
    return bits < (1 - LEAST_GAIN) * 8 * size;
}

/* ISA-L would be faster, but at its quick levels the bytes depend on where its state lies in memory. */
static bool compress_zlib(pk_packer *packer, pk_span in, pk_span *out)
{
    bool deflates = is_worth_deflating(in);
    struct libdeflate_compressor **compressor = deflates ? &packer->deflater : &packer->storer;
    if (!*compressor && !(*compressor = libdeflate_alloc_compressor(deflates ? DEFLATE_LEVEL : 0)))
        return false;
    out->size = libdeflate_zlib_compress(*compressor, in.bytes, in.size, out->bytes, out->size);
    return out->size;
}

static bool compress_zstd(pk_packer *packer, pk_span in, pk_span *out)
{
    if (!packer->zstd_out && !(packer->zstd_out = ZSTD_createCCtx()))
        return false;
    out->size = ZSTD_compressCCtx(packer->zstd_out, out->bytes, out->size, in.bytes, in.size, ZSTD_LEVEL);
    return !ZSTD_isError(out->size);
}

pk_status pk_compress(pk_packer *packer, pk_compression compression, pk_buffer *room, pk_span *data,
                      pk_error *error)
{
    bool zlib = compression == PK_COMPRESS_ZLIB;
    pk_span out = {.size = zlib ? libdeflate_zlib_compress_bound(NULL, data->size)
                                : ZSTD_compressBound(data->size)};
    pk_buffer_clear(room);
    out.bytes = (uint8_t *)pk_buffer_room(room, out.size);
    if (!out.bytes || !(zlib ? compress_zlib : compress_zstd)(packer, *data, &out))
        return PK_FAIL_MEMORY(error);
    *data = out;
    return PK_OK;
}
