/* The error rate of measuring ions where other runs have them, from decoy targets: the same ions at a mass
 * that they do not have, as in IonQuant (Yu, Haynes and Nesvizhskii 2021). */
#ifndef PK_QUANTIFY_TRANSFER_DECOYS_H
#define PK_QUANTIFY_TRANSFER_DECOYS_H

#include "core/error.h"
#include "core/memory.h"
#include "quantify/remeasure/target.h"

/* A short list needs several for each target, or it could not show an error rate of 1%. */
size_t pk_decoys_per_target(size_t targets);

/* `number` counts the target's decoys from 0. */
pk_target pk_decoy_of(const pk_target *target, size_t number);

/* `count` targets, followed by the first decoy of each, then by the second, and so on. */
typedef struct pk_decoy_trial {
    const pk_target *targets;
    const pk_measurement *found;
    const double *expected; /* each target's intensity, as other runs suggest it; NULL to leave that out */
    size_t count, decoys_each;
    pk_target_tolerance within;
} pk_decoy_trial;

/* Gives each target the least share of false measurements in a list that holds it; 1 if nothing was found. */
pk_status pk_rate_targets(const pk_decoy_trial *trial, pk_arena *scratch, double *q_values, pk_error *error);

#endif
