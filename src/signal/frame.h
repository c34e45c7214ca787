/* A frame holds the scans of one ion mobility separation as one spectrum, so an ion has a point in each of
 * several scans. Taken as they are, these would count as so many peaks; they are summed first. */
#ifndef PK_SIGNAL_FRAME_H
#define PK_SIGNAL_FRAME_H

#include "core/memory.h"
#include "core/model/range.h"
#include "core/model/spectrum.h"

/* Points with their mobilities, by ascending m/z. */
typedef struct pk_frame {
    pk_mobility_kind kind; /* PK_NO_MOBILITY if there is no frame */
    const double *mz, *intensity, *mobilities;
    size_t count;
    double scan_step; /* the usual distance between scans, once slices are planned */
    bool is_sliced;
    pk_range core; /* of the slice at hand, without its high end */
} pk_frame;

/* A copy of the spectrum's points in the arena. */
pk_status pk_keep_frame(const pk_spectrum *spectrum, pk_arena *arena, pk_frame *frame, pk_error *error);
/* Replaces the points by their sum over mobility: those of a profile where their m/z are equal, and centroids
 * where they are too close to be two ions. */
pk_status pk_sum_frame(pk_spectrum *spectrum, pk_arena *arena, pk_error *error);

/* The sum of a whole frame is too crowded for isotope patterns, and joins ions of one m/z. It is cut into
 * slices of mobility, each twice as wide as its core, and an ion belongs to the slice whose core holds its
 * apex. There are no slices in a frame that is not much wider than one. */
pk_status pk_plan_slices(pk_frame *frame, pk_arena *arena, const pk_range **cores, size_t *count,
                         pk_error *error);
/* Gives the spectrum the sum of a slice, which becomes the one at hand. */
pk_status pk_sum_slice(pk_frame *frame, pk_range core, pk_spectrum *spectrum, pk_arena *arena,
                       pk_error *error);
/* Whether an ion that was found in the slice at hand belongs to it. True if there is no slice. */
bool pk_frame_owns(const pk_frame *frame, double mz, int charge);

/* The median, weighted by intensity, of the mobilities of the points at this m/z; or at the next isotope that
 * has any, if there is a charge. In a slice it is their nearest apex. The frame has at least one point. */
double pk_frame_mobility_at(const pk_frame *frame, double mz, int charge);
/* The same over all points of a spectrum that has mobilities, and at least one point. */
double pk_median_mobility(const pk_spectrum *spectrum);

#endif
