#include "calibrate/cohort/mutual.h"

/* Replicates of bacteria have 0.8 of their landmarks in common, and related species up to 0.6. */
static const double ALIKE = 0.65;

size_t pk_align_to_pools(const pk_pools *pools, const pk_landmarks *landmarks, pk_pool_fit *fit)
{
    /* The logarithm of odds that no later pool needs to better. */
    static const double CERTAIN = 30;
    size_t best = PK_NO_POOL;
    *fit = (pk_pool_fit){0};
    for (size_t i = 0; i < pools->count && fit->evidence < CERTAIN; i++) {
        pk_pool_fit other = pk_fit_to_pool(&pools->items[i], landmarks);
        if (other.evidence > fit->evidence) {
            *fit = other;
            best = i;
        }
    }
    return best;
}

/* Moves a pool that has grown to its place in the order of size. */
static void promote(pk_pools *pools, size_t index)
{
    pk_pool grown = pools->items[index];
    for (; index > 0 && pools->items[index - 1].members < grown.members; index--)
        pools->items[index] = pools->items[index - 1];
    pools->items[index] = grown;
}

/* If all are taken, those of lone spectra are emptied in turn. */
static size_t find_room(pk_pools *pools)
{
    if (pools->count < PK_MOST_POOLS)
        return pools->count++;
    size_t lone = 0;
    while (lone < pools->count && pools->items[pools->count - 1 - lone].members == 1)
        lone++;
    if (!lone)
        return PK_NO_POOL;
    size_t index = pools->count - 1 - pools->replaced++ % lone;
    pk_pool_free(&pools->items[index]);
    return index;
}

bool pk_offer_for_alignment(pk_pools *pools, const pk_landmarks *landmarks)
{
    pk_pool_fit fit;
    size_t index = pk_align_to_pools(pools, landmarks, &fit);
    if (index == PK_NO_POOL && landmarks->count > 1)
        index = find_room(pools);
    if (index == PK_NO_POOL)
        return true;
    if (!pk_pool_add(&pools->items[index], landmarks, fit.correction))
        return false;
    promote(pools, index);
    return true;
}

static void remove_pool(pk_pools *pools, size_t index)
{
    pk_pool_free(&pools->items[index]);
    for (pools->count--; index < pools->count; index++)
        pools->items[index] = pools->items[index + 1];
    pools->items[pools->count] = (pk_pool){0};
}

bool pk_settle_pools(pk_pools *pools)
{
    for (size_t small = pools->count; small-- > 1;) {
        pk_landmarks landmarks;
        pk_pool_landmarks(&pools->items[small], &landmarks);
        for (size_t large = 0; large < small; large++) {
            pk_pool_fit fit = pk_fit_to_pool(&pools->items[large], &landmarks);
            if (!fit.matched)
                continue;
            if (!pk_pool_absorb(&pools->items[large], &pools->items[small], fit.correction))
                return false;
            remove_pool(pools, small);
            promote(pools, large);
            break;
        }
    }
    while (pools->count && pools->items[pools->count - 1].members < 2)
        remove_pool(pools, pools->count - 1);
    return true;
}

bool pk_join_like_spectra(pk_pools *groups, const pk_landmarks *landmarks, pk_correction correction,
                          size_t *group)
{
    double best = groups->count < PK_MOST_POOLS ? ALIKE : ALIKE / 2;
    *group = PK_NO_POOL;
    for (size_t i = 0; i < groups->count; i++) {
        double likeness = pk_pool_likeness(&groups->items[i], landmarks, correction);
        if (likeness > best) {
            best = likeness;
            *group = i;
        }
    }
    if (*group == PK_NO_POOL && landmarks->count && groups->count < PK_MOST_POOLS)
        *group = groups->count++;
    return *group == PK_NO_POOL || pk_pool_add(&groups->items[*group], landmarks, correction);
}

void pk_pools_free(pk_pools *pools)
{
    while (pools->count)
        remove_pool(pools, pools->count - 1);
}
