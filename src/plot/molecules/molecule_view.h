/* A deconvolved spectrum, and the ranges of it that are worth showing. */
#ifndef PK_PLOT_MOLECULES_MOLECULE_VIEW_H
#define PK_PLOT_MOLECULES_MOLECULE_VIEW_H

#include "deconvolve/molecule.h"
#include "plot/draw/panel.h"

typedef struct pk_molecule_view {
    pk_points points, mass_spectrum;
    bool is_centroided;
    pk_polarity polarity;
    const pk_molecule *molecules; /* the strongest first */
    size_t count;
    pk_range mz, mass; /* an infinite end is chosen by the signal */
} pk_molecule_view;

/* What it was measured at: its monoisotopic mass, or its average mass if the isotopes are unresolved. */
static inline double pk_measured_mass(const pk_molecule *molecule)
{
    return molecule->resolved ? molecule->mass : molecule->average_mass;
}

/* With as many decimals as its width warrants. */
pk_phrase pk_say_mass(const pk_molecule *molecule);

/* Where its peaks lie along the mass. */
pk_range pk_mass_extent(const pk_molecule *molecule);

/* Molecules that lie close together along the mass, as the forms of one protein do. */
typedef struct pk_family {
    pk_range mass; /* with a margin */
    double intensity;
    const pk_molecule *strongest;
} pk_family;

typedef struct pk_family_list {
    pk_family *items; /* the strongest first */
    size_t count;
    double intensity;
} pk_family_list;

/* Of the molecules within the view's masses that are not faint. Memory comes from the arena. */
pk_status pk_find_families(const pk_molecule_view *view, pk_arena *arena, pk_family_list *families,
                           pk_error *error);

#endif
