/* What the steps of measuring a cohort share. Each of the first four is one pass over the spectra, and none
 * holds more of them than the threads are working on. */
#ifndef PK_RUN_COHORT_STEPS_STATE_H
#define PK_RUN_COHORT_STEPS_STATE_H

#include "deisotope/cohort/merged_ions.h"
#include "run/cohort/cohort.h"
#include "run/cohort/measured.h"
#include "signal/replicates/clear_peaks.h"

/* Each has a sum in memory. */
enum { PK_MOST_GROUPS = 12 };

typedef struct pk_cohort_state {
    pk_job *job;
    pk_cohort_settings settings;
    pk_isotope_model *isotopes;
    pk_cohort_kind kind;
    pk_stash points, peaks, amounts; /* of a pipe; and each spectrum's clear peaks and amounts */
    size_t row_capacity;
    uint8_t *group_of; /* each row; `group_count` for one in no group */
    size_t group_count;
    pk_spectrum sums[PK_MOST_GROUPS + 1];
} pk_cohort_state;

/* survey.c: makes the rows, names them, and sets their clear peaks aside. */
pk_status pk_survey_cohort(pk_cohort *cohort, pk_error *error);
/* alignment.c: gives the rows their corrections and groups, from those peaks alone. */
pk_status pk_align_cohort(pk_cohort *cohort, pk_error *error);
/* sums.c: the sums of the groups, the mean and its peak shape. */
pk_status pk_sum_cohort(pk_cohort *cohort, pk_error *error);
/* ion_search.c: the ions of the sums, and of the spectra whose peaks those leave unexplained. */
pk_status pk_find_cohort_ions(pk_cohort *cohort, pk_error *error);
/* quantities.c: each ion's amount in each spectrum, and the factors that normalise them. */
pk_status pk_measure_rows(pk_cohort *cohort, pk_error *error);
/* quality.c */
pk_status pk_judge_rows(pk_cohort *cohort, pk_error *error);

/* The rest is in state.c. */

/* Those of the next row, with their m/z as measured. */
pk_status pk_read_clear_peaks(const pk_cohort *cohort, uint64_t *offset, pk_clear_peaks *peaks,
                              pk_error *error);
/* As measured, without normalising. `is_clear` may be NULL. */
pk_status pk_read_amounts(const pk_cohort *cohort, size_t row, double *amounts, bool *is_clear,
                          pk_error *error);
/* Those of one row, as they are set aside: a double for each ion, and then a bool for each. */
static inline size_t pk_amounts_size(const pk_cohort *cohort)
{
    return cohort->ions.count * (sizeof(double) + sizeof(bool));
}

/* A pass over the rows. `work` gets the spectrum with its m/z corrected; it may be NULL. */
typedef struct pk_row_steps {
    void *context;
    const bool *chosen; /* by row; NULL for all */
    bool as_profiles;   /* centroids are drawn */
    pk_status (*work)(const void *context, void *scratch, const pk_spectrum *spectrum, void *result,
                      pk_error *error);
    size_t scratch_size, result_size;
    void (*free_scratch)(void *scratch);
    pk_status (*take)(void *context, size_t row, const pk_spectrum *spectrum, void *result, pk_error *error);
} pk_row_steps;

pk_status pk_pass_over_rows(const pk_cohort *cohort, const pk_row_steps *steps, pk_error *error);

#endif
