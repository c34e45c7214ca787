/* A frame holds the scans of one ion mobility separation as one spectrum, so an ion has a point in each of
 * several scans. Taken as they are, these would count as so many peaks; they are summed first. */
#ifndef PK_SIGNAL_FRAME_H
#define PK_SIGNAL_FRAME_H

#include "core/memory.h"
#include "core/model/spectrum.h"

/* Points with their mobilities, by ascending m/z. */
typedef struct pk_frame {
    pk_mobility_kind kind; /* PK_NO_MOBILITY if there is no frame */
    const double *mz, *intensity, *mobilities;
    size_t count;
} pk_frame;

/* Whether the points are from more than one mobility scan. */
bool pk_spans_mobility(const pk_spectrum *spectrum);
/* A copy of the spectrum's points in the arena. */
pk_status pk_keep_frame(const pk_spectrum *spectrum, pk_arena *arena, pk_frame *frame, pk_error *error);
/* Replaces the points by their sum over mobility: those of a profile where their m/z are equal, and centroids
 * where they are too close to be two ions. */
pk_status pk_sum_frame(pk_spectrum *spectrum, pk_arena *arena, pk_error *error);

/* The median, weighted by intensity, of the mobilities of the points at this m/z; or at the next isotope that
 * has any, if there is a charge. The frame has at least one point. */
double pk_frame_mobility_at(const pk_frame *frame, double mz, int charge);
/* The same over all points of a spectrum that has mobilities, and at least one point. */
double pk_median_mobility(const pk_spectrum *spectrum);

#endif
