/* An isotope pattern that may be in the spectrum: where, how high, and of what charge. */
#ifndef PK_DEISOTOPE_GUESS_H
#define PK_DEISOTOPE_GUESS_H

#include "chem/mass.h"
#include "deisotope/scene.h"

/* A peak that belongs to no pattern competes with the patterns, as one of charge 0. */
enum { PK_LONE_PEAK = 0 };

typedef struct pk_guess {
    double mz;       /* monoisotopic */
    double position; /* of the tallest peak, on the grid */
    const pk_stencil *stencil;
    float height;
    int charge;
} pk_guess;

/* From the monoisotopic m/z to that of the stencil's peak number `index`. */
static inline double pk_isotope_distance(const pk_scene *scene, const pk_guess *guess, int index)
{
    const pk_stencil *stencil = guess->stencil;
    return (stencil->peak[index].offset + (stencil->first + index) * scene->spacing_excess) *
           scene->per_charge[guess->charge];
}

/* Where that peak lies on the grid. `knot` is as in pk_axis_position. */
static inline double pk_isotope_position(const pk_scene *scene, const pk_guess *guess, int index,
                                         size_t *knot)
{
    return pk_axis_position(&scene->grid.axis, guess->mz + pk_isotope_distance(scene, guess, index), knot);
}

/* The pattern of this charge that has its tallest peak at `position`. */
static inline pk_guess pk_guess_at(const pk_scene *scene, double position, int charge, double height)
{
    /* The monoisotopic mass of averagine, as a share of its average mass. */
    static const double MONOISOTOPIC_SHARE = 0.99936;
    pk_guess guess = {pk_axis_mz(&scene->grid.axis, position), position, &PK_LONE_STENCIL, (float)height,
                      charge};
    if (charge == PK_LONE_PEAK)
        return guess;
    guess.stencil = pk_stencil_for(scene->stencils,
                                   pk_neutral_mass(guess.mz * MONOISOTOPIC_SHARE, charge, scene->polarity));
    guess.mz -= pk_isotope_distance(scene, &guess, guess.stencil->tallest);
    return guess;
}

/* The same pattern, moved along the grid. */
static inline pk_guess pk_guess_moved(const pk_scene *scene, pk_guess guess, double cells)
{
    const pk_axis *axis = &scene->grid.axis;
    guess.position = pk_clamp(guess.position + cells, 0, (double)(ptrdiff_t)axis->cell_count - 1);
    guess.mz = pk_axis_mz(axis, guess.position) - pk_isotope_distance(scene, &guess, guess.stencil->tallest);
    return guess;
}

#endif
