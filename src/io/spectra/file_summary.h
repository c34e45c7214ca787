/* Counts and ranges over a whole file. */
#ifndef PK_IO_SPECTRA_FILE_SUMMARY_H
#define PK_IO_SPECTRA_FILE_SUMMARY_H

#include "io/spectra/reader.h"

/* The last place of each count takes all that are higher. */
enum { PK_SUMMARY_LEVELS = 16, PK_SUMMARY_CHARGES = 101 };

/* A range that nothing has fallen in has its low end above its high end. */
typedef struct pk_file_summary {
    size_t spectra, chromatograms, empty, mislabelled;
    uint64_t points;
    size_t levels[PK_SUMMARY_LEVELS], representations[PK_CENTROID + 1], polarities[PK_NEGATIVE + 1];
    size_t charges[PK_SUMMARY_CHARGES]; /* of precursors; 0 is unknown */
    pk_range mz, rt, intensity, chromatogram_time;
    double intensity_sum;
    size_t pixels, frames; /* the spectra that have a position, and a mobility for each point */
    pk_range position[3], mobility[PK_UNSTATED_MOBILITY + 1]; /* by axis, and by kind */
    pk_activation activations;
} pk_file_summary;

pk_file_summary pk_file_summary_empty(void);
/* NAN is passed over. */
void pk_range_include(pk_range *range, double value);
void pk_file_summary_count_charge(pk_file_summary *totals, int charge);

typedef struct pk_file_summary_options {
    int threads;
    bool every_array;                 /* also decode those that the summary does not need */
    pk_representation representation; /* unknown to decide from the data */
    pk_status (*progress)(void *context, double fraction, size_t done, pk_error *error); /* may be NULL */
    void *context;
} pk_file_summary_options;

pk_status pk_summarise_file(pk_reader *reader, const pk_file_summary_options *options,
                            pk_file_summary *totals, pk_error *error);

#endif
