/* Base64, which is most of an XML spectrum file. The vector code follows Muła and Lemire, "Faster Base64
 * Encoding and Decoding Using AVX2 Instructions", ACM Transactions on the Web 12 (2018). */
#ifndef PK_IO_CODEC_BASE64_H
#define PK_IO_CODEC_BASE64_H

#include "core/buffer.h"
#include "core/cpu.h"

static inline size_t pk_base64_length(size_t bytes)
{
    return (bytes + 2) / 3 * 4;
}

/* The room that decoding needs: vector stores reach past the last byte. */
static inline size_t pk_base64_room(size_t length)
{
    return length / 4 * 3 + 32;
}

void pk_buffer_base64(pk_buffer *out, pk_cpu_level level, const void *bytes, size_t size);
/* White space is skipped, and the padding is optional. False if the text is not base64. */
bool pk_base64_decode(pk_cpu_level level, const char *text, size_t length, uint8_t *bytes, size_t *size);

#endif
