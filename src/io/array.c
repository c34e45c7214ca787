#include "io/array.h"

#include "core/spectrum.h"
#include "io/base64.h"
#include "io/numpress.h"

#include <endian.h>
#include <float.h>
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>
#include <zstd_errors.h>

/* Pairs of doubles, at the limit on points. */
static const size_t MAX_ARRAY_BYTES = (size_t)PK_MAX_POINTS * 2 * sizeof(double);
/* Measured values hold little that a longer search would find. */
enum { DEFLATE_LEVEL = 2, ZSTD_LEVEL = 1 };

struct pk_deflater {
    struct isal_zstream stream;
    uint8_t workspace[ISAL_DEF_LVL2_DEFAULT];
};

typedef struct span {
    uint8_t *bytes;
    size_t size;
} span;

pk_cpu_level pk_codec_level(pk_codec *codec)
{
    if (!codec->knows_level)
        codec->level = pk_cpu_detect();
    codec->knows_level = true;
    return codec->level;
}

void pk_codec_free(pk_codec *codec)
{
    libdeflate_free_decompressor(codec->inflater);
    free(codec->deflater);
    ZSTD_freeDCtx(codec->zstd_in);
    ZSTD_freeCCtx(codec->zstd_out);
    pk_xml_parser_free(&codec->parser);
    pk_buffer_free(&codec->text);
    pk_buffer_free(&codec->coded);
    pk_buffer_free(&codec->packed);
    *codec = (pk_codec){0};
}

size_t pk_value_size(pk_value_type type)
{
    return type == PK_BYTES ? 1 : type == PK_FLOAT32 || type == PK_INT32 ? 4 : 8;
}

void pk_swap_bytes(void *values, size_t count, size_t size)
{
    for (char *at = values, *end = at + count * size; size == 4 && at < end; at += 4) {
        uint32_t bits;
        memcpy(&bits, at, 4);
        bits = __builtin_bswap32(bits);
        memcpy(at, &bits, 4);
    }
    for (char *at = values, *end = at + count * size; size == 8 && at < end; at += 8) {
        uint64_t bits;
        memcpy(&bits, at, 8);
        bits = __builtin_bswap64(bits);
        memcpy(at, &bits, 8);
    }
}

/* PK_END if `out` is too small. */
static pk_status try_to_expand(pk_compression compression, pk_codec *codec, span in, span *out,
                               pk_error *error)
{
    if (compression == PK_COMPRESS_ZLIB) {
        if (!codec->inflater && !(codec->inflater = libdeflate_alloc_decompressor()))
            return PK_FAIL_MEMORY(error);
        enum libdeflate_result result =
            libdeflate_zlib_decompress(codec->inflater, in.bytes, in.size, out->bytes, out->size, &out->size);
        if (result == LIBDEFLATE_INSUFFICIENT_SPACE)
            return PK_END;
        return result == LIBDEFLATE_SUCCESS ? PK_OK : PK_FAIL(error, PK_ERROR_DATA, "damaged zlib data");
    }
    if (!codec->zstd_in && !(codec->zstd_in = ZSTD_createDCtx()))
        return PK_FAIL_MEMORY(error);
    out->size = ZSTD_decompressDCtx(codec->zstd_in, out->bytes, out->size, in.bytes, in.size);
    if (ZSTD_getErrorCode(out->size) == ZSTD_error_dstSize_tooSmall)
        return PK_END;
    return ZSTD_isError(out->size) ? PK_FAIL(error, PK_ERROR_DATA, "damaged zstd data") : PK_OK;
}

/* A zstd frame may say how much it holds, which saves unpacking one that is too large. */
static pk_status check_frame_size(const pk_array *array, span data, pk_error *error)
{
    unsigned long long size = ZSTD_getFrameContentSize(data.bytes, data.size);
    if (size == ZSTD_CONTENTSIZE_UNKNOWN || size == ZSTD_CONTENTSIZE_ERROR)
        return PK_OK;
    if (size > MAX_ARRAY_BYTES)
        return PK_FAIL(error, PK_ERROR_DATA, "it unpacks to more than the limit of %zu bytes",
                       MAX_ARRAY_BYTES);
    bool one_per_point = array->role != PK_ARRAY_OTHER && array->role != PK_ARRAY_PAIRS;
    if (one_per_point && array->coding <= PK_CODING_SHUFFLE &&
        size / pk_value_size(array->type) > PK_MAX_POINTS)
        return PK_FAIL(error, PK_ERROR_DATA, "it has more values than the limit of %d", PK_MAX_POINTS);
    return PK_OK;
}

/* The declared length is only a first guess at the size. */
static pk_status expand(const pk_array *array, pk_codec *codec, pk_arena *arena, span *data, pk_error *error)
{
    enum { BEST_DEFLATE_RATIO = 1032, SLACK = 512 };
    if (array->compression == PK_COMPRESS_ZSTD)
        PK_TRY(check_frame_size(array, *data, error));
    size_t each = array->coding ? sizeof(double) : pk_value_size(array->type);
    size_t plausible = data->size * BEST_DEFLATE_RATIO / each;
    size_t room = (array->declared_count < plausible ? array->declared_count : plausible) * each + SLACK;
    for (pk_arena_mark mark = pk_arena_save(arena);; room *= 4) {
        room = room < MAX_ARRAY_BYTES ? room : MAX_ARRAY_BYTES;
        span out = {PK_TAKE(arena, uint8_t, room), room};
        if (!out.bytes)
            return PK_FAIL_MEMORY(error);
        pk_status status = try_to_expand(array->compression, codec, *data, &out, error);
        if (status != PK_END) {
            *data = out;
            return status;
        }
        if (room == MAX_ARRAY_BYTES)
            return PK_FAIL(error, PK_ERROR_DATA, "it unpacks to more than the limit of %zu bytes", room);
        pk_arena_restore(arena, mark);
    }
}

/* The first bytes of all values come first, then all second bytes, and so on. */
static uint8_t *unshuffle(const uint8_t *bytes, size_t count, size_t width, pk_arena *arena)
{
    uint8_t *values = pk_arena_take(arena, count, width);
    for (size_t byte = 0; values && byte < width; byte++)
        for (size_t i = 0; i < count; i++)
            values[i * width + byte] = *bytes++;
    return values;
}

/* Two 64-bit numbers, where the indices start and how many values there are, precede the shuffled values and
 * the shuffled indices. Writers differ over the width of an index for exactly 2^8 or 2^16 values; the length
 * tells. */
static pk_status look_up(const pk_array *array, pk_arena *arena, span *data, pk_error *error)
{
    uint64_t head[2] = {0};
    size_t width = pk_value_size(array->type);
    memcpy(head, data->bytes, data->size < sizeof head ? data->size : sizeof head);
    uint64_t start = le64toh(head[0]), entries = le64toh(head[1]);
    if (start > data->size || entries > data->size || start != sizeof head + entries * width)
        return PK_FAIL(error, PK_ERROR_DATA, "damaged dictionary");
    size_t size = data->size - start, index_width = entries <= 1 << 8 ? 1 : entries <= 1 << 16 ? 2 : 4;
    if (size == 2 * index_width * array->declared_count)
        index_width *= 2;
    size_t count = size / index_width;
    if (size % index_width || count > PK_MAX_POINTS)
        return PK_FAIL(error, PK_ERROR_DATA, "damaged dictionary");
    const uint8_t *dictionary = unshuffle(data->bytes + sizeof head, entries, width, arena);
    const uint8_t *indices = data->bytes + start;
    *data = (span){pk_arena_take(arena, count, width), count * width};
    if (!dictionary || !data->bytes)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        uint64_t index = 0;
        for (size_t byte = 0; byte < index_width; byte++)
            index |= (uint64_t)indices[byte * count + i] << (8 * byte);
        if (index >= entries)
            return PK_FAIL(error, PK_ERROR_DATA, "damaged dictionary");
        memcpy(data->bytes + i * width, dictionary + index * width, width);
    }
    return PK_OK;
}

static pk_status unpack_numpress(pk_array *array, span data, pk_arena *arena, pk_error *error)
{
    if (data.size > MAX_ARRAY_BYTES / 4)
        return PK_FAIL(error, PK_ERROR_DATA, "it has more values than the limit of %d", PK_MAX_POINTS);
    double *values = PK_TAKE(arena, double, 2 * data.size);
    if (!values)
        return PK_FAIL_MEMORY(error);
    bool sound = (array->coding == PK_CODING_LINEAR ? pk_numpress_decode_linear
                  : array->coding == PK_CODING_PIC
                      ? pk_numpress_decode_pic
                      : pk_numpress_decode_slof)(data.bytes, data.size, values, &array->count);
    array->values = values;
    array->type = PK_FLOAT64;
    return sound ? PK_OK : PK_FAIL(error, PK_ERROR_DATA, "damaged numpress data");
}

static pk_status unpack(pk_array *array, pk_codec *codec, pk_arena *arena, pk_error *error)
{
    if (array->unknown_encoding)
        return PK_FAIL(error, PK_ERROR_DATA, "the encoding '%s' is not supported", array->unknown_encoding);
    bool compressed = array->compression != PK_COMPRESS_NONE;
    size_t room = pk_base64_room(array->text_size), width = pk_value_size(array->type);
    pk_buffer_clear(&codec->packed);
    span data = {compressed ? (uint8_t *)pk_buffer_room(&codec->packed, room) : PK_TAKE(arena, uint8_t, room),
                 0};
    if (!data.bytes)
        return PK_FAIL_MEMORY(error);
    array->level = pk_codec_level(codec);
    if (!pk_base64_decode(array->level, array->text, array->text_size, data.bytes, &data.size))
        return PK_FAIL(error, PK_ERROR_DATA, "damaged base64 text");
    if (compressed && data.size)
        PK_TRY(expand(array, codec, arena, &data, error));
    if (array->coding >= PK_CODING_LINEAR)
        return unpack_numpress(array, data, arena, error);
    if (array->coding == PK_CODING_DICTIONARY && data.size)
        PK_TRY(look_up(array, arena, &data, error));
    if (data.size % width && !array->may_be_padded)
        return PK_FAIL(error, PK_ERROR_DATA, "%zu bytes are no whole number of %zu-bit values", data.size,
                       8 * width);
    array->count = data.size / width;
    array->values = array->coding == PK_CODING_SHUFFLE || !data.size
                        ? unshuffle(data.bytes, array->count, width, arena)
                        : data.bytes;
    if (!array->values)
        return PK_FAIL_MEMORY(error);
    if (array->big_endian != (BYTE_ORDER == BIG_ENDIAN))
        pk_swap_bytes(array->values, array->count, width);
    return PK_OK;
}

pk_status pk_array_unpack(pk_array *array, pk_codec *codec, pk_arena *arena, pk_error *error)
{
    pk_status status = array->values ? PK_OK : unpack(array, codec, arena, error);
    if (status != PK_OK)
        pk_error_prefix(error, "%s", array->name);
    return status;
}

/* The test for NaN and infinity is a comparison, since isfinite does not become vector code. */
#define WIDEN(type, largest)                                                                                 \
    for (size_t i = 0; i < count; i++) {                                                                     \
        type value = ((const type *)array->values)[first + i * step];                                        \
        out[i] = (double)value;                                                                              \
        flawed |= !((value <= (largest)) & (value >= -(largest)));                                           \
    }

PK_KERNEL_BODY bool widen(const pk_array *array, size_t first, size_t step, size_t count,
                          double *restrict out)
{
    int flawed = 0;
    if (array->type == PK_FLOAT32) {
        WIDEN(float, FLT_MAX)
    } else if (array->type == PK_FLOAT64) {
        WIDEN(double, DBL_MAX)
    } else {
        for (size_t i = 0, at = first; i < count; i++, at += step)
            out[i] = array->type == PK_INT32   ? ((const int32_t *)array->values)[at]
                     : array->type == PK_INT64 ? (double)((const int64_t *)array->values)[at]
                                               : ((const uint8_t *)array->values)[at];
    }
    return !flawed;
}

PK_KERNEL_BODY void widen_run(const pk_array *array, size_t first, size_t count, double *out, bool *finite)
{
    *finite = widen(array, first, 1, count, out);
}
PK_KERNEL(widen_run, (const pk_array *array, size_t first, size_t count, double *out, bool *finite),
          (array, first, count, out, finite))

bool pk_array_read(const pk_array *array, size_t first, size_t step, size_t count, double *out)
{
    bool finite;
    if (step != 1)
        return widen(array, first, step, count, out);
    PK_DISPATCH(array->level, widen_run)(array, first, count, out, &finite);
    return finite;
}

bool pk_fits_float32(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if ((float)values[i] != values[i])
            return false;
    return true;
}

pk_status pk_array_assign(pk_array *array, double *values, size_t count, pk_value_type type, pk_arena *arena,
                          pk_error *error)
{
    bool borrowed = type != PK_FLOAT32 && count;
    array->type = type == PK_FLOAT32 ? type : PK_FLOAT64;
    array->count = count;
    array->text = NULL;
    array->values = borrowed ? (void *)values : PK_TAKE(arena, float, count);
    if (!array->values)
        return PK_FAIL_MEMORY(error);
    int overflow = 0;
    float *narrow = array->values;
    for (size_t i = 0; i < (borrowed ? 0 : count); i++) {
        narrow[i] = (float)values[i];
        overflow |= fabsf(narrow[i]) > FLT_MAX;
    }
    if (overflow) {
        array->type = PK_FLOAT64;
        array->values = values;
    }
    return PK_OK;
}

static pk_status code_numpress(pk_array *array, pk_codec *codec, pk_arena *arena, span *data, pk_error *error)
{
    double *values = PK_TAKE(arena, double, array->count);
    if (!values)
        return PK_FAIL_MEMORY(error);
    pk_array_read(array, 0, 1, array->count, values);
    pk_buffer_clear(&codec->coded);
    if (array->role == PK_ARRAY_MZ && pk_numpress_encode_linear(&codec->coded, values, array->count))
        array->coding = PK_CODING_LINEAR;
    else if (array->role == PK_ARRAY_INTENSITY &&
             pk_numpress_encode_slof(&codec->coded, values, array->count))
        array->coding = PK_CODING_SLOF;
    if (array->coding) {
        array->type = PK_FLOAT64;
        array->values = values;
        *data = (span){(uint8_t *)codec->coded.data, codec->coded.size};
    }
    return pk_buffer_status(&codec->coded, error);
}

/* ISA-L packs measured values two to five times as fast as libdeflate, and nearly as tightly. */
static bool compress_zlib(pk_codec *codec, span in, span *out)
{
    struct pk_deflater *deflater = codec->deflater;
    if (!deflater && !(deflater = codec->deflater = calloc(1, sizeof *deflater)))
        return false;
    struct isal_zstream *stream = &deflater->stream;
    isal_deflate_stateless_init(stream);
    stream->gzip_flag = IGZIP_ZLIB;
    stream->end_of_stream = true;
    stream->level = DEFLATE_LEVEL;
    stream->level_buf = deflater->workspace;
    stream->level_buf_size = sizeof deflater->workspace;
    stream->next_in = in.bytes;
    stream->avail_in = (uint32_t)in.size;
    stream->next_out = out->bytes;
    stream->avail_out = (uint32_t)out->size;
    bool packed = isal_deflate_stateless(stream) == COMP_OK;
    out->size = stream->total_out;
    return packed;
}

static bool compress_zstd(pk_codec *codec, span in, span *out)
{
    if (!codec->zstd_out && !(codec->zstd_out = ZSTD_createCCtx()))
        return false;
    out->size = ZSTD_compressCCtx(codec->zstd_out, out->bytes, out->size, in.bytes, in.size, ZSTD_LEVEL);
    return !ZSTD_isError(out->size);
}

static pk_status compress(pk_compression compression, pk_codec *codec, span *data, pk_error *error)
{
    /* Deflate adds less than zstd to what it cannot pack. */
    span out = {.size = ZSTD_compressBound(data->size)};
    pk_buffer_clear(&codec->packed);
    out.bytes = (uint8_t *)pk_buffer_room(&codec->packed, out.size);
    if (!out.bytes || !(compression == PK_COMPRESS_ZLIB ? compress_zlib : compress_zstd)(codec, *data, &out))
        return PK_FAIL_MEMORY(error);
    *data = out;
    return PK_OK;
}

pk_status pk_array_pack(pk_array *array, pk_compression compression, pk_codec *codec, pk_arena *arena,
                        const void **bytes, size_t *size, pk_error *error)
{
    size_t width = pk_value_size(array->type);
    span data = {array->values, array->count * width};
    array->coding = PK_CODING_NONE;
    array->compression = compression == PK_COMPRESS_NUMPRESS ? PK_COMPRESS_ZLIB : compression;
    /* Some readers cannot expand a stream of nothing. */
    if (!array->count)
        array->compression = PK_COMPRESS_NONE;
    else if (compression == PK_COMPRESS_NUMPRESS)
        PK_TRY(code_numpress(array, codec, arena, &data, error));
    if (!array->coding && array->big_endian != (BYTE_ORDER == BIG_ENDIAN)) {
        if (!(data.bytes = PK_TAKE(arena, uint8_t, data.size)))
            return PK_FAIL_MEMORY(error);
        pk_swap_bytes(memcpy(data.bytes, array->values, data.size), array->count, width);
    }
    if (array->compression != PK_COMPRESS_NONE)
        PK_TRY(compress(array->compression, codec, &data, error));
    *bytes = data.bytes;
    *size = data.size;
    return PK_OK;
}
