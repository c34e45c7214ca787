/* A quantitative experiment in memory: its runs and samples, and the tables of ions, peptides and proteins.
 *
 * A run holds one sample for each channel, and so just one without labels. A sample has one run at most in
 * each fraction. The runs of a fraction that could be aligned with each other form an alignment, with one
 * scale of time and m/z. steps.h says what fills each part. */
#ifndef PK_RUN_QUANTIFY_QUANTITATION_H
#define PK_RUN_QUANTIFY_QUANTITATION_H

#include "chem/labels/isobaric.h"
#include "core/model/warp.h"
#include "quantify/feature_index.h"
#include "run/search/experiment.h"

#include <math.h>

/* For any position that has no value. */
#define PK_NONE SIZE_MAX
#define PK_NO_FEATURE UINT32_MAX

typedef struct pk_quantified_sample {
    const char *name, *condition, *replicate;
} pk_quantified_sample;

typedef enum pk_run_state {
    PK_RUN_GOOD,
    PK_RUN_BLANK, /* it has next to nothing, and gets only the ions that it has identified itself */
    PK_RUN_FAILED,
} pk_run_state;

/* Of the ions that a run was searched for, at the places where other runs have them. */
typedef struct pk_transfer_tally {
    size_t sought, linked, remeasured; /* the last two have passed */
    double error_rate;                 /* among those, by the decoys */
    size_t refused;                    /* features that linking had given them, and that have not passed */
    size_t
        own; /* counted apart: ions without a feature that the run has identified, and that were measured */
} pk_transfer_tally;

typedef struct pk_quantified_run {
    const char *path, *name;
    size_t fraction;
    size_t *samples; /* one for each channel; PK_NONE for a channel that is not used */
    pk_run_state state;
    const char *remark; /* what is wrong with it, as sentences; NULL if nothing is */

    size_t lead;     /* the one of its samples that holds its features until the labels are told apart */
    size_t searched; /* its number among the runs of the matches; PK_NONE if it has none */
    pk_drift drift;  /* takes a measured m/z to the true one; of no spectra if it could not be fitted */
    size_t alignment;
    pk_warp warp;       /* takes measured times, and m/z values after the drift, to the alignment's */
    size_t pairs;       /* that the warp rests on; 0 for a reference */
    double rt_scatter;  /* their median distance after it, in seconds */
    pk_feature_map map; /* in the alignment's coordinates, and as measured in rt_original and mz_original */
    pk_transfer_tally transfers, unnamed; /* ions with a peptide, and without */
} pk_quantified_run;

typedef struct pk_run_alignment {
    size_t fraction, reference, run_count;
    pk_feature_tolerance within; /* that its features were linked with */
} pk_run_alignment;

typedef enum pk_value_origin {
    PK_VALUE_MISSING,
    PK_VALUE_IDENTIFIED, /* a spectrum of this run names the ion */
    PK_VALUE_LINKED,     /* a feature without such a spectrum; the row's peptide, if any, is transferred */
    PK_VALUE_REMEASURED, /* in the raw signal, where no feature was found */
} pk_value_origin;

/* An ion in a sample. */
typedef struct pk_ion_value {
    float intensity;  /* as measured; NAN if it is missing */
    float q_value;    /* of a transfer; NAN if there is none, or it has not been rated */
    uint32_t feature; /* in the run's map, or PK_NO_FEATURE */
    pk_value_origin origin;
    float rt; /* as measured, of a peak that is no feature or has a label; else NAN */
} pk_ion_value;

#define PK_MISSING_VALUE ((pk_ion_value){NAN, NAN, PK_NO_FEATURE, PK_VALUE_MISSING, NAN})

typedef struct pk_quantified_ion {
    double mz, rt; /* in its alignment */
    float faims;
    int charge;
    size_t alignment;
    const pk_match *match; /* the best of those that name its peptide; NULL if it has none */
    size_t spectra;        /* that name it */
    size_t peptide;        /* its row among the peptides, or PK_NONE */
    const double *shifts;  /* with mass labels, how far each channel's m/z is above `mz`; else NULL */
} pk_quantified_ion;

/* With its modifications. */
typedef struct pk_quantified_peptide {
    const pk_match *match; /* its best */
    size_t group;          /* its row among the groups; PK_NONE if none of its proteins' has passed */
    bool is_unique;        /* no other group that has passed contains it */
    size_t ions;
    double *intensity; /* for each sample, normalised; NAN if it is missing */
} pk_quantified_peptide;

typedef struct pk_quantified_group {
    const size_t *proteins; /* among those of the matches, which have its number and q-value */
    size_t protein_count;
    size_t peptides, unique_peptides; /* distinct sequences */
    double *intensity;                /* for each sample, by MaxLFQ; NAN if it is missing */
} pk_quantified_group;

/* A zeroed struct may be freed. Names and small arrays are in the job's arena. */
typedef struct pk_quantitation {
    double most_q_value;         /* of matches and protein groups */
    const char *const *channels; /* their names; NULL without labels */
    size_t channel_count;        /* 1 without labels */
    bool is_isobaric;            /* the channels are reporter ions */
    const pk_reporter_kit *kit;  /* theirs; else NULL */

    pk_quantified_run *runs; /* one for each input, in their order */
    size_t run_count;
    pk_quantified_sample *samples;
    size_t sample_count;
    size_t *mixtures, mixture_count; /* for each sample, which set of samples it shares its runs with; NULL
                                        without labels */
    const char **fractions;          /* their names */
    size_t fraction_count;
    pk_run_alignment *alignments;
    size_t alignment_count;

    pk_experiment search;
    size_t *run_of_searched; /* for each run of the matches, its place in `runs` */
    size_t *ion_of_match;    /* PK_NONE for a match that has not passed, or was outvoted */

    pk_quantified_ion *ions;
    pk_ion_value *values; /* ion by ion, one for each sample */
    size_t ion_count, ion_capacity, value_capacity;

    double *scales; /* fraction by fraction, what normalisation multiplies each sample's intensities by */
    pk_quantified_peptide *peptides;
    size_t peptide_count;
    pk_quantified_group *groups;
    size_t group_count;
} pk_quantitation;

static inline pk_ion_value *pk_values_of_ion(const pk_quantitation *study, size_t ion)
{
    return study->values + ion * study->sample_count;
}

static inline size_t pk_fraction_of_ion(const pk_quantitation *study, size_t ion)
{
    return study->alignments[study->ions[ion].alignment].fraction;
}

/* NAN if it is missing. */
static inline double pk_normalised_intensity(const pk_quantitation *study, size_t ion, size_t sample)
{
    return pk_values_of_ion(study, ion)[sample].intensity *
           study->scales[pk_fraction_of_ion(study, ion) * study->sample_count + sample];
}

/* Over all samples, as measured. */
double pk_total_intensity(const pk_quantitation *study, size_t ion);
/* For sorting: the higher total first, and else the earlier row. */
int pk_compare_ion_strength(const pk_quantitation *study, size_t a, size_t b);

/* What a sample has in all the rows of one precursor in one fraction, as measured; NAN if it is missing. The
 * strongest row comes first. */
double pk_precursor_intensity(const pk_quantitation *study, const size_t *ions, size_t count, size_t sample);

/* Adds a row whose values are all missing. Ions and values may move. */
pk_status pk_add_quantified_ion(pk_quantitation *study, pk_quantified_ion ion, pk_error *error);

/* Takes a place in the run's alignment back to where its raw signal has it. */
void pk_place_as_measured(const pk_quantified_run *run, double *mz, double *rt);
double pk_time_as_measured(const pk_quantified_run *run, double rt);
pk_feature pk_raw_feature(const pk_quantified_run *run, size_t number);

/* The true m/z of a match's peptide at its charge, or the precursor's if that cannot be worked out. */
pk_status pk_mz_of_match(const pk_match *match, pk_arena *scratch, double *mz, pk_error *error);

/* Adds a sentence to the run's remark, and warns of it. */
pk_status pk_flag_run(pk_job *job, pk_quantified_run *run, const char *sentence, pk_error *error);
/* For a step that has failed on a run: reports it, leaves the run out and gives PK_OK, unless no other run
 * would fare better. */
pk_status pk_fail_run(pk_job *job, pk_quantified_run *run, pk_status status, pk_error *error);

void pk_quantitation_free(pk_quantitation *study);

#endif
