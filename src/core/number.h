/* Numbers to and from text, the same under any locale. Written by hand for speed: with strtod, reading a
 * run as 19 MB of TSV takes 3 times the CPU time, and with printf, converting it to TSV takes 5 times. */
#ifndef PK_CORE_NUMBER_H
#define PK_CORE_NUMBER_H

#include "core/buffer.h"

/* Reads a decimal number at the start of [text, end), correctly rounded; `point` is '.' or ','. Returns
 * where it ends, or NULL if there is none. "nan", "inf" and values too large for a double are none. */
const char *pk_scan_real(const char *text, const char *end, char point, double *value);

/* The whole string must be the number. */
bool pk_parse_real(const char *text, double *value);
bool pk_parse_integer(const char *text, int64_t *value);

void pk_buffer_integer(pk_buffer *buffer, int64_t value);
/* With exactly `decimals` digits (0 to 15) after the point. */
void pk_buffer_fixed(pk_buffer *buffer, double value, int decimals);
/* With at least `digits` significant digits (1 to 15), less trailing zeros. */
void pk_buffer_significant(pk_buffer *buffer, double value, int digits);
/* With as few digits as will read back as the same double. */
void pk_buffer_exact(pk_buffer *buffer, double value);

#endif
