#include "quantify/match.h"

#include "numeric/order.h"
#include "quantify/pose.h"
#include "quantify/scatter.h"
#include "quantify/warp_fit.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* The strongest features are in every run, and few enough to have few chance partners. */
    LANDMARKS = 1500,
    /* With fewer pairs than this, their scatter cannot be measured. */
    FEWEST_FOR_SCATTER = 12,
};

/* About 0.4 at m/z 700: what an ion trap may be off by, and less than the isotope spacing of charge 2. */
static const double WIDEST_PPM = 600;
static const double LEAST_SIGMA_PPM = 0.4, LEAST_SIGMA_SECONDS = 0.3;
/* Weak features scatter about twice as much as the typical one. */
static const double SIGMAS = 6;
/* Pairs this many times further off than that are taken for chance. */
static const double LONGEST_TAIL = 8;
/* The share of the run by which the drift may bend away from a straight line. */
static const double MOST_BEND = 0.08;
static const double UNMEASURED_SECONDS = 30;
/* A pair is ambiguous unless the next candidate is this many times as far away. */
static const double CLEAR_LEAD = 1.5;

typedef struct place {
    double mz, rt;
    const pk_feature *feature;
    size_t nearest;
    double distance, next_distance; /* squared, in tolerances */
} place;

typedef struct side {
    place *places; /* by m/z */
    size_t count;
} side;

typedef struct matcher {
    side moving, reference;
    pk_polyline drift;
    double ppm_shift;
    pk_closeness within;
    double *from, *to, *ppm, *work; /* of the current pairs */
    size_t count;
    pk_arena *arena;
} matcher;

static int by_mz(const void *left, const void *right)
{
    const place *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz)
                          : (a->feature > b->feature) - (a->feature < b->feature);
}

static bool take_strongest(const pk_feature_map *map, size_t most, pk_arena *arena, side *taken)
{
    *taken = (side){PK_TAKE(arena, place, map->count), 0};
    double *intensities = PK_TAKE(arena, double, map->count), least = 0;
    if (!taken->places || !intensities)
        return false;
    for (size_t i = 0; i < map->count; i++)
        intensities[i] = map->features[i].intensity;
    if (map->count > most)
        least = pk_select(intensities, map->count, map->count - most);
    for (const pk_feature *feature = map->features; feature < map->features + map->count; feature++)
        if (feature->intensity >= least)
            taken->places[taken->count++] = (place){.mz = feature->mz, .rt = feature->rt, .feature = feature};
    qsort(taken->places, taken->count, sizeof *taken->places, by_mz);
    return true;
}

static bool take_sides(matcher *state, const pk_feature_map *moving, const pk_feature_map *reference,
                       size_t most)
{
    state->from = PK_TAKE(state->arena, double, 4 * moving->count);
    if (!state->from)
        return false;
    state->to = state->from + moving->count;
    state->ppm = state->to + moving->count;
    state->work = state->ppm + moving->count;
    return take_strongest(moving, most, state->arena, &state->moving) &&
           take_strongest(reference, most, state->arena, &state->reference);
}

static void offer(place *to, size_t candidate, double distance)
{
    to->next_distance = pk_min(to->next_distance, pk_max(distance, to->distance));
    if (distance < to->distance) {
        to->distance = distance;
        to->nearest = candidate;
    }
}

static const place *partner_of(const matcher *state, size_t index)
{
    const place *own = &state->moving.places[index];
    if (isinf(own->distance))
        return NULL;
    const place *other = &state->reference.places[own->nearest];
    bool is_clear =
        pk_min(own->next_distance, other->next_distance) >= CLEAR_LEAD * CLEAR_LEAD * own->distance;
    return other->nearest == index && is_clear ? other : NULL;
}

/* Pairs the features that are each other's nearest, under the current drift and tolerances. */
static void pair_nearest(matcher *state)
{
    place *others = state->reference.places;
    for (size_t j = 0; j < state->reference.count; j++)
        others[j].distance = others[j].next_distance = INFINITY;
    for (size_t i = 0, first = 0; i < state->moving.count; i++) {
        place *own = &state->moving.places[i];
        own->distance = own->next_distance = INFINITY;
        double mz = own->mz * (1 + 1e-6 * state->ppm_shift), rt = pk_polyline_at(&state->drift, own->rt);
        double reach = pk_tolerance_at(state->within.mz, mz);
        while (first < state->reference.count && others[first].mz < mz - reach)
            first++;
        for (size_t j = first; j < state->reference.count && others[j].mz <= mz + reach; j++) {
            double across = (others[j].mz - mz) / reach, along = (others[j].rt - rt) / state->within.rt;
            if (fabs(along) <= 1 && pk_features_compatible(own->feature, others[j].feature)) {
                offer(own, j, across * across + along * along);
                offer(&others[j], i, across * across + along * along);
            }
        }
    }
    state->count = 0;
    for (size_t i = 0; i < state->moving.count; i++) {
        const place *own = &state->moving.places[i], *other = partner_of(state, i);
        if (other) {
            state->from[state->count] = own->rt;
            state->to[state->count] = other->rt;
            state->ppm[state->count++] = 1e6 * (other->mz / own->mz - 1);
        }
    }
}

/* Where noise sets the error of m/z, weak features stray far beyond the heap of the strong ones. */
static double tail_of(double *distances, size_t count)
{
    return 2 * pk_quantile(distances, count, 0.96);
}

static void narrow_mz(matcher *state, const pk_closeness *given)
{
    if (state->count < FEWEST_FOR_SCATTER)
        return;
    pk_scatter scatter = pk_find_scatter(state->ppm, state->count, WIDEST_PPM, LEAST_SIGMA_PPM);
    state->ppm_shift = scatter.centre;
    double ppm = SIGMAS * scatter.sigma;
    size_t near = 0;
    for (size_t i = 0; i < state->count; i++)
        if (fabs(state->ppm[i] - scatter.centre) < LONGEST_TAIL * ppm)
            state->work[near++] = fabs(state->ppm[i] - scatter.centre);
    ppm = near ? pk_max(ppm, tail_of(state->work, near)) : ppm;
    state->within.mz = given->mz.value > 0 ? given->mz : (pk_tolerance){pk_min(ppm, WIDEST_PPM), PK_PPM};
}

static pk_status narrow_time(matcher *state, const pk_closeness *given, pk_error *error)
{
    if (!state->count)
        return PK_OK;
    pk_axis_fit fit;
    PK_TRY(pk_fit_axis(state->from, state->to, state->count, PK_WARP_SMOOTH, state->arena, &state->drift,
                       &fit, error));
    if (given->rt > 0)
        state->within.rt = given->rt;
    else if (state->count >= FEWEST_FOR_SCATTER)
        state->within.rt =
            pk_min(SIGMAS * pk_max(PK_MAD_TO_SIGMA * fit.after, LEAST_SIGMA_SECONDS), state->within.rt);
    return PK_OK;
}

/* Whether there are clearly more pairs than with the times put out of register. */
static bool beats_chance(matcher *state)
{
    size_t by_chance = 0;
    for (int direction = -1; direction <= 1; direction += 2) {
        double offset = direction * 2 * state->within.rt;
        for (size_t j = 0; j < state->reference.count; j++)
            state->reference.places[j].rt += offset;
        pair_nearest(state);
        by_chance += state->count;
        for (size_t j = 0; j < state->reference.count; j++)
            state->reference.places[j].rt = state->reference.places[j].feature->rt;
    }
    pair_nearest(state);
    /* Choosing the best of many poses gains chance pairs a few standard deviations. */
    double expected = by_chance / 2.0, fewer = pk_min(state->moving.count, state->reference.count);
    return state->count > 1.5 * expected + 4 * sqrt(expected) &&
           state->count >= pk_min(FEWEST_FOR_SCATTER, fewer / 4);
}

/* From m/z alone to a line through time, and on to a smooth drift, each narrowing the other's tolerance. */
static pk_status find_drift(matcher *state, const pk_closeness *given, pk_error *error)
{
    state->within = (pk_closeness){{WIDEST_PPM, PK_PPM}, INFINITY};
    if (pk_tolerance_at(given->mz, state->moving.places[0].mz) >
        1e-6 * WIDEST_PPM * state->moving.places[0].mz)
        state->within.mz = given->mz;
    pair_nearest(state);
    narrow_mz(state, given);
    if (given->mz.value > 0)
        state->within.mz = given->mz;
    pair_nearest(state);
    if (!state->count)
        return PK_OK;
    PK_TRY(pk_vote_for_pose(state->from, state->to, state->count, state->arena, &state->drift, error));
    for (size_t i = 0; i < state->count; i++)
        state->work[i] = state->to[i];
    double span = pk_quantile(state->work, state->count, 0.98) - pk_quantile(state->work, state->count, 0.02);
    double widest = pk_max(pk_max(MOST_BEND * span, UNMEASURED_SECONDS), given->rt);
    for (int round = 0; round < 3; round++) {
        state->within.rt = widest;
        pair_nearest(state);
        narrow_mz(state, given);
        PK_TRY(narrow_time(state, given, error));
    }
    if (!beats_chance(state))
        state->count = 0;
    return PK_OK;
}

static pk_status collect_pairs(matcher *state, pk_pairs *pairs, pk_error *error)
{
    pair_nearest(state);
    pairs->moving.count = pairs->reference.count = 0;
    for (size_t i = 0; i < state->moving.count; i++) {
        const place *other = partner_of(state, i);
        if (other)
            PK_TRY(pk_pairs_add(pairs, state->moving.places[i].feature, other->feature, error));
    }
    return PK_OK;
}

static pk_status match(matcher *state, const pk_feature_map *moving, const pk_feature_map *reference,
                       pk_match_method method, pk_closeness *within, pk_pairs *pairs, pk_error *error)
{
    if (method == PK_MATCH_HASHING || !(within->mz.value > 0 && within->rt > 0)) {
        if (!take_sides(state, moving, reference, LANDMARKS))
            return PK_FAIL_MEMORY(error);
        PK_TRY(find_drift(state, within, error));
        if (!state->count)
            return PK_OK;
    }
    if (method == PK_MATCH_DISTANCE) {
        if (state->count) {
            PK_TRY(collect_pairs(state, pairs, error));
            PK_TRY(pk_closeness_of(pairs, state->arena, within, error));
        }
        state->drift.count = 0;
        state->ppm_shift = 0;
        state->within = *within;
    }
    *within = state->within;
    if (!take_sides(state, moving, reference, SIZE_MAX))
        return PK_FAIL_MEMORY(error);
    return collect_pairs(state, pairs, error);
}

pk_status pk_match_maps(const pk_feature_map *moving, const pk_feature_map *reference, pk_match_method method,
                        pk_closeness *within, pk_arena *arena, pk_pairs *pairs, pk_error *error)
{
    pairs->moving.count = pairs->reference.count = 0;
    if (!moving->count || !reference->count)
        return PK_OK;
    pk_arena_mark mark = pk_arena_save(arena);
    within->rt = within->rt > 0 ? within->rt : 0;
    matcher state = {.arena = arena};
    pk_status status = match(&state, moving, reference, method, within, pairs, error);
    pk_polyline_free(&state.drift);
    pk_arena_restore(arena, mark);
    return status;
}

pk_status pk_closeness_of(const pk_pairs *pairs, pk_arena *arena, pk_closeness *within, pk_error *error)
{
    size_t count = pairs->moving.count;
    double *ppm = PK_TAKE(arena, double, 2 * count);
    if (!ppm)
        return PK_FAIL_MEMORY(error);
    double *seconds = ppm + count;
    for (size_t i = 0; i < count; i++) {
        const pk_feature *a = &pairs->moving.features[i], *b = &pairs->reference.features[i];
        ppm[i] = 1e6 * fabs(a->mz / b->mz - 1);
        seconds[i] = fabs(a->rt - b->rt);
    }
    double ppm_sigma = pk_max(PK_MAD_TO_SIGMA * pk_median(ppm, count), LEAST_SIGMA_PPM);
    double rt_sigma = pk_max(PK_MAD_TO_SIGMA * pk_median(seconds, count), LEAST_SIGMA_SECONDS);
    if (!(within->mz.value > 0))
        within->mz =
            (pk_tolerance){pk_min(pk_max(SIGMAS * ppm_sigma, tail_of(ppm, count)), WIDEST_PPM), PK_PPM};
    if (!(within->rt > 0))
        within->rt = SIGMAS * rt_sigma;
    return PK_OK;
}
