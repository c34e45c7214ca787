/* A fitted correction brings its own error. Where that is as large as the correction, the lists are better
 * left as they are. This is judged on many spots at once: on a plate that is far off, a spot whose correction
 * happens to be small needs it as much as the others. */
#include "calibrate/plate.h"

#include "numeric/order.h"

#include <math.h>

/* The median size of the corrections, in standard errors, at which they take away as much error as they add.
 */
static const double BREAK_EVEN = 1.15;
/* Chance seldom makes one correction larger than this, in standard errors. */
static const double MOST_BY_CHANCE = 2.5;
/* The spline has drawn the spots towards each other, so only this share of its error sets them apart. */
static const double SMOOTHED_SHARE = 0.5;
/* Proteins of unusual composition lie below the rule, by up to so many of its standard errors. */
static const double COMPOSITION_SIGMAS = 2;

static double with_rule_error(double uncertainty)
{
    return hypot(uncertainty, PK_RULE_ERROR);
}

/* In standard errors. */
static double distance_between(const pk_spot_model *model, pk_correction other)
{
    pk_correction own = model->correction;
    return pk_correction_size((pk_correction){own.c0 - other.c0, own.c1 - other.c1, own.c2 - other.c2}) /
           (model->basis == PK_BY_SPLINE ? SMOOTHED_SHARE * model->uncertainty : model->uncertainty);
}

static double median_distance(pk_spot_group group, pk_correction other, double *work)
{
    for (size_t i = 0; i < group.count; i++)
        work[i] = distance_between(&group.spots[i]->model, other);
    return pk_median(work, group.count);
}

static pk_correction median_line(pk_spot_group group, double *work)
{
    for (size_t i = 0; i < group.count; i++)
        work[i] = group.spots[i]->model.correction.c1;
    double slope = pk_median(work, group.count);
    for (size_t i = 0; i < group.count; i++)
        work[i] = pk_correction_at(group.spots[i]->model.correction, PK_USUAL_MZ);
    return (pk_correction){pk_median(work, group.count) - slope * PK_USUAL_MZ, slope, 0};
}

bool pk_unite_alike_models(pk_plate *plate, pk_spot_group group)
{
    if (group.count == 0)
        return true;
    double *work = PK_TAKE(&plate->arena, double, group.count);
    if (!work)
        return false;
    pk_correction common = median_line(group, work);
    if (median_distance(group, common, work) > BREAK_EVEN)
        return true;
    for (size_t i = 0; i < group.count; i++) {
        pk_spot_model model = group.spots[i]->model;
        if (distance_between(&model, common) < PK_OUTLIER_SIGMAS) {
            model.correction = common;
            pk_set_model(group.spots[i], model);
        }
    }
    return true;
}

/* Whether the spots neither differ from each other, nor all lie off the rule by more than its own error. */
static bool looks_accurate(pk_spot_group group, double *work)
{
    pk_correction common = median_line(group, work);
    if (median_distance(group, common, work) > BREAK_EVEN)
        return false;
    for (size_t i = 0; i < group.count; i++)
        work[i] = group.spots[i]->model.uncertainty;
    double share = 1 / sqrt((double)group.count);
    return pk_correction_size(common) < (BREAK_EVEN + share * (MOST_BY_CHANCE - BREAK_EVEN)) *
                                            with_rule_error(share * pk_median(work, group.count));
}

bool pk_keep_measured_scale(pk_plate *plate)
{
    pk_spot_group group;
    double *work = PK_TAKE(&plate->arena, double, plate->count);
    if (!work || !pk_calibrated_spots(plate, &group))
        return false;
    bool is_anchored = false;
    for (size_t i = 0; i < group.count; i++)
        is_anchored |= group.spots[i]->anchored;
    pk_makeup scale = pk_commonest_scale(group);
    if (group.count == 0 || is_anchored || scale == PK_MANY_PROTEINS)
        return true;
    pk_correction common = median_line(group, work);
    double size = pk_correction_size(common);
    if (scale > PK_NOT_PEPTIDES &&
        (pk_correction_at(common, PK_USUAL_MZ) < 0 || size > COMPOSITION_SIGMAS * pk_rule_error_of(scale)))
        return true;
    for (size_t i = 0; i < group.count; i++) {
        pk_shift_spot(group.spots[i], pk_invert(common));
        group.spots[i]->withheld = size;
    }
    return true;
}

bool pk_keep_accurate_lists(pk_plate *plate)
{
    pk_spot_group group;
    double *work = PK_TAKE(&plate->arena, double, plate->count);
    if (!work || !pk_calibrated_spots(plate, &group))
        return false;
    if (group.count == 0 || !looks_accurate(group, work))
        return true;
    for (size_t i = 0; i < group.count; i++) {
        pk_spot_model model = group.spots[i]->model;
        double size = pk_correction_size(model.correction);
        if (group.spots[i]->anchored || size > PK_OUTLIER_SIGMAS * with_rule_error(model.uncertainty))
            continue;
        model.basis = PK_KEPT;
        model.uncertainty = hypot(model.uncertainty, size);
        model.correction = (pk_correction){0};
        pk_set_model(group.spots[i], model);
    }
    return true;
}
