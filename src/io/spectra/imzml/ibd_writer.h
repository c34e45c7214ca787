/* Writes an ibd file as the spectra come. Readers of imzML expect one number type for each kind of array, and
 * either one m/z array for all spectra or one for each; which it will be shows only at the end. So the first
 * spectra decide, and the file is written once more if a later one does not fit. */
#ifndef PK_IO_SPECTRA_IMZML_IBD_WRITER_H
#define PK_IO_SPECTRA_IMZML_IBD_WRITER_H

#include "io/spectra/imzml/ibd.h"
#include "io/stream/file_digest.h"
#include "io/stream/output.h"

#include <nettle/sha1.h>

enum { PK_IBD_MZ, PK_IBD_INTENSITY, PK_IBD_MOBILITY, PK_IBD_COLUMNS };

/* What was stored of one spectrum. */
typedef struct pk_ibd_entry {
    size_t count;
    size_t
        widths[PK_IBD_COLUMNS]; /* bytes a value; 0 for no array, and for m/z that are the first spectrum's */
} pk_ibd_entry;

/* A zeroed struct may be freed. */
typedef struct pk_ibd_writer {
    pk_destination to;
    pk_output *file, *entries;
    size_t spectra, widths[PK_IBD_COLUMNS];
    bool is_processed, needs_rewriting;
    pk_buffer first_mz, values, packed;
    struct sha1_ctx identity;
    char uuid[2 * PK_UUID_BYTES + 1], sha1[PK_DIGEST_TEXT_BYTES];
} pk_ibd_writer;

/* `path` must last. The file appears together with `xml`. */
pk_status pk_ibd_writer_open(pk_ibd_writer *self, pk_output *xml, const char *path, pk_error *error);
/* `description` only counts towards the UUID, which is made from the content. */
pk_status pk_ibd_writer_add(pk_ibd_writer *self, const pk_spectrum *spectrum, bool with_mobility,
                            const pk_buffer *description, pk_error *error);
/* Sets `uuid` and `sha1`. The arrays then follow each other in the order of their spectra and columns, with
 * the writer's `widths`; unless it `is_processed`, only the first spectrum has m/z. */
pk_status pk_ibd_writer_finish(pk_ibd_writer *self, pk_error *error);
pk_status pk_ibd_writer_entry(pk_ibd_writer *self, size_t spectrum, pk_ibd_entry *entry, pk_error *error);
void pk_ibd_writer_free(pk_ibd_writer *self);

#endif
