#include "identify/accuracy/mass_errors.h"

#include "chem/mass.h"

#include <math.h>
#include <stdlib.h>

pk_status pk_add_precursor_error(pk_precursor_errors *errors, const pk_match *match, double mass,
                                 pk_error *error)
{
    int charge = abs(match->charge);
    double excess = match->mz - pk_ion_mz(mass, charge, match->charge < 0 ? PK_NEGATIVE : PK_POSITIVE);
    pk_mass_error one = {match->rt, match->mz, excess, errors->direct.count};
    PK_TRY(pk_mass_errors_add(&errors->direct, one, error));
    one.error = remainder(excess, PK_CARBON_13_SHIFT / charge);
    return pk_mass_errors_add(&errors->to_nearest_isotope, one, error);
}

pk_status pk_fit_precursor_drift(const pk_precursor_errors *errors, pk_drift *drift, pk_error *error)
{
    PK_TRY(pk_fit_drift(&errors->to_nearest_isotope, drift, error));
    return drift->is_coarse ? pk_fit_drift(&errors->direct, drift, error) : PK_OK;
}

void pk_precursor_errors_free(pk_precursor_errors *errors)
{
    free(errors->direct.items);
    free(errors->to_nearest_isotope.items);
}

static pk_status add_fragment(pk_mass_errors *errors, const pk_query *query, double mass, pk_error *error)
{
    double mz = pk_ion_mz(mass, 1, query->polarity), width = pk_tolerance_at(query->tolerance, mz);
    for (const pk_query_peak *peak = query->peaks; peak < query->peaks + query->peak_count; peak++)
        if (fabs(peak->mz - mz) <= width)
            return pk_mass_errors_add(
                errors, (pk_mass_error){query->rt, peak->mz, peak->mz - mz, query->spectrum}, error);
    return PK_OK;
}

pk_status pk_add_fragment_errors(pk_mass_errors *errors, const pk_query *query, const pk_ladder *ladder,
                                 pk_error *error)
{
    for (int bond = 1; bond < ladder->length; bond++) {
        PK_TRY(add_fragment(errors, query, pk_c_terminal_fragment(ladder, bond, query->series), error));
        if (bond > 1)
            PK_TRY(add_fragment(errors, query, pk_n_terminal_fragment(ladder, bond, query->series), error));
    }
    return PK_OK;
}
