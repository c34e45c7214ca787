/* The digests of a protein mixture in two conditions, with set ratios between them. */
#ifndef PK_SIMULATE_EXPERIMENT_MIXTURE_H
#define PK_SIMULATE_EXPERIMENT_MIXTURE_H

#include "chem/peptides/peptidoform.h"
#include "chem/peptides/protein.h"
#include "core/memory.h"
#include "simulate/simulate.h"

enum { PK_SIMULATED_CONDITIONS = 2 };

typedef struct pk_mixture_recipe {
    const pk_protein *proteins; /* they outlive the mixture */
    size_t protein_count, wanted;
    const double *ratios; /* of the second condition to the first; most proteins have the first of these */
    size_t ratio_count;
    double absent; /* the share of the proteins that one condition lacks */
} pk_mixture_recipe;

typedef struct pk_mixture_ion {
    pk_peptidoform form;
    const char *peptide, *protein; /* ProForma; the first protein that has it, or "" */
    int charge;
    double place;                           /* in the gradient, from 0 to 1 */
    double height[PK_SIMULATED_CONDITIONS]; /* the sum of its isotope peaks, at the apex */
} pk_mixture_ion;

/* A zeroed struct is empty. */
typedef struct pk_mixture {
    pk_mod_rules rules;
    pk_mixture_ion *ions;
    size_t count, capacity;
    pk_arena strings;
} pk_mixture;

/* Of the simulation it takes the seed, the m/z range and the lowest height. Free it even after a failure. */
pk_status pk_draw_mixture(const pk_simulation *simulation, const pk_mixture_recipe *recipe,
                          pk_mixture *mixture, pk_error *error);
void pk_mixture_free(pk_mixture *mixture);

#endif
