/* The names, classes and replicate sets of a cohort's spectra. */
#ifndef PK_RUN_COHORT_ROW_NAMES_H
#define PK_RUN_COHORT_ROW_NAMES_H

#include "run/cohort/labels.h"
#include "run/cohort/measured.h"
#include "run/sample_names.h"

/* A zeroed struct may be freed. */
typedef struct pk_row_names {
    pk_sample_names samples;
    pk_labels labels;
    const char **paths; /* of each spectrum within its input, as in a Bruker folder; NULL for none */
    size_t capacity;
    pk_arena arena;
    pk_buffer text;
} pk_row_names;

/* Reads the labels too, so that a fault in them shows before the work. */
pk_status pk_start_row_names(pk_job *job, const pk_cohort_settings *settings, pk_row_names *names,
                             pk_error *error);
pk_status pk_note_row(pk_row_names *names, size_t input, const pk_spectrum *spectrum, pk_error *error);
/* Once all are noted. The names are in the job's arena. */
pk_status pk_name_rows(pk_job *job, const pk_cohort_settings *settings, pk_row_names *names,
                       pk_cohort *cohort, pk_error *error);
void pk_row_names_free(pk_row_names *names);

#endif
