/* How much of each ion of a given list a spectrum holds. */
#ifndef PK_DEISOTOPE_AMOUNTS_H
#define PK_DEISOTOPE_AMOUNTS_H

#include "chem/isotopes/isotope_model.h"
#include "core/error.h"
#include "core/memory.h"
#include "peakline/deisotope.h"
#include "signal/pick/curve.h"
#include "signal/points.h"
#include "signal/shape/shape.h"

/* What is the same for all spectra of a cohort. */
typedef struct pk_ion_panel {
    const pk_ion *ions; /* only m/z, mass, charge and the counted atoms matter */
    size_t count;
    pk_shape_trend trend;
    pk_isotope_model *isotopes;
    pk_polarity polarity;
    const pk_placed_curve *profiles; /* of each ion's peaks; may be NULL */
    bool refits_baseline;            /* between the ions, which makes replicates agree better */
} pk_ion_panel;

/* Sets those profiles, in the arena. For many spectra that saves most of the time. */
pk_status pk_tabulate_profiles(pk_ion_panel *panel, pk_arena *arena, pk_error *error);

/* Fits all patterns at once by non-negative least squares, after one common shift onto the spectrum. An
 * amount is the sum of the isotope peaks' heights above the baseline; NAN where the spectrum does not reach.
 * `is_clear`, which may be NULL, tells those that stand above the noise. Resets the arena. */
pk_status pk_measure_amounts(const pk_ion_panel *panel, pk_points profile, pk_arena *arena, double *amounts,
                             bool *is_clear, pk_error *error);

#endif
