/* Lines such as "Precursor m/z: 582.3" or "Ion_mode=N" above the peaks, as libraries and exports have them.
 * They add to the keys of MGF, and pk_mgf_apply_keys puts them into the record. */
#ifndef PK_IO_SPECTRA_TEXT_HEADER_KEYS_H
#define PK_IO_SPECTRA_TEXT_HEADER_KEYS_H

#include "io/spectra/read_format.h"
#include "io/spectra/text/mgf_keys.h"

/* What follows the first ':' or '=', if one of the names is before it; else NULL. */
char *pk_header_value(const char *line, const char *names);
/* The line is changed, and must last until the keys are applied. False if the record will not hold what it
 * says. */
bool pk_read_header_key(pk_mgf_keys *keys, char *line, pk_record *record);
/* A time whose format fixes the unit, which is `seconds` long, unless the value names another. */
void pk_read_header_time(pk_mgf_keys *keys, const char *value, double seconds, pk_record *record);

/* After the peaks: compares their number with the stated one, which is negative if there is none. Too few in
 * a record that the file ends in are an error. */
pk_status pk_check_peak_count(const pk_reader *reader, pk_record *record, double stated, bool is_closed,
                              pk_error *error);

#endif
