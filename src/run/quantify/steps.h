/* The steps of `quantify`, in their order. Each fills its part of the experiment. */
#ifndef PK_RUN_QUANTIFY_STEPS_H
#define PK_RUN_QUANTIFY_STEPS_H

#include "quantify/features/finder.h"
#include "run/quantify/quantitation.h"

/* Runs, samples and fractions, from the inputs, the channels and the sample sheet, which may be NULL. */
pk_status pk_lay_out_samples(pk_job *job, const char *sheet, pk_quantitation *study, pk_error *error);

typedef struct pk_run_steps {
    const pk_search_plan *plan; /* NULL for no search */
    pk_feature_options features;
    const char *const *prepared; /* for each run, the file that pk_prepare_run has written; or NULL */
} pk_run_steps;

/* For a job of one run: writes what it finds there to a file, for pk_measure_runs in another job. */
pk_status pk_prepare_run(pk_job *job, const pk_run_steps *steps, const char *output, pk_quantitation *study,
                         pk_error *error);

/* Each run's features and matches, one run at a time. Then the matches are rescored together, the features
 * recalibrated, and blank runs told from the others. */
pk_status pk_measure_runs(pk_job *job, const pk_run_steps *steps, pk_quantitation *study, pk_error *error);

/* The alignments, and each run's warp. */
pk_status pk_align_fractions(pk_job *job, pk_quantitation *study, pk_error *error);
/* The ions of each alignment. A feature's intensity goes to its run's `lead`. */
pk_status pk_link_runs(pk_job *job, pk_quantitation *study, pk_error *error);
/* The ions' peptides, and `ion_of_match`. A match that meets no feature joins an ion of its peptide nearby,
 * or else gets a row of its own, without values. */
pk_status pk_name_ions(pk_job *job, pk_quantitation *study, pk_error *error);

/* Joins the rows that name the same ion in different alignments of a fraction, drops those that have neither
 * a value nor a peptide, and sorts by fraction and m/z. A row's place then no longer holds for all its runs.
 */
pk_status pk_settle_ions(pk_job *job, pk_quantitation *study, pk_error *error);
/* Tells of the peptides' peaks that the start or end of their run has cut. */
void pk_note_cut_peaks(pk_job *job, const pk_quantitation *study);
/* The scales; all 1 unless `wanted`. */
pk_status pk_normalise_samples(pk_job *job, bool wanted, pk_quantitation *study, pk_error *error);
/* The peptides and groups, with their intensities. */
pk_status pk_quantify_proteins(pk_job *job, pk_quantitation *study, pk_error *error);

/* After that step, the group whose intensity the ion counts for, or PK_NONE. */
size_t pk_group_measured_by(const pk_quantitation *study, size_t ion);

/* Makes `out-dir`, and checks that no result would replace an input. */
pk_status pk_check_quantify_outputs(pk_job *job, pk_error *error);
pk_status pk_write_quantitation(pk_job *job, const pk_quantitation *study, pk_error *error);

#endif
