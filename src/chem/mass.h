/* Between neutral masses and m/z. This is the one place where the proton's sign is decided. */
#ifndef PK_CHEM_MASS_H
#define PK_CHEM_MASS_H

#include "peakline/base.h"

/* CODATA 2018. */
#define PK_PROTON 1.007276466621
/* Carbon-13 less carbon-12: the distance between the first two isotope peaks, to within a millidalton. */
#define PK_CARBON_13_SHIFT 1.00335483507
/* What each charge adds to the mass of an ion. Unknown polarity counts as positive. */
static inline double pk_charge_mass(pk_polarity polarity)
{
    return polarity == PK_NEGATIVE ? -PK_PROTON : PK_PROTON;
}

/* `charge` is above 0 in either polarity. */
static inline double pk_neutral_mass(double mz, int charge, pk_polarity polarity)
{
    return (mz - pk_charge_mass(polarity)) * charge;
}

static inline double pk_ion_mz(double mass, int charge, pk_polarity polarity)
{
    return mass / charge + pk_charge_mass(polarity);
}

#endif
