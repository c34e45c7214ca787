/* A spectrum from the caller's arrays, for a writer or a job. */
#ifndef PEAKLINE_SPECTRUM_H
#define PEAKLINE_SPECTRUM_H

#include "peakline/base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* All that it points to is borrowed for one call. */
typedef struct pk_spectrum_input {
    const double *mz; /* ascending */
    const double *intensity;
    const int *charges; /* of each point, 0 where unknown; may be NULL */
    size_t count;

    const char *id; /* the native id; NULL for "index=N" */
    int ms_level;   /* 1 by default */
    double time;    /* NaN, the default, if unknown */
    pk_polarity polarity;
    pk_representation representation; /* unknown: decided from the data */
    double precursor_mz;              /* 0 if there is none */
    int precursor_charge;             /* never negative; 0 if unknown */
    uint64_t reserved[8];
} pk_spectrum_input;

PK_API void pk_spectrum_input_init(pk_spectrum_input *input);

#ifdef __cplusplus
}
#endif

#endif
