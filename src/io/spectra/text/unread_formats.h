/* Text formats that look enough like ours to be misread, and are refused by name. */
#ifndef PK_IO_SPECTRA_TEXT_UNREAD_FORMATS_H
#define PK_IO_SPECTRA_TEXT_UNREAD_FORMATS_H

#include "io/stream/source.h"

/* Goes by the bytes at hand. */
pk_status pk_refuse_unread_format(const pk_source *source, pk_error *error);

#endif
