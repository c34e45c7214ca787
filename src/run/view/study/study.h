/* The tables of a folder that `quantify` wrote. */
#ifndef PK_RUN_VIEW_STUDY_STUDY_H
#define PK_RUN_VIEW_STUDY_STUDY_H

#include "core/dictionary.h"
#include "core/memory.h"
#include "core/model/warp.h"

typedef struct pk_study_run {
    const char *name, *fraction, *state, *path;
    bool *has_sample;
    bool is_aligned;
    pk_polyline warp; /* from measured to aligned time */

    /* Set by the view. */
    size_t input;           /* PK_NO_ENTRY if the run's file is not open */
    const char *problem;    /* why not */
    pk_tolerance tolerance; /* of its traces; 0 until it is measured */
} pk_study_run;

/* Here and below, a link to a row that is not there is PK_NO_ENTRY, and an intensity is NAN if it is missing.
 */
typedef struct pk_study_protein {
    const char *group, *accessions, *genes;
    double q_value;
    size_t peptide_count;
    float *intensities;
} pk_study_protein;

typedef struct pk_study_peptide {
    const char *peptide, *accessions;
    size_t protein;
    double q_value;
    bool is_unique;
    float *intensities;
} pk_study_peptide;

/* One ion in one sample. Its place is as the run has measured it. */
typedef struct pk_study_value {
    double mz;
    float start, end, intensity, q_value;
    uint32_t origin; /* among the study's `origins` */
} pk_study_value;

typedef struct pk_study_ion {
    double mz, rt;
    int charge;
    const char *name, *fraction; /* of its peptide, or "" */
    size_t peptide;
    pk_study_value *values;
} pk_study_ion;

/* A zeroed struct may be freed. */
typedef struct pk_study {
    const char *folder;
    pk_dictionary samples, origins;
    pk_study_run *runs;
    pk_study_protein *proteins;
    pk_study_peptide *peptides;
    pk_study_ion *ions;
    size_t run_count, protein_count, peptide_count, ion_count;
    pk_arena arena;
} pk_study;

/* Whether the path is a folder with a table of ions and one of runs. */
bool pk_holds_study(const char *path);
/* `folder` is borrowed. */
pk_status pk_study_read(const char *folder, pk_study *study, pk_error *error);
void pk_study_free(pk_study *study);

/* FOLDER/NAME, from the study's arena; NULL if memory runs out. */
const char *pk_study_path(pk_study *study, const char *name);
/* The run in which the sample has this ion, or NULL. */
pk_study_run *pk_study_run_of(const pk_study *study, const pk_study_ion *ion, size_t sample);

#endif
