/* What a format provides to be written, and the writer as formats see it. */
#ifndef PK_IO_SPECTRA_WRITE_FORMAT_H
#define PK_IO_SPECTRA_WRITE_FORMAT_H

#include "io/spectra/writer.h"
#include "io/stream/output.h"

struct pk_write_format {
    const char *name, *extension;
    char delimiter;
    unsigned holds;     /* PK_HAS_ flags */
    bool needs_draft;   /* see pk_output_open_draft */
    bool passes_arrays; /* records from mzML need not be decoded */
    bool for_search; /* a list of tandem spectra; it takes MS1 spectra only from a run that has no others */
    bool needs_spectra; /* it cannot hold a run without any */
    size_t state_size;  /* the state starts zeroed */
    /* Any may be NULL. Without `emit`, the record's encoded text is written. What `begin` and
     * `finish` leave in the writer's text is written too. */
    pk_status (*begin)(pk_writer *writer, pk_error *error);
    pk_status (*encode)(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error);
    pk_status (*emit)(pk_writer *writer, pk_record *record, pk_error *error);
    pk_status (*finish)(pk_writer *writer, pk_error *error);
    void (*release)(pk_writer *writer);
};

struct pk_writer {
    pk_writer_options options;
    void *state;
    pk_output *output;
    pk_buffer text, warning;
    bool is_finished;
    size_t written; /* records */
    int64_t last_number;
    unsigned lost;
    uint64_t header_size;
    _Atomic bool has_tandem;

    /* For pk_writer_put. */
    pk_record record;
    pk_codec codec;
    size_t next_index;
};

/* For a target that is no file. `context` becomes the format's state, and stays the caller's. */
pk_status pk_writer_create(const pk_writer_options *options, void *context, pk_writer **writer,
                           pk_error *error);

/* An XML attribute that counts what follows it. */
typedef struct pk_counter {
    uint64_t offset;
    size_t stated, count;
} pk_counter;

/* Appends the attribute, with its expected value and room for any other, to the writer's text. */
void pk_writer_start_counter(pk_writer *writer, pk_counter *counter, const char *name, size_t expected);
pk_status pk_writer_settle_counter(pk_writer *writer, const pk_counter *counter, pk_error *error);

/* Appends a line for each point: the prefix, m/z, the delimiter, the intensity. No digit is lost. */
void pk_write_points(pk_buffer *out, const pk_spectrum *spectrum, const char *prefix, char delimiter);
/* Appends ` name="value"`. */
void pk_buffer_real_attribute(pk_buffer *out, const char *name, double value);

/* Appends the charges that the precursor has or may have, each followed by `suffix`, with `separator`
 * between. */
void pk_write_charges(pk_buffer *out, const pk_precursor *precursor, const char *suffix,
                      const char *separator);
/* The record's number, raised if need be so that the numbers in the file rise. For the `emit` step. */
int64_t pk_writer_next_number(pk_writer *writer, const pk_record *record);

extern const pk_write_format pk_mzml_writing, pk_imzml_writing, pk_mzxml_writing, pk_mzdata_writing,
    pk_andi_writing, pk_mgf_writing, pk_ms2_writing, pk_dta_writing, pk_dta2d_writing, pk_msp_writing,
    pk_pkl_writing, pk_apl_writing, pk_tsv_writing, pk_csv_writing;

#endif
