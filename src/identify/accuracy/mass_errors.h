/* The errors of m/z that a confident match reveals. */
#ifndef PK_IDENTIFY_ACCURACY_MASS_ERRORS_H
#define PK_IDENTIFY_ACCURACY_MASS_ERRORS_H

#include "identify/accuracy/drift.h"
#include "identify/tandem/query.h"

/* Fewer matches do not show their scatter. */
enum { PK_LEAST_CALIBRANTS = 5 };

/* A zeroed struct is empty. */
typedef struct pk_precursor_errors {
    pk_mass_errors direct, to_nearest_isotope;
} pk_precursor_errors;

/* `mass` is that of the match's peptide. */
pk_status pk_add_precursor_error(pk_precursor_errors *errors, const pk_match *match, double mass,
                                 pk_error *error);
/* An accurate precursor may be any isotope peak. One of an ion trap is as far off as it seems. */
pk_status pk_fit_precursor_drift(const pk_precursor_errors *errors, pk_drift *drift, pk_error *error);
void pk_precursor_errors_free(pk_precursor_errors *errors);

/* For each singly charged fragment, the strongest of the query's reduced peaks within its tolerance. */
pk_status pk_add_fragment_errors(pk_mass_errors *errors, const pk_query *query, const pk_ladder *ladder,
                                 pk_error *error);

#endif
