/* Reading spectra from any file that peakline knows, one after another or in any order. */
#ifndef PEAKLINE_READER_H
#define PEAKLINE_READER_H

#include "peakline/spectrum.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_reader pk_reader;

/* A spectrum. The reader owns it and all that it points to, until its next call. Later releases may add
 * fields at the end. */
typedef struct pk_scan {
    size_t index;   /* position in the file, from 0 */
    const char *id; /* the native id */
    int ms_level;   /* 0, and no points, for what is no mass spectrum */
    double time;    /* NaN if unknown */
    pk_polarity polarity;
    pk_representation representation; /* decided from the data */
    double precursor_mz;              /* 0 if there is none */
    int precursor_charge;             /* 0 if unknown */
    size_t count;
    const double *mz; /* ascending */
    const double *intensity;
    pk_pixel pixel;
    pk_mobility mobility;                /* of the precursor, or else of the whole spectrum */
    pk_mobility_kind point_mobility;     /* PK_NO_MOBILITY unless each point has its own */
    const double *mobilities;            /* those values, or NULL */
    const char *activation;              /* such as "HCD" or "ETD+HCD"; "" if unknown */
    float isolation_low, isolation_high; /* the m/z that were isolated with the precursor; 0 if unknown */
} pk_scan;

/* The format is recognised by content. `path` is a file, which may be gzipped, a Bruker flex folder, or "-"
 * for standard input. */
PK_API pk_status pk_reader_open(const char *path, pk_reader **reader, pk_error *error);
/* PK_END after the last spectrum. */
PK_API pk_status pk_reader_next(pk_reader *reader, const pk_scan **scan, pk_error *error);
/* NULL is fine. */
PK_API void pk_reader_close(pk_reader *reader);

/* Random access, for all inputs but pipes and "-". The file's own index is used if it proves right; otherwise
 * the file is scanned once. */
PK_API pk_status pk_reader_count(pk_reader *reader, size_t *count, pk_error *error);
/* Makes the spectrum at `index` the next one. PK_END if there is none; so too for the two below. */
PK_API pk_status pk_reader_seek(pk_reader *reader, size_t index, pk_error *error);
PK_API pk_status pk_reader_seek_id(pk_reader *reader, const char *id, pk_error *error);
/* Goes to the spectrum nearest in time. */
PK_API pk_status pk_reader_seek_time(pk_reader *reader, double time, pk_error *error);

/* What was doubtful in the spectra read so far, as one line; NULL if nothing was. It lasts until the next
 * call. */
PK_API const char *pk_reader_warning(pk_reader *reader);

#ifdef __cplusplus
}
#endif

#endif
