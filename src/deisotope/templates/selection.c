#include "deisotope/templates/selection.h"

#include "chem/mass.h"
#include "deisotope/templates/penalty.h"
#include "deisotope/templates/placement.h"
#include "deisotope/templates/trial.h"

#include <math.h>

/* A peak of the residual below this cannot pay for anything. */
static const double LEAST_LEFTOVER_SIGMAS = 3;
/* Up to this mass a pattern is too lopsided to be an isotope off, unless its second peak reaches this share.
 */
static const double LIGHT_MASS = 2500, NEARLY_LEVEL = 0.8;
static const double LEAST_ROOM_SIGMAS = 0.5;
/* In m/z: how far the peaks that matter reach from a pattern's tallest, twice. */
static const double REACH = 8;
enum { STRETCH = 96, MOST_SWEEPS = 4 };

/* The pattern of another charge with the same centre of gravity, which is all that blurred ones agree on. */
static pk_candidate with_charge(const pk_weighted_spectrum *spectrum, pk_anchor anchor, int own_charge,
                                int charge)
{
    pk_candidate first = pk_candidate_at(spectrum, anchor.position, own_charge, anchor.height);
    pk_candidate second =
        pk_candidate_at(spectrum, anchor.position, charge, anchor.height * own_charge / charge);
    double shift = first.mz + first.envelope->average_offset * spectrum->per_charge[own_charge] - second.mz -
                   second.envelope->average_offset * spectrum->per_charge[charge];
    const pk_axis *axis = &spectrum->grid.axis;
    return pk_candidate_moved(spectrum, second, shift * pk_cells_per_mz(axis, anchor.position));
}

size_t pk_list_alternatives(const pk_weighted_spectrum *spectrum, const pk_template *pattern,
                            bool with_lone_peak, pk_candidate alternatives[PK_MOST_ALTERNATIVES])
{
    const pk_candidate *own = &pattern->candidate;
    pk_anchor anchor = {own->position + pattern->coefficient[PK_POSITION] / pattern->coefficient[PK_HEIGHT],
                        pattern->coefficient[PK_HEIGHT], true};
    anchor.position = pk_clamp(anchor.position, own->position - 1, own->position + 1);
    anchor.position = pk_clamp(anchor.position, 0, (double)spectrum->grid.axis.cell_count - 1);
    size_t count = pk_plausible_candidates(spectrum, anchor, alternatives);
    for (size_t i = 0; i < count; i++)
        if (pk_are_of_a_kind(&alternatives[i], own))
            alternatives[i] = alternatives[--count];
    if (own->charge == PK_LONE_PEAK)
        return count;
    if (with_lone_peak)
        alternatives[count++] = pk_candidate_at(spectrum, anchor.position, PK_LONE_PEAK, anchor.height);
    const pk_model_envelope *envelope = own->envelope;
    const pk_axis *axis = &spectrum->grid.axis;
    double step = PK_CARBON_13_SHIFT / own->charge * pk_cells_per_mz(axis, own->position);
    for (int side = -1; side <= 1; side += 2) {
        int charge = own->charge + side;
        if (step < PK_CROWDED_SPACING && charge >= spectrum->search.min_charge &&
            charge <= spectrum->max_charge && charge <= PK_CHARGE_BY_SKEW + 1)
            alternatives[count++] = with_charge(spectrum, anchor, own->charge, charge);
        alternatives[count] =
            pk_candidate_moved(spectrum, *own, anchor.position - own->position + side * step);
        alternatives[count].height =
            (float)anchor.height *
            (side > 0 && envelope->count > 1 ? envelope->peak[envelope->tallest + 1].height : 1);
        size_t apex = (size_t)(alternatives[count].position + 0.5);
        /* A lopsided pattern cannot be an isotope off, so there a alternative needs something left over to
         * explain.
         */
        bool has_room = envelope->tallest > 0 ||
                        (envelope->count > 1 && envelope->peak[1].height > NEARLY_LEVEL) ||
                        spectrum->residual[apex] > LEAST_ROOM_SIGMAS;
        count += has_room && pk_value_at(spectrum, apex) > pk_noise_at(spectrum, apex) &&
                 pk_is_plausible(spectrum, &alternatives[count]);
    }
    return count;
}

/* Whether its other peaks explain too little to rule out that the tallest stands alone. */
static bool rests_on_one_peak(const pk_model *model, const pk_template *pattern)
{
    /* The sum of a peak's squares on the grid, with room for the weights to vary over it. */
    static const double PEAK_ENERGY = 3.5;
    double weight = model->spectrum->weight[(size_t)(pattern->candidate.position + 0.5)],
           height = pattern->coefficient[PK_HEIGHT];
    return height * height * (pattern->length * pattern->length - PEAK_ENERGY * weight * weight) <
           2 * PK_USUAL_PENALTY;
}

/* Below 2.5 kDa an even pattern whose residual is noise needs no test of other charges or isotope shifts. */
static bool leaves_only_noise(const pk_model *model, const pk_template *pattern)
{
    static const double NOISE_SHARE_OF_PENALTY = 0.5;
    if (pattern->candidate.mz * pattern->candidate.charge > LIGHT_MASS ||
        pattern->candidate.envelope->is_uneven || rests_on_one_peak(model, pattern))
        return false;
    pk_lanes misfit = {0};
    for (size_t i = 0; i < pattern->window_count; i++) {
        pk_lanes residual = PK_LANES_AT(model->spectrum->residual + pattern->start[i]);
        misfit += residual * residual;
    }
    return pk_lanes_sum(&misfit) < NOISE_SHARE_OF_PENALTY * PK_USUAL_PENALTY;
}

/* Draws them in scratch memory. Returns how many it could. */
static size_t draw_alternatives(pk_model *model, const pk_candidate *candidates, size_t count,
                                pk_template **alternatives)
{
    size_t drawn = 0;
    while (drawn < count && (alternatives[drawn] = pk_draw_template(model->spectrum, &candidates[drawn],
                                                                    model->spectrum->search.scratch)))
        drawn++;
    model->out_of_memory |= drawn < count;
    return drawn;
}

static void revisit(pk_model *model, pk_template *pattern, bool with_alternatives)
{
    pk_group group;
    pk_group_fit best;
    pk_gather_group(model, pattern, &group);
    size_t own = group.count, count = 0;
    pk_group_add(&group, pattern);
    pk_group_solve(&group, &best);
    pattern->settled = true;
    with_alternatives |= own == 0;
    /* On the first visit, one joint fit serves all who take part in it. */
    for (size_t m = 0; m < own && !with_alternatives; m++)
        group.member[m]->settled = true;
    pk_candidate candidates[PK_MOST_ALTERNATIVES];
    pk_template *alternatives[PK_MOST_ALTERNATIVES];
    if (with_alternatives && !pattern->challenged && best.members >> own & 1 &&
        (own > 0 || !leaves_only_noise(model, pattern)))
        count = pk_list_alternatives(model->spectrum, pattern, own > 0 || rests_on_one_peak(model, pattern),
                                     candidates);
    pattern->challenged |= with_alternatives;
    pk_arena_mark mark = pk_arena_save(model->spectrum->search.scratch);
    pk_try_alternatives(model, &group, &best, alternatives,
                        draw_alternatives(model, candidates, count, alternatives));
    pk_arena_restore(model->spectrum->search.scratch, mark);
}

static inline bool is_due(const pk_template *pattern, bool with_alternatives)
{
    bool unsettled = !pattern->settled, unchallenged = !pattern->challenged;
    return pattern->alive & (unsettled | (with_alternatives & unchallenged));
}

/* Visits those that arrived from number `first` on, and lie below this m/z. Each sweep ends with the patterns
 * that were there when it began, so that a few that keep trading places cannot hold it up. */
static void settle(pk_model *model, size_t first, double below, int sweeps)
{
    for (bool visited = true; visited && sweeps-- > 0;) {
        visited = false;
        for (size_t i = first, end = model->count; i < end; i++) {
            if (is_due(model->patterns[i], true) & (model->patterns[i]->candidate.mz < below)) {
                revisit(model, model->patterns[i], true);
                visited = true;
            }
        }
    }
}

/* Most lone peaks have neither neighbours nor alternatives, and need no joint fit. */
static void add_unopposed_peak(pk_model *model, const pk_template *peak, double sigmas)
{
    pk_candidate candidate = peak->candidate;
    candidate.height = (float)(sigmas / peak->length);
    if (sigmas * sigmas <= pk_penalty_of(model->spectrum, &candidate))
        return;
    pk_template *added = pk_model_add(model, &candidate, (pk_quad){candidate.height});
    if (added)
        added->settled = added->challenged = true;
}

static void explain_anchor(pk_model *model, pk_anchor anchor)
{
    pk_weighted_spectrum *spectrum = model->spectrum;
    pk_arena_mark mark = pk_arena_save(spectrum->search.scratch);
    pk_candidate candidates[PK_MOST_ALTERNATIVES];
    pk_template *alternatives[PK_MOST_ALTERNATIVES], *centre = NULL;
    size_t count = pk_plausible_candidates(spectrum, anchor, candidates);
    candidates[count++] = pk_candidate_at(spectrum, anchor.position, PK_LONE_PEAK, anchor.height);
    count = draw_alternatives(model, candidates, count, alternatives);
    /* The candidate that the residual alone supports best tells which neighbours matter. */
    double sigmas = LEAST_LEFTOVER_SIGMAS;
    for (size_t i = 0; i < count; i++) {
        double support = pk_template_dot(alternatives[i], spectrum->residual) / alternatives[i]->length;
        centre = support > sigmas ? alternatives[i] : centre;
        sigmas = pk_max(support, sigmas);
    }
    if (centre) {
        pk_group group;
        pk_group_fit best;
        pk_gather_group(model, centre, &group);
        if (count > 1 || group.count) {
            pk_group_solve(&group, &best);
            pk_try_alternatives(model, &group, &best, alternatives, count);
        } else {
            add_unopposed_peak(model, centre, sigmas);
        }
    }
    pk_arena_restore(spectrum->search.scratch, mark);
}

/* How far each step has come. They follow one another along m/z, so that each finds its data in the cache. */
typedef struct progress {
    const pk_candidate *candidates;
    pk_template **added;
    size_t count, next_to_add, next_to_visit[2];
    size_t open; /* the model's patterns before this one are final */
    size_t next_block, knot;
} progress;

/* Alternatives are tried only once the clutter of the first fit is gone. Returns the m/z up to which that is
 * done.
 */
static double add_and_visit_twice(pk_model *model, progress *done)
{
    for (size_t first = done->next_to_add; done->next_to_add < done->count; done->next_to_add++) {
        const pk_candidate *candidate = &done->candidates[done->next_to_add];
        if (done->next_to_add >= first + STRETCH && candidate->mz > done->candidates[first].mz + REACH / 2)
            break;
        done->added[done->next_to_add] = pk_model_add(model, candidate, (pk_quad){candidate->height});
    }
    double edge = done->next_to_add < done->count ? done->candidates[done->next_to_add].mz : INFINITY;
    for (size_t visit = 0, ahead = done->next_to_add; visit < 2; ahead = done->next_to_visit[visit++]) {
        edge -= REACH;
        for (size_t *i = &done->next_to_visit[visit]; *i < ahead && done->candidates[*i].mz < edge; ++*i)
            if (done->added[*i] && is_due(done->added[*i], visit))
                revisit(model, done->added[*i], visit);
    }
    return edge;
}

static void explain_leftovers(pk_model *model, progress *done, double below)
{
    pk_weighted_spectrum *spectrum = model->spectrum;
    double position = pk_axis_position(&spectrum->grid.axis, below, &done->knot);
    size_t first = done->next_block;
    while (done->next_block < spectrum->filled_count && spectrum->filled[done->next_block] < position)
        done->next_block++;
    pk_arena_mark mark = pk_arena_save(spectrum->search.scratch);
    pk_anchor *anchors = PK_TAKE(spectrum->search.scratch, pk_anchor, (done->next_block - first) * PK_LANES);
    model->out_of_memory |= !anchors;
    size_t count =
        anchors ? pk_find_anchors(spectrum, first, done->next_block, LEAST_LEFTOVER_SIGMAS, false, anchors)
                : 0;
    for (size_t i = 0; i < count; i++)
        explain_anchor(model, anchors[i]);
    pk_arena_restore(spectrum->search.scratch, mark);
}

pk_status pk_select_patterns(pk_model *model, const pk_candidate *candidates, size_t count, pk_error *error)
{
    progress done = {.candidates = candidates,
                     .added = PK_TAKE(model->spectrum->search.arena, pk_template *, count),
                     .count = count};
    if (!done.added)
        return PK_FAIL_MEMORY(error);
    do {
        double edge = add_and_visit_twice(model, &done);
        settle(model, done.open, edge - REACH / 2, MOST_SWEEPS - 1);
        explain_leftovers(model, &done, edge - REACH);
        settle(model, done.open, edge - 1.5 * REACH, MOST_SWEEPS);
        while (done.open < model->count && model->patterns[done.open]->candidate.mz < edge - 2.5 * REACH)
            done.open++;
    } while (done.next_to_add < count);
    return model->out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}

pk_status pk_add_lone_peaks(pk_model *model, pk_error *error)
{
    pk_weighted_spectrum *spectrum = model->spectrum;
    pk_anchor *anchors = PK_TAKE(spectrum->search.scratch, pk_anchor, spectrum->filled_count * PK_LANES);
    if (!anchors)
        return PK_FAIL_MEMORY(error);
    size_t count =
        pk_find_anchors(spectrum, 0, spectrum->filled_count, sqrt((double)PK_USUAL_PENALTY), false, anchors);
    for (const pk_anchor *anchor = anchors; anchor < anchors + count; anchor++) {
        pk_candidate peak = pk_candidate_at(spectrum, anchor->position, PK_LONE_PEAK, anchor->height);
        pk_model_add(model, &peak, (pk_quad){peak.height});
    }
    return PK_OK;
}
