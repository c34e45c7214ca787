#include "calibrate/correction.h"

#include "core/model/range.h"

#include <math.h>

double pk_correction_size(pk_correction correction)
{
    return hypot(pk_correction_at(correction, PK_USUAL_MZ),
                 PK_USUAL_MZ_SPREAD * (correction.c1 + 2 * correction.c2 * PK_USUAL_MZ));
}

/* Equation 11 of Wolski et al. 2005. Terms in c2 squared, which are below 1e-4 Da, are left out. */
pk_correction pk_compose(pk_correction first, pk_correction second)
{
    double scale = 1 + first.c1;
    return (pk_correction){first.c0 + pk_correction_at(second, first.c0),
                           first.c1 + (second.c1 + 2 * second.c2 * first.c0) * scale,
                           first.c2 * (1 + second.c1) + second.c2 * scale * scale};
}

pk_correction pk_invert(pk_correction correction)
{
    return (pk_correction){-correction.c0 / (1 + correction.c1), -correction.c1 / (1 + correction.c1), 0};
}

double pk_mass_curve_position(const pk_mass_curve *curve, double mz)
{
    return pk_clamp((mz - curve->low) / (curve->high - curve->low), 0, 1) * (PK_CURVE_NODES - 1);
}

double pk_mass_curve_at(const pk_mass_curve *curve, double mz)
{
    if (curve->high <= curve->low)
        return 0;
    double position = pk_mass_curve_position(curve, mz);
    int node = (int)pk_min(position, PK_CURVE_NODES - 2);
    return curve->values[node] + (position - node) * (curve->values[node + 1] - curve->values[node]);
}

double pk_corrected_mz(const pk_mass_curve *curve, pk_correction correction, double mz)
{
    double straightened = mz + pk_mass_curve_at(curve, mz);
    return straightened + pk_correction_at(correction, straightened);
}
