#include "io/spectra/xml/array.h"

#include "core/model/spectrum.h"
#include "io/codec/base64.h"
#include "io/codec/numpress.h"

#include <endian.h>
#include <errno.h>
#include <float.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

/* Pairs of doubles, at the limit on points. */
static const size_t MAX_ARRAY_BYTES = (size_t)PK_MAX_POINTS * 2 * sizeof(double);
/* Numpress takes about four bytes a value at the worst. */
static const size_t MAX_NUMPRESS_BYTES = (size_t)PK_MAX_POINTS * 4;

pk_cpu_level pk_codec_level(pk_codec *codec)
{
    if (!codec->knows_level)
        codec->level = pk_cpu_detect();
    codec->knows_level = true;
    return codec->level;
}

void pk_codec_free(pk_codec *codec)
{
    pk_packer_free(&codec->packer);
    pk_xml_parser_free(&codec->parser);
    pk_buffer_free(&codec->text);
    pk_buffer_free(&codec->coded);
    pk_buffer_free(&codec->packed);
    *codec = (pk_codec){0};
}

size_t pk_value_size(pk_value_type type)
{
    return type == PK_BYTES || type == PK_INT8      ? 1
           : type == PK_FLOAT16 || type == PK_INT16 ? 2
           : type == PK_FLOAT32 || type == PK_INT32 ? 4
                                                    : 8;
}

static void swap_bytes(void *values, size_t count, size_t size)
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

static pk_status expand(const pk_array *array, pk_codec *codec, pk_arena *arena, pk_span *data,
                        pk_error *error)
{
    size_t width = pk_value_size(array->type), each = array->coding ? sizeof(double) : width;
    bool is_plain = array->role != PK_ARRAY_OTHER && array->coding <= PK_CODING_SHUFFLE;
    size_t limit = array->coding >= PK_CODING_LINEAR ? MAX_NUMPRESS_BYTES
                   : is_plain ? (array->role == PK_ARRAY_PAIRS ? 2 : 1) * width * PK_MAX_POINTS
                              : MAX_ARRAY_BYTES;
    pk_status status = pk_expand(&codec->packer, array->compression, array->declared_count * each, limit,
                                 arena, data, error);
    if (status != PK_END)
        return status;
    return limit == MAX_ARRAY_BYTES && !is_plain
               ? PK_FAIL(error, PK_ERROR_DATA, "it unpacks to more than the limit of 1.6 GB")
               : PK_FAIL_POINTS(error);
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
static pk_status look_up(const pk_array *array, pk_arena *arena, pk_span *data, pk_error *error)
{
    uint64_t head[2] = {0};
    size_t width = pk_value_size(array->type);
    memcpy(head, data->bytes, data->size < sizeof head ? data->size : sizeof head);
    uint64_t start = le64toh(head[0]), entries = le64toh(head[1]);
    if (start > data->size || entries > data->size || start != sizeof head + entries * width)
        return PK_FAIL(error, PK_ERROR_DATA, "the dictionary is damaged");
    size_t size = data->size - start, index_width = entries <= 1 << 8 ? 1 : entries <= 1 << 16 ? 2 : 4;
    if (size == 2 * index_width * array->declared_count)
        index_width *= 2;
    size_t count = size / index_width;
    if (size % index_width || count > PK_MAX_POINTS)
        return PK_FAIL(error, PK_ERROR_DATA, "the dictionary is damaged");
    const uint8_t *dictionary = unshuffle(data->bytes + sizeof head, entries, width, arena);
    const uint8_t *indices = data->bytes + start;
    *data = (pk_span){pk_arena_take(arena, count, width), count * width};
    if (!dictionary || !data->bytes)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        uint64_t index = 0;
        for (size_t byte = 0; byte < index_width; byte++)
            index |= (uint64_t)indices[byte * count + i] << (8 * byte);
        if (index >= entries)
            return PK_FAIL(error, PK_ERROR_DATA, "the dictionary is damaged");
        memcpy(data->bytes + i * width, dictionary + index * width, width);
    }
    return PK_OK;
}

static pk_status unpack_numpress(pk_array *array, pk_span data, pk_arena *arena, pk_error *error)
{
    if (data.size > MAX_NUMPRESS_BYTES)
        return PK_FAIL_POINTS(error);
    double *values = PK_TAKE(arena, double, 2 * data.size);
    if (!values)
        return PK_FAIL_MEMORY(error);
    bool sound = (array->coding == PK_CODING_LINEAR ? pk_numpress_decode_linear
                  : array->coding == PK_CODING_PIC
                      ? pk_numpress_decode_pic
                      : pk_numpress_decode_slof)(data.bytes, data.size, values, &array->count);
    array->values = values;
    array->type = PK_FLOAT64;
    return sound ? PK_OK : PK_FAIL(error, PK_ERROR_DATA, "the numpress data are damaged");
}

static pk_status read_external(pk_external_bytes from, pk_span *data, pk_error *error)
{
    while (data->size < from.size) {
        ssize_t count = pread(from.file, data->bytes + data->size, from.size - data->size,
                              (off_t)(from.offset + data->size));
        if (count > 0)
            data->size += (size_t)count;
        else if (!count || errno != EINTR)
            return PK_FAIL(error, PK_ERROR_IO, "cannot read the .ibd file: %s",
                           count ? strerror(errno) : "it is truncated");
    }
    return PK_OK;
}

/* IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction. */
static float half_to_float(unsigned bits)
{
    int exponent = (int)(bits >> 10 & 31);
    float fraction = (float)(bits & 1023);
    float size = exponent == 31 ? INFINITY
                 : exponent     ? ldexpf(fraction + 1024, exponent - 25)
                                : ldexpf(fraction, -24);
    return bits >> 15 ? -size : size;
}

/* The narrow types are only ever little-endian. */
static pk_status widen_to_32_bits(pk_array *array, pk_arena *arena, pk_error *error)
{
    const uint8_t *bytes = array->values;
    if (array->count > PK_MAX_POINTS)
        return PK_FAIL_POINTS(error);
    if (!(array->values = PK_TAKE(arena, int32_t, array->count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < array->count; i++) {
        int bits = array->type == PK_INT8 ? bytes[i] : bytes[2 * i] | bytes[2 * i + 1] << 8,
            sign = array->type == PK_INT8 ? 0x80 : 0x8000;
        if (array->type == PK_FLOAT16)
            ((float *)array->values)[i] = half_to_float((unsigned)bits);
        else
            ((int32_t *)array->values)[i] = (bits ^ sign) - sign;
    }
    array->type = array->type == PK_FLOAT16 ? PK_FLOAT32 : PK_INT32;
    return PK_OK;
}

static pk_status unpack(pk_array *array, pk_codec *codec, pk_arena *arena, pk_error *error)
{
    if (array->unknown_encoding)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "the encoding '%s' cannot be read; convert the file with zlib compression",
                       array->unknown_encoding);
    bool compressed = array->compression != PK_COMPRESS_NONE;
    size_t room = array->external.is_set ? array->external.size : pk_base64_room(array->text_size),
           width = pk_value_size(array->type);
    pk_buffer_clear(&codec->packed);
    pk_span data = {
        compressed ? (uint8_t *)pk_buffer_room(&codec->packed, room) : PK_TAKE(arena, uint8_t, room), 0};
    if (!data.bytes)
        return PK_FAIL_MEMORY(error);
    array->level = pk_codec_level(codec);
    if (array->external.is_set)
        PK_TRY(read_external(array->external, &data, error));
    else if (!pk_base64_decode(array->level, array->text, array->text_size, data.bytes, &data.size))
        return PK_FAIL(error, PK_ERROR_DATA, "the base64 text is damaged");
    if (compressed && data.size)
        PK_TRY(expand(array, codec, arena, &data, error));
    if (array->coding >= PK_CODING_LINEAR)
        return unpack_numpress(array, data, arena, error);
    if (array->coding == PK_CODING_DICTIONARY && data.size)
        PK_TRY(look_up(array, arena, &data, error));
    if (data.size % width && !array->may_be_padded)
        return PK_FAIL(error, PK_ERROR_DATA, "%zu bytes are not a whole number of %zu-bit values", data.size,
                       8 * width);
    array->count = data.size / width;
    array->values = array->coding == PK_CODING_SHUFFLE || !data.size
                        ? unshuffle(data.bytes, array->count, width, arena)
                        : data.bytes;
    if (!array->values)
        return PK_FAIL_MEMORY(error);
    if (array->type > PK_BYTES)
        return widen_to_32_bits(array, arena, error);
    if (array->big_endian != (BYTE_ORDER == BIG_ENDIAN))
        swap_bytes(array->values, array->count, width);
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

static pk_status code_numpress(pk_array *array, pk_codec *codec, pk_arena *arena, pk_span *data,
                               pk_error *error)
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
        *data = (pk_span){(uint8_t *)codec->coded.data, codec->coded.size};
    }
    return pk_buffer_status(&codec->coded, error);
}

pk_status pk_array_pack(pk_array *array, pk_compression compression, pk_codec *codec, pk_arena *arena,
                        const void **bytes, size_t *size, pk_error *error)
{
    size_t width = pk_value_size(array->type);
    pk_span data = {array->values, array->count * width};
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
        swap_bytes(memcpy(data.bytes, array->values, data.size), array->count, width);
    }
    if (array->compression != PK_COMPRESS_NONE)
        PK_TRY(pk_compress(&codec->packer, array->compression, &codec->packed, &data, error));
    *bytes = data.bytes;
    *size = data.size;
    return PK_OK;
}
