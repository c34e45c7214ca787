/* A spectrum or chromatogram on its way from a reader to a writer, with all that the file said of it. It is
 * cut from the input as text, parsed into the fields of `spectrum`, and decoded into its points, if anyone
 * needs them. */
#ifndef PK_IO_SPECTRA_RECORD_H
#define PK_IO_SPECTRA_RECORD_H

#include "core/model/pixel.h"
#include "core/model/range.h"
#include "core/model/spectrum.h"
#include "io/spectra/xml/array.h"

/* What a record holds that some formats cannot. */
enum {
    PK_HAS_TIME = 1 << 0,
    PK_HAS_LEVEL = 1 << 1, /* an MS level other than 1 */
    PK_HAS_PRECURSOR = 1 << 2,
    PK_HAS_POLARITY = 1 << 3,
    PK_HAS_ID = 1 << 4, /* one that says more than the position */
    PK_HAS_TITLE = 1 << 5,
    PK_HAS_CHARGES = 1 << 6,
    PK_HAS_OTHER_ARRAYS = 1 << 7,
    PK_HAS_NO_POINTS = 1 << 8,
    PK_HAS_CHROMATOGRAM = 1 << 9,
    PK_HAS_OTHER_SIGNAL = 1 << 10, /* it is no mass spectrum */
    PK_HAS_SURVEY = 1 << 11,       /* it is an MS1 spectrum */
    PK_HAS_METADATA = 1 << 12,     /* more than the fields below */
    PK_HAS_SHARED_TIME = 1 << 13,  /* the time of the spectrum before it */
    PK_HAS_PIXEL = 1 << 14,
    PK_HAS_MOBILITY = 1 << 15,   /* of the whole spectrum, or of its precursor */
    PK_HAS_MOBILITIES = 1 << 16, /* of each point */
};

/* A zeroed struct is ready for pk_record_clear. Strings are NULL if unknown, and last until then. */
typedef struct pk_record {
    pk_spectrum spectrum;
    const char *title, *spot, *filter;
    int64_t scan_number;   /* one that is stated beside the id; 0 if there is none */
    const char *scan_list; /* as a peak list words it, such as "17-19" for a sum of scans */
    bool has_metadata;
    bool is_chromatogram;    /* then its MS level is 0, and times in seconds stand in for m/z */
    double collision_energy; /* 0 if unknown */

    const char *warning;

    uint64_t offset; /* where it starts in the input */
    size_t lines_before;
    pk_buffer raw;
    pk_arena arena;
    pk_xml_tree tree;
    pk_xml_node *mzml; /* its element, if it came from mzML 1.1 */
    pk_array *arrays;
    size_t array_count, array_capacity;

    size_t stored_count; /* points in the stored arrays */
    uint32_t *origin;    /* each point's place in those; NULL while they have not been sorted or thinned */
    size_t origin_count;
    bool parsed, decoded;
    bool changed;    /* to be set by whoever changes the points */
    bool relabelled; /* likewise for the representation */
    bool dropped;    /* it is not to be written */

    pk_buffer encoded;
    unsigned lost; /* PK_HAS_ flags that the writer left out */
} pk_record;

void pk_record_clear(pk_record *record);
void pk_record_free(pk_record *record);

/* A new array, with no compression and of 64-bit floats; NULL if memory is short. Earlier ones may move. */
pk_array *pk_record_add_array(pk_record *record, pk_array_role role, const char *name);
pk_array *pk_record_array(const pk_record *record, pk_array_role role);
/* For readers of text. */
pk_status pk_record_add_point(pk_record *record, double mz, double intensity, int charge, pk_error *error);
/* Adds a charge that the precursor may have. */
void pk_precursor_add_charge(pk_precursor *precursor, int64_t charge);

#define PK_TIME_WITHOUT_UNIT "its time states no unit, and was read as seconds"

/* Fills and sorts the points. Does nothing the second time. */
pk_status pk_record_decode(pk_record *record, pk_codec *codec, pk_error *error);
/* Keeps the decoded points within the ranges, in every parallel array. The last applies where points have a
 * mobility. */
pk_status pk_record_crop(pk_record *record, pk_range position, pk_range intensity, pk_range mobility,
                         pk_error *error);
/* Brings the arrays in line with the points, for writing. One that still has its `text` has not changed.
 * Arrays that no longer run parallel to the points are dropped, and noted in `lost`. */
pk_status pk_record_update_arrays(pk_record *record, pk_codec *codec, pk_error *error);

/* All 0 for a spectrum without points. */
typedef struct pk_spectrum_summary {
    double lowest_mz, highest_mz, base_mz, base_intensity, lowest_intensity, total;
} pk_spectrum_summary;

pk_spectrum_summary pk_summarise_points(const pk_spectrum *spectrum);

/* PK_HAS_ flags. */
unsigned pk_record_contents(const pk_record *record);
/* The scan number in a native id; 0 if it has none. */
int64_t pk_scan_in_id(const char *id);
/* Fills the spectrum's scan number and acquisition function from its id. */
void pk_record_read_id(pk_record *record);
/* The scan number, or else the position from 1. */
int64_t pk_record_number(const pk_record *record);
/* PK_HAS_ID if the id says more than that number. */
unsigned pk_record_named(const pk_record *record);

#endif
