/* The options of a search, for the stages that run one. */
#ifndef PK_RUN_SEARCH_SEARCH_OPTIONS_H
#define PK_RUN_SEARCH_SEARCH_OPTIONS_H

#include "run/digest_options.h"
#include "run/search/plan.h"

typedef struct pk_search_options {
    pk_digest_options digest;
    int precursors, acquisition, ions, memory;
    const char *fasta, *decoy_tag, *executable;
    pk_tolerance precursor_tolerance, fragment_tolerance;
    pk_range length, charge, isotopes;
    bool semi_specific, chimeric;
} pk_search_options;

/* NOLINTNEXTLINE(bugprone-macro-parentheses): a designator cannot stand in parentheses */
#define PK_SEARCH_FIELD(base, name) .offset = (base) + offsetof(pk_search_options, name)

/* Entries for a parameter table whose struct has a pk_search_options at `base`. */
/* clang-format off */
#define PK_SEARCH_PARAMS(base)                                                                               \
    {"fasta", PK_PARAM_INPUT_FILE, PK_SEARCH_FIELD(base, fasta),                                             \
     .is_list = true,                                                                                        \
     .help = "The proteins, which all engines but Mascot need. Decoys are made unless the file has some."},  \
    {"precursor-tol", PK_PARAM_TOLERANCE, PK_SEARCH_FIELD(base, precursor_tolerance),                        \
     .fallback = "auto", .choices = "auto",                                                                  \
     .help = "How far a precursor's mass may be from a peptide's. auto measures the errors in a first pass, " \
             "and corrects their offset and drift."},                                                        \
    {"fragment-tol", PK_PARAM_TOLERANCE, PK_SEARCH_FIELD(base, fragment_tolerance),                          \
     .fallback = "auto", .choices = "auto",                                                                  \
     .help = "How far a peak may be from a fragment's m/z. auto does as for precursors, for each analyser."}, \
    {"precursors", PK_PARAM_CHOICE, PK_SEARCH_FIELD(base, precursors),                                       \
     .fallback = "survey", .choices = "survey|file",                                                         \
     .help =                                                                                                 \
         "Whether to try the monoisotopic m/z and charge that the survey scans show, beside the file's, or " \
         "the file's alone."},                                                                               \
    {"chimeric", PK_PARAM_FLAG, PK_SEARCH_FIELD(base, chimeric),                                             \
     .help = "Also search for up to two other ions of each isolation window, with q-values of their own."},  \
    {"acquisition", PK_PARAM_CHOICE, PK_SEARCH_FIELD(base, acquisition),                                     \
     .fallback = "auto", .choices = "auto|dependent",                                                        \
     .help = "auto refuses a run whose isolation windows show it to be data-independent; dependent searches " \
             "any."},                                                                                        \
    PK_DIGEST_PARAMS((base) + offsetof(pk_search_options, digest), "2"),                                     \
    {"semi-specific", PK_PARAM_FLAG, PK_SEARCH_FIELD(base, semi_specific),                                   \
     .help = "Let one end of a peptide be anywhere."},                                                       \
    {"length", PK_PARAM_INTEGER_RANGE, PK_SEARCH_FIELD(base, length),                                        \
     .fallback = "6:50", .min = 2, .max = PK_MAX_PEPTIDE,                                                    \
     .unit = "residues", .help = "The lengths of the peptides."},                                            \
    {"charge", PK_PARAM_INTEGER_RANGE, PK_SEARCH_FIELD(base, charge),                                        \
     .fallback = "2:3", .min = 1,                                                                            \
     .max = PK_MAX_PRECURSOR_CHARGE,                                                                         \
     .help =                                                                                                 \
         "The charges to try where the file gives none. 1 is added if all peaks lie below the precursor."},  \
    {"isotope-errors", PK_PARAM_INTEGER_RANGE, PK_SEARCH_FIELD(base, isotopes),                              \
     .fallback = "0:1", .min = -1, .max = 3,                                                                 \
     .help = "The isotope peaks that the instrument may have taken for the monoisotopic one."},              \
    {"ions", PK_PARAM_CHOICE, PK_SEARCH_FIELD(base, ions),                                                   \
     .fallback = "auto", .choices = "auto|by|cz|bcyz",                                                       \
     .help = "The fragment series. auto takes c and z after ETD and ECD, all four after EThcD, ETciD and "   \
             "EAD, and b and y otherwise."},                                                                 \
    {"decoy-tag", PK_PARAM_TEXT, PK_SEARCH_FIELD(base, decoy_tag),                                           \
     .help = "What the names of decoys start or end with. Without it, DECOY_, rev_, _REVERSED and the like " \
             "are recognised."},                                                                             \
    {"memory", PK_PARAM_INTEGER, PK_SEARCH_FIELD(base, memory),                                              \
     .fallback = "4096", .min = 1, .max = 1 << 24, .unit = "MB",                                             \
     .help = "The most memory that the built-in engine may use."},                                           \
    {"executable", PK_PARAM_TEXT, PK_SEARCH_FIELD(base, executable),                                         \
     .help = "The program of Comet or X!Tandem. Without it, the PATH is searched."}
/* clang-format on */

/* In the order builtin, comet, xtandem, mascot. */
const pk_engine *pk_engine_numbered(int number);

/* A plan for the best match of each spectrum. It borrows from the options and from `mascot`. */
pk_status pk_plan_search(const pk_job *job, const pk_search_options *wanted, const pk_engine *engine,
                         const pk_mascot_options *mascot, pk_search_plan *plan, pk_error *error);

#endif
