/* One spectrum, as every reader gives it and every writer takes it.
 *
 * This folder holds the data that stages hand to each other: spectra, features (feature.h), features linked
 * across runs (consensus.h), and peptide-spectrum matches (match.h). None of it knows a file format. */
#ifndef PK_CORE_MODEL_SPECTRUM_H
#define PK_CORE_MODEL_SPECTRUM_H

#include "core/model/activation.h"
#include "peakline/spectrum.h"

/* Ten times a full Fourier-transform profile, and still a few gigabytes less than a small machine has. */
enum { PK_MAX_POINTS = 100 * 1000 * 1000 };

#define PK_FAIL_POINTS(error)                                                                                \
    PK_FAIL((error), PK_ERROR_DATA, "there are more points than the limit of %d", PK_MAX_POINTS)

typedef struct pk_precursor {
    double mz; /* 0 if there is no precursor */
    double intensity;
    int charge;                /* never negative; 0 if unknown */
    uint64_t possible_charges; /* where the file names several: bit z is set for charge z */
    pk_mobility mobility;
    pk_activation activation;
    int64_t scan; /* the number of the scan that it was selected from; 0 if unknown */
    /* The isolation window, as a target m/z and the distances to its ends; 0 where unknown. */
    double isolation_target, isolation_below, isolation_above;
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
    int64_t scan;         /* the instrument's scan number; 0 if the file gives none */
    int function;         /* the acquisition function (Waters) or experiment (Sciex), from 1; 0 if none */
    double scan_low, scan_high; /* the m/z range that was scanned; 0 if unknown */
    pk_pixel pixel;
    pk_mobility mobility; /* of the whole spectrum */

    size_t count, capacity;
    double *mz; /* finite and ascending; equal neighbours can occur */
    double *intensity;
    int *charge; /* per point, where has_charges */
    bool has_charges;
    double adduct_excess; /* where has_charges: what carries each weighs so much more than a proton, in Da */

    /* A frame joins the scans of an ion mobility separation, so an ion has a point in each of several. */
    pk_mobility_kind point_mobility; /* PK_NO_MOBILITY unless `mobilities` has a value for each point */
    double *mobilities;
    size_t mobility_capacity;
} pk_spectrum;

/* The precursor's mobility, or else the whole spectrum's. */
static inline pk_mobility pk_mobility_of(const pk_spectrum *spectrum)
{
    return spectrum->precursor.mobility.kind ? spectrum->precursor.mobility : spectrum->mobility;
}

/* The point's own mobility, or else that one. */
static inline pk_mobility pk_mobility_of_point(const pk_spectrum *spectrum, size_t point)
{
    return spectrum->point_mobility ? (pk_mobility){spectrum->point_mobility, spectrum->mobilities[point]}
                                    : pk_mobility_of(spectrum);
}

/* x, y or z, for the axes 0 to 2. */
static inline int pk_coordinate(pk_pixel pixel, int axis)
{
    return axis == 0 ? pixel.x : axis == 1 ? pixel.y : pixel.z;
}

/* "ms", "Vs/cm2" or "". */
const char *pk_mobility_unit(pk_mobility_kind kind);
/* The reverse; any other text is PK_UNSTATED_MOBILITY. */
pk_mobility_kind pk_mobility_of_unit(const char *unit);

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
/* Sets the number of points, and keeps those that were there, but not their mobilities. */
pk_status pk_spectrum_resize(pk_spectrum *spectrum, size_t count, pk_error *error);
/* Makes room for a mobility of each point, which the caller fills. */
pk_status pk_spectrum_add_mobilities(pk_spectrum *spectrum, pk_mobility_kind kind, pk_error *error);
/* `to` keeps its own memory. */
pk_status pk_spectrum_copy(const pk_spectrum *from, pk_spectrum *to, pk_error *error);
void pk_spectrum_free(pk_spectrum *spectrum);

/* For arrays that come in through the public API: all finite, no intensity so large that sums overflow, and
 * m/z ascending. */
pk_status pk_check_points(const double *mz, const double *intensity, size_t count, pk_error *error);

#endif
