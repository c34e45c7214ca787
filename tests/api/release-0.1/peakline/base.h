/* What every part of libpeakline shares: errors, the version and a few plain types.
 *
 * The library has no global state, never prints and never exits. A handle may be used by one thread at a
 * time; different handles are independent. m/z values are doubles, and times are seconds.
 *
 * Arrays of points must be finite, with no intensity beyond 1e150. An m/z may repeat. A function that frees a
 * handle takes NULL too.
 *
 * Fill an options struct with its _init function before you change fields. Later releases turn its
 * `reserved` space into new fields. Options are copied, and NULL stands for the defaults. */
#ifndef PEAKLINE_BASE_H
#define PEAKLINE_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PK_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

typedef enum pk_status {
    PK_OK = 0,
    PK_END,            /* a reader has no more records; not a failure */
    PK_ERROR_ARGUMENT, /* the call or a setting is wrong */
    PK_ERROR_DATA,     /* the input is damaged, ambiguous, or past a limit */
    PK_ERROR_IO,
    PK_ERROR_MEMORY,
} pk_status;

/* Filled by a function that fails, and left alone otherwise. May be NULL wherever it is taken. */
typedef struct pk_error {
    pk_status status;
    char message[1024]; /* one line, with no line end */
} pk_error;

typedef enum pk_polarity { PK_POLARITY_UNKNOWN = 0, PK_POSITIVE, PK_NEGATIVE } pk_polarity;

typedef enum pk_representation { PK_REPRESENTATION_UNKNOWN = 0, PK_PROFILE, PK_CENTROID } pk_representation;

/* Where a peak shape comes from. */
typedef enum pk_shape_source {
    PK_SHAPE_MEASURED,  /* fitted to the spectrum's clean peaks */
    PK_SHAPE_ASSUMED,   /* there were none: a Gaussian of a few sampling steps */
    PK_SHAPE_GIVEN,     /* by the user */
    PK_SHAPE_CENTROIDS, /* centroids have no shape: a width that allows for their scatter */
} pk_shape_source;

typedef enum pk_unit { PK_DALTON = 0, PK_PPM } pk_unit;

/* A distance along m/z, absolute or relative. */
typedef struct pk_tolerance {
    double value;
    pk_unit unit;
} pk_tolerance;

/* The library's version, such as "1.2.3". The string is static. */
PK_API const char *pk_version(void);

#ifdef __cplusplus
}
#endif

#endif
