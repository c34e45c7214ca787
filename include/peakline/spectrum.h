/* A spectrum from the caller's arrays, for a writer or a job, and its place in an image and in mobility. */
#ifndef PEAKLINE_SPECTRUM_H
#define PEAKLINE_SPECTRUM_H

#include "peakline/base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A position in an image, as the file counts it: mostly from 1. */
typedef struct pk_pixel {
    int dimensions; /* 2, or 3 with z; 0 for a spectrum that is no pixel */
    int x, y, z;
} pk_pixel;

typedef enum pk_mobility_kind {
    PK_NO_MOBILITY,
    PK_DRIFT_TIME,       /* in milliseconds */
    PK_INVERSE_MOBILITY, /* 1/K0, in volt-seconds per square centimetre */
    PK_UNSTATED_MOBILITY /* the file gives no unit */
} pk_mobility_kind;

typedef struct pk_mobility {
    pk_mobility_kind kind;
    double value;
} pk_mobility;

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
    pk_pixel pixel;
    pk_mobility mobility;                /* of the whole spectrum */
    const char *activation;              /* such as "HCD" or "EThcD"; NULL or "" if unknown */
    float isolation_low, isolation_high; /* the m/z that were isolated with the precursor; 0 if unknown */
    const double *mobilities;            /* of each point, of the kind of `mobility`; may be NULL */
    uint64_t reserved[1];
} pk_spectrum_input;

PK_API void pk_spectrum_input_init(pk_spectrum_input *input);

#ifdef __cplusplus
}
#endif

#endif
