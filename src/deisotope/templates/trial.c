#include "deisotope/templates/trial.h"

#include <math.h>
#include <string.h>

/* An alternative must win by this much, or near twins would keep trading places. */
static const double LEAST_GAIN = 0.5;
/* In cells: the position term follows a smaller move to within 2%; after a larger one, the fit is repeated.
 */
static const double SMALL_MOVE = 0.2, LARGE_MOVE = 0.4;
/* As a cosine. */
static const double NOTABLE_OVERLAP = 0.45, LARGE_OVERLAP = 0.35;

/* A full fit seldom gains more than this, plus this share, over one of heights alone. */
static const double MARGIN = 5, MARGIN_SHARE = 0.15;
/* The least share of a pattern that is taken to lie outside the span of its neighbours. */
static const double LEAST_FREE_SHARE = 0.1;

void pk_gather_group(pk_model *model, const pk_template *centre, pk_group *group)
{
    pk_neighbours near;
    pk_model_neighbours(model, centre, &near);
    pk_group_start(group, model->spectrum);
    for (size_t i = 0; i < near.count && i < PK_GROUP_ROOM - 2; i++)
        pk_group_add(group, near.pattern[i]);
}

static void unsettle_neighbours(pk_model *model, const pk_template *pattern)
{
    pk_neighbours near;
    pk_model_neighbours(model, pattern, &near);
    for (size_t i = 0; i < near.count; i++) {
        near.pattern[i]->settled = false;
        near.pattern[i]->challenged &= near.cosine[i] < NOTABLE_OVERLAP;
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
        const float *fitted = fit->solution.term + group->first_term[m];
        pk_quad coefficient = {fitted[PK_HEIGHT], fitted[PK_POSITION]};
        if (member->term_count == PK_TERMS)
            memcpy(&coefficient, fitted, sizeof coefficient);
        double height = coefficient[PK_HEIGHT], shift = coefficient[PK_POSITION] / height;
        if (member->alive && fabs(shift) < SMALL_MOVE && height < 2 * member->candidate.height) {
            pk_model_update(model, member, coefficient);
            continue;
        }
        pk_candidate candidate =
            pk_candidate_moved(model->spectrum, member->candidate, pk_clamp(shift, -1, 1));
        candidate.height = (float)height;
        coefficient[PK_POSITION] = 0;
        bool is_new = !member->alive;
        if (member->alive)
            pk_model_remove(model, member);
        pk_template *drawn = pk_model_add(model, &candidate, coefficient);
        if (!drawn)
            continue;
        /* A new lone peak has just beaten all its alternatives. */
        drawn->challenged =
            is_new ? !candidate.charge && height < 2 * member->candidate.height : member->challenged;
        drawn->settled =
            fabs(shift) < LARGE_MOVE && (is_new ? group->count == 1 && !candidate.charge : member->settled);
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
    enum { CLOSEST = 3 };
    pk_neighbours near;
    pk_model_neighbours(model, pattern, &near);
    double sigmas = pk_template_dot(pattern, group->spectrum->residual) / pattern->length;
    double free_share = 1, lost = pattern->penalty, best = -INFINITY, alone = pk_max(sigmas, 0);
    bool reaches_outside = false;
    for (size_t i = 0; i < near.count && i < CLOSEST; i++) {
        const pk_template *other = near.pattern[i];
        double other_sigmas = other->coefficient[PK_HEIGHT] * other->length, cosine = near.cosine[i];
        free_share -= cosine * cosine;
        sigmas += other_sigmas * cosine;
        lost += other_sigmas * other_sigmas - other->penalty;
        best = pk_max(best, pow(pk_max(sigmas, 0), 2) * (1 + MARGIN_SHARE) - lost);
        bool outside = cosine > LARGE_OVERLAP;
        for (size_t m = 0; m < group->count; m++)
            outside &= group->member[m] != other;
        reaches_outside |= outside;
    }
    best = pk_max(best, alone * alone / pk_max(free_share, LEAST_FREE_SHARE) * (1 + MARGIN_SHARE) -
                            pattern->penalty);
    if (best < -MARGIN)
        return HOPELESS;
    return reaches_outside && pattern->candidate.charge > 1 ? NEEDS_OWN_GROUP : WORTH_A_TRY;
}

/* With `may_defer`, the alternatives that need a group of their own are moved to the front instead of being
 * tried, and their number is returned. */
static size_t try_among(pk_model *model, pk_group *group, const pk_group_fit *present,
                        pk_template **alternatives, size_t count, bool may_defer)
{
    pk_template *winner = NULL;
    pk_group_fit fits[2];
    const pk_group_fit *best = present;
    size_t last = group->count, deferred = 0;
    for (size_t i = 0; i < count; i++) {
        prospect outlook = may_defer ? assess(model, alternatives[i], group) : WORTH_A_TRY;
        if (outlook == NEEDS_OWN_GROUP)
            alternatives[deferred++] = alternatives[i];
        if (outlook != WORTH_A_TRY)
            continue;
        pk_group_fit *fit = &fits[best == &fits[0]];
        pk_group_add(group, alternatives[i]);
        if (pk_group_try_last(group, present, best->cost - LEAST_GAIN, fit)) {
            best = fit;
            winner = alternatives[i];
        }
        group->count = last;
    }
    if (winner)
        group->member[group->count++] = winner;
    apply(model, group, best);
    return deferred;
}

void pk_try_alternatives(pk_model *model, pk_group *group, pk_group_fit *present, pk_template **alternatives,
                         size_t count)
{
    count = try_among(model, group, present, alternatives, count, true);
    for (size_t i = 0; i < count; i++) {
        pk_gather_group(model, alternatives[i], group);
        pk_group_solve(group, present);
        try_among(model, group, present, &alternatives[i], 1, false);
    }
}
