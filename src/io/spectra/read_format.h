/* What a format provides to be read, and the reader as formats see it. */
#ifndef PK_IO_SPECTRA_READ_FORMAT_H
#define PK_IO_SPECTRA_READ_FORMAT_H

#include "io/spectra/reader.h"

typedef struct pk_read_format {
    const char *name, *accession, *term; /* the last two from PSI-MS */
    /* Goes by the bytes at hand. */
    bool (*recognise)(const pk_source *source);
    size_t state_size; /* the state starts zeroed */
    /* These name the file in their errors. All but `cut` may be NULL. */
    pk_status (*open)(pk_reader *reader, pk_error *error);
    pk_status (*cut)(pk_reader *reader, pk_record *record, pk_error *error);
    pk_status (*parse)(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error);
    void (*close)(pk_reader *reader);
    /* Prepares to cut the record that had this offset. NULL if the file can only be read from its start. */
    pk_status (*seek)(pk_reader *reader, uint64_t offset, size_t lines_before, pk_error *error);
    /* The element that says where the stored index is, if the format has one. */
    const char *index_pointer;
    bool by_position; /* `cut` goes by the index of the record, and so needs no `seek` */
} pk_read_format;

typedef enum pk_check_result { PK_ABSENT, PK_RIGHT, PK_WRONG } pk_check_result;

typedef struct pk_catalogue_entry {
    uint64_t offset;
    size_t lines_before, id; /* the id's place in `ids` */
    double time;
} pk_catalogue_entry;

/* Where each spectrum starts. Empty until the first seek. */
typedef struct pk_catalogue {
    pk_catalogue_entry *entries;
    size_t count, capacity;
    pk_buffer ids;
    bool complete, scanned; /* only a scan gives times, and needs no checking */
} pk_catalogue;

struct pk_reader {
    const pk_read_format *format;
    void *state;
    const char *path;
    pk_source *source; /* NULL for a folder or a database, which set `progress` */
    double progress;
    pk_run run;
    pk_arena arena;
    pk_xml_tree tree; /* the header, and a home for the run's strings */
    size_t next_spectrum, next_chromatogram;

    /* A checking reader compares the sums of pk_index_entry over the stored index and over the records. */
    bool checking;
    pk_check_result index_pointer, checksum;
    uint64_t stored_index_sum, true_index_sum;

    pk_buffer first_warning, warning;
    size_t warnings;
    const char *file_warning; /* of what belongs to no spectrum; set by `cut` */

    /* The records that pk_reader_preview has read, and what stopped it. */
    pk_record *ahead;
    size_t ahead_count, ahead_taken;
    pk_error ahead_error;

    /* For reading in one thread. */
    pk_record record;
    pk_codec codec;
    pk_scan scan;
    pk_buffer activation;
    pk_catalogue catalogue;
};

/* For an input that is no file. `context` becomes the format's state, and stays the caller's. */
pk_status pk_reader_create(const pk_read_format *format, void *context, const char *name, pk_reader **reader,
                           pk_error *error);
/* Starts again at the first record. */
pk_status pk_reader_rewind(pk_reader *reader, pk_error *error);

/* Some writers repeat the whole history for every spectrum; steps past this many are left out. */
enum { PK_MAX_STEPS = 500 };
/* An instrument has a handful; those past this many count as the first in another format. */
enum { PK_MAX_ANALYSERS = 100 };
void pk_reader_add_analyser(pk_reader *reader, pk_components components);
void pk_reader_add_step(pk_reader *reader, const char *software, const char *version, const char *action);

uint64_t pk_index_entry(const char *id, uint64_t offset);

/* Reads an attribute or the like. An empty text leaves the value alone; a damaged one is an error that names
 * it. */
pk_status pk_read_real(const char *text, const char *name, double *value, pk_error *error);
/* Likewise for a whole number from 0 to INT32_MAX. */
pk_status pk_read_count(const char *text, const char *name, size_t *value, pk_error *error);

/* Reads a list such as "2+ and 3+" or "2,3" into the precursor, and its sign into the polarity. */
void pk_read_charges(const char *text, pk_spectrum *spectrum);

/* Gives the record a warning that is not a constant text. */
void pk_warn(pk_record *record, const char *format, ...) PK_PRINTF(2, 3);
/* Warns in the record if a line of it was read as Windows-1252, for want of a stated encoding. */
void pk_warn_of_encoding(const pk_source *source, size_t lines_before, pk_record *record);

/* Chooses the format of the source, or says what else it is. */
pk_status pk_recognise_format(pk_source *source, const pk_read_format **format, pk_error *error);
pk_status pk_recognise_folder(const char *path, const pk_read_format **format, pk_error *error);

extern const pk_read_format pk_mzml_reading, pk_mzxml_reading, pk_mzdata_reading, pk_andi_reading,
    pk_bruker_reading, pk_mgf_reading, pk_ms2_reading, pk_dta_reading, pk_dta2d_reading, pk_msp_reading,
    pk_pkl_reading, pk_apl_reading, pk_massbank_reading, pk_jcamp_reading, pk_text_reading;

#endif
