/* The likelihood of a block of peaks, given the isotopes that the patterns put on them. */
#ifndef PK_DEISOTOPE_PEAKS_LIKELIHOOD_H
#define PK_DEISOTOPE_PEAKS_LIKELIHOOD_H

#include "deisotope/peaks/local_fit.h"

/* The density of Student's t with four degrees of freedom at 0. */
#define PK_T_PEAK 0.375F

/* So often any peak is lost, however high. */
#define PK_LOST_PEAKS 1e-3F

typedef struct pk_prediction {
    pk_lanes own[PK_MOST_MEMBERS];
    pk_lanes height, per_height;
    pk_lanes distance;                     /* from the peak to the isotopes' centre of gravity */
    pk_lanes height_variance, mz_variance; /* of the prediction itself; the first as a share of the height */
} pk_prediction;

PK_KERNEL_BODY void pk_predict_rows(const pk_local_fit *local, const pk_row_block *rows, size_t count,
                                    pk_prediction *predicted)
{
    pk_row_sums sum = rows->others;
    pk_lanes sulphur_shift = {0};
    for (size_t m = 0; m < count; m++) {
        const pk_member_columns *usual = &rows->member[m];
        pk_pattern_fit fit = local->fit[m];
        fit.height /= local->unit;
        pk_lanes least = usual->share * 0.125F,
                 height = usual->share + usual->carbon * fit.carbon +
                          (usual->sulphur + usual->sulphur_squared * fit.sulphur) * fit.sulphur;
        pk_lanes_raise(&height, &least);
        predicted->own[m] = height *= fit.height;
        pk_lanes distance = usual->distance + fit.shift, square = height * height;
        sum.height += height;
        sum.distance += height * distance;
        sum.squared_distance += height * distance * distance;
        sum.height_variance += square * usual->height_variance;
        sum.mz_variance += square * usual->mz_variance;
        sulphur_shift += usual->sulphur_shift * (fit.sulphur * fit.height);
    }
    pk_lanes share = 1 / (sum.height + 1e-12F), distance = sum.distance * share, zero = {0};
    /* Isotopes that lie apart make a peak that is lower than their sum, and lopsided. As shares of their
     * spread: the height that is lost, and the variance of the apex around their centre of gravity, at first
     * and for each unit of that loss. */
    const float LOSS = 2, SKEW = 0.02F, SKEW_PER_LOSS = 0.3F;
    pk_lanes spread = sum.squared_distance * share - distance * distance;
    pk_lanes_raise(&spread, &zero);
    pk_lanes loss = LOSS * spread / (rows->width * rows->width);
    predicted->height = sum.height;
    predicted->per_height = share;
    predicted->distance = distance + sulphur_shift * share;
    predicted->height_variance =
        sum.height_variance * share * share + loss * loss + local->model->height_scatter.floor;
    predicted->mz_variance = sum.mz_variance * share * share + (SKEW + SKEW_PER_LOSS * loss) * spread;
}

typedef struct pk_comparison {
    pk_lanes ratio; /* of the row's likelihood with the isotopes on it to that without; 1 if there are none */
    pk_lanes match; /* the share of that in which a peak holds nothing else */
    pk_lanes excess;                   /* of the peak over the prediction */
    pk_lanes height_weight, mz_weight; /* one over the variances */
    pk_lanes height_misfit, mz_misfit; /* 1 + z^2 / 4 */
} pk_comparison;

PK_KERNEL_BODY void pk_compare_rows(const pk_row_block *restrict rows,
                                    const pk_prediction *restrict predicted, bool is_tandem,
                                    pk_comparison *restrict found)
{
    /* Taken halfway, the variance treats a factor up and a factor down alike. */
    pk_lanes expected = predicted->height, middle = (rows->height + expected) / 2,
             to_limit = (rows->limit + expected) / 2;
    pk_lanes variance =
        rows->noise_variance + middle * (rows->counting + middle * predicted->height_variance);
    pk_lanes limit_variance =
        rows->noise_variance + to_limit * (rows->counting + to_limit * predicted->height_variance);
    pk_lanes excess = rows->height - expected, square = predicted->distance * predicted->distance;
    pk_lanes mz_variance = rows->mz_variance + predicted->mz_variance;
    found->excess = excess;
    found->height_weight = 1 / variance;
    found->mz_weight = 1 / mz_variance;
    found->height_misfit = 1 + excess * excess * found->height_weight / 4;
    found->mz_misfit = 1 + square * found->mz_weight / 4;
    pk_lanes fit = 1 / (found->height_misfit * found->mz_misfit),
             density = fit * found->height_weight * found->mz_weight;
    pk_lanes room = rows->limit - expected, sine = 4 * limit_variance + room * room;
    pk_lanes_root(&density);
    pk_lanes_root(&sine);
    pk_lanes match = PK_T_PEAK * PK_T_PEAK * fit * fit * density * rows->per_chance_density;
    if (is_tandem) {
        pk_lanes near = found->mz_weight / found->mz_misfit;
        pk_lanes_root(&near);
        match += PK_WHERE(excess < 0, rows->cut * PK_T_PEAK * near * predicted->per_height *
                                          rows->per_chance_density / (found->mz_misfit * found->mz_misfit));
    }
    /* The distribution function of the same t. */
    sine = room / sine;
    pk_lanes missed = 0.5F + sine * (0.75F - 0.25F * sine * sine), lost = (pk_lanes){0} + PK_LOST_PEAKS;
    /* A chance peak may make up the excess, if it lies near enough to merge. */
    pk_lanes reach = PK_WHERE(excess > 0, excess * rows->width), merged = reach * reach;
    merged /= merged + (square + mz_variance) * rows->height * rows->height + 1e-30F;
    lost += rows->cut * rows->cut; /* cut, and wholly so */
    pk_lanes_raise(&missed, &lost);
    pk_lanes_raise(&missed, &merged);
    pk_mask is_used = expected > 0;
    found->ratio = PK_WHERE(is_used, match + missed) + PK_WHERE(~is_used, (pk_lanes){0} + 1);
    found->match = PK_WHERE(is_used, match / found->ratio);
}

#endif
