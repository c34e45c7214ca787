/* Counts and ranges over a whole file. */
#ifndef PK_IO_SPECTRA_SURVEY_H
#define PK_IO_SPECTRA_SURVEY_H

#include "io/spectra/reader.h"

/* The last place of each count takes all that are higher. */
enum { PK_SURVEY_LEVELS = 16, PK_SURVEY_CHARGES = 101 };

/* A range that nothing has fallen in has its low end above its high end. */
typedef struct pk_survey {
    size_t spectra, chromatograms, empty, mislabelled;
    uint64_t points;
    size_t levels[PK_SURVEY_LEVELS], representations[PK_CENTROID + 1], polarities[PK_NEGATIVE + 1];
    size_t charges[PK_SURVEY_CHARGES]; /* of precursors; 0 is unknown */
    pk_range mz, rt, intensity, chromatogram_time;
    double intensity_sum;
} pk_survey;

pk_survey pk_survey_empty(void);
/* NAN is passed over. */
void pk_range_include(pk_range *range, double value);
void pk_survey_count_charge(pk_survey *survey, int charge);

typedef struct pk_survey_options {
    int threads;
    bool every_array;                 /* also decode those that no figure needs */
    pk_representation representation; /* unknown to decide from the data */
    void (*progress)(void *context, double fraction, size_t done); /* may be NULL */
    void *context;
} pk_survey_options;

pk_status pk_survey_run(pk_reader *reader, const pk_survey_options *options, pk_survey *survey,
                        pk_error *error);

#endif
