/* One spectrum, as every reader gives it and every writer takes it.
 *
 * This folder holds the data that stages hand to each other: spectra, features (feature.h), features linked
 * across runs (consensus.h), and peptide-spectrum matches (match.h). None of it knows a file format. */
#ifndef PK_CORE_MODEL_SPECTRUM_H
#define PK_CORE_MODEL_SPECTRUM_H

#include "core/buffer.h"

/* Ten times a full Fourier-transform profile, and still a few gigabytes less than a small machine has. */
enum { PK_MAX_POINTS = 100 * 1000 * 1000 };

#define PK_FAIL_POINTS(error)                                                                                \
    PK_FAIL((error), PK_ERROR_DATA, "there are more points than the limit of %d", PK_MAX_POINTS)

typedef struct pk_precursor {
    double mz; /* 0 if there is no precursor */
    double intensity;
    int charge;                /* never negative; 0 if unknown */
    uint64_t possible_charges; /* where the file names several: bit z is set for charge z */
} pk_precursor;

/* A zeroed struct is ready for pk_spectrum_clear. Its memory is reused from one spectrum to the next. */
typedef struct pk_spectrum {
    size_t index; /* 0-based position among the spectra of the input */
    pk_buffer id; /* the native id */
    int ms_level; /* 0 for what is no mass spectrum, such as a UV spectrum */
    double rt;    /* NAN if unknown */
    pk_polarity polarity;
    pk_representation representation;
    pk_precursor precursor;

    int analyser;         /* position among the run's instrument configurations */
    double faims_voltage; /* 0 without FAIMS */

    size_t count, capacity;
    double *mz; /* finite and ascending; equal neighbours can occur */
    double *intensity;
    int *charge; /* per point, where has_charges */
    bool has_charges;
} pk_spectrum;

/* Survey scans that differ in one of these are traced and mapped apart. */
typedef struct pk_channel {
    pk_polarity polarity;
    int analyser;
    double faims_voltage;
} pk_channel;

static inline pk_channel pk_channel_of(const pk_spectrum *spectrum)
{
    return (pk_channel){spectrum->polarity, spectrum->analyser, spectrum->faims_voltage};
}

static inline bool pk_same_channel(pk_channel a, pk_channel b)
{
    return a.polarity == b.polarity && a.analyser == b.analyser && a.faims_voltage == b.faims_voltage;
}

/* Makes it an MS1 spectrum with no points, of which nothing else is known. */
void pk_spectrum_clear(pk_spectrum *spectrum);
/* Sets the number of points, and keeps those that were there. */
pk_status pk_spectrum_resize(pk_spectrum *spectrum, size_t count, pk_error *error);
/* `to` keeps its own memory. */
pk_status pk_spectrum_copy(const pk_spectrum *from, pk_spectrum *to, pk_error *error);
void pk_spectrum_free(pk_spectrum *spectrum);

/* For arrays that come in through the public API: all finite, no intensity so large that sums overflow, and
 * m/z ascending. */
pk_status pk_check_points(const double *mz, const double *intensity, size_t count, pk_error *error);

#endif
