/* Many spectra that belong together: all those of a file, of several files or of a folder. */
#ifndef PK_RUN_COHORT_COHORT_H
#define PK_RUN_COHORT_COHORT_H

#include "run/cohort/folders.h"
#include "run/cohort/stash.h"
#include "run/stream.h"
#include "signal/shape/shape.h"

typedef pk_status pk_member_visitor(void *context, size_t input, const pk_spectrum *spectrum,
                                    pk_error *error);

/* What the spectra have in common. It starts zeroed, and a second visit takes it as the first left it. */
typedef struct pk_cohort_kind {
    pk_polarity polarity;
    pk_representation representation;
    pk_shape_trend width; /* at which centroids are drawn */
    bool visited;
    const pk_range *rt; /* if the caller sets it, only the spectra of these times count */
    pk_stash *stash;    /* for a second visit, the caller must set it: the spectra of a pipe wait there */
} pk_cohort_kind;

/* Visits the spectra of the MS levels in the range; an open range means MS1. Centroided ones arrive drawn as
 * profiles, and an id starts with its spot, as in "spot=A1", where the file names one. Of each input, only
 * those of its first analyser and FAIMS voltage count. It is an error if an input has none, or if the spectra
 * differ in polarity or representation. */
pk_status pk_visit_cohort(pk_job *job, pk_range ms_level, pk_cohort_kind *kind, pk_member_visitor *visit,
                          void *context, pk_error *error);

#define PK_ANY_SPECTRUM SIZE_MAX

/* What is done to each spectrum, with all threads. All but `take` may be NULL. */
typedef struct pk_member_steps {
    void *context;
    /* By its position in its input, or for a whole input with PK_ANY_SPECTRUM. In any thread. */
    bool (*wants)(const void *context, size_t input, size_t index);
    /* In any thread. Its scratch and the result start zeroed. In the first pass, the kind is not known yet.
     */
    pk_status (*work)(const void *context, void *scratch, size_t input, pk_spectrum *spectrum, void *result,
                      pk_error *error);
    size_t scratch_size, result_size;
    void (*free_scratch)(void *scratch);
    /* One at a time, in input order. */
    pk_status (*take)(void *context, size_t input, pk_spectrum *spectrum, void *result, pk_error *error);
} pk_member_steps;

/* As pk_visit_cohort, but centroids arrive as they are. */
pk_status pk_pass_over_cohort(pk_job *job, pk_range ms_level, pk_cohort_kind *kind,
                              const pk_member_steps *steps, pk_error *error);
/* Draws the centroids of a cohort of peak lists in their place. */
pk_status pk_as_profile(const pk_cohort_kind *kind, pk_spectrum *spectrum, pk_spectrum *spare,
                        pk_error *error);

#endif
