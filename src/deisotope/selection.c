#include "deisotope/selection.h"

#include "chem/mass.h"
#include "deisotope/group.h"
#include "deisotope/placement.h"

#include <math.h>

/* Prices are in units of the weighted sum of squares, that is, twice the log of the odds against. A faint
 * peak is cheaper alone than as a pattern whose isotopes cannot be seen. The higher it is, the odder that it
 * has none. */
static const double LONE_SHARE = 0.8, ISOTOPES_SHOW_SIGMAS = 5, LONE_SURPRISE = 14;
/* A hump fits any blur, so it has to do better than a pattern whose isotopes can be checked. */
static const double HUMP_SURPRISE = 10;
/* Two patterns can mimic one of twice their charge, and fit its scatter better, but seldom fall so by chance.
 */
static const double INTERLEAVED_SURPRISE = 30;
/* A rival must win by this much, or near twins would keep trading places. */
static const double LEAST_GAIN = 0.5;
/* In cells: the position term follows a smaller move to within 1%; after a larger one, the fit is repeated.
 */
static const double SMALL_MOVE = 0.15, LARGE_MOVE = 0.4;
/* As a cosine. */
static const double LARGE_OVERLAP = 0.35;
static const double LEAST_LEFTOVER_SIGMAS = 3;
enum { MOST_SWEEPS = 4 };

typedef struct search {
    pk_model *model;
    double price;
} search;

static double price_of(const search *state, const pk_template *pattern)
{
    const pk_guess *guess = &pattern->guess;
    const pk_scene *scene = state->model->scene;
    if (guess->charge == PK_LONE_PEAK) {
        double sigmas = guess->height / pk_scene_noise(scene, (size_t)guess->position);
        return LONE_SHARE * state->price + LONE_SURPRISE * log(pk_max(sigmas / ISOTOPES_SHOW_SIGMAS, 1));
    }
    bool resolved = guess->charge <= pk_scene_resolved_charge(scene, guess->position);
    return state->price + scene->charge_surprise[guess->charge] + (resolved ? 0 : HUMP_SURPRISE) +
           (pattern->interleaved ? INTERLEAVED_SURPRISE : 0);
}

/* Starts a group with the neighbours of `centre`, leaving room for two more members. */
static void gather(const search *state, const pk_template *centre, pk_group *group)
{
    pk_template *neighbours[PK_GROUP_ROOM];
    size_t count = pk_model_neighbours(state->model, centre, neighbours, PK_GROUP_ROOM - 2);
    pk_group_start(group, state->model->scene);
    for (size_t i = 0; i < count; i++)
        pk_group_add(group, neighbours[i], price_of(state, neighbours[i]));
}

static void unsettle_neighbours(pk_model *model, const pk_template *pattern)
{
    pk_template *neighbours[PK_GROUP_ROOM];
    for (size_t i = pk_model_neighbours(model, pattern, neighbours, PK_GROUP_ROOM); i-- > 0;)
        neighbours[i]->settled = neighbours[i]->challenged = false;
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

/* Whether the pattern largely overlaps one that is not in the group, and so cannot be judged there. */
static bool reaches_outside(const search *state, const pk_template *pattern, const pk_group *group)
{
    pk_template *closest[3];
    for (size_t i = pk_model_neighbours(state->model, pattern, closest, PK_COUNT(closest)); i-- > 0;) {
        bool outside = closest[i]->overlap > LARGE_OVERLAP * pattern->length * closest[i]->length;
        for (size_t m = 0; outside && m < group->count; m++)
            outside = group->member[m] != closest[i];
        if (outside)
            return true;
    }
    return false;
}

/* Tries each guess as one more member, and applies the best fit that this or `present` offers. With
 * `may_defer`, those that need a group of their own are moved to the front instead, and their number is
 * returned. */
static size_t try_among(const search *state, pk_group *group, const pk_group_fit *present, pk_guess *guesses,
                        size_t count, bool may_defer)
{
    pk_scene *scene = state->model->scene;
    pk_arena_mark mark = pk_arena_save(scene->scratch);
    pk_template tried, winner;
    pk_group_fit fits[2];
    const pk_group_fit *best = present;
    size_t last = group->count, deferred = 0;
    for (size_t i = 0; i < count; i++) {
        if (!pk_draw_template(scene, guesses[i], PK_TERMS, scene->scratch, &tried)) {
            state->model->out_of_memory = true;
            break;
        }
        if (may_defer && tried.guess.charge > 1 && reaches_outside(state, &tried, group)) {
            guesses[deferred++] = tried.guess;
            continue;
        }
        pk_group_fit *fit = &fits[best == &fits[0]];
        pk_group_add(group, &tried, price_of(state, &tried));
        if (pk_group_try_last(group, present, best->cost - LEAST_GAIN, fit)) {
            best = fit;
            winner = tried;
        }
        group->count = last;
    }
    if (best != present)
        group->member[group->count++] = &winner;

    apply(state->model, group, best);
    group->count = last;
    pk_arena_restore(scene->scratch, mark);
    return deferred;
}

static void try_guesses(const search *state, pk_group *group, pk_group_fit *present, pk_guess *guesses,
                        size_t count)
{
    pk_scene *scene = state->model->scene;
    pk_arena_mark mark = pk_arena_save(scene->scratch);
    count = try_among(state, group, present, guesses, count, true);
    pk_template centre;
    for (size_t i = 0; i < count && pk_draw_template(scene, guesses[i], 1, scene->scratch, &centre); i++) {
        gather(state, &centre, group);
        pk_group_solve(group, present);
        try_among(state, group, present, &guesses[i], 1, false);
    }
    pk_arena_restore(scene->scratch, mark);
}

/* What else could stand where the pattern is: itself an isotope further on either side, another charge, or
 * just its tallest peak. */
static size_t list_rivals(const pk_scene *scene, const pk_template *pattern, pk_guess *rivals)
{
    const pk_guess *own = &pattern->guess;
    pk_anchor anchor = {own->position + pattern->coefficient[PK_POSITION] / pattern->coefficient[PK_HEIGHT],
                        pattern->coefficient[PK_HEIGHT], true};
    anchor.position = pk_clamp(anchor.position, own->position - 1, own->position + 1);
    anchor.position = pk_clamp(anchor.position, 0, (double)scene->grid.axis.cell_count - 1);
    size_t count = pk_plausible_guesses(scene, anchor, rivals);
    for (size_t i = 0; i < count; i++)
        if (rivals[i].charge == own->charge)
            rivals[i] = rivals[--count];
    if (own->charge == PK_LONE_PEAK)
        return count;
    pk_envelope envelope;
    rivals[count++] = pk_guess_at(scene, anchor.position, PK_LONE_PEAK, anchor.height, &envelope);
    const pk_axis *axis = &scene->grid.axis;
    double step = PK_CARBON_13_SHIFT / own->charge * axis->cells_per_mz[pk_axis_knot(axis, own->position)];
    for (int side = -1; side <= 1; side += 2) {
        rivals[count] = pk_guess_moved(scene, *own, anchor.position - own->position + side * step);
        pk_guess_envelope(scene, own, &envelope);
        rivals[count].height =
            anchor.height * (side > 0 && envelope.count > 1 ? envelope.height[envelope.tallest + 1] : 1);
        count += pk_is_plausible(scene, &rivals[count], &envelope);
    }
    return count;
}

static void revisit(const search *state, pk_template *pattern, bool with_rivals)
{
    pk_group group;
    pk_group_fit best;
    gather(state, pattern, &group);
    size_t own = group.count, count = 0;
    pk_group_add(&group, pattern, price_of(state, pattern));
    pk_group_solve(&group, &best);
    pattern->settled = true;
    pk_guess rivals[PK_MAX_CHARGE + 3];
    if (with_rivals && !pattern->challenged && best.members >> own & 1)
        count = list_rivals(state->model->scene, pattern, rivals);
    pattern->challenged |= with_rivals;
    try_guesses(state, &group, &best, rivals, count);
}

/* Revisits the unsettled patterns until there are none. Each sweep ends with those that were there when it
 * began, so that a few that keep trading places cannot hold it up. */
static void settle(const search *state, bool with_rivals, int most_sweeps)
{
    bool busy = state->model->first;
    for (int sweep = 0; sweep < most_sweeps && busy; sweep++) {
        const pk_template_link *end = state->model->last;
        busy = false;
        for (const pk_template_link *link = state->model->first; link;
             link = link == end ? NULL : link->next) {
            if (link->pattern->alive && !link->pattern->settled) {
                revisit(state, link->pattern, with_rivals);
                busy = true;
            }
        }
    }
}

static void explain_anchor(const search *state, pk_anchor anchor)
{
    pk_scene *scene = state->model->scene;
    pk_arena_mark mark = pk_arena_save(scene->scratch);
    pk_guess guesses[PK_MAX_CHARGE + 1];
    pk_envelope envelope;
    size_t count = pk_plausible_guesses(scene, anchor, guesses);
    guesses[count] = pk_guess_at(scene, anchor.position, PK_LONE_PEAK, anchor.height, &envelope);
    /* The guess that the residual alone supports best tells which neighbours matter. */
    pk_template centre = {0}, drawn;
    double best_gain = -INFINITY;
    for (size_t i = 0; i <= count && pk_draw_template(scene, guesses[i], 1, scene->scratch, &drawn); i++) {
        pk_column column = pk_template_column(&drawn, PK_HEIGHT);
        double gain = pk_column_dot_dense(&column, (pk_lanes *)scene->residual) / drawn.length;
        if (gain > best_gain) {
            best_gain = gain;
            centre = drawn;
        }
    }
    if (best_gain > LEAST_LEFTOVER_SIGMAS) {
        pk_group group;
        pk_group_fit best;
        gather(state, &centre, &group);
        pk_group_solve(&group, &best);
        try_guesses(state, &group, &best, guesses, count + 1);
    }
    pk_arena_restore(scene->scratch, mark);
}

pk_status pk_select_patterns(pk_model *model, const pk_guess *guesses, size_t count, double price,
                             pk_error *error)
{
    search state = {model, price};
    for (size_t i = 0; i < count; i++)
        pk_model_add(model, guesses[i], (double[PK_TERMS]){guesses[i].height});
    /* Rivals are tried only once the clutter of the first fit is gone. */
    settle(&state, false, 1);
    for (const pk_template_link *link = model->first; link; link = link->next)
        link->pattern->settled = false;
    settle(&state, true, MOST_SWEEPS);
    pk_anchors anchors;
    PK_TRY(pk_find_anchors(model->scene, LEAST_LEFTOVER_SIGMAS, false, &anchors, error));
    for (size_t i = 0; i < anchors.count; i++)
        explain_anchor(&state, anchors.items[i]);
    settle(&state, true, MOST_SWEEPS);

    return model->out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}
