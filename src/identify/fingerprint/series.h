/* Peaks that lie a variable modification apart, as the hydroxylated forms of a collagen peptide do, are no
 * independent evidence: a peptide that fits one of them by chance fits the others with its other forms. */
#ifndef PK_IDENTIFY_FINGERPRINT_SERIES_H
#define PK_IDENTIFY_FINGERPRINT_SERIES_H

#include "identify/fingerprint/score.h"

/* Copies the peaks, which are in order of mass, to `kept`, but of such a series only the strongest and its
 * strongest neighbour. Of those two the more modified comes directly after the other, and `is_second`.
 * Returns their number. */
size_t pk_thin_series(const pk_peptide_space *space, const pk_searched_mass *peaks, size_t count,
                      pk_tolerance tolerance, pk_searched_mass *kept);

#endif
