/* The odds of patterns against chance: their prior densities, times the likelihood ratio of each row,
 * integrated over what was fitted. */
#include "deisotope/peaks/likelihood.h"
#include "signal/single.h"

/* How closely the rows fix a member: its shift, and the lower triangle for height, carbon and sulphur. */
enum { SHIFT, HH, CH, CC, SH, SC, SS, PRECISIONS = 8 };

PK_KERNEL_BODY void add_precisions(const pk_member_columns *usual, const pk_prediction *predicted,
                                   const pk_comparison *found, size_t m, bool with_composition,
                                   pk_lanes *sums)
{
    /* What a shared peak tells is shared too. */
    pk_lanes share = predicted->own[m] * predicted->per_height, told = found->match * share;
    pk_lanes weight = told * found->height_weight, by_height = weight * usual->share;
    sums[SHIFT] += told * share * share * found->mz_weight;
    sums[HH] += by_height * usual->share;
    if (!with_composition)
        return;
    sums[CH] += by_height * usual->carbon;
    sums[CC] += weight * usual->carbon * usual->carbon;
    sums[SH] += by_height * usual->sulphur;
    sums[SC] += weight * usual->sulphur * usual->carbon;
    sums[SS] += weight * usual->sulphur * usual->sulphur;
}

/* With the priors: the logarithm of the height, and both departures, are known to about 1. */
PK_KERNEL_BODY float determinant(const pk_lanes *sums, pk_quad first, float height)
{
    pk_quad last = pk_lanes_sums(sums + SH) * (height * height);
    first *= height * height;
    float hh = first[HH] + 1, sh = last[0];
    float cc = first[CC] + 1 - first[CH] * first[CH] / hh, sc = last[SC - SH] - sh * first[CH] / hh;
    return hh * pk_maxf(cc * (last[SS - SH] + 1 - sh * sh / hh) - sc * sc, 1);
}

PK_KERNEL_BODY float second_best_match(const pk_local_fit *local, size_t m)
{
    float best = 0, second = 0;
    for (int k = 0; k < local->member[m]->count && second < 0.99F; k++) {
        float match = local->blocks[local->row[m][k] / PK_LANES].match[local->row[m][k] % PK_LANES];
        second = pk_maxf(second, pk_minf(best, match));
        best = pk_maxf(best, match);
    }
    return second;
}

/* What the prior density gains where the member may be the companion of a pattern on its first peak. */
PK_KERNEL_BODY float companion_density(const pk_local_fit *local, size_t m, float mz_precision)
{
    /* In the logarithm: the span of a companion's heights. */
    static const float HEIGHT_RANGE = 4;
    const pk_isotope_model *isotopes = local->model->search->isotopes;
    const pk_peak_pattern *pattern = local->member[m];
    const pk_listed_peak *first = pattern->isotopes[0].peak;
    const pk_peak_pattern *host = NULL;
    pk_pattern_fit fit = {0};
    for (const pk_pattern_isotope *claim = first ? first->claims : NULL; claim; claim = claim->next_claim)
        if (claim == claim->pattern->isotopes + 1 && claim->pattern->charge == pattern->charge)
            fit = (host = claim->pattern)->fit;
    for (size_t other = 0; first && other < local->count; other++) {
        const pk_peak_pattern *member = local->member[other];
        if (member->charge == pattern->charge && member->count > 1 && member->isotopes[1].peak == first) {
            host = member;
            fit = local->fit[other];
        }
    }
    if (!host || !(fit.height > 0))
        return 0;
    float off = (float)(pattern->mz + local->fit[m].shift - host->mz - fit.shift -
                        isotopes->traits.companion_shift / host->charge);
    float precision = mz_precision / 2, misfit = 1 + off * off * precision / 4;
    return (float)isotopes->traits.companion_share / HEIGHT_RANGE * PK_T_PEAK * sqrtf(precision / misfit) /
           (misfit * misfit);
}

PK_KERNEL_BODY float log_prior(const pk_local_fit *local, size_t m, const pk_lanes *sums)
{
    const pk_peak_model *model = local->model;
    const pk_peak_pattern *pattern = local->member[m];
    pk_quad first = pk_lanes_sums(sums);
    float width = pattern->anchor->width, mz_precision = first[SHIFT] + 1 / (width * width);
    float height = local->fit[m].height / local->unit;
    float others =
        pattern->shows_composition ? determinant(sums, first, height) : first[HH] * height * height + 1;
    float density = pk_prior_density(model, pattern) + companion_density(local, m, mz_precision);
    /* Laplace's integral. A pattern that shows one peak only is a chance peak, unless its others were lost.
     */
    float volume = 2 * (float)M_PI / (sqrtf(mz_precision) * sqrtf(others));
    return pk_logf(density * volume * pk_maxf(second_best_match(local, m), PK_LOST_PEAKS) + 1e-35F) -
           pk_composition_penalty(model, pattern, local->fit[m]);
}

PK_KERNEL_BODY float log_odds_of(pk_local_fit *local, size_t count)
{
    pk_lanes logs = {0}, sums[PK_MOST_MEMBERS][PRECISIONS];
    for (size_t m = 0; m < count; m++)
        for (size_t i = 0; i < PRECISIONS; i++)
            sums[m][i] = logs;
    for (pk_row_block *rows = local->blocks; (size_t)(rows - local->blocks) * PK_LANES < local->row_count;
         rows++) {
        pk_prediction predicted;
        pk_comparison found;
        pk_predict_rows(local, rows, count, &predicted);
        pk_compare_rows(rows, &predicted, local->model->search->is_tandem, &found);
        float ratios[PK_LANES];
        PK_LANES_AT(ratios) = found.ratio;
#pragma GCC unroll 1 /* unrolled, it would not become vector code */
        for (size_t lane = 0; lane < PK_LANES; lane++)
            ratios[lane] = pk_logf(ratios[lane]);
        logs += PK_LANES_AT(ratios);
        rows->match = found.match;
        rows->misfit = found.height_misfit * found.mz_misfit;
        for (size_t m = 0; m < count; m++) {
            rows->own_height[m] = predicted.own[m];
            add_precisions(&rows->member[m], &predicted, &found, m, local->member[m]->shows_composition,
                           sums[m]);
        }
    }
    float sum = pk_lanes_sum(&logs);
    for (size_t m = 0; m < count; m++)
        sum += local->fit[m].height > 0 ? log_prior(local, m, sums[m]) : 0;
    return sum;
}

PK_KERNEL_BODY void log_odds(pk_local_fit *local, float *result)
{
    *result = local->count == 1 ? log_odds_of(local, 1) : log_odds_of(local, local->count);
}
PK_KERNEL(log_odds, (pk_local_fit * local, float *result), (local, result))

float pk_local_log_odds(pk_local_fit *local)
{
    float result;
    PK_DISPATCH(local->model->search->cpu, log_odds)(local, &result);
    return result;
}
