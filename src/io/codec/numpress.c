#include "io/codec/numpress.h"

#include "core/model/range.h"

#include <endian.h>
#include <math.h>
#include <string.h>

/* The linear and the logged coding start with their scale, a big-endian double. */
enum { SCALE_BYTES = 8, SEED_BYTES = 4, NIBBLES_IN_INTEGER = 8 };

static double read_scale(const uint8_t *bytes)
{
    uint64_t bits;
    double scale;
    memcpy(&bits, bytes, sizeof bits);
    bits = be64toh(bits);
    memcpy(&scale, &bits, sizeof scale);
    return scale;
}

static void append_scale(pk_buffer *out, double scale)
{
    uint64_t bits;
    memcpy(&bits, &scale, sizeof bits);
    bits = htobe64(bits);
    pk_buffer_append(out, &bits, sizeof bits);
}

typedef struct nibbles {
    const uint8_t *bytes;
    size_t at, end;
} nibbles;

static unsigned nibble_at(const nibbles *in, size_t at)
{
    return in->bytes[at / 2] >> (at % 2 ? 0 : 4) & 15;
}

/* A last half byte of zero only fills the byte. */
static bool has_integer(const nibbles *in)
{
    return in->at + 1 < in->end || (in->at < in->end && nibble_at(in, in->at));
}

/* One nibble counts the leading nibbles that are all zeros (0 to 8) or all ones (9 to 15); the others follow.
 */
static bool read_integer(nibbles *in, uint32_t *value)
{
    unsigned head = nibble_at(in, in->at++);
    bool ones = head > NIBBLES_IN_INTEGER;
    unsigned stored = NIBBLES_IN_INTEGER - (ones ? head - NIBBLES_IN_INTEGER : head);
    if (in->at + stored > in->end)
        return false;
    *value = ones ? UINT32_MAX << (4 * stored) : 0;
    for (unsigned i = 0; i < stored; i++)
        *value |= nibble_at(in, in->at++) << (4 * i);
    return true;
}

bool pk_numpress_decode_linear(const uint8_t *bytes, size_t size, double *values, size_t *count)
{
    *count = 0;
    if (size < SCALE_BYTES)
        return !size;
    double scale = read_scale(bytes);
    uint64_t before = 0, last = 0; /* unsigned, so that damaged data wrap around */
    size_t at = SCALE_BYTES;
    for (; *count < 2 && at < size; at += SEED_BYTES) {
        uint32_t seed;
        if (at + SEED_BYTES > size)
            return false;
        memcpy(&seed, bytes + at, sizeof seed);
        before = last;
        last = le32toh(seed);
        values[(*count)++] = (double)last / scale;
    }
    for (nibbles in = {bytes, 2 * at, 2 * size}; has_integer(&in);) {
        uint32_t residual;
        if (!read_integer(&in, &residual))
            return false;
        uint64_t next = 2 * last - before + (uint64_t)(int32_t)residual;
        before = last;
        last = next;
        values[(*count)++] = (double)(int64_t)last / scale;
    }
    return true;
}

bool pk_numpress_decode_pic(const uint8_t *bytes, size_t size, double *values, size_t *count)
{
    *count = 0;
    for (nibbles in = {bytes, 0, 2 * size}; has_integer(&in);) {
        uint32_t value;
        if (!read_integer(&in, &value))
            return false;
        values[(*count)++] = value;
    }
    return true;
}

bool pk_numpress_decode_slof(const uint8_t *bytes, size_t size, double *values, size_t *count)
{
    *count = 0;
    if (size < SCALE_BYTES || size % 2)
        return !size;
    double scale = read_scale(bytes);
    for (size_t at = SCALE_BYTES; at < size; at += 2)
        values[(*count)++] = exp((bytes[at] | bytes[at + 1] << 8) / scale) - 1;
    return true;
}

static void put_nibble(uint8_t *bytes, size_t *at, unsigned nibble)
{
    bytes[*at / 2] = (uint8_t)(*at % 2 ? bytes[*at / 2] | nibble : nibble << 4);
    ++*at;
}

static void put_integer(uint8_t *bytes, size_t *at, uint32_t value)
{
    bool ones = value >> 28 == 15;
    uint32_t telling = ones ? ~value | 1 : value;
    unsigned leading = telling ? (unsigned)__builtin_clz(telling) / 4 : NIBBLES_IN_INTEGER;
    put_nibble(bytes, at, leading + (ones ? NIBBLES_IN_INTEGER : 0));
    for (unsigned i = 0; i < NIBBLES_IN_INTEGER - leading; i++)
        put_nibble(bytes, at, value >> (4 * i) & 15);
}

bool pk_numpress_encode_linear(pk_buffer *out, const double *values, size_t count)
{
    /* Rounding moves a value by half a step: this keeps it within 0.000005. */
    static const double COARSEST_SCALE = 1e5, LARGEST_VALUE = 1e8;
    double largest = 1;
    for (size_t i = 0; i < count; i++) {
        if (!(values[i] >= 0 && values[i] < LARGEST_VALUE))
            return false;
        largest =
            pk_max(largest, 1 + fabs(i < 2 ? values[i] : values[i] - 2 * values[i - 1] + values[i - 2]));
    }
    double scale = floor(INT32_MAX / largest);
    if (scale < COARSEST_SCALE)
        return false;
    append_scale(out, scale);
    int64_t before = 0, last = 0;
    for (size_t i = 0; i < count && i < 2; i++) {
        before = last;
        last = llrint(values[i] * scale);
        uint32_t seed = htole32((uint32_t)last);
        pk_buffer_append(out, &seed, sizeof seed);
    }
    uint8_t *bytes = (uint8_t *)pk_buffer_room(out, count * (NIBBLES_IN_INTEGER + 2) / 2);
    if (!bytes)
        return true;
    size_t at = 0;
    for (size_t i = 2; i < count; i++) {
        int64_t next = llrint(values[i] * scale);
        put_integer(bytes, &at, (uint32_t)(next - 2 * last + before));
        before = last;
        last = next;
    }
    pk_buffer_advance(out, (at + 1) / 2);
    return true;
}

bool pk_numpress_encode_slof(pk_buffer *out, const double *values, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        if (!(values[i] >= 0 && isfinite(values[i])))
            return false;
        largest = pk_max(largest, values[i]);
    }
    /* Below 1 the steps are even, not relative, and would flatten a spectrum scaled to its total. */
    if (largest > 0 && largest < 1)
        return false;
    double scale = floor(UINT16_MAX / pk_max(log1p(largest), 1));
    append_scale(out, scale);
    for (size_t i = 0; i < count; i++) {
        uint16_t code = htole16((uint16_t)lrint(log1p(values[i]) * scale));
        pk_buffer_append(out, &code, sizeof code);
    }
    return true;
}
