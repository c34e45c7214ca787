/* The part of `simulate` that makes an LC-MS run. */
#ifndef PK_RUN_THEORY_SIMULATE_RUN_H
#define PK_RUN_THEORY_SIMULATE_RUN_H

#include "io/spectra/writer.h"
#include "run/job.h"
#include "simulate/simulate.h"

typedef struct pk_lcms_options {
    double duration, cycle, peak_width, drift;
    int number;
    const char *spikes;
} pk_lcms_options;

// clang-format off
#define PK_RUN_AT(base, name) ((base) + offsetof(pk_lcms_options, name))
#define PK_RUN_PARAMS(base)                                                                                     \
    {"duration", PK_PARAM_REAL, .offset = PK_RUN_AT(base, duration), .min = 1, .max = 1e6, .unit = "s",         \
     .help = "Make an LC-MS run of this length, in which the ions elute; `truth` then lists its features."}, \
    {"cycle", PK_PARAM_REAL, .offset = PK_RUN_AT(base, cycle), "1", 0.001, 100, .unit = "s",                    \
     .help = "The time from one scan of the run to the next."},                                              \
    {"rt-width", PK_PARAM_REAL, .offset = PK_RUN_AT(base, peak_width), "10", 0.01, 1000, .unit = "s",         \
     .help = "The width of a typical elution peak at half height."},                                         \
    {"run", PK_PARAM_INTEGER, .offset = PK_RUN_AT(base, number), "0", 0, 1e6,                                   \
     .help = "Above 0, make another run of the same sample, with its own drift, abundances and noise."},    \
    {"drift", PK_PARAM_REAL, .offset = PK_RUN_AT(base, drift), "15", 0, 1e4, .unit = "s",                       \
     .help = "About how far the times of such a run may be off."},                                           \
    {"spike", PK_PARAM_TEXT, .offset = PK_RUN_AT(base, spikes), .is_list = true,                                \
     .help = "Ions to add to the run, as PEPTIDE/CHARGE@TIME*HEIGHT, with commas between."}
// clang-format on

/* Writes the run and finishes the writer; and the true features, unless `truth` is NULL. */
pk_status pk_write_lcms_run(pk_job *job, const pk_lcms_options *wanted, const pk_simulation *simulation,
                            pk_writer *writer, const char *truth, size_t *scans, size_t *ions,
                            pk_error *error);

#endif
