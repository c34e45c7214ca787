/* The lines of a JCAMP-DX table: plain numbers, or the compressed forms of McDonald and Wilks, Applied
 * Spectroscopy 42:151 (1988), in which a letter stands for a sign and a first digit. */
#ifndef PK_IO_SPECTRA_JCAMP_VALUES_H
#define PK_IO_SPECTRA_JCAMP_VALUES_H

#include "io/spectra/record.h"

/* A line of (XY..XY), in groups of `width` numbers of which the first two count. */
pk_status pk_jcamp_read_pairs(const char *line, size_t width, pk_record *record, pk_error *error);
/* A line of (X++(Y..Y)). The m/z values are left to the caller. `repeats` starts false, and says from line to
 * line whether the next begins with the last intensity again. */
pk_status pk_jcamp_read_ordinates(const char *line, double stated_points, bool *repeats, pk_record *record,
                                  pk_error *error);

#endif
