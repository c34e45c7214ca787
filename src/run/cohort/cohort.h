/* Many spectra that belong together: all those of a file, of several files or of a folder. */
#ifndef PK_RUN_COHORT_COHORT_H
#define PK_RUN_COHORT_COHORT_H

#include "run/stream.h"
#include "signal/shape/shape.h"

/* Replaces each folder among the inputs by its files, in the order of their names, unless the folder is
 * itself what an instrument wrote. Leaves out the files that the options name. */
pk_status pk_expand_folders(pk_job *job, pk_error *error);

typedef pk_status pk_member_visitor(void *context, size_t input, const pk_spectrum *spectrum,
                                    pk_error *error);

/* What the spectra have in common. It starts zeroed, and a second visit takes it as the first left it. */
typedef struct pk_cohort_kind {
    pk_polarity polarity;
    pk_representation representation;
    pk_shape_trend width; /* at which centroids are drawn */
    bool visited;
    const pk_range *rt; /* if the caller sets it, only the spectra of these times count */
} pk_cohort_kind;

/* Visits the spectra of the MS levels in the range; an open range means MS1. Centroided ones arrive drawn as
 * profiles, and an id starts with its spot, as in "spot=A1", where the file names one. Of each input, only
 * those of its first analyser and FAIMS voltage count. It is an error if an input has none, or if the spectra
 * differ in polarity or representation. */
pk_status pk_visit_cohort(pk_job *job, pk_range ms_level, pk_cohort_kind *kind, pk_member_visitor *visit,
                          void *context, pk_error *error);

#endif
