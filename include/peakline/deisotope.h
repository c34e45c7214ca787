/* From the points of one spectrum to monoisotopic masses. Peak shape, baseline and noise are estimated from
 * the spectrum, so the defaults serve any instrument. */
#ifndef PEAKLINE_DEISOTOPE_H
#define PEAKLINE_DEISOTOPE_H

#include "peakline/isotopes.h"

#ifdef __cplusplus
extern "C" {
#endif

#define PK_MAX_CHARGE 100

typedef enum pk_deisotope_method {
    PK_DEISOTOPE_NNLS = 0,    /* templates by non-negative least squares (Slawski et al. 2012) */
    PK_DEISOTOPE_LAD,         /* the same, by least absolute deviation */
    PK_DEISOTOPE_SUBTRACTIVE, /* pattern by pattern, from low m/z to high (Barbarini and Magni 2010) */
} pk_deisotope_method;

typedef struct pk_deisotope_options {
    pk_deisotope_method method;
    int min_charge;
    int max_charge;    /* 0: any that the resolution tells apart, or that a series shows */
    double min_snr;    /* ions below it are left out, but not lone peaks */
    pk_tolerance fwhm; /* the peak width; 0: estimated */

    /* Keeps only masses this close to where peptide masses cluster, and unresolved ions; 0: keeps all. */
    pk_tolerance peptide_filter;

    /* The share of false ions to allow in each spectrum's list; 0: the default, 0.05. A lower one only
     * filters, as min_snr does; a higher one has fainter patterns fitted too. */
    double max_q_value;

    /* The molecules, as in pk_isotope_options; the text is read by pk_deisotoper_new. */
    const char *model;
    pk_adduct adduct;
    uint64_t reserved[5];
} pk_deisotope_options;

/* The arrays are borrowed for one call. Zero the struct first; 0 means unknown in every other field. */
typedef struct pk_deisotope_input {
    const double *mz; /* ascending */
    const double *intensity;
    size_t count;
    pk_representation representation; /* unknown: decided from the data */
    pk_polarity polarity;             /* unknown: positive */
    int precursor_charge;             /* of a tandem spectrum; no fragment carries more */
    bool keep_lone_peaks; /* lists the peaks without isotopes too, with charge 0 and the mass for 1 */

    /* The set whose sum the arrays are, if any, as it was combined: see peakline/replicates.h. */
    const struct pk_replicates *replicates;
    int ms_level; /* above 1, an isolation window may have cut into the heavier isotopes */
    uint64_t reserved[3];
} pk_deisotope_input;

/* Later releases may add fields at the end, so reach these two structs through the pointers returned below.
 */
typedef struct pk_ion {
    double mz;           /* monoisotopic */
    double mass;         /* neutral, monoisotopic */
    double average_mass; /* neutral */
    double intensity;    /* the sum of the isotope peaks' heights */
    double snr;          /* the height of the tallest peak, over the noise there */
    double fit;          /* goodness of fit, from 0.5 to 1 */
    int charge;          /* never negative; 0 if it is not known */
    bool resolved;       /* false: the isotopes form one envelope, and average_mass is what was measured */

    /* The share of false ions to be expected among this one and all surer ones of its spectrum; 1 for a lone
     * peak. An ion is false if it is chance, has another charge, or starts at another isotope. The last does
     * not count where the monoisotopic peak is too low to be seen, above about 6 kDa. An unresolved
     * envelope is as sure as its charge series; where its charge is assumed, only chance counts. */
    double q_value;
    /* The probability that a resolved ion starts at another isotope, whatever its mass. */
    double isotope_error;

    /* With the model "organic": the numbers of these atoms in the likeliest pattern. Else 0. */
    int chlorine, bromine, sulphur;
} pk_ion;

typedef struct pk_peak_shape {
    double fwhm; /* the resolving power is m/z over this */
    double tail; /* of an exponentially modified Gaussian, in sigmas; 0 for a Gaussian */
    pk_shape_source source;
    size_t peak_count; /* that a measured shape rests on */
} pk_peak_shape;

typedef struct pk_deisotoper pk_deisotoper;

PK_API void pk_deisotope_options_init(pk_deisotope_options *options);

/* Free it with pk_deisotoper_free. Reuse it for many spectra: it keeps its tables and its memory. */
PK_API pk_status pk_deisotoper_new(const pk_deisotope_options *options, pk_deisotoper **deisotoper,
                                   pk_error *error);
PK_API void pk_deisotoper_free(pk_deisotoper *deisotoper);

PK_API pk_status pk_deisotope(pk_deisotoper *deisotoper, const pk_deisotope_input *input, pk_error *error);

/* The results belong to the deisotoper, and last until the next pk_deisotope. Ions are in the order of their
 * m/z; past the last one there is NULL. */
PK_API size_t pk_deisotoper_count(const pk_deisotoper *deisotoper);
PK_API const pk_ion *pk_deisotoper_ion(const pk_deisotoper *deisotoper, size_t index);
/* Of the last spectrum, at this m/z. Each call overwrites the shape that the one before it gave. */
PK_API const pk_peak_shape *pk_deisotoper_shape(pk_deisotoper *deisotoper, double mz);

/* The same for every spectrum of a file; see peakline/job.h. Table: `output`, the ions. */
PK_API const pk_stage *pk_deisotope_stage(void);

#ifdef __cplusplus
}
#endif

#endif
