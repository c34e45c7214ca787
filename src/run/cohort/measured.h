/* A measured cohort: the ions, what is known of each spectrum, and each ion's amount in each. `matrix` writes
 * it as a table, and figures and reports draw it.
 *
 *     pk_cohort_settings settings = pk_default_cohort_settings();
 *     pk_cohort cohort = {0};
 *     pk_measure_cohort(job, &settings, &cohort, error);
 *     for (size_t row = 0; row < cohort.count; row++)
 *         pk_cohort_values(&cohort, row, values, error);
 *     pk_cohort_free(&cohort);
 */
#ifndef PK_RUN_COHORT_MEASURED_H
#define PK_RUN_COHORT_MEASURED_H

#include "calibrate/correction.h"
#include "core/dictionary.h"
#include "core/model/spectrum.h"
#include "deisotope/ion_list.h"
#include "run/job.h"

typedef enum pk_normalisation { PK_NOT_NORMALISED, PK_BY_TOTAL, PK_BY_MEDIAN } pk_normalisation;
#define PK_NORMALISATION_CHOICES "none|total|median"

/* As the parameters of `matrix`. */
typedef struct pk_cohort_settings {
    const char *ions, *labels, *replicates; /* may be NULL */
    int method, normalise;
    pk_range charge, ms_level;
    double snr, q_value;
    pk_chemistry_choice chemistry;
    bool no_align;
} pk_cohort_settings;

pk_cohort_settings pk_default_cohort_settings(void);

/* The first that applies. */
typedef enum pk_quality {
    PK_QUALITY_OK,
    PK_QUALITY_EMPTY,     /* it shows none of the ions */
    PK_QUALITY_UNALIGNED, /* it shares too few peaks with the others, and is measured as it is */
    PK_QUALITY_WEAK,      /* its ions add up to far less than is usual */
    PK_QUALITY_OUTLIER,   /* it is unlike its replicates */
} pk_quality;

static inline const char *pk_quality_name(pk_quality quality)
{
    static const char *const NAMES[] = {"ok", "empty", "unaligned", "weak", "outlier"};
    return NAMES[quality];
}

typedef struct pk_cohort_row {
    const char *name;
    size_t input, index;  /* among the job's inputs, and among that input's spectra */
    size_t class_number;  /* in `classes`; PK_NO_ENTRY without labels */
    size_t replicate_set; /* in `replicate_sets`; PK_NO_ENTRY if it is in none */
    pk_pixel pixel;
    pk_correction correction; /* what was added to its m/z */
    double ppm;               /* the same, at the cohort's `middle_mz` */
    unsigned peaks, matched;  /* its clear peaks, and how many of them the correction rests on */
    double total;             /* of its amounts, before normalising */
    double factor;            /* by which normalising has multiplied them */
    double correlation;       /* with the mean of its other replicates; NAN if it has none */
    pk_quality quality;
} pk_cohort_row;

/* A zeroed struct may be freed. */
typedef struct pk_cohort {
    pk_ion_list ions;    /* by m/z, unless they come from a file */
    double *observed_mz; /* of each; see pk_observed_mz */
    pk_cohort_row *rows; /* in the order of the input */
    size_t count;
    pk_dictionary classes;
    pk_dictionary replicate_sets; /* by `replicates`, or else by spot */
    int pixel_dimensions;         /* 0 unless it is an image */
    double middle_mz;
    pk_spectrum mean;     /* of the aligned spectra; of peak lists, it is one too */
    pk_shape_trend trend; /* the peak shape that was fitted */
    struct pk_cohort_state *state;
} pk_cohort;

/* Measures the job's inputs, after expanding its folders. Notes and warnings go to the job. Free the cohort
 * even after a failure. */
pk_status pk_measure_cohort(pk_job *job, const pk_cohort_settings *settings, pk_cohort *cohort,
                            pk_error *error);
void pk_cohort_free(pk_cohort *cohort);

/* One normalised amount for each ion; NAN where the spectrum does not reach. Those of a large cohort wait in
 * a temporary file. */
pk_status pk_cohort_values(const pk_cohort *cohort, size_t row, double *values, pk_error *error);

/* Visits the points of each spectrum once more, with its m/z corrected, in the order of the rows. */
typedef pk_status pk_row_points_visitor(void *context, size_t row, const pk_spectrum *spectrum,
                                        pk_error *error);
pk_status pk_visit_aligned(const pk_cohort *cohort, pk_row_points_visitor *visit, void *context,
                           pk_error *error);

/* Where the ion's peak is seen: the monoisotopic m/z, or the top of an unresolved envelope. */
static inline double pk_observed_mz(const pk_cohort *cohort, size_t ion)
{
    return cohort->observed_mz[ion];
}

#endif
