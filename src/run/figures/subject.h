/* What plot and report share: their options, and deciding what the inputs are. */
#ifndef PK_RUN_FIGURES_SUBJECT_H
#define PK_RUN_FIGURES_SUBJECT_H

#include "plot/fitted_spectrum.h"
#include "run/chemistry_options.h"
#include "run/figures/run_inputs.h"
#include "run/job.h"

/* A report on runs is of the kind of a map, however many they are. */
typedef enum pk_figure_kind {
    PK_KIND_SPECTRUM,
    PK_KIND_PLATE,
    PK_KIND_MAP,
    PK_KIND_ALIGNMENT,
    PK_KIND_ADDITION,
    PK_KIND_IMAGE,
    PK_KIND_MATCHES,
    PK_KIND_COHORT
} pk_figure_kind;

typedef struct pk_figure_options {
    int kind; /* below 0: by the inputs */
    const char *title, *unit;
    int spectrum, polarity;
    pk_range mz, rt, mass, ms_level;
    pk_fit_settings fit;
    const char *features, *models, *known;
    int normalise;

    /* Of plot. */
    const char *size;
    double dpi;
    const char *ion;
    pk_tolerance tolerance;
    int layer;

    /* Of report. */
    const char *fasta, *ids, *addition;
    double q_value;
    const char *labels, *replicates, *ions;
    bool no_align;
} pk_figure_options;

/* clang-format off */
#define PK_FIGURE_FIELD(name) .offset = offsetof(pk_figure_options, name)
#define PK_FIGURE_PARAMS                                                                                        \
    {"spectrum", PK_PARAM_INTEGER, PK_FIGURE_FIELD(spectrum), .max = 2e9,                                       \
     .help = "Which spectrum of the file to show, counted from 0. Without it, it is the first."},            \
    {"mz", PK_PARAM_RANGE, PK_FIGURE_FIELD(mz), .max = 1e9,                                                     \
     .help = "The m/z range of a spectrum, a map or an ion image. The fit takes the whole spectrum."},              \
    {"rt", PK_PARAM_RANGE, PK_FIGURE_FIELD(rt), .min = -1e9, .max = 1e9, .unit = "s",                           \
     .help = "The time range of a map, or that of the scans which are added up for `fit` molecules."},       \
    {"ms-level", PK_PARAM_INTEGER_RANGE, PK_FIGURE_FIELD(ms_level), .min = 1, .max = 100, .is_local = true,  \
     .help = "The MS level of those scans. Without it, it is 1."},                                           \
    {"mass", PK_PARAM_RANGE, PK_FIGURE_FIELD(mass), .max = 1e9, .unit = "Da",                                \
     .help = "The masses to show with `fit` molecules. Without it, they are where the signal is."},          \
    {"method", PK_PARAM_CHOICE, PK_FIGURE_FIELD(fit.method), .fallback = "nnls", .choices = PK_FIT_METHODS,     \
     .help = "How to deisotope the spectrum."},                                                              \
    PK_CHEMISTRY_PARAMS(offsetof(pk_figure_options, fit.chemistry)),                                         \
    {"charge", PK_PARAM_INTEGER_RANGE, PK_FIGURE_FIELD(fit.charge), .min = 1, .max = PK_MAX_CHARGE,             \
     .help = "The charges to list in the spectrum. Without it, they are as in deisotope."},                   \
    {"ion-q-value", PK_PARAM_REAL, PK_FIGURE_FIELD(fit.q_value), .min = 1e-9, .max = 1,                      \
     .help = "The share of false ions, or molecules, to allow. Without it, it is as in deisotope."},         \
    {"snr", PK_PARAM_REAL, PK_FIGURE_FIELD(fit.snr), .max = 1e9,                                                \
     .help = "The least signal-to-noise ratio. Without it, it is as in deisotope or pick."},                 \
    {"width", PK_PARAM_TOLERANCE, PK_FIGURE_FIELD(fit.width),                                                   \
     .help = "The peaks' full width at half height. Without it, it is estimated from the spectrum, along "   \
             "m/z."},                                                                                        \
    {"polarity", PK_PARAM_CHOICE, PK_FIGURE_FIELD(polarity), .fallback = "auto",                                \
     .choices = "auto|positive|negative",                                                                    \
     .help = "The sign of the ions of a spectrum or plate; auto takes the file's word, or else positive."},  \
    {"features", PK_PARAM_INPUT_FILES, PK_FIGURE_FIELD(features),                                               \
     .help = "A feature map for each run, with commas between. Without it, they are found as by features."}, \
    {"models", PK_PARAM_INPUT_FILE, PK_FIGURE_FIELD(models),                                                    \
     .help = "The plate's models, from 'calibrate --models'. Without it, calibrate's defaults are run."},    \
    {"known", PK_PARAM_INPUT_FILE, PK_FIGURE_FIELD(known),                                                      \
     .help = "A table of true m/z, to measure the plate's errors by. Without it, the masses that many "      \
             "spots share are used."},                                                                       \
    {"unit", PK_PARAM_TEXT, PK_FIGURE_FIELD(unit), .help = "The unit of the amounts of a standard addition."}
/* clang-format on */

/* One figure or report to make. */
typedef struct pk_subject {
    pk_job *job;
    const pk_figure_options *wanted;
    bool is_report;
    pk_figure_kind kind;
    bool is_list, is_deisotoped; /* the spectrum is a table of peaks; of ions */
    const char *const *inputs;
    size_t count;
    const char *output;
    pk_run_inputs runs; /* of a map, an alignment or identifications */
    pk_buffer warnings; /* that a report repeats, each with its NUL */
    pk_buffer lacking;  /* the characters that no font had */
    pk_arena arena;
} pk_subject;

typedef struct pk_figure_maker {
    pk_status (*make)(pk_subject *shown, pk_error *error);
    const char *extension;
    bool is_report;
} pk_figure_maker;

/* Makes one file of all inputs, or with `out-dir` one of each. */
pk_status pk_run_on_subjects(pk_job *job, pk_figure_maker maker, pk_error *error);

/* Sets the kind, by `kind` or else by a look at the first input. */
pk_status pk_choose_kind(pk_subject *shown, pk_error *error);

/* Whether the option has a bearing on this subject. */
bool pk_setting_applies(const pk_subject *shown, const pk_setting *entry);

#endif
