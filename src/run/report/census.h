/* The accepted peptides and protein groups of a set of runs, with their spectra in each. */
#ifndef PK_RUN_REPORT_CENSUS_H
#define PK_RUN_REPORT_CENSUS_H

#include "run/figures/run_inputs.h"

typedef struct pk_counted_group {
    const pk_protein_hit **members;
    size_t member_count;
    double q_value;          /* the lowest that a file gives it; NAN if none does */
    pk_dictionary sequences; /* of its peptides, without modifications */
    size_t spectra, *spectra_by_run;
} pk_counted_group;

typedef struct pk_counted_peptide {
    const char *peptide;
    const pk_counted_group *group; /* NULL if none of its groups is accepted */
    double q_value;
    uint64_t charges; /* a bit for each */
    size_t spectra, *spectra_by_run;
} pk_counted_peptide;

typedef struct pk_counted_run {
    size_t spectra, accepted, unjudged, peptides, groups;
} pk_counted_run;

/* A zeroed struct may be freed. The runs are those of the inputs' `identified`. */
typedef struct pk_census {
    pk_counted_run *runs;
    pk_counted_group **groups; /* these two have those with most spectra first */
    pk_counted_peptide *peptides;
    size_t group_count, peptide_count, accepted;
} pk_census;

/* Sets without protein groups are given some, without q-values. The census borrows from the sets and the
 * arena. */
pk_status pk_take_census(pk_run_inputs *inputs, double q_value, pk_arena *arena, pk_census *census,
                         pk_error *error);
void pk_free_census(pk_census *census);

#endif
