/* Reads the whole of an export whose spectra lie side by side or belong to samples, and hands them out. */
#ifndef PK_IO_SPECTRA_EXPORTS_GATHER_H
#define PK_IO_SPECTRA_EXPORTS_GATHER_H

#include "io/spectra/exports/exports.h"

/* A zeroed struct is empty. */
typedef struct pk_gathered {
    size_t count, next; /* spectra: for each key, one of every series */
    pk_spool spool;
    pk_dictionary keys;           /* a line each for the sample, the spot, the spectrum and each key */
    pk_description *descriptions; /* of each */
    size_t capacity;
    pk_buffer cells[PK_MAX_GROUP_COLUMNS];
    pk_buffer text;
    bool has_several_samples;
} pk_gathered;

/* From the export's first row. Warnings go to the record. */
pk_status pk_gather(pk_gathered *gathered, pk_exports *exports, pk_record *record, pk_error *error);
pk_status pk_gathered_take(pk_gathered *gathered, pk_exports *exports, pk_record *record, pk_error *error);
/* Leaves it empty. */
void pk_gathered_free(pk_gathered *gathered);

#endif
