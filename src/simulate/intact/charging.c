#include "simulate/intact/charging.h"

#include "core/model/range.h"

/* The standard deviation of the logarithm of one charge's abundance, around the smooth distribution. */
static const double ROUGHNESS = 0.1;
enum { MOST_DESORBED_CHARGES = 3 };

pk_charging pk_draw_charging(pk_ionisation ionisation, double mass, bool is_cross_linked, pk_random *random)
{
    pk_charging charging = {ionisation, mass, .top = 1, .seed = pk_random_bits(random)};
    double spread = 0;
    if (ionisation == PK_DESORBED) {
        /* Albumin shows as many doubly as singly charged ions, and insulin a tenth. */
        charging.doubly_charged = pk_min(mass / 7e4, 1.2) * pk_random_log_uniform(random, 0.6, 1.6);
    } else if (ionisation == PK_NATIVE) {
        charging.top = pk_rayleigh_charge(mass) * pk_random_uniform(random, 0.7, 0.98);
        spread = sqrt(charging.top) * pk_random_uniform(random, 0.17, 0.28);
    } else {
        /* An unfolded chain takes charges nearly in proportion to its length. */
        double mz = is_cross_linked ? pk_random_uniform(random, 2600, 3100)
                                    : pk_random_uniform(random, 800, 1400) * pow(mass / 2e4, 0.1);
        charging.top = pk_max(mass / mz, 1);
        spread = charging.top * pk_random_uniform(random, 0.09, 0.17);
    }
    double skew = pk_random_log_uniform(random, 0.75, 1.3);
    charging.below = spread * skew;
    charging.above = spread / skew;
    if (ionisation == PK_DENATURED && !is_cross_linked && pk_random_uniform(random, 0, 1) < 0.25) {
        charging.second_top = charging.top * pk_random_uniform(random, 0.5, 0.65);
        charging.second_share = pk_random_uniform(random, 0.15, 0.6);
    }
    return charging;
}

pk_charging pk_charging_of_form(pk_charging protein, double mass, int cations, pk_random *random)
{
    /* In standard deviations of the distribution. Salt stays on the ions of low charge. */
    static const double SCATTER = 0.1, PER_CATION = -0.1;
    double growth = pow(mass / protein.mass, protein.ionisation == PK_DENATURED ? 0.8 : 0.5);
    double shift = SCATTER * pk_random_normal(random) + PER_CATION * cations;
    pk_charging form = protein;
    form.mass = mass;
    if (protein.ionisation == PK_DESORBED) {
        /* A cluster that forms in the plume has one charge. */
        form.doubly_charged *= mass > 1.5 * protein.mass ? 0 : exp(shift);
        return form;
    }
    form.top = pk_max(growth * (protein.top + shift * protein.below), 1);
    form.second_top *= growth;
    form.below *= sqrt(growth);
    form.above *= sqrt(growth);
    return form;
}

int pk_highest_charge(const pk_charging *charging)
{
    return charging->ionisation == PK_DESORBED ? MOST_DESORBED_CHARGES
                                               : (int)ceil(charging->top + 4 * charging->above);
}

static double bell(double distance, double scatter)
{
    return exp(-pow(distance / scatter, 2) / 2);
}

double pk_charge_abundance(const pk_charging *charging, int charge)
{
    double smooth;
    if (charging->ionisation == PK_DESORBED)
        smooth = pow(charging->doubly_charged, charge - 1) / (charge > 2 ? 4 : 1);
    else
        smooth = bell(charge - charging->top, charge < charging->top ? charging->below : charging->above) +
                 charging->second_share * bell(charge - charging->second_top, charging->below / 2);
    pk_random own = {charging->seed + (uint64_t)charge};
    return smooth * exp(ROUGHNESS * pk_random_normal(&own));
}
