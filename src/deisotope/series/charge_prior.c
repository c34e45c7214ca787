#include "deisotope/series/charge_prior.h"

#include "numeric/student.h"

/* Lighter molecules have too few charges for a series. */
static const double LEAST_MASS = 2000;
/* The forms of one molecule have much the same distribution over charge, but for this share of them. */
static const double UNGUIDED_SHARE = 0.2;
/* This share of them continue a regular step, to within so many widths. */
static const double REGULAR_SHARE = 0.3, STEP_SCATTER = 0.12;

pk_prior_knowledge pk_knowledge_of(const pk_ion_search *search)
{
    static const double ANY_MASS = 1e4;
    /* Other charges than those asked for are fitted too, unless a list of ions has no room for a series. */
    bool is_capped = (search->max_charge <= PK_CHARGE_BY_SKEW && !search->seeks_molecules) ||
                     (search->is_tandem && search->max_charge < PK_MAX_CHARGE);
    return (pk_prior_knowledge){.search = search,
                                .max_charge = is_capped ? search->max_charge : PK_MAX_SERIES_CHARGE,
                                .width_per_root = PK_FWHM_PER_SIGMA *
                                                  pk_envelope_scatter(search->isotopes, ANY_MASS) /
                                                  sqrt(ANY_MASS)};
}

bool pk_may_hold_charge(const pk_prior_knowledge *knowledge, const pk_unresolved *peak, int charge)
{
    static const double WIDTH_ERROR = 1.5;
    double mass = pk_mass_at(knowledge->search, peak->mz, charge), width = peak->width * charge;
    return mass > 0 && pk_hides_isotopes(width) &&
           knowledge->width_per_root * sqrt(mass) < WIDTH_ERROR * width;
}

/* All orders of magnitude are alike. But a folded molecule carries no more than 0.078 charges times the root
 * of its mass (the Rayleigh limit of its droplet; de la Mora 2000, Anal. Chim. Acta 406, 93), and few
 * unfolded chains are heavier than a third of a megadalton. */
static double usual_share(const pk_ion_search *search, double mass, int charge)
{
    static const double HEAVIEST_CHAIN = 330e3, RAYLEIGH = 0.078, EXCESS_SCATTER = 0.05;
    bool is_unasked = search->charges_are_given &&
                      (charge < search->min_charge || pk_min(charge, PK_MAX_CHARGE) > search->max_charge);
    double excess = mass > HEAVIEST_CHAIN ? pk_clamp(charge / (RAYLEIGH * sqrt(mass)) - 1, 0, 0.5) : 0;
    return pk_gaussian(excess / EXCESS_SCATTER) * (is_unasked ? PK_UNLISTED_CHARGE_WEIGHT : 1) /
           (4.0 * charge);
}

/* In Da: how far apart the forms of a molecule usually are. */
static double reach_of(const pk_charge_series *series)
{
    return pk_max(0.005 * series->mass, 10 * series->width);
}

static bool is_relative(const pk_charge_series *series, const pk_unresolved *seed, double mass, int charge)
{
    return fabs(mass - series->mass) < 8 * reach_of(series) && charge >= series->lowest &&
           charge <= series->highest && series->members[charge - series->lowest].peak != seed &&
           fabs(mass - series->mass) > series->width / 2;
}

/* By how much it raises the prior if the mass continues the step between `nearest` and another series. */
static double regular_gain(const pk_prior_knowledge *knowledge, const pk_charge_series *nearest, double mass)
{
    double scatter = STEP_SCATTER * nearest->width, step = mass - nearest->mass, density = 0;
    for (size_t i = 0; i < knowledge->known_count; i++) {
        const pk_charge_series *other = &knowledge->known[i];
        double off = pk_min(fabs(other->mass - (mass + step)), fabs(other->mass - (nearest->mass - step)));
        if (off < 4 * scatter)
            density =
                pk_max(density, (1 - other->error_probability) * pk_student_density(off / scatter) / scatter);
    }
    return 1 - REGULAR_SHARE + REGULAR_SHARE * density * 2 * fabs(step);
}

static pk_charge_prior find_relatives(const pk_prior_knowledge *knowledge, const pk_unresolved *seed,
                                      double mass, int charge, double *relatives)
{
    const pk_charge_series *guide = NULL;
    double best = 0;
    *relatives = 0;
    for (size_t i = 0; i < knowledge->known_count; i++) {
        const pk_charge_series *series = &knowledge->known[i];
        if (!is_relative(series, seed, mass, charge))
            continue;
        double nearness =
                   (1 - series->error_probability) * exp(-fabs(mass - series->mass) / reach_of(series)),
               worth = nearness * sqrt(series->members[charge - series->lowest].height);
        *relatives = pk_min(*relatives + nearness, 2);
        guide = worth > best ? series : guide;
        best = pk_max(best, worth);
    }
    double gain = guide ? regular_gain(knowledge, guide, mass) : 1, share = guide ? *relatives * gain : 0;
    return (pk_charge_prior){UNGUIDED_SHARE * share, (1 - UNGUIDED_SHARE) * share, gain, guide};
}

/* The odds that the seed is a multimer of a known series, at a charge where that one has no member. */
static double multimer_odds(const pk_prior_knowledge *knowledge, const pk_unresolved *seed, double mass,
                            int charge)
{
    static const double SHARE = 0.1, SCATTER = 0.25, HEIGHT_RANGE = 6;
    enum { MOST_SUBUNITS = 4, MOST_MONOMERS = 8 };
    double scatter = SCATTER * seed->width * charge, density = 0;
    for (size_t i = 0; i < knowledge->known_count && i < MOST_MONOMERS && !seed->claimed; i++) {
        const pk_charge_series *monomer = &knowledge->known[i];
        double subunits = rint(mass / monomer->mass), off = (mass - subunits * monomer->mass) / scatter;
        if (subunits >= 2 && subunits <= MOST_SUBUNITS && charge % (int)subunits && fabs(off) < 4)
            density += (1 - monomer->error_probability) * pk_student_density(off) / scatter / (subunits - 1);
    }
    return SHARE * density * charge / (HEIGHT_RANGE * seed->chance_density);
}

void pk_set_charge_priors(const pk_prior_knowledge *knowledge, const pk_unresolved *seed,
                          pk_charge_prior *priors)
{
    double total = 1, relatives;
    for (int charge = 1; charge <= knowledge->max_charge; charge++) {
        double mass = pk_mass_at(knowledge->search, seed->mz, charge);
        priors[charge] = (pk_charge_prior){0};
        if (charge == 1 || mass < LEAST_MASS || !pk_may_hold_charge(knowledge, seed, charge))
            continue;
        priors[charge] = find_relatives(knowledge, seed, mass, charge, &relatives);
        double usual = usual_share(knowledge->search, mass, charge),
               multimer = pk_min(multimer_odds(knowledge, seed, mass, charge), 1);
        priors[charge].by_step *= 1 + multimer / (usual + priors[charge].unguided + priors[charge].guided);
        priors[charge].unguided += usual + multimer;
        total += relatives;
    }
    for (int charge = 1; charge <= knowledge->max_charge; charge++) {
        priors[charge].guided *= knowledge->odds / total;
        priors[charge].unguided *= knowledge->odds / total;
    }
}
