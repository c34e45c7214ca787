/* What labels add to `quantify`: channels, modifications for the search, and the steps that fill the
 * channels. */
#ifndef PK_RUN_LABELS_LABELLED_STUDY_H
#define PK_RUN_LABELS_LABELLED_STUDY_H

#include "quantify/labels/multiplets.h"
#include "run/labels/reporter_table.h"
#include "run/quantify/quantitation.h"
#include "run/search/search_options.h"

typedef struct pk_label_options {
    const char *labels, *impurities;
    int kit, most_sites;
    double min_purity;
    double q_value; /* the highest of a multiplet without a peptide */

    /* Made from those by pk_set_up_labels. */
    pk_mass_labels parsed;
    pk_reporter_request request;
    const char *names[PK_MOST_LABELS];
} pk_label_options;

#define PK_LABEL_AT(base, name) ((base) + offsetof(pk_label_options, name))

/* Entries for a parameter table whose struct has a pk_label_options at `base`. */
/* clang-format off */
#define PK_MASS_LABEL_PARAMS(base)                                                                           \
    {"labels", PK_PARAM_TEXT, .offset = PK_LABEL_AT(base, labels), .is_list = true, .is_local = true,        \
     .help = "The label of each sample in a run, such as dimethyl0,dimethyl6 or Lys0+Arg0,Lys8+Arg10 or "    \
             "icat0,icat9 or 16O,18O."},                                                                     \
    {"max-sites", PK_PARAM_INTEGER, .offset = PK_LABEL_AT(base, most_sites), .fallback = "4", 1,             \
     PK_MOST_SITES, .help = "The most labelled sites of a peptide that is not identified."}
#define PK_REPORTER_PARAMS(base)                                                                             \
    {"reporters", PK_PARAM_CHOICE, .offset = PK_LABEL_AT(base, kit), .choices = PK_REPORTER_KITS,            \
     .help = "The isobaric kit that the samples of a run were labelled with."},                              \
    {"impurities", PK_PARAM_INPUT_FILE, .offset = PK_LABEL_AT(base, impurities),                             \
     .help = "The data sheet of that kit's lot, as a table: a row for each reagent, and percentages under "  \
             "-2, -1, +1, +2 or -13C, +15N and so on. Without it, the reporters are not corrected."}
#define PK_LABEL_PARAMS(base)                                                                                \
    PK_MASS_LABEL_PARAMS(base), PK_REPORTER_PARAMS(base),                                                    \
    {"min-purity", PK_PARAM_REAL, .offset = PK_LABEL_AT(base, min_purity), .fallback = "0.5", 0, 1,          \
     .help = "Use the reporters of a spectrum only if its precursor has this share of the isolation "        \
             "window, and this share of its SPS ions are fragments of its peptide."}
/* clang-format on */

/* Each fills its part of the options, whose parameter has been given. */
pk_status pk_resolve_mass_labels(pk_label_options *options, pk_error *error);
pk_status pk_resolve_reporters(pk_label_options *options, pk_error *error);

/* Before the samples are laid out: gives the study its channels, and the search their modifications. Without
 * labels it does nothing. */
pk_status pk_set_up_labels(pk_job *job, pk_label_options *options, pk_search_options *search,
                           pk_quantitation *study, pk_error *error);

/* In place of aligning, linking and naming: an ion for each precursor of each run, with the summed reporters
 * of its matches. */
pk_status pk_quantify_reporters(pk_job *job, const pk_label_options *options, pk_quantitation *study,
                                pk_error *error);
/* Whether its condition says that it is the same in all mixtures. */
bool pk_is_reference(const pk_quantified_sample *sample);
/* After pk_normalise_samples: brings each precursor to one level in all mixtures. */
pk_status pk_bridge_mixtures(pk_job *job, pk_quantitation *study, pk_error *error);

/* Before pk_settle_ions: replaces the ions by one for each labelled peptide and charge, named without its
 * label, and measures all its forms in each run that has one of them. */
pk_status pk_quantify_forms(pk_job *job, const pk_label_options *options, pk_quantitation *study,
                            pk_error *error);
/* Its last part: rows for the pairs and triplets among the other features. */
pk_status pk_add_unnamed_multiplets(pk_job *job, const pk_label_options *options, pk_quantitation *study,
                                    pk_error *error);

/* After pk_settle_ions, as normalisation would make a sample of what strays into an unused channel. */
pk_status pk_flag_faint_channels(pk_job *job, pk_quantitation *study, pk_error *error);

#endif
