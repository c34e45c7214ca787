/* What every part of the search for one spectrum's ions is handed. */
#ifndef PK_DEISOTOPE_SEARCH_H
#define PK_DEISOTOPE_SEARCH_H

#include "chem/isotopes/isotope_model.h"
#include "core/cpu.h"
#include "core/memory.h"
#include "numeric/nnls/nonnegative.h"
#include "peakline/deisotope.h"
#include "signal/shape/shape.h"

typedef struct pk_ion_search {
    pk_arena *arena;   /* for what lasts as long as the spectrum */
    pk_arena *scratch; /* for what is given back soon */
    pk_isotope_model *isotopes;
    pk_cpu_level cpu;
    pk_polarity polarity;
    double carrier; /* what each charge adds to the mass */
    pk_loss loss;
    int min_charge, max_charge; /* of the ions that are listed; the range may be empty */
    bool charges_are_given, is_tandem;
    bool seeks_molecules; /* also among the envelopes of ions that are too faint, or too heavy, to be resolved
                           */
    double least_odds;    /* a pattern with less will not be listed, so its q-value need not be exact */
    pk_shape_trend trend;
    double widest_resolved; /* where peaks are wider, the profile itself is fitted */
} pk_ion_search;

/* The neutral mass of an ion, and back. */
static inline double pk_mass_at(const pk_ion_search *search, double mz, int charge)
{
    return pk_mass_without_carriers(mz, charge, search->carrier);
}

static inline double pk_mz_at(const pk_ion_search *search, double mass, int charge)
{
    return pk_mz_with_carriers(mass, charge, search->carrier);
}

/* Of an ion whose tallest peak has this neutral mass. */
static inline const pk_model_envelope *pk_ion_envelope(const pk_ion_search *search, double mass, int charge,
                                                       int variant)
{
    pk_isotope_model *model = search->isotopes;
    if (!model->is_uneven)
        return pk_envelope_around(model, mass);
    return pk_envelope_of_form(model, mass * model->traits.monoisotopic_share,
                               (pk_ion_form){variant, pk_potassium_of(model, charge, search->polarity)});
}

static inline int pk_most_charges_at(const pk_ion_search *search, double mz)
{
    const pk_class_traits *traits = &search->isotopes->traits;
    double most = mz < traits->any_charge_mz ? 2 + (mz - traits->second_charge_mz) / traits->mz_per_charge
                                             : traits->heaviest / mz;
    return (int)pk_max(pk_min(most, traits->most_charges), search->min_charge);
}

/* Isotope peaks closer than this many widths form one envelope, from which the charge cannot be read. */
#define PK_LEAST_ISOTOPE_SPACING 0.85

/* Whether a peak that is so many daltons wide holds all the isotopes of its ion. */
static inline bool pk_hides_isotopes(double width)
{
    return width * PK_LEAST_ISOTOPE_SPACING > 1;
}

/* Up to this charge, an unresolved envelope is lopsided enough to show it, as long as charge 1 is resolved.
 */
enum { PK_CHARGE_BY_SKEW = 3 };

/* In Da. Where peaks are wider, those of charge 3 pull each other's apex away, and only a fit to the profile
 * itself can measure them. */
#define PK_WIDEST_RESOLVED 0.22

/* Charges outside the range that is asked for stay in the model, as so much rarer. */
#define PK_UNLISTED_CHARGE_WEIGHT 0.1F

/* The prior probability of each charge, from how many of the spectrum's ions were `seen` to have it. */
void pk_estimate_charge_shares(const pk_ion_search *search, const float seen[PK_MAX_CHARGE + 2],
                               float shares[PK_MAX_CHARGE + 1]);

/* How far a maximum of smoothed noise typically stands above its valleys, in standard deviations. */
#define PK_USUAL_NOISE_MAXIMUM 2.2

/* The probability that noise alone made a peak that stands so many standard deviations above its valleys. */
double pk_noise_probability(double sigmas);

#endif
