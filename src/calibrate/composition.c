/* How far the mass rule can be trusted. A mass defect that is off the rule's by a constant share cannot be
 * told from an error of scale, so the correction takes it over. What a list does show is its scatter about
 * the rule: molecules that are built of few kinds of unit scatter less than peptides of average proteins. */
#include "calibrate/plate.h"

#include "core/model/range.h"

#include <math.h>

/* Root mean square distances from the rule, in units of pk_rule_spread. Digests of human proteins give 0.9,
 * those of collagens 0.55 to 0.7, N-glycans 0.4, and a polymer nearly 0. */
static const double USUAL_SCATTER = 0.9, UNUSUAL_SCATTER = 0.72, LEAST_SCATTER = 0.47;
/* How far the scatter must lie below the usual one for those verdicts, in standard errors. */
static const double UNUSUAL_SIGMAS = 2, FOREIGN_SIGMAS = 3.5;
/* The rule's standard error for one protein, in Da. It moves the digests of human proteins by 13 ± 13 ppm,
 * one in a hundred by 45 ppm or more, and those of collagens by up to 45 ppm. */
static const double PROTEIN_ERROR = 0.04, UNUSUAL_ERROR = 0.07;
/* Without any scale, lists are as far off as uncalibrated ones may be: 450 ppm. */
static const double NO_SCALE_ERROR = 450e-6 * PK_USUAL_MZ;
/* Two lists of one protein have about 0.4 of their peaks in common, and lists of different ones 0.1. */
static const double ALIKE_SHARE = 0.2;
enum { FEWEST_PROTEINS = 4 };

pk_makeup pk_judge_composition(const pk_line_fit *rule, bool is_doubted)
{
    enum { LINE_TERMS = 2 };
    if (rule->matched <= LINE_TERMS)
        return PK_UNTOLD;
    double freedom = (double)(rule->matched - LINE_TERMS), scatter = sqrt(rule->squares / freedom);
    double sigmas = log(USUAL_SCATTER / pk_max(scatter, 1e-3)) * sqrt(2 * freedom);
    if (scatter < LEAST_SCATTER && (is_doubted || sigmas > FOREIGN_SIGMAS))
        return PK_NOT_PEPTIDES;
    if (is_doubted && log(scatter / LEAST_SCATTER) * sqrt(2 * freedom) < UNUSUAL_SIGMAS)
        return PK_NOT_PEPTIDES;
    return scatter < UNUSUAL_SCATTER && sigmas > UNUSUAL_SIGMAS ? PK_UNUSUAL_PROTEIN : PK_USUAL_PROTEIN;
}

double pk_rule_error_of(pk_makeup composition)
{
    return composition == PK_USUAL_PROTEIN     ? PROTEIN_ERROR
           : composition == PK_UNUSUAL_PROTEIN ? UNUSUAL_ERROR
           : composition == PK_MANY_PROTEINS   ? PK_RULE_ERROR
                                               : NO_SCALE_ERROR;
}

bool pk_weigh_composition(pk_plate *plate)
{
    pk_arena_mark mark = pk_arena_save(&plate->arena);
    pk_spot_group group;
    pk_masses pooled;
    pk_clusters shared;
    if (!pk_calibrated_spots(plate, &group) || !pk_pool_masses(plate, group, &pooled) ||
        !pk_find_clusters(pooled, plate->settings.precision, &plate->arena, &shared))
        return false;
    double pairs = 0;
    for (size_t i = 0; i < shared.count; i++)
        pairs += shared.items[i].count * (shared.items[i].count - 1.0);
    bool is_varied = group.count >= FEWEST_PROTEINS && pairs < ALIKE_SHARE * pooled.count * (group.count - 1);
    for (size_t i = 0; is_varied && i < group.count; i++) {
        pk_plate_spot *spot = group.spots[i];
        bool is_pooled = spot->model.basis != PK_BY_RULE && spot->model.basis != PK_BY_TREE;
        if (is_pooled && spot->scale == PK_USUAL_PROTEIN)
            spot->scale = PK_MANY_PROTEINS;
    }
    pk_arena_restore(&plate->arena, mark);
    return true;
}

pk_makeup pk_commonest_scale(pk_spot_group group)
{
    size_t counts[PK_MAKEUPS] = {0};
    pk_makeup commonest = PK_UNTOLD;
    for (size_t i = 0; i < group.count; i++)
        if (++counts[group.spots[i]->scale] > counts[commonest])
            commonest = group.spots[i]->scale;
    return commonest;
}
