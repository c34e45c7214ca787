/* Decoys tell whether a peak is chance. They cannot tell whether an ion that is there has merged with
 * another, so that its value would be wrong. */
#ifndef PK_QUANTIFY_TRANSFER_INTERFERENCE_H
#define PK_QUANTIFY_TRANSFER_INTERFERENCE_H

#include "quantify/remeasure/target.h"

/* Whether the peak has the m/z, pattern, shape and width of the target alone, as far as its height lets these
 * be known. `precision` is how far a strong ion's m/z may be off. */
bool pk_is_clean_peak(const pk_target *target, const pk_measurement *peak, pk_tolerance precision);

#endif
