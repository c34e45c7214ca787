/* The one interface to every format that holds spectra. To visit them all in one thread:
 *
 *     pk_reader_open(path, &reader, error);
 *     while ((status = pk_reader_read(reader, &spectrum, error)) == PK_OK) ...
 *     pk_reader_close(reader);
 *
 * io/spectra/record_pipeline.h does so with threads. Every error names the file. */
#ifndef PK_IO_SPECTRA_READER_H
#define PK_IO_SPECTRA_READER_H

#include "io/spectra/record.h"
#include "peakline/reader.h"

/* One step of a file's history. */
typedef struct pk_step {
    const char *software, *version, *action;
    struct pk_step *next;
} pk_step;

/* The parts of an instrument configuration, in the file's words; NULL if unknown. */
typedef struct pk_components {
    const char *source, *analyser, *detector;
} pk_components;

/* What a file says of all its spectra. Strings are NULL if unknown. */
typedef struct pk_run {
    const char *name; /* of the input, for messages */
    const char *format, *format_accession, *format_term;
    const char *instrument;
    size_t analysers;          /* the instrument configurations that it declares */
    pk_components *components; /* of each */
    /* What the spectra come from, for checksums. There are none for a pipe or a database. */
    const char *const *files;
    size_t file_count;
    const struct pk_ibd *ibd; /* of imzML */
    /* What pk_reader_preview has seen. */
    int pixel_dimensions;
    bool has_mobility;
    pk_step *steps;
    const pk_xml_node *mzml; /* the mzML 1.1 element, down to the start of its first list */
    size_t declared_spectra;
    /* These two are set before the first chromatogram is cut. */
    size_t declared_chromatograms;
    const char *chromatogram_processing;
} pk_run;

/* The next spectrum, decoded, with its representation decided. It is the reader's, may be changed, and lasts
 * until the next call. What is no mass spectrum comes with MS level 0. */
pk_status pk_reader_read(pk_reader *reader, pk_spectrum **spectrum, pk_error *error);

/* The two halves of pk_reader_open, for callers that look at the content first. A folder gives no source. The
 * reader takes the source over, even if it fails. One that is `checking` verifies the index and the checksum.
 */
pk_status pk_reader_find_source(const char *path, pk_source **source, pk_error *error);
pk_status pk_reader_adopt(pk_source *source, const char *path, bool checking, pk_reader **reader,
                          pk_error *error);
/* After the last record of a checking reader: what was verified, or the error. */
pk_status pk_reader_verdict(const pk_reader *reader, bool *index, bool *checksum, pk_error *error);

const pk_run *pk_reader_run(const pk_reader *reader);

/* For a table, whose columns must be known before its rows: reads ahead to the first tandem spectrum, within
 * bounds, and notes in the run whether there are pixels and mobility. Call it before the first record is cut;
 * what goes wrong shows when its turn comes. */
void pk_reader_preview(pk_reader *reader);
/* PK_HAS_ flags for what the decoded record has, and the preview did not see. */
static inline unsigned pk_lacks_columns(const pk_run *run, const pk_record *record)
{
    return (record->spectrum.pixel.dimensions > run->pixel_dimensions ? PK_HAS_PIXEL : 0) |
           (!run->has_mobility && (pk_mobility_of(&record->spectrum).kind || record->spectrum.point_mobility)
                ? PK_HAS_MOBILITY
                : 0);
}

/* The stages of reading. `cut` is serial, and gives PK_END after the last record; `parse` and
 * pk_record_decode run in any thread; `account` is serial again, and gathers warnings. */
pk_status pk_reader_cut(pk_reader *reader, pk_record *record, pk_error *error);
pk_status pk_reader_parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error);
void pk_reader_account(pk_reader *reader, const pk_record *record);
/* The share of the input that has been cut; negative if unknown. Belongs to the `cut` stage. */
double pk_reader_progress(const pk_reader *reader);
/* Whether pk_reader_return_to works on this input: a plain file, in a format that can be entered anywhere. */
bool pk_reader_can_return(const pk_reader *reader);
/* Makes the spectrum that any reader of the file has cut with this index, offset and `lines_before` the next
 * one. Unlike pk_reader_seek, it needs no index and no scan. */
pk_status pk_reader_return_to(pk_reader *reader, size_t index, uint64_t offset, size_t lines_before,
                              pk_error *error);
/* Puts the file and the record before the message. */
void pk_reader_blame(const pk_reader *reader, const pk_record *record, pk_error *error);

#endif
