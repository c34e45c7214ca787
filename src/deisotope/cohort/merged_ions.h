/* One list from the ions of several spectra on one m/z scale: the sum of a cohort, the sums of its groups,
 * and single spectra. Their true ions are largely the same and their false ones are not, so an ion that the
 * sum lacks must be surer than one that it has. */
#ifndef PK_DEISOTOPE_COHORT_MERGED_IONS_H
#define PK_DEISOTOPE_COHORT_MERGED_IONS_H

#include "deisotope/ion_list.h"

/* Where an ion shows in the spectrum. */
typedef struct pk_footprint {
    double top, width; /* of its tallest peak, or of its envelope */
    pk_range peaks;    /* the first and the last that matter */
    double spacing;    /* of its isotopes; 0 if they form one envelope */
} pk_footprint;

/* What a footprint depends on. */
typedef struct pk_ion_model {
    pk_isotope_model *isotopes;
    pk_shape_trend trend;
    pk_polarity polarity;
} pk_ion_model;

/* Needs only the ion's m/z, mass, charge and counted atoms. */
pk_footprint pk_footprint_of(const pk_ion_model *model, const pk_ion *ion);

typedef struct pk_merged_ion {
    pk_footprint print;
    pk_ion ion;
} pk_merged_ion;

/* The caller sets the first two fields, and zeroes the rest. */
typedef struct pk_merged_ions {
    pk_ion_model model;
    double q_value; /* that the lists were cut at */

    pk_merged_ion *items; /* by their tops; malloc'ed */
    size_t count, capacity;
    double reach; /* the furthest that a peak lies from its ion's top */
} pk_merged_ions;

pk_status pk_merge_sums(pk_merged_ions *merged, const pk_ion_list *of_all, const pk_ion_list *of_groups,
                        size_t group_count, pk_error *error);

/* The signal-to-noise ratio that no noise is expected to reach in any of so many spectra. */
double pk_beyond_noise(size_t spectra);
/* Adds an ion that lies where no listed one does, if it is sure enough for one of so many further lists. */
pk_status pk_merge_ion(pk_merged_ions *merged, const pk_ion *ion, size_t lists, pk_error *error);

/* Whether a listed ion has a peak here. */
bool pk_is_explained(const pk_merged_ions *merged, double mz);
/* Whether a peak here would lie on the flank of a listed envelope. */
bool pk_is_shoulder(const pk_merged_ions *merged, double mz);

#endif
