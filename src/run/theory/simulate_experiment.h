/* The part of `simulate` that makes the LC-MS/MS runs of two conditions. */
#ifndef PK_RUN_THEORY_SIMULATE_EXPERIMENT_H
#define PK_RUN_THEORY_SIMULATE_EXPERIMENT_H

#include "io/fasta.h"
#include "run/messages.h"
#include "run/theory/simulate_run.h"

typedef struct pk_experiment_plan {
    const char *folder, *ratios;
    int proteins, top_n;
    double absent;
} pk_experiment_plan;

// clang-format off
#define PK_PLAN_AT(base, name) ((base) + offsetof(pk_experiment_plan, name))
#define PK_EXPERIMENT_PLAN_PARAMS(base)                                                                      \
    {"experiment", PK_PARAM_OUTPUT_FILE, .offset = PK_PLAN_AT(base, folder),                                 \
     .help = "Write the LC-MS/MS runs of two conditions of the proteins in `fasta` into this folder, with "  \
             "a sample sheet. Unless given, `replicates` is 3, `duration` 900 and `instrument` orbitrap."},  \
    {"protein-count", PK_PARAM_INTEGER, .offset = PK_PLAN_AT(base, proteins), "300", 1, 1e5,                 \
     .help = "How many proteins the experiment's samples hold, at most."},                                   \
    {"ratios", PK_PARAM_TEXT, .offset = PK_PLAN_AT(base, ratios), "1,2,0.25", .is_list = true,               \
     .help = "The proteins' ratios of condition B to A. The first holds for 60% of them."},                  \
    {"absent", PK_PARAM_REAL, .offset = PK_PLAN_AT(base, absent), "0.05", 0, 1,                              \
     .help = "The share of the proteins that one of the conditions lacks."},                                 \
    {"top-n", PK_PARAM_INTEGER, .offset = PK_PLAN_AT(base, top_n), "4", 0, 100,                              \
     .help = "How many tandem scans may follow each survey scan of the experiment."}
// clang-format on

typedef struct pk_experiment_request {
    const pk_experiment_plan *plan;
    const pk_lcms_options *run;
    const pk_simulation *simulation;
    const pk_fasta *fasta;
    const char *truth; /* may be NULL */
    int replicates;    /* 0 for the usual number */
    double mass_offset, mass_drift;
    bool ion_trap;
} pk_experiment_request;

/* What is wrong with the other options of an experiment, or NULL. */
const char *pk_experiment_conflict(const pk_job *job);

pk_status pk_write_simulated_experiment(pk_job *job, const pk_experiment_request *request, pk_progress *bar,
                                        size_t *spectra, size_t *ions, pk_error *error);

#endif
