/* Cuts an XML file into records by looking at its tags alone. The parser sees what lies between the records,
 * which shows any damage there; a worker later parses each record without its base64 text.
 *
 *     <mzML> ... <spectrumList>                  the parser, which keeps it as the header
 *     <spectrum> ... <binary>                    a worker's parser
 *     eJxjYGBg...                                no parser: the array points at this text
 *     </binary> ... </spectrum>                  the worker's parser again
 */
#ifndef PK_IO_SPECTRA_XML_XML_CUTTER_H
#define PK_IO_SPECTRA_XML_XML_CUTTER_H

#include "io/spectra/read_format.h"
#include "io/xml/xml_encoding.h"

#include <nettle/sha1.h>

typedef struct pk_xml_layout {
    const char *spectrum, *chromatogram; /* the records' elements; the second may be NULL */
    const char *payload;                 /* the element that holds base64 */
    const char *point_count;             /* the attribute that states it, with its equals sign */
    bool nested;                         /* a record may hold further records, after all else */
} pk_xml_layout;

typedef struct pk_xml_cutter {
    pk_reader *reader;
    const pk_xml_layout *layout;
    const char *record_name; /* of the record being cut */
    char encoding[PK_ENCODING_BYTES];
    pk_xml_parser parser;
    bool in_header, detached, finished; /* after a seek, the parser is left out */
    bool is_large;                      /* the record being cut */
    pk_buffer index_id, digest, scratch;
    uint64_t index_start;
    struct sha1_ctx sum;
} pk_xml_cutter;

/* These serve as the steps of a pk_read_format whose state starts with the cutter. `open` leaves the header,
 * down to the first record, in the reader's tree. */
pk_status pk_xml_cutter_open(pk_reader *reader, const pk_xml_layout *layout, pk_error *error);
pk_status pk_xml_cutter_cut(pk_reader *reader, pk_record *record, pk_error *error);
pk_status pk_xml_cutter_seek(pk_reader *reader, uint64_t offset, size_t lines_before, pk_error *error);
void pk_xml_cutter_close(pk_reader *reader);

/* Parses the record into its tree, and has `interpret` fill its fields. Each payload element gets an array,
 * in order, with its text and `element` set. */
typedef pk_status pk_xml_interpreter(const pk_reader *reader, pk_record *record, pk_error *error);
pk_status pk_xml_parse_record(const pk_reader *reader, const pk_xml_layout *layout, const char *encoding,
                              pk_record *record, pk_codec *codec, pk_xml_interpreter *interpret,
                              pk_error *error);

#endif
