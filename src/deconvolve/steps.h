/* The differences of mass between the forms of one molecule. */
#ifndef PK_DECONVOLVE_STEPS_H
#define PK_DECONVOLVE_STEPS_H

#include "deconvolve/molecule.h"

typedef enum pk_step_direction {
    PK_ADDED,  /* to the bare molecule, as a cation is */
    PK_LOST,   /* from it */
    PK_EITHER, /* the strongest form counts as the molecule */
    PK_BOUND,  /* a lipid: added; but a regular series of it is a disc, which has no bare form */
} pk_step_direction;

typedef struct pk_step {
    char name[24];
    double mass, average_mass;
    pk_step_direction direction;
    int most_at_once; /* between two forms with none listed between them */
    double prior;     /* that a molecule shows it, beside those of the other steps */
    bool is_regular;  /* the spectrum shows a series of it */
} pk_step;

enum { PK_MOST_STEPS = 32 };

typedef struct pk_step_list {
    int count;
    pk_step items[PK_MOST_STEPS];
} pk_step_list;

/* The usual ones. */
void pk_list_steps(pk_ion_source source, pk_step_list *steps);

/* What was measured of its mass, and the standard deviation of that. */
static inline double pk_measured_mass(const pk_molecule *molecule)
{
    return molecule->resolved ? molecule->mass : molecule->average_mass;
}

double pk_mass_scatter(const pk_molecule *molecule);

/* Looks for evenly spaced masses among the strongest molecules. Their step is marked as regular, and added if
 * it is no usual one. `by_intensity` has the strongest first. */
void pk_find_regular_step(pk_molecule *const *by_intensity, size_t count, pk_step_list *steps);

#endif
