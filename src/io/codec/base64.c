#include "io/codec/base64.h"

static const char ALPHABET[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

#if PK_HAVE_AVX2
#include <immintrin.h>

#define BOTH_LANES(...) _mm256_setr_epi8(__VA_ARGS__, __VA_ARGS__)

/* Returns how many bytes it encoded. */
PK_TARGET_AVX2 static size_t encode_avx2(const uint8_t *bytes, size_t size, char *text)
{
    const __m256i spread = BOTH_LANES(1, 0, 2, 1, 4, 3, 5, 4, 7, 6, 8, 7, 10, 9, 11, 10);
    /* From a sextet to its character, by class: capitals, small letters, ten digits, '+', '/'. */
    enum { DIGIT = '0' - 52 };
    const __m256i shifts = BOTH_LANES('A', 'a' - 26, DIGIT, DIGIT, DIGIT, DIGIT, DIGIT, DIGIT, DIGIT, DIGIT,
                                      DIGIT, DIGIT, '+' - 62, '/' - 63, 0, 0);
    size_t done = 0;
    for (; done + 28 <= size; done += 24, text += 32) {
        __m256i in = _mm256_loadu2_m128i((const void *)(bytes + done + 12), (const void *)(bytes + done));
        in = _mm256_shuffle_epi8(in, spread);
        __m256i even = _mm256_mulhi_epu16(in & _mm256_set1_epi32(0x0FC0FC00), _mm256_set1_epi32(0x04000040));
        __m256i odd = _mm256_mullo_epi16(in & _mm256_set1_epi32(0x003F03F0), _mm256_set1_epi32(0x01000010));
        __m256i sextets = even | odd;
        __m256i class = _mm256_sub_epi8(_mm256_subs_epu8(sextets, _mm256_set1_epi8(51)),
                                        _mm256_cmpgt_epi8(sextets, _mm256_set1_epi8(25)));
        _mm256_storeu_si256((void *)text, _mm256_add_epi8(sextets, _mm256_shuffle_epi8(shifts, class)));
    }
    return done;
}

/* Decodes whole blocks up to the first with a character outside the alphabet; returns the characters used. */
PK_TARGET_AVX2 static size_t decode_avx2(const char *text, size_t length, uint8_t *bytes)
{
    /* Each row of the ASCII chart has a bit; each column lists the rows in which it is not in the alphabet.
     */
    const __m256i rows = BOTH_LANES(16, 16, 1, 2, 4, 8, 4, 8, 16, 16, 16, 16, 16, 16, 16, 16);
    const __m256i columns = BOTH_LANES(21, 17, 17, 17, 17, 17, 17, 17, 17, 17, 19, 26, 27, 27, 27, 26);
    /* By row; '/' shares one with '+', and is moved to the row before. */
    const __m256i shifts =
        BOTH_LANES(0, 63 - '/', 62 - '+', 52 - '0', -'A', -'A', 26 - 'a', 26 - 'a', 0, 0, 0, 0, 0, 0, 0, 0);
    const __m256i gather = BOTH_LANES(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, -1, -1, -1, -1);
    const __m256i nibble = _mm256_set1_epi8(15);
    size_t done = 0;
    for (; done + 32 <= length; done += 32, bytes += 24) {
        __m256i in = _mm256_loadu_si256((const void *)(text + done));
        __m256i row = _mm256_srli_epi32(in, 4) & nibble;
        if (!_mm256_testz_si256(_mm256_shuffle_epi8(rows, row), _mm256_shuffle_epi8(columns, in & nibble)))
            break;
        row = _mm256_add_epi8(row, _mm256_cmpeq_epi8(in, _mm256_set1_epi8('/')));
        __m256i sextets = _mm256_add_epi8(in, _mm256_shuffle_epi8(shifts, row));
        __m256i pairs = _mm256_maddubs_epi16(sextets, _mm256_set1_epi16(0x0140));
        __m256i triples =
            _mm256_shuffle_epi8(_mm256_madd_epi16(pairs, _mm256_set1_epi32(0x00011000)), gather);
        _mm256_storeu_si256((void *)bytes,
                            _mm256_permutevar8x32_epi32(triples, _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 7, 7)));
    }
    return done;
}
#else
#define encode_avx2(bytes, size, text) 0
#define decode_avx2(text, length, bytes) 0
#endif

void pk_buffer_base64(pk_buffer *out, pk_cpu_level level, const void *bytes, size_t size)
{
    const uint8_t *in = bytes;
    char *text = pk_buffer_room(out, pk_base64_length(size));
    if (!text)
        return;
    size_t done = level >= PK_CPU_AVX2 ? encode_avx2(in, size, text) : 0;
    for (text += done / 3 * 4; done < size; done += 3) {
        size_t left = size - done;
        unsigned bits =
            (unsigned)in[done] << 16 | (left > 1 ? in[done + 1] << 8 : 0) | (left > 2 ? in[done + 2] : 0);
        *text++ = ALPHABET[bits >> 18];
        *text++ = ALPHABET[bits >> 12 & 63];
        *text++ = left > 1 ? ALPHABET[bits >> 6 & 63] : '=';
        *text++ = left > 2 ? ALPHABET[bits & 63] : '=';
    }
    pk_buffer_advance(out, pk_base64_length(size));
}

/* One more than the value of each character; 0 outside the alphabet. */
#define RUN2(first, value) [first] = (value) + 1, [(first) + 1] = (value) + 2
#define RUN8(first, value)                                                                                   \
    RUN2(first, value), RUN2((first) + 2, (value) + 2), RUN2((first) + 4, (value) + 4),                      \
        RUN2((first) + 6, (value) + 6)
#define RUN26(first, value)                                                                                  \
    RUN8(first, value), RUN8((first) + 8, (value) + 8), RUN8((first) + 16, (value) + 16),                    \
        RUN2((first) + 24, (value) + 24)
static const uint8_t VALUES[256] = {RUN26('A', 0), RUN26('a', 26), RUN8('0', 52),
                                    RUN2('8', 60), ['+'] = 63,     ['/'] = 64};

bool pk_base64_decode(pk_cpu_level level, const char *text, size_t length, uint8_t *bytes, size_t *size)
{
    uint8_t *out = bytes;
    unsigned bits = 0, held = 0;
    bool padded = false, try_vector = level >= PK_CPU_AVX2;
    for (size_t at = 0; at < length; at++) {
        if (try_vector && !held && !padded) {
            size_t used = decode_avx2(text + at, length - at - 1, out);
            at += used;
            out += used / 4 * 3;
            try_vector = false;
        }
        unsigned char character = (unsigned char)text[at];
        if (VALUES[character] && !padded) {
            bits = bits << 6 | (VALUES[character] - 1U);
            held += 6;
            if (held >= 8) {
                held -= 8;
                *out++ = (uint8_t)(bits >> held);
            }
        } else if (character == '=') {
            padded = true;
        } else if (character == ' ' || character == '\n' || character == '\r' || character == '\t') {
            try_vector = level >= PK_CPU_AVX2;
        } else {
            return false;
        }
    }
    *size = (size_t)(out - bytes);
    return held != 6;
}
