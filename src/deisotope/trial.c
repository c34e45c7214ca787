#include "deisotope/trial.h"

#include <math.h>

/* Prices are in units of the weighted sum of squares, that is, twice the log of the odds against. A faint
 * peak is cheaper alone than as a pattern whose isotopes cannot be seen. The higher it is, the odder that it
 * has none. */
static const double LONE_SHARE = 0.8, ISOTOPES_SHOW_SIGMAS = 5, LONE_SURPRISE = 14;
/* A hump fits any blur, so it has to do better than a pattern whose isotopes can be checked. */
static const double HUMP_SURPRISE = 6;
/* Two patterns can mimic one of twice their charge, and fit its scatter better, but seldom fall so by chance.
 */
static const double INTERLEAVED_SURPRISE = 45;
/* A rival must win by this much, or near twins would keep trading places. */
static const double LEAST_GAIN = 0.5;
/* In cells: the position term follows a smaller move to within 2%; after a larger one, the fit is repeated.
 */
static const double SMALL_MOVE = 0.2, LARGE_MOVE = 0.4;
/* As a cosine. */
static const double NOTABLE_OVERLAP = 0.3, LARGE_OVERLAP = 0.35;

/* A full fit seldom gains more than this, plus this share, over one of heights alone. */
static const double MARGIN = 9, MARGIN_SHARE = 0.15;
/* The least share of a pattern that is taken to lie outside the span of its neighbours. */
static const double LEAST_FREE_SHARE = 0.1;

double pk_price_of(const pk_model *model, const pk_template *pattern)
{
    const pk_guess *guess = &pattern->guess;
    const pk_scene *scene = model->scene;
    if (guess->charge == PK_LONE_PEAK) {
        double sigmas = guess->height / pk_scene_noise(scene, (size_t)guess->position);
        return LONE_SHARE * model->price + LONE_SURPRISE * log(pk_max(sigmas / ISOTOPES_SHOW_SIGMAS, 1));
    }
    bool resolved = guess->charge <= pk_scene_resolved_charge(scene, guess->position);
    return model->price + scene->charge_surprise[guess->charge] + (resolved ? 0 : HUMP_SURPRISE) +
           (pattern->interleaved ? INTERLEAVED_SURPRISE : 0);
}

void pk_gather_group(pk_model *model, const pk_template *centre, pk_group *group)
{
    pk_template *neighbours[PK_GROUP_ROOM];
    size_t count = pk_model_neighbours(model, centre, neighbours, PK_GROUP_ROOM - 2);
    pk_group_start(group, model->scene);
    for (size_t i = 0; i < count; i++)
        pk_group_add(group, neighbours[i], pk_price_of(model, neighbours[i]));
}

static void unsettle_neighbours(pk_model *model, const pk_template *pattern)
{
    pk_template *neighbours[PK_GROUP_ROOM];
    for (size_t i = pk_model_neighbours(model, pattern, neighbours, PK_GROUP_ROOM); i-- > 0;) {
        double cosine = neighbours[i]->overlap / (pattern->length * neighbours[i]->length);
        neighbours[i]->settled = false;
        neighbours[i]->challenged &= cosine < NOTABLE_OVERLAP;
    }
}

/* Writes a fit into the model. A member that is new, or has moved far, is drawn where it now is. */
static void apply(pk_model *model, const pk_group *group, const pk_group_fit *fit)
{
    for (size_t m = 0; m < group->count; m++) {
        pk_template *member = group->member[m];
        if (!(fit->members >> m & 1)) {
            if (member->alive) {
                pk_model_remove(model, member);
                unsettle_neighbours(model, member);
            }
            continue;
        }
        double coefficient[PK_TERMS] = {0};
        for (size_t term = 0; term < member->term_count; term++)
            coefficient[term] = fit->solution[group->first_term[m] + term];
        double height = coefficient[PK_HEIGHT], shift = coefficient[PK_POSITION] / height;
        if (member->alive && fabs(shift) < SMALL_MOVE && height < 2 * member->guess.height) {
            pk_model_update(model, member, coefficient);
            continue;
        }
        pk_guess guess = pk_guess_moved(model->scene, member->guess, pk_clamp(shift, -1, 1));
        guess.height = height;
        coefficient[PK_POSITION] = 0;
        bool is_new = !member->alive;
        if (member->alive)
            pk_model_remove(model, member);
        pk_template *drawn = pk_model_add(model, guess, coefficient);
        if (!drawn)
            continue;
        /* A new lone peak has just beaten all its rivals. */
        drawn->challenged = is_new ? !guess.charge && height < 2 * member->guess.height : member->challenged;
        drawn->settled =
            fabs(shift) < LARGE_MOVE && (is_new ? group->count == 1 && !guess.charge : member->settled);
        if (is_new)
            unsettle_neighbours(model, drawn);
    }
}

typedef enum prospect { HOPELESS, WORTH_A_TRY, NEEDS_OWN_GROUP } prospect;

/* A look at the heights alone, which spares most of the joint fits. The pattern is tried as an addition, and
 * in place of its closest one, two or three neighbours; the margin stands for what a full fit could gain on
 * that. */
static prospect assess(pk_model *model, const pk_template *pattern, const pk_group *group)
{
    pk_template *closest[3];
    size_t count = pk_model_neighbours(model, pattern, closest, PK_COUNT(closest));
    pk_column column = pk_template_column(pattern, PK_HEIGHT);
    double product = pk_column_dot_dense(&column, (pk_lanes *)group->scene->residual),
           length = pattern->length;
    double free_share = 1, lost = pk_price_of(model, pattern), best = -INFINITY,
           alone = pk_max(product / length, 0);
    bool reaches_outside = false;
    for (size_t i = 0; i < count; i++) {
        double height = closest[i]->coefficient[PK_HEIGHT],
               cosine = closest[i]->overlap / (length * closest[i]->length);
        free_share -= cosine * cosine;
        product += height * closest[i]->overlap;
        lost += pow(height * closest[i]->length, 2) - pk_price_of(model, closest[i]);
        best = pk_max(best, pow(pk_max(product / length, 0), 2) * (1 + MARGIN_SHARE) - lost);
        bool outside = cosine > LARGE_OVERLAP;
        for (size_t m = 0; outside && m < group->count; m++)
            outside = group->member[m] != closest[i];
        reaches_outside |= outside;
    }
    best = pk_max(best, alone * alone / pk_max(free_share, LEAST_FREE_SHARE) * (1 + MARGIN_SHARE) -
                            pk_price_of(model, pattern));
    if (best < -MARGIN)
        return HOPELESS;
    return reaches_outside && pattern->guess.charge > 1 ? NEEDS_OWN_GROUP : WORTH_A_TRY;
}

/* Tries each guess as one more member, and applies the best fit that this or `present` offers. With
 * `may_defer`, those that need a group of their own are moved to the front instead, and their number is
 * returned. */
static size_t try_among(pk_model *model, pk_group *group, const pk_group_fit *present, pk_guess *guesses,
                        size_t count, bool may_defer)
{
    pk_scene *scene = model->scene;
    pk_arena_mark mark = pk_arena_save(scene->scratch);
    pk_template tried, winner;
    pk_group_fit fits[2];
    const pk_group_fit *best = present;
    size_t last = group->count, deferred = 0;
    for (size_t i = 0; i < count; i++) {
        if (!pk_draw_template(scene, guesses[i], PK_TERMS, scene->scratch, &tried)) {
            model->out_of_memory = true;
            break;
        }
        prospect outlook = may_defer ? assess(model, &tried, group) : WORTH_A_TRY;
        if (outlook == NEEDS_OWN_GROUP)
            guesses[deferred++] = tried.guess;
        if (outlook != WORTH_A_TRY)
            continue;
        pk_group_fit *fit = &fits[best == &fits[0]];
        pk_group_add(group, &tried, pk_price_of(model, &tried));
        if (pk_group_try_last(group, present, best->cost - LEAST_GAIN, fit)) {
            best = fit;
            winner = tried;
        }
        group->count = last;
    }
    if (best != present)
        group->member[group->count++] = &winner;

    apply(model, group, best);
    group->count = last;
    pk_arena_restore(scene->scratch, mark);
    return deferred;
}

void pk_try_guesses(pk_model *model, pk_group *group, pk_group_fit *present, pk_guess *guesses, size_t count)
{
    pk_scene *scene = model->scene;
    pk_arena_mark mark = pk_arena_save(scene->scratch);
    count = try_among(model, group, present, guesses, count, true);
    pk_template centre;
    for (size_t i = 0; i < count && pk_draw_template(scene, guesses[i], 1, scene->scratch, &centre); i++) {
        pk_gather_group(model, &centre, group);
        pk_group_solve(group, present);
        try_among(model, group, present, &guesses[i], 1, false);
    }
    pk_arena_restore(scene->scratch, mark);
}
