#include "deisotope/selection.h"

#include "chem/mass.h"
#include "deisotope/placement.h"
#include "deisotope/trial.h"

#include <math.h>

/* A peak of the residual below this cannot pay for anything. */
static const double LEAST_LEFTOVER_SIGMAS = 3;
/* Up to this mass a pattern is too lopsided to be an isotope off, unless its second peak reaches this share.
 */
static const double LIGHT_MASS = 2500, NEARLY_LEVEL = 0.8;
static const double LEAST_ROOM_SIGMAS = 0.5;
enum { MOST_SWEEPS = 4 };

/* The pattern of another charge with the same centre of gravity, which is all that blurred ones agree on. */
static pk_guess with_charge(const pk_scene *scene, pk_anchor anchor, int own_charge, int charge)
{
    pk_envelope own, other;
    pk_guess first = pk_guess_at(scene, anchor.position, own_charge, anchor.height, &own);
    pk_guess second =
        pk_guess_at(scene, anchor.position, charge, anchor.height * own_charge / charge, &other);
    double shift = first.mz + own.average_offset / own_charge - second.mz - other.average_offset / charge;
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
    pk_envelope envelope;

    size_t count = pk_plausible_guesses(scene, anchor, rivals);
    for (size_t i = 0; i < count; i++)
        if (rivals[i].charge == own->charge)
            rivals[i] = rivals[--count];
    if (own->charge == PK_LONE_PEAK)
        return count;
    if (with_lone_peak)
        rivals[count++] = pk_guess_at(scene, anchor.position, PK_LONE_PEAK, anchor.height, &envelope);
    pk_guess_envelope(scene, own, &envelope);
    const pk_axis *axis = &scene->grid.axis;
    double step = PK_CARBON_13_SHIFT / own->charge * axis->cells_per_mz[pk_axis_knot(axis, own->position)];
    for (int side = -1; side <= 1; side += 2) {
        int charge = own->charge + side;
        if (step < PK_CROWDED_SPACING && charge >= scene->min_charge && charge <= scene->max_charge &&
            charge <= PK_CHARGE_BY_OUTLINE + 1)
            rivals[count++] = with_charge(scene, anchor, own->charge, charge);
        rivals[count] = pk_guess_moved(scene, *own, anchor.position - own->position + side * step);
        rivals[count].height =
            anchor.height * (side > 0 && envelope.count > 1 ? envelope.height[envelope.tallest + 1] : 1);
        size_t apex = (size_t)(rivals[count].position + 0.5);
        /* A lopsided pattern cannot be an isotope off, so there a rival needs something left over to explain.
         */
        bool has_room = envelope.tallest > 0 || (envelope.count > 1 && envelope.height[1] > NEARLY_LEVEL) ||
                        scene->residual[apex] > LEAST_ROOM_SIGMAS;
        count += has_room && pk_scene_value(scene, apex) > pk_scene_noise(scene, apex) &&
                 pk_is_plausible(scene, &rivals[count], &envelope);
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
           2 * model->price;
}

/* Nothing can replace a light pattern that is clear, and fits. */
static bool leaves_only_noise(const pk_model *model, const pk_template *pattern)
{
    static const double NOISE_SHARE_OF_PRICE = 0.5;
    if (pattern->guess.mz * pattern->guess.charge > LIGHT_MASS || rests_on_one_peak(model, pattern))
        return false;
    pk_lanes misfit = {0};
    for (size_t i = 0; i < pattern->block_count; i++) {
        pk_lanes residual = ((const pk_lanes *)model->scene->residual)[pattern->block[i]];
        misfit += residual * residual;
    }
    return !pattern->interleaved && pk_lanes_sum(&misfit) < NOISE_SHARE_OF_PRICE * model->price;
}

static void revisit(pk_model *model, pk_template *pattern, bool with_rivals)
{
    pk_group group;
    pk_group_fit best;
    pk_gather_group(model, pattern, &group);
    size_t own = group.count, count = 0;
    pk_group_add(&group, pattern, pk_price_of(model, pattern));
    pk_group_solve(&group, &best);
    pattern->settled = true;
    with_rivals |= own == 0;
    /* On the first visit, one joint fit serves all who take part in it. */
    for (size_t m = 0; m < own && !with_rivals; m++)
        group.member[m]->settled = true;
    pk_guess rivals[PK_MAX_CHARGE + 5];
    if (with_rivals && !pattern->challenged && best.members >> own & 1 &&
        (own > 0 || !leaves_only_noise(model, pattern)))
        count = list_rivals(model->scene, pattern, own > 0 || rests_on_one_peak(model, pattern), rivals);
    pattern->challenged |= with_rivals;
    pk_try_guesses(model, &group, &best, rivals, count);
}

static void visit_if_due(pk_model *model, pk_template *pattern, bool with_rivals)
{
    if (pattern && pattern->alive && (!pattern->settled || (with_rivals && !pattern->challenged)))
        revisit(model, pattern, with_rivals);
}

/* Each sweep ends with the patterns that were there when it began, so that a few that keep trading places
 * cannot hold it up. */
static void settle(pk_model *model, int sweeps)
{
    while (sweeps-- > 0) {
        const pk_template_link *end = model->last;
        for (const pk_template_link *link = model->first; link; link = link == end ? NULL : link->next)
            visit_if_due(model, link->pattern, true);
    }
}

/* Rivals are tried only once the clutter of the first fit is gone. Adding and the two visits follow one
 * another along m/z, so that each finds its data in the cache. */
static void add_and_visit_twice(pk_model *model, const pk_guess *guesses, size_t count)
{
    enum { BATCH = 32 };
    /* In m/z: how far the peaks that matter reach from a pattern's tallest, twice. */
    static const double REACH = 8;
    pk_template **added = PK_TAKE(model->scene->arena, pk_template *, count);
    model->out_of_memory |= !added;
    for (size_t next = 0, first = 0, second = 0; added && second < count;) {
        for (size_t end = next + BATCH; next < count && next < end; next++)
            added[next] = pk_model_add(model, guesses[next], (double[PK_TERMS]){guesses[next].height});
        double edge = next < count ? guesses[next].mz - REACH : INFINITY;
        for (; first < next && guesses[first].mz < edge; first++)
            visit_if_due(model, added[first], false);
        for (; second < first && guesses[second].mz < edge - REACH; second++)
            visit_if_due(model, added[second], true);
    }
}

/* Most lone peaks have neither neighbours nor rivals, and need no joint fit. */
static void add_unopposed_peak(pk_model *model, pk_template *peak, double sigmas)
{
    peak->guess.height = sigmas / peak->length;
    if (sigmas * sigmas <= pk_price_of(model, peak))
        return;
    pk_template *added = pk_model_add(model, peak->guess, (double[PK_TERMS]){peak->guess.height});
    if (added)
        added->settled = added->challenged = true;
}

static void explain_anchor(pk_model *model, pk_anchor anchor)
{
    pk_scene *scene = model->scene;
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
        pk_gather_group(model, &centre, &group);
        if (count || group.count) {
            pk_group_solve(&group, &best);
            pk_try_guesses(model, &group, &best, guesses, count + 1);
        } else {
            add_unopposed_peak(model, &centre, best_gain);
        }
    }
    pk_arena_restore(scene->scratch, mark);
}

pk_status pk_select_patterns(pk_model *model, const pk_guess *guesses, size_t count, pk_error *error)
{

    add_and_visit_twice(model, guesses, count);
    settle(model, MOST_SWEEPS - 1);
    pk_anchors anchors;
    PK_TRY(pk_find_anchors(model->scene, LEAST_LEFTOVER_SIGMAS, false, &anchors, error));
    for (size_t i = 0; i < anchors.count; i++)
        explain_anchor(model, anchors.items[i]);
    settle(model, MOST_SWEEPS);
    return model->out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}
