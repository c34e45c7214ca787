/* The features of a peptide-spectrum match (PSM) that rescoring uses. */
#ifndef PK_IDENTIFY_TANDEM_PSM_FEATURES_H
#define PK_IDENTIFY_TANDEM_PSM_FEATURES_H

#include "identify/tandem/score.h"
#include "identify/tandem/settings.h"

enum {
    /* Small counts, of which true and false matches have different shares. */
    PK_PSM_ISOTOPE, /* from the lowest that was searched */
    PK_PSM_MISSED_CLEAVAGES,
    PK_PSM_VARIABLE_MODS,
    PK_PSM_UNSPECIFIC_ENDS,
    PK_PSM_CHARGE,
    PK_PSM_SURVEY, /* 0 for a precursor of the survey scans, 1 for the file's alone, 2 for a co-isolated ion
                    */
    PK_PSM_DISCRETE_FEATURES,

    PK_PSM_MASS_ERROR = PK_PSM_DISCRETE_FEATURES, /* in tolerances, with its sign */
    PK_PSM_E_SCORE,                               /* minus the logarithm of the expectation value */
    PK_PSM_DELTA_SCORE,                           /* that, less the best other sequence's */
    PK_PSM_PRIOR,     /* the log-odds from the counts, the length and the mass error */
    PK_PSM_RETENTION, /* the log-odds from the retention time */
    PK_PSM_ENGINE_SCORE,
    PK_PSM_LENGTH,
    PK_PSM_PURITY,
    PK_PSM_LOSSES,
    PK_PSM_MATCHED_INTENSITY,
    PK_PSM_BOND_COVERAGE,
    PK_PSM_LONGEST_SERIES,
    PK_PSM_FRAGMENT_ERROR,
    PK_PSM_FEATURES
};

/* Gives each match of one run the features that its spectrum tells. `details` has one for each, or is NULL.
 */
pk_status pk_measure_psm_features(const pk_search_settings *settings, const pk_score_details *details,
                                  pk_match_set *set, pk_error *error);
/* Adds those that need the matches' proteins. */
pk_status pk_measure_digestion(const pk_digestion *digestion, pk_match_set *set, pk_error *error);

#endif
