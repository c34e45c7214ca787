/* The options and messages that `align` shares with its single steps. */
#ifndef PK_RUN_MAPS_ALIGNMENT_H
#define PK_RUN_MAPS_ALIGNMENT_H

#include "quantify/align/align.h"
#include "quantify/align/match.h"
#include "run/job.h"

typedef struct pk_pairing_options {
    int method;
    pk_feature_tolerance within;
} pk_pairing_options;

typedef struct pk_warp_options {
    int rt, mz; /* as pk_warp_model */
} pk_warp_options;

// clang-format off
#define PK_MATCH_PARAMS(base)                                                                                   \
    {"method", PK_PARAM_CHOICE, .offset = (base) + offsetof(pk_pairing_options, method), .fallback = "hashing",   \
     .choices = PK_MATCH_METHODS,                                                                            \
     .help = "Pair features after geometric hashing has found the drift, or by plain distance."},            \
    {"mz-tol", PK_PARAM_TOLERANCE, .offset = (base) + offsetof(pk_pairing_options, within.mz),                    \
     .help = "How far apart in m/z a pair may be. Without it, it is estimated from the maps."},              \
    {"rt-tol", PK_PARAM_REAL, .offset = (base) + offsetof(pk_pairing_options, within.rt), .min = 0.001,           \
     .max = 1e6, .unit = "s",                                                                                \
     .help = "How far apart in time a pair may be; with hashing, once the drift is removed. Without it, "    \
             "it is estimated from the maps."}

#define PK_MODEL_PARAMS(base)                                                                                   \
    {"model", PK_PARAM_CHOICE, .offset = (base) + offsetof(pk_warp_options, rt), .fallback = "smooth",         \
     .choices = PK_WARP_MODELS, .help = "The warp of time. Every model is robust and never runs backwards."},\
    {"mz-model", PK_PARAM_CHOICE, .offset = (base) + offsetof(pk_warp_options, mz), .fallback = "linear",      \
     .choices = PK_WARP_MODELS, .help = "The warp of m/z."}
// clang-format on

pk_pairing_options pk_default_pairing(void);
pk_warp_options pk_default_warp(void);

/* It is an error if the map is empty. The caller frees it even then. */
pk_status pk_read_reference(const char *path, pk_feature_map *map, pk_error *error);

/* pk_match_maps, for which finding no pairs is an error. `within` gets the tolerances that were used. */
pk_status pk_find_pairs(const char *name, const pk_feature_map *map, const pk_feature_map *reference,
                        const pk_pairing_options *wanted, pk_arena *arena, pk_feature_tolerance *within,
                        pk_pairs *pairs, pk_error *error);

/* The closing line of one map, and a warning if its pairs were too few for the model. */
void pk_note_warp(const pk_job *job, const char *name, size_t pairs, const pk_warp_options *wanted,
                  const pk_warp_fit *fit);

/* The reference is chosen among so many evenly spaced maps at most: they are held together, and choosing
 * takes time with the square of their number. */
enum { PK_MOST_REFERENCE_CANDIDATES = 32 };

static inline size_t pk_reference_candidate_count(size_t maps)
{
    return maps < PK_MOST_REFERENCE_CANDIDATES ? maps : PK_MOST_REFERENCE_CANDIDATES;
}

/* Which of the maps is candidate `number`. */
static inline size_t pk_reference_candidate(size_t maps, size_t number)
{
    return number * maps / pk_reference_candidate_count(maps);
}

#endif
