/* Moves the records of a reader through the thread pipeline, and on to a writer if there is one.
 *
 * A record is one spectrum or chromatogram. For the third spectrum of an mzML file that is being picked:
 *
 *     cut       one thread at a time   the text from <spectrum index="2" to </spectrum>
 *     parse     any thread             its id, MS level and precursor; the arrays are still base64
 *     work      any thread             pk_record_decode gives the points, and the picker replaces them
 *     encode    any thread             the text of the output
 *     emit      in input order         written after the second spectrum's, and then `collect` is called
 *
 * If `work` leaves the points alone, their base64 can be copied to the output without being decoded. */
#ifndef PK_IO_SPECTRA_RECORD_PIPELINE_H
#define PK_IO_SPECTRA_RECORD_PIPELINE_H

#include "io/spectra/writer.h"

/* A record in the pipeline. */
typedef struct pk_record_item {
    pk_record record;
    void *result;    /* result_size bytes, zeroed for each record */
    double progress; /* see pk_reader_progress */
} pk_record_item;

typedef struct pk_record_pipeline {
    pk_reader *reader;
    pk_writer *writer; /* may be NULL; it is not finished here */
    int threads;
    void *context;

    /* In any thread, on a record that is parsed but not yet decoded. Its errors get the file and the record
     * put before them. May be NULL. */
    pk_status (*work)(void *context, void *scratch, pk_record_item *item, pk_codec *codec, pk_error *error);
    size_t scratch_size, result_size;
    void (*free_scratch)(void *scratch); /* may be NULL */

    /* One at a time and in input order, after the record has been written. May be NULL. */
    pk_status (*collect)(void *context, pk_record_item *item, pk_error *error);
} pk_record_pipeline;

pk_status pk_record_pipeline_run(const pk_record_pipeline *pipeline, pk_error *error);

#endif
