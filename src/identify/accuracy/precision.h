/* How precise the m/z values of tandem spectra are, judged without any match. */
#ifndef PK_IDENTIFY_ACCURACY_PRECISION_H
#define PK_IDENTIFY_ACCURACY_PRECISION_H

#include "identify/tandem/query.h"

/* From the text of an instrument configuration, or a Thermo filter string. Either may be NULL. */
pk_analyser_kind pk_analyser_named(const char *analyser, const char *filter);

/* The tolerance that suits the fragments of one of the queries' analysers. Their values decide where they
 * can, since files name the wrong analyser or none. */
pk_tolerance pk_usual_fragment_tolerance(const pk_queries *queries, size_t analyser);
/* Likewise for the precursors. */
pk_tolerance pk_usual_precursor_tolerance(const pk_queries *queries);

#endif
