/* imzML (Schramm et al., Journal of Proteomics 75, 2012) is mzML whose arrays lie in a binary file, the ibd.
 * That has the name of the XML file, and starts with a UUID that the XML file states too. */
#ifndef PK_IO_SPECTRA_IMZML_IBD_H
#define PK_IO_SPECTRA_IMZML_IBD_H

#include "io/spectra/read_format.h"

enum { PK_UUID_BYTES = 16 };

/* A zeroed struct is not open. Any thread may read from an open one. */
typedef struct pk_ibd {
    const char *path; /* NULL unless it is open */
    int file;
    uint64_t size;
    bool lacks_uuid; /* the XML file states none */
} pk_ibd;

/* Appends the name that the ibd of this XML file has. */
void pk_append_ibd_path(pk_buffer *out, const char *path);

/* For a reader that has just read the header `mzml`. */
bool pk_needs_ibd(const pk_reader *reader, const pk_xml_node *mzml);
/* Checks the UUID, and for a checking reader the checksum. Close it even after a failure. */
pk_status pk_ibd_open(pk_reader *reader, const pk_xml_node *mzml, pk_ibd *ibd, pk_error *error);
void pk_ibd_close(pk_ibd *ibd);

/* As the XML file states it; -1 where it does not. */
typedef struct pk_ibd_place {
    int64_t offset, count, size;
} pk_ibd_place;

/* Checks the place against the array's type and the file, and points the array at it. `ibd` may be NULL. */
pk_status pk_ibd_locate(const pk_ibd *ibd, pk_ibd_place place, pk_array *array, pk_error *error);

#endif
