#include "numeric/q_values.h"

#include "numeric/order.h"

#include <math.h>

static const double Q_VALUE_AT_EVEN_ODDS = 1.0 / 30;

double pk_least_odds_at(double q_value)
{
    return pow(Q_VALUE_AT_EVEN_ODDS / q_value, 2);
}

static double *item_at(double *first, size_t index, size_t stride)
{
    return (double *)(void *)((char *)first + index * stride);
}

/* The mean of the error probabilities up to each item (Käll et al. 2008, J. Proteome Res. 7, 40). By that
 * alone, a hundred sure items would carry five hopeless ones into a list at 0.05. So no q-value is below a
 * thirtieth of the root of the odds against the item: at 0.05, they are about 2 to 1 at worst. */
pk_status pk_q_values_from_probabilities(double *first, size_t count, size_t stride, pk_arena *scratch,
                                         pk_error *error)
{
    pk_ranked *order = PK_TAKE(scratch, pk_ranked, 2 * count);
    if (!order)
        return PK_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < count; i++)
        order[i] = (pk_ranked){(float)*item_at(first, i, stride), i};
    pk_sort_ranked(order, order + count, count);
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        double probability = order[i].key, odds = probability / pk_max(1 - probability, 1e-9);
        sum += probability;
        *item_at(first, order[i].index, stride) =
            pk_clamp(Q_VALUE_AT_EVEN_ODDS * sqrt(odds), sum / (double)(i + 1), 1);
    }
    return PK_OK;
}

/* The false items that are expected among the first `count`. */
static double false_among(const pk_ranked *order, size_t count)
{
    return count ? (double)count * order[count - 1].key : 0;
}

static double slope_between(const pk_ranked *order, size_t from, size_t to)
{
    return (false_among(order, to) - false_among(order, from)) / (double)(to - from);
}

/* The slopes of the lower convex hull of those counts, which is an isotonic regression. */
pk_status pk_probabilities_from_q_values(double *values, size_t count, pk_arena *scratch, pk_error *error)
{
    pk_ranked *order = PK_TAKE(scratch, pk_ranked, 2 * count);
    size_t *corners = PK_TAKE_ZEROED(scratch, size_t, count + 1), last = 0;
    if (!order || !corners)
        return PK_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < count; i++)
        order[i] = (pk_ranked){(float)values[i], i};
    pk_sort_ranked(order, order + count, count);
    for (size_t end = 1; end <= count; end++) {
        while (last && slope_between(order, corners[last - 1], corners[last]) >=
                           slope_between(order, corners[last], end))
            last--;
        corners[++last] = end;
    }
    for (size_t k = 0; k < last; k++)
        for (size_t i = corners[k]; i < corners[k + 1]; i++)
            values[order[i].index] = pk_min(slope_between(order, corners[k], corners[k + 1]), 1);
    return PK_OK;
}

pk_status pk_decoy_rates(double *scores, size_t count, const pk_decoy_hit *decoys, size_t decoy_count,
                         pk_arena *scratch, pk_error *error)
{
    size_t total = count + decoy_count, passed = 0;
    pk_ranked *order = PK_TAKE(scratch, pk_ranked, 2 * total);
    if (!order)
        return PK_FAIL_MEMORY(error);
    /* Decoys come first, so that they count against the items of their own score. */
    for (uint32_t i = 0; i < total; i++)
        order[i] = (pk_ranked){(float)-(i < decoy_count ? decoys[i].score : scores[i - decoy_count]), i};
    pk_sort_ranked(order, order + total, total);
    double false_items = 0, least = 1;
    for (const pk_ranked *hit = order; hit < order + total; hit++) {
        if (hit->index < decoy_count)
            false_items += decoys[hit->index].weight;
        else
            scores[hit->index - decoy_count] = false_items / (double)++passed;
    }
    for (size_t i = total; i-- > 0;) {
        if (order[i].index < decoy_count)
            continue;
        double *rate = &scores[order[i].index - decoy_count];
        *rate = least = pk_min(least, *rate);
    }
    return PK_OK;
}
