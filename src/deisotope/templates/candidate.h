/* An isotope pattern that may be in the spectrum: where, how high, and of what charge. */
#ifndef PK_DEISOTOPE_TEMPLATES_CANDIDATE_H
#define PK_DEISOTOPE_TEMPLATES_CANDIDATE_H

#include "chem/mass.h"
#include "deisotope/weighted_spectrum.h"

/* A peak that belongs to no pattern competes with the patterns, as one of charge 0. */
enum { PK_LONE_PEAK = 0 };

typedef struct pk_candidate {
    double mz;       /* monoisotopic */
    double position; /* of the tallest peak, on the grid */
    const pk_model_envelope *envelope;
    float height;
    int charge;
} pk_candidate;

/* From the monoisotopic m/z to that of the envelope's peak number `index`. */
static inline double pk_isotope_distance(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                                         int index)
{
    return candidate->envelope->peak[index].offset * spectrum->per_charge[candidate->charge];
}

/* Where that peak lies on the grid. `knot` is as in pk_axis_position. */
static inline double pk_isotope_position(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                                         int index, size_t *knot)
{
    return pk_axis_position(&spectrum->grid.axis,
                            candidate->mz + pk_isotope_distance(spectrum, candidate, index), knot);
}

/* The pattern of this charge and variant that has its tallest peak at `position`. */
static inline pk_candidate pk_variant_at(const pk_weighted_spectrum *spectrum, double position, int charge,
                                         double height, int variant)
{
    pk_candidate candidate = {pk_axis_mz(&spectrum->grid.axis, position), position, &PK_LONE_ENVELOPE,
                              (float)height, charge};
    if (charge == PK_LONE_PEAK)
        return candidate;
    candidate.envelope = pk_ion_envelope(
        &spectrum->search, pk_mass_at(&spectrum->search, candidate.mz, charge), charge, variant);
    candidate.mz -= pk_isotope_distance(spectrum, &candidate, candidate.envelope->tallest);
    return candidate;
}

static inline pk_candidate pk_candidate_at(const pk_weighted_spectrum *spectrum, double position, int charge,
                                           double height)
{
    return pk_variant_at(spectrum, position, charge, height, 0);
}

static inline bool pk_are_of_a_kind(const pk_candidate *one, const pk_candidate *other)
{
    return one->charge == other->charge && one->envelope->variant == other->envelope->variant;
}

/* The same pattern, moved along the grid. */
static inline pk_candidate pk_candidate_moved(const pk_weighted_spectrum *spectrum, pk_candidate candidate,
                                              double cells)
{
    const pk_axis *axis = &spectrum->grid.axis;
    candidate.position = pk_clamp(candidate.position + cells, 0, (double)(ptrdiff_t)axis->cell_count - 1);
    candidate.mz = pk_axis_mz(axis, candidate.position) -
                   pk_isotope_distance(spectrum, &candidate, candidate.envelope->tallest);
    return candidate;
}

#endif
