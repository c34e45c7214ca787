/* Wolski et al. 2005 count in two histograms, half a bin apart. A window that slides over the sorted masses
 * is the limit of that with ever more histograms. */
#include "calibrate/clusters.h"

#include "chem/peptides/mass_rule.h"
#include "core/model/range.h"
#include "numeric/order.h"

#include <stdlib.h>

enum {
    NEIGHBOURS = 10, /* nominal masses on each side, for the count by chance */
    LEFT_OUT = 2,    /* the fullest of them, which may be clusters too */
    FEWEST_LISTS = 8 /* fewer than this are as likely the spots of one protein */
};
static const double CHANCE_SIGMAS = 4, CHANCE_MARGIN = 0.3;

typedef struct seed {
    size_t neighbours, index;
} seed;

static int by_neighbours(const void *a, const void *b)
{
    const seed *left = a, *right = b;
    if (left->neighbours != right->neighbours)
        return left->neighbours > right->neighbours ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

static int by_mz(const void *a, const void *b)
{
    double left = ((const pk_cluster *)a)->mz, right = ((const pk_cluster *)b)->mz;
    return (left > right) - (left < right);
}

/* The masses at which the number of peaks within `reach` has a local maximum, highest first. */
static size_t find_seeds(pk_masses pooled, double reach, seed *seeds)
{
    size_t count = 0, low = 0, high = 0, previous = 0;
    for (size_t i = 0; i < pooled.count; i++) {
        while (pooled.mz[low] < pooled.mz[i] - reach)
            low++;
        while (high < pooled.count && pooled.mz[high] <= pooled.mz[i] + reach)
            high++;
        size_t neighbours = high - low;
        bool continues = count > 0 && seeds[count - 1].index + 1 == i && low < i;
        if (neighbours > 1 && (neighbours >= previous || low == i)) {
            count -= continues;
            seeds[count++] = (seed){neighbours, i};
        }
        previous = neighbours;
    }
    if (count > 0)
        qsort(seeds, count, sizeof *seeds, by_neighbours);
    return count;
}

static double chance_neighbours(pk_masses pooled, double mz, double reach)
{
    double counts[2 * NEIGHBOURS], sum = 0;
    for (int i = 0; i < 2 * NEIGHBOURS; i++) {
        int steps = i < NEIGHBOURS ? i - NEIGHBOURS : i - NEIGHBOURS + 1;
        counts[i] = (double)pk_masses_near(pooled, mz + steps * PK_PEPTIDE_SPACING, reach).count;
    }
    pk_select(counts, PK_COUNT(counts), PK_COUNT(counts) - LEFT_OUT);
    for (int i = 0; i < 2 * NEIGHBOURS - LEFT_OUT; i++)
        sum += counts[i];
    /* In a few lists the neighbours are mostly empty; the mean density is then the better estimate. */
    double span = pk_max(pooled.mz[pooled.count - 1] - pooled.mz[0], PK_SHORT_RANGE);
    double share = pk_min(1, reach / (2 * pk_rule_spread(mz)));
    return pk_max(sum / (2 * NEIGHBOURS - LEFT_OUT), share * pooled.count / span);
}

static pk_cluster describe(pk_masses members)
{
    double sum = 0, squares = 0;
    for (size_t i = 0; i < members.count; i++) {
        sum += members.mz[i] - members.mz[0];
        squares += (members.mz[i] - members.mz[0]) * (members.mz[i] - members.mz[0]);
    }
    double variance = members.count > 1 ? (squares - sum * sum / members.count) / (members.count - 1) : 0;
    return (pk_cluster){.mz = members.mz[0] + sum / members.count,
                        .sigma = sqrt(pk_max(variance, 0)),
                        .count = members.count};
}

bool pk_find_clusters(pk_masses pooled, double reach, pk_arena *arena, pk_clusters *clusters)
{
    *clusters = (pk_clusters){PK_TAKE(arena, pk_cluster, pooled.count), 0};
    pk_arena_mark mark = pk_arena_save(arena);
    seed *seeds = PK_TAKE(arena, seed, pooled.count);
    bool *taken = PK_TAKE_ZEROED(arena, bool, pooled.count);
    if (!clusters->items || !seeds || !taken)
        return false;
    size_t seed_count = find_seeds(pooled, reach / 2, seeds);
    for (const seed *start = seeds; start < seeds + seed_count; start++) {
        if (taken[start->index])
            continue;
        pk_cluster core = describe(pk_masses_near(pooled, pooled.mz[start->index], reach * 0.51));
        pk_cluster cluster = describe(pk_masses_near(pooled, core.mz, reach));
        /* The flanks are taken too, so that they do not pass for clusters of their own. */
        pk_masses claimed = pk_masses_near(pooled, cluster.mz, 2 * reach);
        for (size_t i = 0; i < claimed.count; i++)
            taken[(size_t)(claimed.mz - pooled.mz) + i] = true;
        cluster.by_chance = chance_neighbours(pooled, cluster.mz, reach);
        cluster.excess = cluster.count - 1 - cluster.by_chance - CHANCE_SIGMAS * sqrt(cluster.by_chance);
        if (cluster.excess >= CHANCE_MARGIN)
            clusters->items[clusters->count++] = cluster;
    }
    pk_arena_restore(arena, mark);
    qsort(clusters->items, clusters->count, sizeof *clusters->items, by_mz);
    return true;
}

void pk_keep_ubiquitous(pk_clusters *clusters, size_t lists, double share)
{
    size_t kept = 0;
    for (size_t i = 0; i < clusters->count; i++)
        if (clusters->items[i].count >= FEWEST_LISTS && clusters->items[i].count > share * lists)
            clusters->items[kept++] = clusters->items[i];
    clusters->count = kept;
}

const pk_cluster *pk_cluster_near(const pk_clusters *clusters, double mz, double reach)
{
    size_t low = 0, high = clusters->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (clusters->items[middle].mz < mz - reach)
            low = middle + 1;
        else
            high = middle;
    }
    return low < clusters->count && clusters->items[low].mz <= mz + reach ? &clusters->items[low] : NULL;
}
