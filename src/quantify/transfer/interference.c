#include "quantify/transfer/interference.h"

#include <math.h>

/* For a strong ion. Averagine fits nearly any peptide better than the first, and a Gaussian fits a peak with
 * a long tail better than the second. */
static const double LEAST_PATTERN = 0.95, LEAST_SHAPE = 0.85, MOST_WIDENING = 1.5;

bool pk_is_clean_peak(const pk_target *target, const pk_measurement *peak, pk_tolerance precision)
{
    /* Each allowance grows towards the detection limit, where it is three times a strong ion's. */
    double slack = 1 + 2 / pk_max(peak->signal_to_limit, 1);
    return fabs(peak->mz - target->mz) <= slack * pk_tolerance_at(precision, target->mz) &&
           1 - peak->pattern <= slack * (1 - LEAST_PATTERN) && 1 - peak->shape <= slack * (1 - LEAST_SHAPE) &&
           peak->fwhm / target->fwhm - 1 <= slack * (MOST_WIDENING - 1);
}
