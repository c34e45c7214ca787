/* How the ions of a protein are spread over charge. */
#ifndef PK_SIMULATE_INTACT_CHARGING_H
#define PK_SIMULATE_INTACT_CHARGING_H

#include "core/random.h"

#include <math.h>

/* Electrospray from acid and organic solvent, or from a neutral buffer; and MALDI or SELDI. */
typedef enum pk_ionisation { PK_DENATURED, PK_NATIVE, PK_DESORBED } pk_ionisation;

/* Of one protein. Its forms share it. */
typedef struct pk_charging {
    pk_ionisation ionisation;
    double mass;
    double top, below, above;        /* the commonest charge, and the standard deviation to either side */
    double second_top, second_share; /* of a more compact conformation */
    double doubly_charged;           /* in MALDI, against the singly charged ions */
    uint64_t seed;                   /* of the scatter from charge to charge */
} pk_charging;

/* The most charges that a droplet of water as large as the protein holds (de la Mora 2000). */
static inline double pk_rayleigh_charge(double mass)
{
    return 0.0778 * sqrt(mass);
}

/* Disulphide bonds keep a protein that `is_cross_linked` from unfolding in full. */
pk_charging pk_draw_charging(pk_ionisation ionisation, double mass, bool is_cross_linked, pk_random *random);

/* The same for another form of the protein, which differs a little. */
pk_charging pk_charging_of_form(pk_charging protein, double mass, int cations, pk_random *random);

/* Beyond it there are no ions. */
int pk_highest_charge(const pk_charging *charging);
/* About 1 at the top. */
double pk_charge_abundance(const pk_charging *charging, int charge);

#endif
