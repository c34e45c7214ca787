/* Identification files. TSV, mzIdentML, pepXML, idXML, mzTab and PIN are read and written; the XML of Mascot
 * and X!Tandem is only read. A file holds one run or several. Every error names the file.
 *
 * Every format fills or reads a pk_match_set, with peptides in ProForma. What the readers share is in
 * reading.h, what the writers share in writing.h, and the formats' names for scores in scores.h. */
#ifndef PK_IO_MATCHES_MATCH_FILE_H
#define PK_IO_MATCHES_MATCH_FILE_H

#include "core/model/match.h"
#include "io/stream/source.h"
#include "io/table/table_writer.h"

typedef enum pk_match_format {
    PK_MATCHES_NONE,
    PK_MATCHES_TSV,
    PK_MATCHES_MZIDENTML,
    PK_MATCHES_PEPXML,
    PK_MATCHES_IDXML,
    PK_MATCHES_MZTAB,
    PK_MATCHES_PIN, /* for writing; it is read as a table */
    PK_MATCHES_MASCOT,
    PK_MATCHES_XTANDEM,
} pk_match_format;

/* Such as "mzIdentML". */
const char *pk_match_format_name(pk_match_format format);
/* The usual extension, without its dot. */
const char *pk_match_format_extension(pk_match_format format);
/* The format to write: `name` if it is not NULL, else by the path's extension; TSV for standard output. A
 * failure is PK_ERROR_ARGUMENT. */
pk_status pk_match_format_for(const char *name, const char *path, pk_match_format *format, pk_error *error);
/* What the source holds, by its first bytes, which stay unread; PK_MATCHES_NONE for anything else. */
pk_status pk_match_format_of(pk_source *source, pk_match_format *format, pk_error *error);

/* These fill an empty set from pk_match_set_init, which the caller frees even after a failure. */
pk_status pk_matches_read(const char *path, pk_match_set *set, pk_error *error);
pk_status pk_matches_read_source(pk_source *source, pk_match_set *set, pk_error *error);

/* All but TSV needs a file. */
pk_status pk_matches_write(pk_destination to, pk_match_format format, const pk_match_set *set,
                           pk_error *error);
/* A TSV with one row for each protein group. */
pk_status pk_protein_groups_write(pk_destination to, const pk_match_set *set, pk_error *error);

#endif
