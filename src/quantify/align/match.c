#include "quantify/align/match.h"

#include "numeric/order.h"
#include "quantify/align/pose.h"
#include "quantify/align/warp_fit.h"
#include "quantify/error_distribution.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* The strongest features are in every run, and few enough to have few chance partners. */
    LANDMARKS = 1500,
    /* With fewer pairs than this, their scatter cannot be measured. */
    FEWEST_FOR_SCATTER = 12,
    /* No partner is sought beyond this many nearer ones on one side. */
    MOST_NEIGHBOURS = 64,
};

/* About 0.4 at m/z 700: what an ion trap may be off by, and less than the isotope spacing of charge 2. */
static const double WIDEST_PPM = 600, TYPICAL_MZ = 700;
static const double LEAST_SIGMA_PPM = 0.4, LEAST_SIGMA_SECONDS = 0.3;
/* Weak features scatter about twice as much as the typical one. */
static const double SIGMAS = 6;
/* Pairs this many times further off than that are taken for chance. */
static const double LONGEST_TAIL = 8;
/* The density of a long tail falls by more than this factor where the distance doubles. */
static const double TAIL_DECAY = 3;
/* Two runs' calibrations differ along m/z and time by up to so much, which no scatter within a run shows. */
static const double CALIBRATION_PPM = 10;
/* Unrelated ions that keep to the mass rule scatter by more than the first, in ppm. True pairs stand out from
 * them as a core that is so many times narrower, with this log likelihood ratio. */
static const double MASS_RULE_SIGMA = 8, CORE_NARROWING = 4, CORE_EVIDENCE = 12;
/* Peptides cluster at multiples of this mass, so a map that is moved by some keeps its chance pairs. */
static const double CLUSTER_SPACING = 1.000495;
/* The share of the run by which the drift may bend away from a straight line. */
static const double MOST_BEND = 0.08;
static const double UNMEASURED_SECONDS = 30;
/* A pair is ambiguous unless the next candidate is this many times as far away. */
static const double CLEAR_RATIO = 1.5;

/* The nearest feature of the other map. Distances are squared, and in tolerances. */
typedef struct choice {
    size_t nearest;
    double distance, next_distance;
} choice;

typedef struct side {
    pk_feature_map map; /* borrowed, or from the arena */
    choice *choices;    /* per feature */
} side;

typedef struct matcher {
    side moving, reference;
    size_t seeker; /* the moving feature whose neighbours are being visited */
    pk_polyline drift;
    double ppm_shift;
    double widest_ppm; /* that the precision within the runs allows */
    pk_feature_tolerance within;
    double *from, *to, *ppm, *work; /* of the current pairs */
    size_t count;
    pk_arena *arena;
} matcher;

/* Puts the moving map out of register, so that its pairs are chance. */
typedef struct displacement {
    double mass, delay;
} displacement;

static const displacement IN_REGISTER = {0};

/* The median over some features all through the map; NAN if they do not have one. */
static double precision_of(const pk_feature_map *map)
{
    enum { SAMPLES = 1001 };
    double values[SAMPLES];
    size_t count = 0;
    for (size_t i = 0; i < map->count; i += 1 + map->count / SAMPLES)
        if (map->features[i].mz_precision > 0)
            values[count++] = map->features[i].mz_precision;
    return count ? pk_median(values, count) : NAN;
}

static double widest_ppm_of(const pk_feature_map *a, const pk_feature_map *b)
{
    double ppm = SIGMAS * hypot(precision_of(a), precision_of(b));
    return isnan(ppm) ? WIDEST_PPM : pk_clamp(ppm, CALIBRATION_PPM, WIDEST_PPM);
}

static bool take_strongest(const pk_feature_map *map, size_t most, pk_arena *arena, side *taken)
{
    *taken = (side){*map, PK_TAKE(arena, choice, map->count)};
    if (map->count <= most)
        return taken->choices != NULL;
    double *intensities = PK_TAKE(arena, double, map->count);
    taken->map = (pk_feature_map){.features = PK_TAKE(arena, pk_feature, map->count)};
    if (!taken->choices || !intensities || !taken->map.features)
        return false;
    for (size_t i = 0; i < map->count; i++)
        intensities[i] = map->features[i].intensity;
    double least = pk_select(intensities, map->count, map->count - most);
    for (size_t i = 0; i < map->count; i++)
        if (map->features[i].intensity >= least)
            taken->map.features[taken->map.count++] = map->features[i];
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

static void offer(choice *to, size_t candidate, double distance)
{
    to->next_distance = pk_min(to->next_distance, pk_max(distance, to->distance));
    if (distance < to->distance) {
        to->distance = distance;
        to->nearest = candidate;
    }
}

static void visit_candidate(void *context, pk_indexed_feature *point, double distance)
{
    matcher *state = context;
    size_t own = state->seeker, other = point->member.feature;
    if (pk_features_compatible(&state->moving.map.features[own], &state->reference.map.features[other])) {
        offer(&state->moving.choices[own], other, distance);
        offer(&state->reference.choices[other], own, distance);
    }
}

static const pk_feature *partner_of(const matcher *state, size_t index)
{
    const choice *own = &state->moving.choices[index];
    if (isinf(own->distance))
        return NULL;
    const choice *other = &state->reference.choices[own->nearest];
    bool is_clear =
        pk_min(own->next_distance, other->next_distance) > CLEAR_RATIO * CLEAR_RATIO * own->distance;
    return other->nearest == index && is_clear ? &state->reference.map.features[own->nearest] : NULL;
}

/* Pairs the features that are each other's nearest, under the current tolerances and the drift. */
static pk_status pair_nearest(matcher *state, displacement moved, pk_error *error)
{
    static const choice NO_CHOICE = {0, INFINITY, INFINITY};
    const pk_feature_map *moving = &state->moving.map;
    pk_arena_mark mark = pk_arena_save(state->arena);
    pk_feature_index by_position;
    PK_TRY(pk_feature_index_build(&state->reference.map, 1, state->within.mz, state->arena, &by_position,
                                  error));
    for (size_t j = 0; j < state->reference.map.count; j++)
        state->reference.choices[j] = NO_CHOICE;
    for (state->seeker = 0; state->seeker < moving->count; state->seeker++) {
        const pk_feature *own = &moving->features[state->seeker];
        state->moving.choices[state->seeker] = NO_CHOICE;
        double mz = own->mz + moved.mass / pk_max(abs(own->charge), 1);
        pk_feature_index_search(&by_position, mz * (1 + 1e-6 * state->ppm_shift),
                                pk_polyline_at(&state->drift, own->rt) + moved.delay, state->within,
                                MOST_NEIGHBOURS, visit_candidate, state);
    }
    pk_arena_restore(state->arena, mark);
    state->count = 0;
    for (size_t i = 0; i < moving->count; i++) {
        const pk_feature *own = &moving->features[i], *other = partner_of(state, i);
        if (other) {
            state->from[state->count] = own->rt;
            state->to[state->count] = other->rt;
            state->ppm[state->count++] = 1e6 * (other->mz / own->mz - 1);
        }
    }
    return PK_OK;
}

/* Of the differences within reach of a centre. */
static pk_error_distribution errors_around(const double *ppm, size_t count, double centre, double reach,
                                           double *work)
{
    size_t near = 0;
    for (size_t i = 0; i < count; i++)
        if (fabs(ppm[i] - centre) < reach)
            work[near++] = ppm[i] - centre;
    pk_error_distribution found = pk_find_error_distribution(work, near, reach, LEAST_SIGMA_PPM);
    found.centre += centre;
    return found;
}

/* Where noise sets the error of m/z, weak features scatter far more than strong ones. So the tolerance widens
 * for as long as the next ring holds pairs far more densely than twice as far out, as chance would not. */
static double with_tail(const double *ppm, size_t count, pk_error_distribution scatter, double *work)
{
    const double widening = M_SQRT2, negligible = 0.004 * scatter.count;
    for (size_t i = 0; i < count; i++)
        work[i] = fabs(ppm[i] - scatter.centre);
    pk_sort(work, count);
    double reach = SIGMAS * scatter.sigma, furthest = LONGEST_TAIL * reach;
    while (widening * reach < furthest) {
        double ring =
            (double)(pk_lower_bound(work, count, widening * reach) - pk_lower_bound(work, count, reach));
        double beyond =
            (double)(pk_lower_bound(work, count, 3 * reach) - pk_lower_bound(work, count, 2 * reach));
        double chance = beyond * (widening - 1);
        if (ring <= TAIL_DECAY * chance + 3 * sqrt(chance) + negligible)
            break;
        reach *= widening;
    }
    return reach;
}

/* The shift between pairs, and how far around it nearly all true ones lie. */
static double spread_of(const double *ppm, size_t count, double *work, double *shift)
{
    pk_error_distribution scatter = errors_around(ppm, count, 0, 2 * WIDEST_PPM, work);
    if (scatter.sigma > MASS_RULE_SIGMA) {
        pk_error_distribution core = errors_around(ppm, count, scatter.centre, 1.5 * scatter.sigma, work);
        if (core.evidence > CORE_EVIDENCE && CORE_NARROWING * core.sigma < scatter.sigma)
            scatter = core;
    }
    /* Near the centre, chance is denser than it is on average, and must not count as scatter. */
    pk_error_distribution near = errors_around(ppm, count, scatter.centre, SIGMAS * scatter.sigma, work);
    scatter = near.evidence > CORE_EVIDENCE && near.sigma < scatter.sigma ? near : scatter;
    *shift = scatter.centre;
    return with_tail(ppm, count, scatter, work);
}

static void narrow_mz(matcher *state, const pk_feature_tolerance *given)
{
    if (state->count < FEWEST_FOR_SCATTER)
        return;
    double ppm = spread_of(state->ppm, state->count, state->work, &state->ppm_shift);
    state->within.mz =
        given->mz.value > 0 ? given->mz : (pk_tolerance){pk_min(ppm, state->widest_ppm), PK_PPM};
}

static pk_status narrow_time(matcher *state, const pk_feature_tolerance *given, pk_error *error)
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

/* Leaves no pairs unless there are clearly more than with the masses put out of register, and than with the
 * times. In a short run the second test says little, as the times then lie outside it. */
static pk_status test_against_chance(matcher *state, pk_error *error)
{
    /* No common modification or exchange of residues weighs so many clusters. */
    enum { CLUSTERS = 7 };
    double by_time = 0, by_mass = 0, fewer = pk_min(state->moving.map.count, state->reference.map.count);
    for (int direction = -1; direction <= 1; direction += 2) {
        PK_TRY(pair_nearest(state, (displacement){0, direction * 2 * state->within.rt}, error));
        by_time += state->count / 2.0;
        PK_TRY(pair_nearest(state, (displacement){.mass = direction * CLUSTERS * CLUSTER_SPACING}, error));
        by_mass += state->count / 2.0;
    }
    double expected = pk_max(by_time, by_mass);
    PK_TRY(pair_nearest(state, IN_REGISTER, error));
    /* Choosing the best of many poses gains chance pairs a few standard deviations. */
    if (state->count <= 1.5 * expected + 4 * sqrt(expected) ||
        state->count < pk_min(FEWEST_FOR_SCATTER, fewer / 4))
        state->count = 0;
    return PK_OK;
}

/* From m/z alone to a line through time, and on to a smooth drift, each narrowing the other's tolerance. */
static pk_status find_drift(matcher *state, const pk_feature_tolerance *given, pk_error *error)
{
    state->within = (pk_feature_tolerance){{WIDEST_PPM, PK_PPM}, INFINITY};
    if (pk_tolerance_at(given->mz, TYPICAL_MZ) > pk_tolerance_at(state->within.mz, TYPICAL_MZ))
        state->within.mz = given->mz;
    PK_TRY(pair_nearest(state, IN_REGISTER, error));
    narrow_mz(state, given);
    if (given->mz.value > 0)
        state->within.mz = given->mz;
    PK_TRY(pair_nearest(state, IN_REGISTER, error));
    if (!state->count)
        return PK_OK;
    PK_TRY(pk_vote_for_pose(state->from, state->to, state->count, state->arena, &state->drift, error));
    for (size_t i = 0; i < state->count; i++)
        state->work[i] = state->to[i];
    double span = pk_quantile(state->work, state->count, 0.98) - pk_quantile(state->work, state->count, 0.02);
    double widest = pk_max(pk_max(MOST_BEND * span, UNMEASURED_SECONDS), given->rt);
    for (int round = 0; round < 3; round++) {
        state->within.rt = widest;
        PK_TRY(pair_nearest(state, IN_REGISTER, error));
        narrow_mz(state, given);
        PK_TRY(narrow_time(state, given, error));
    }
    return test_against_chance(state, error);
}

static pk_status collect_pairs(matcher *state, pk_pairs *pairs, pk_error *error)
{
    PK_TRY(pair_nearest(state, IN_REGISTER, error));
    pairs->moving.count = pairs->reference.count = 0;
    for (size_t i = 0; i < state->moving.map.count; i++) {
        const pk_feature *other = partner_of(state, i);
        if (other)
            PK_TRY(pk_pairs_add(pairs, &state->moving.map.features[i], other, error));
    }
    return PK_OK;
}

static pk_status match(matcher *state, const pk_feature_map *moving, const pk_feature_map *reference,
                       pk_match_method method, pk_feature_tolerance *within, pk_pairs *pairs, pk_error *error)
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
            PK_TRY(pk_tolerance_of_pairs(pairs, state->arena, within, error));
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
                        pk_feature_tolerance *within, pk_arena *arena, pk_pairs *pairs, pk_error *error)
{
    pairs->moving.count = pairs->reference.count = 0;
    if (!moving->count || !reference->count)
        return PK_OK;
    pk_arena_mark mark = pk_arena_save(arena);
    within->rt = within->rt > 0 ? within->rt : 0;
    matcher state = {.widest_ppm = widest_ppm_of(moving, reference), .arena = arena};
    pk_status status = match(&state, moving, reference, method, within, pairs, error);
    pk_polyline_free(&state.drift);
    pk_arena_restore(arena, mark);
    return status;
}

static double rt_spread_around(double centre, const double *seconds, size_t count, double *work)
{
    for (size_t i = 0; i < count; i++)
        work[i] = fabs(seconds[i] - centre);
    return SIGMAS * pk_max(PK_MAD_TO_SIGMA * pk_median(work, count), LEAST_SIGMA_SECONDS);
}

pk_status pk_tolerance_of_pairs(const pk_pairs *pairs, pk_arena *arena, pk_feature_tolerance *within,
                                pk_error *error)
{
    size_t count = pairs->moving.count;
    double *ppm = PK_TAKE(arena, double, 3 * count);
    if (!ppm)
        return PK_FAIL_MEMORY(error);
    double *seconds = ppm + count;
    for (size_t i = 0; i < count; i++) {
        const pk_feature *a = &pairs->moving.features[i], *b = &pairs->reference.features[i];
        ppm[i] = 1e6 * (a->mz / b->mz - 1);
        seconds[i] = a->rt - b->rt;
    }
    double shift, spread = spread_of(ppm, count, seconds + count, &shift);
    if (count < FEWEST_FOR_SCATTER) {
        shift = 0;
        for (size_t i = 0; i < count; i++)
            ppm[i] = fabs(ppm[i]);
        spread = SIGMAS * pk_max(PK_MAD_TO_SIGMA * pk_median(ppm, count), LEAST_SIGMA_PPM);
    }
    spread = pk_min(spread, widest_ppm_of(&pairs->moving, &pairs->reference));
    double delay = pk_median(seconds, count);
    if (!(within->mz.value > 0))
        within->mz = (pk_tolerance){pk_min(fabs(shift) + spread, WIDEST_PPM), PK_PPM};
    if (!(within->rt > 0))
        within->rt = pk_min(rt_spread_around(0, seconds, count, ppm),
                            fabs(delay) + rt_spread_around(delay, seconds, count, ppm));
    return PK_OK;
}
