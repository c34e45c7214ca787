/* The lossy number codings of Teleman et al., "Numerical compression schemes for proteomics mass spectrometry
 * data", Molecular & Cellular Proteomics 13 (2014). */
#ifndef PK_IO_CODEC_NUMPRESS_H
#define PK_IO_CODEC_NUMPRESS_H

#include "core/buffer.h"

/* `values` has room for two values a byte. False if the bytes are damaged. */
bool pk_numpress_decode_linear(const uint8_t *bytes, size_t size, double *values, size_t *count);
bool pk_numpress_decode_pic(const uint8_t *bytes, size_t size, double *values, size_t *count);
bool pk_numpress_decode_slof(const uint8_t *bytes, size_t size, double *values, size_t *count);

/* False, with nothing appended, for values that the coding cannot hold, such as negative ones. */
bool pk_numpress_encode_linear(pk_buffer *out, const double *values, size_t count);
bool pk_numpress_encode_slof(pk_buffer *out, const double *values, size_t count);

#endif
