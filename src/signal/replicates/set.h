/* A set of replicate spectra (Barbarini and Magni 2010). They are resampled to one grid, those that correlate
 * poorly with the rest are dropped (combine.c), and the others are realigned (align.c) and summed (sum.h).
 * The set keeps each replicate, since the isotopes of one ion rise and fall together across them. */
#ifndef PK_SIGNAL_REPLICATES_SET_H
#define PK_SIGNAL_REPLICATES_SET_H

#include "core/model/spectrum.h"
#include "peakline/replicates.h"
#include "signal/noise/background.h"

typedef struct pk_replicate {
    double *mz; /* shared with the replicate before, if that has the same */
    double *intensity;
    size_t count;

    /* After combining. Cells are free of the baseline, and in the same units for all replicates. */
    float *cells, *noise; /* the noise and the shift are by patch */
    float *shift;         /* in cells: its peaks lie so much further up than they should */
    double level;         /* its share of the signal, over the mean share */
    double correlation;
    bool kept;
} pk_replicate;

struct pk_replicates {
    pk_replicate *members;
    size_t count, capacity, kept_count;
    pk_spectrum sum;
    pk_arena storage, combined, scratch;
    pk_axis axis;
    double scale; /* of the cells */
};

/* The replicate's cells with its shift undone. */
void pk_replicate_aligned(const pk_replicates *set, const pk_replicate *member, float *cells);

/* Refines the shifts of the kept replicates, by one amount each or stretch by stretch. Their mean stays 0. */
pk_status pk_align_replicates(pk_replicates *set, bool locally, pk_error *error);

/* Whether the set, which may be NULL, is combined and large enough for correlations to mean something. */
static inline bool pk_replicates_can_correlate(const pk_replicates *set)
{
    enum { FEWEST = 8 };
    return set && set->axis.cell_count && set->kept_count >= FEWEST;
}

/* The height of a peak at this m/z in each kept replicate, over that replicate's level. Returns the root mean
 * square of their noise. */
double pk_replicate_heights(const pk_replicates *set, double mz, double *heights);

/* Pearson's; 0 if either does not vary. */
double pk_correlation(const double *a, const double *b, size_t count);

#endif
