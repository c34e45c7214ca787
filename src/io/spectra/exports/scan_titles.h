/* The line by which a vendor's program describes a scan, and which it puts above an export. */
#ifndef PK_IO_SPECTRA_EXPORTS_SCAN_TITLES_H
#define PK_IO_SPECTRA_EXPORTS_SCAN_TITLES_H

#include "io/spectra/text/mgf_keys.h"

/* False if the line is none. */
bool pk_read_scan_title(const char *line, pk_mgf_keys *keys, pk_record *record);
/* Whether any other line has a word such as "MS/MS" or "precursor". */
bool pk_hints_at_tandem(const char *line);

#endif
