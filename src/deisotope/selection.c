#include "deisotope/selection.h"

#include "chem/mass.h"
#include "deisotope/placement.h"
#include "deisotope/price.h"
#include "deisotope/trial.h"

#include <math.h>

/* A peak of the residual below this cannot pay for anything. */
static const double LEAST_LEFTOVER_SIGMAS = 3;
/* Up to this mass a pattern is too lopsided to be an isotope off, unless its second peak reaches this share.
 */
static const double LIGHT_MASS = 2500, NEARLY_LEVEL = 0.8;
static const double LEAST_ROOM_SIGMAS = 0.5;
/* In m/z: how far the peaks that matter reach from a pattern's tallest, twice. */
static const double REACH = 8;
enum { STRETCH = 96, MOST_SWEEPS = 4, MOST_RIVALS = PK_MAX_CHARGE + 5 };

/* The pattern of another charge with the same centre of gravity, which is all that blurred ones agree on. */
static pk_guess with_charge(const pk_scene *scene, pk_anchor anchor, int own_charge, int charge)
{
    pk_guess first = pk_guess_at(scene, anchor.position, own_charge, anchor.height);
    pk_guess second = pk_guess_at(scene, anchor.position, charge, anchor.height * own_charge / charge);
    double shift = first.mz + first.stencil->average_offset * scene->per_charge[own_charge] - second.mz -
                   second.stencil->average_offset * scene->per_charge[charge];
    const pk_axis *axis = &scene->grid.axis;
    return pk_guess_moved(scene, second, shift * axis->cells_per_mz[pk_axis_knot(axis, anchor.position)]);
}

/* What else could stand where the pattern is: itself an isotope further on either side, another charge, or
 * just its tallest peak. */
static size_t list_rivals(const pk_scene *scene, const pk_template *pattern, bool with_lone_peak,
                          pk_guess *rivals)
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
    if (with_lone_peak)
        rivals[count++] = pk_guess_at(scene, anchor.position, PK_LONE_PEAK, anchor.height);
    const pk_stencil *stencil = own->stencil;
    const pk_axis *axis = &scene->grid.axis;
    double step = PK_CARBON_13_SHIFT / own->charge * axis->cells_per_mz[pk_axis_knot(axis, own->position)];
    for (int side = -1; side <= 1; side += 2) {
        int charge = own->charge + side;
        if (step < PK_CROWDED_SPACING && charge >= scene->min_charge && charge <= scene->max_charge &&
            charge <= PK_CHARGE_BY_OUTLINE + 1)
            rivals[count++] = with_charge(scene, anchor, own->charge, charge);
        rivals[count] = pk_guess_moved(scene, *own, anchor.position - own->position + side * step);
        rivals[count].height =
            (float)anchor.height *
            (side > 0 && stencil->count > 1 ? stencil->peak[stencil->tallest + 1].height : 1);
        size_t apex = (size_t)(rivals[count].position + 0.5);
        /* A lopsided pattern cannot be an isotope off, so there a rival needs something left over to explain.
         */
        bool has_room = stencil->tallest > 0 ||
                        (stencil->count > 1 && stencil->peak[1].height > NEARLY_LEVEL) ||
                        scene->residual[apex] > LEAST_ROOM_SIGMAS;
        count += has_room && pk_scene_value(scene, apex) > pk_scene_noise(scene, apex) &&
                 pk_is_plausible(scene, &rivals[count]);
    }
    return count;
}

/* Whether its other peaks explain too little to rule out that the tallest stands alone. */
static bool rests_on_one_peak(const pk_model *model, const pk_template *pattern)
{
    /* The sum of a peak's squares on the grid, with room for the weights to vary over it. */
    static const double PEAK_ENERGY = 3.5;
    double weight = model->scene->weight[(size_t)(pattern->guess.position + 0.5)],
           height = pattern->coefficient[PK_HEIGHT];
    return height * height * (pattern->length * pattern->length - PEAK_ENERGY * weight * weight) <
           2 * model->scene->price;
}

/* Nothing can replace a light pattern that is clear, and fits. */
static bool leaves_only_noise(const pk_model *model, const pk_template *pattern)
{
    static const double NOISE_SHARE_OF_PRICE = 0.5;
    if (pattern->guess.mz * pattern->guess.charge > LIGHT_MASS || rests_on_one_peak(model, pattern))
        return false;
    pk_lanes misfit = {0};
    for (size_t i = 0; i < pattern->window_count; i++) {
        pk_lanes residual = PK_LANES_AT(model->scene->residual + pattern->start[i]);
        misfit += residual * residual;
    }
    return !pattern->interleaved && pk_lanes_sum(&misfit) < NOISE_SHARE_OF_PRICE * model->scene->price;
}

/* Draws them in scratch memory. Returns how many it could. */
static size_t draw_rivals(pk_model *model, const pk_guess *guesses, size_t count, pk_template **rivals)
{
    size_t drawn = 0;
    while (drawn < count &&
           (rivals[drawn] = pk_draw_template(model->scene, &guesses[drawn], model->scene->scratch)))
        drawn++;
    model->out_of_memory |= drawn < count;
    return drawn;
}

static void revisit(pk_model *model, pk_template *pattern, bool with_rivals)
{
    pk_group group;
    pk_group_fit best;
    pk_gather_group(model, pattern, &group);
    size_t own = group.count, count = 0;
    pk_group_add(&group, pattern);
    pk_group_solve(&group, &best);
    pattern->settled = true;
    with_rivals |= own == 0;
    /* On the first visit, one joint fit serves all who take part in it. */
    for (size_t m = 0; m < own && !with_rivals; m++)
        group.member[m]->settled = true;
    pk_guess guesses[MOST_RIVALS];
    pk_template *rivals[MOST_RIVALS];
    if (with_rivals && !pattern->challenged && best.members >> own & 1 &&
        (own > 0 || !leaves_only_noise(model, pattern)))
        count = list_rivals(model->scene, pattern, own > 0 || rests_on_one_peak(model, pattern), guesses);
    pattern->challenged |= with_rivals;
    pk_arena_mark mark = pk_arena_save(model->scene->scratch);
    pk_try_rivals(model, &group, &best, rivals, draw_rivals(model, guesses, count, rivals));
    pk_arena_restore(model->scene->scratch, mark);
}

static inline bool is_due(const pk_template *pattern, bool with_rivals)
{
    bool unsettled = !pattern->settled, unchallenged = !pattern->challenged;
    return pattern->alive & (unsettled | (with_rivals & unchallenged));
}

/* Visits those that arrived from number `first` on, and lie below this m/z. Each sweep ends with the patterns
 * that were there when it began, so that a few that keep trading places cannot hold it up. */
static void settle(pk_model *model, size_t first, double below, int sweeps)
{
    for (bool visited = true; visited && sweeps-- > 0;) {
        visited = false;
        for (size_t i = first, end = model->count; i < end; i++) {
            if (is_due(model->patterns[i], true) & (model->patterns[i]->guess.mz < below)) {
                revisit(model, model->patterns[i], true);
                visited = true;
            }
        }
    }
}

/* Most lone peaks have neither neighbours nor rivals, and need no joint fit. */
static void add_unopposed_peak(pk_model *model, const pk_template *peak, double sigmas)
{
    pk_guess guess = peak->guess;
    guess.height = (float)(sigmas / peak->length);
    if (sigmas * sigmas <= pk_price_of(model->scene, &guess, false))
        return;
    pk_template *added = pk_model_add(model, &guess, (pk_quad){guess.height});
    if (added)
        added->settled = added->challenged = true;
}

static void explain_anchor(pk_model *model, pk_anchor anchor)
{
    pk_scene *scene = model->scene;
    pk_arena_mark mark = pk_arena_save(scene->scratch);
    pk_guess guesses[MOST_RIVALS];
    pk_template *rivals[MOST_RIVALS], *centre = NULL;
    size_t count = pk_plausible_guesses(scene, anchor, guesses);
    guesses[count++] = pk_guess_at(scene, anchor.position, PK_LONE_PEAK, anchor.height);
    count = draw_rivals(model, guesses, count, rivals);
    /* The guess that the residual alone supports best tells which neighbours matter. */
    double sigmas = LEAST_LEFTOVER_SIGMAS;
    for (size_t i = 0; i < count; i++) {
        double support = pk_template_dot(rivals[i], scene->residual) / rivals[i]->length;
        centre = support > sigmas ? rivals[i] : centre;
        sigmas = pk_max(support, sigmas);
    }
    if (centre) {
        pk_group group;
        pk_group_fit best;
        pk_gather_group(model, centre, &group);
        if (count > 1 || group.count) {
            pk_group_solve(&group, &best);
            pk_try_rivals(model, &group, &best, rivals, count);
        } else {
            add_unopposed_peak(model, centre, sigmas);
        }
    }
    pk_arena_restore(scene->scratch, mark);
}

/* How far each step has come. They follow one another along m/z, so that each finds its data in the cache. */
typedef struct progress {
    const pk_guess *guesses;
    pk_template **added;
    size_t count, next_to_add, next_to_visit[2];
    size_t open; /* the model's patterns before this one are final */
    size_t next_block, knot;
} progress;

/* Rivals are tried only once the clutter of the first fit is gone. Returns the m/z up to which that is done.
 */
static double add_and_visit_twice(pk_model *model, progress *done)
{
    for (size_t first = done->next_to_add; done->next_to_add < done->count; done->next_to_add++) {
        const pk_guess *guess = &done->guesses[done->next_to_add];
        if (done->next_to_add >= first + STRETCH && guess->mz > done->guesses[first].mz + REACH / 2)
            break;
        done->added[done->next_to_add] = pk_model_add(model, guess, (pk_quad){guess->height});
    }
    double edge = done->next_to_add < done->count ? done->guesses[done->next_to_add].mz : INFINITY;
    for (size_t visit = 0, ahead = done->next_to_add; visit < 2; ahead = done->next_to_visit[visit++]) {
        edge -= REACH;
        for (size_t *i = &done->next_to_visit[visit]; *i < ahead && done->guesses[*i].mz < edge; ++*i)
            if (done->added[*i] && is_due(done->added[*i], visit))
                revisit(model, done->added[*i], visit);
    }
    return edge;
}

static void explain_leftovers(pk_model *model, progress *done, double below)
{
    pk_scene *scene = model->scene;
    double position = pk_axis_position(&scene->grid.axis, below, &done->knot);
    size_t first = done->next_block;
    while (done->next_block < scene->filled_count && scene->filled[done->next_block] < position)
        done->next_block++;
    pk_arena_mark mark = pk_arena_save(scene->scratch);
    pk_anchor *anchors = PK_TAKE(scene->scratch, pk_anchor, (done->next_block - first) * PK_LANES);
    model->out_of_memory |= !anchors;
    size_t count =
        anchors ? pk_find_anchors(scene, first, done->next_block, LEAST_LEFTOVER_SIGMAS, false, anchors) : 0;
    for (size_t i = 0; i < count; i++)
        explain_anchor(model, anchors[i]);
    pk_arena_restore(scene->scratch, mark);
}

pk_status pk_select_patterns(pk_model *model, const pk_guess *guesses, size_t count, pk_error *error)
{
    progress done = {
        .guesses = guesses, .added = PK_TAKE(model->scene->arena, pk_template *, count), .count = count};
    if (!done.added)
        return PK_FAIL_MEMORY(error);
    do {
        double edge = add_and_visit_twice(model, &done);
        settle(model, done.open, edge - REACH / 2, MOST_SWEEPS - 1);
        explain_leftovers(model, &done, edge - REACH);
        settle(model, done.open, edge - 1.5 * REACH, MOST_SWEEPS);
        while (done.open < model->count && model->patterns[done.open]->guess.mz < edge - 2.5 * REACH)
            done.open++;
    } while (done.next_to_add < count);
    return model->out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}
