#include "calibrate/graph.h"

#include "chem/peptides/mass_rule.h"
#include "core/model/range.h"
#include "numeric/order.h"

#include <stdlib.h>

/* Each peak votes for the lists of this many neighbours on each side in the pooled masses, and each list is
 * compared with those that get the most votes. Time and memory then grow in step with the lists. */
enum { NEIGHBOURS = 48, CANDIDATES = 12 };
/* Chance may give a list this many false links among all the others. */
static const double FALSE_LINKS = 0.1;
/* A mass that this share of the lists holds, and more than a few, is no chance match. */
static const double COMMON_SHARE = 0.1, FEWEST_COMMON = 5;

typedef struct pooled_peak {
    double mz;
    size_t spot, place; /* place: among the peaks of all spots in turn */
} pooled_peak;

typedef struct peak_pool {
    pooled_peak *peaks; /* by m/z */
    size_t *rank;       /* per place, where it is in `peaks` */
    size_t *votes, *voted;
    size_t (*chosen)[CANDIDATES]; /* per spot: 1 + the index of each candidate, best first; then zeros */
    pk_masses pooled;             /* the m/z of `peaks` */
} peak_pool;

static int by_mz(const void *a, const void *b)
{
    const pooled_peak *left = a, *right = b;
    if (left->mz != right->mz)
        return left->mz < right->mz ? -1 : 1;
    return (left->place > right->place) - (left->place < right->place);
}

static int by_similarity(const void *a, const void *b)
{
    const pk_link *left = a, *right = b;
    if (left->similarity != right->similarity)
        return left->similarity > right->similarity ? -1 : 1;
    if (left->from != right->from)
        return left->from < right->from ? -1 : 1;
    return (left->to > right->to) - (left->to < right->to);
}

static bool pool_peaks(pk_plate *plate, peak_pool *pool)
{
    *pool = (peak_pool){PK_TAKE(&plate->arena, pooled_peak, plate->peak_count),
                        PK_TAKE(&plate->arena, size_t, plate->peak_count),
                        PK_TAKE_ZEROED(&plate->arena, size_t, plate->count),
                        PK_TAKE(&plate->arena, size_t, plate->count),
                        pk_arena_take_zeroed(&plate->arena, plate->count, sizeof *pool->chosen),
                        {0}};
    double *mz = PK_TAKE(&plate->arena, double, plate->peak_count);
    if (!pool->peaks || !pool->rank || !pool->votes || !pool->voted || !pool->chosen || !mz)
        return false;
    for (size_t spot = 0, place = 0; spot < plate->count; spot++)
        for (size_t k = 0; k < plate->spots[spot].count; k++, place++)
            pool->peaks[place] = (pooled_peak){plate->spots[spot].mz[k], spot, place};
    qsort(pool->peaks, plate->peak_count, sizeof *pool->peaks, by_mz);
    for (size_t i = 0; i < plate->peak_count; i++) {
        pool->rank[pool->peaks[i].place] = i;
        mz[i] = pool->peaks[i].mz;
    }
    pool->pooled = (pk_masses){mz, plate->peak_count};
    return true;
}

static pk_tolerance window_of(const pk_plate *plate, size_t spot)
{
    return pk_window_for(plate, plate->spots[spot].model.basis != PK_UNCALIBRATED, true);
}

static void choose_candidates(const pk_plate *plate, peak_pool *pool, size_t spot, const size_t *ranks)
{
    size_t voted = 0, *chosen = pool->chosen[spot];
    for (size_t k = 0; k < plate->spots[spot].count; k++) {
        double mz = plate->spots[spot].mz[k], reach = pk_tolerance_at(window_of(plate, spot), mz);
        for (size_t i = ranks[k] > NEIGHBOURS ? ranks[k] - NEIGHBOURS : 0;
             i <= ranks[k] + NEIGHBOURS && i < plate->peak_count; i++) {
            size_t other = pool->peaks[i].spot;
            if (other != spot && fabs(pool->peaks[i].mz - mz) <= reach && pool->votes[other]++ == 0)
                pool->voted[voted++] = other;
        }
    }
    for (size_t i = 0; i < voted; i++) {
        size_t at = CANDIDATES, votes = pool->votes[pool->voted[i]];
        for (; at > 0 && (!chosen[at - 1] || pool->votes[chosen[at - 1] - 1] < votes); at--)
            if (at < CANDIDATES)
                chosen[at] = chosen[at - 1];
        if (at < CANDIDATES)
            chosen[at] = pool->voted[i] + 1;
    }
    for (size_t i = 0; i < voted; i++)
        pool->votes[pool->voted[i]] = 0;
}

static bool has_chosen(const peak_pool *pool, size_t spot, size_t other)
{
    for (size_t i = 0; i < CANDIDATES; i++)
        if (pool->chosen[spot][i] == other + 1)
            return true;
    return false;
}

/* How many peaks of two unrelated lists lie within `reach` of each other, since all obey the mass rule. */
static double chance_matches(pk_masses a, pk_masses b, double reach)
{
    double span =
        pk_max(pk_max(a.mz[a.count - 1], b.mz[b.count - 1]) - pk_min(a.mz[0], b.mz[0]), PK_SHORT_RANGE);
    return a.count * b.count / span * erf(reach / (2 * pk_rule_spread(a.mz[a.count / 2])));
}

/* Two common masses make a link. Other matches must be too many for chance, beyond the one that fixes the
 * line. */
static bool is_credible(const pk_plate *plate, const peak_pool *pool, const pk_link *link)
{
    size_t common = 0;
    double chance = chance_matches(pk_spot_masses(&plate->spots[link->from]),
                                   pk_spot_masses(&plate->spots[link->to]), plate->settings.precision);
    /* The probability of as many matches; beyond the mean, nearly of more too. */
    double poisson = exp(-chance);
    for (size_t i = 1; i < link->fit.matched; i++)
        poisson *= chance / i;
    if (link->fit.matched > chance + 1 && poisson * plate->count < FALSE_LINKS)
        return true;
    for (const pk_mass_match *match = plate->matches; match < plate->matches + link->fit.matched; match++) {
        size_t holders =
            pk_masses_near(pool->pooled, match->mz, pk_tolerance_at(window_of(plate, link->from), match->mz))
                .count;
        common += holders >= pk_max(COMMON_SHARE * plate->count, FEWEST_COMMON);
    }
    return common >= 2;
}

/* Equation 10 of Wolski et al. 2005 with p = 1, over the matches that agree on a line; 0 for no link. */
static pk_link compare(pk_plate *plate, const peak_pool *pool, size_t from, size_t to)
{
    pk_masses peaks = pk_spot_masses(&plate->spots[from]);
    pk_references other = {.masses = pk_spot_masses(&plate->spots[to]),
                           .sigma = plate->settings.precision / PK_OUTLIER_SIGMAS};
    size_t count = pk_match_masses(peaks, &other, window_of(plate, from), plate->matches);
    pk_link link = {.from = from, .to = to, .fit = pk_fit_matches(plate->matches, count, (pk_line_model){0})};
    if (link.fit.range < PK_SHORT_RANGE || !is_credible(plate, pool, &link))
        return link;
    for (size_t i = 0; i < link.fit.matched; i++)
        link.similarity += (2.0 * i + 1 - link.fit.matched) * plate->matches[i].mz;
    return link;
}

/* The fits assumed the scatter that the settings allow for; their residuals show the true one. */
static void measure_uncertainties(pk_graph *graph)
{
    enum { PRIOR_MATCHES = 1, LINE_TERMS = 2 };
    double squares = PRIOR_MATCHES, freedom = PRIOR_MATCHES;
    for (const pk_link *link = graph->links; link < graph->links + graph->count; link++) {
        squares += link->fit.squares;
        freedom += link->fit.matched - LINE_TERMS;
    }
    for (size_t i = 0; i < graph->count; i++)
        graph->links[i].fit.uncertainty *= sqrt(squares / freedom);
}

static void index_ends(pk_graph *graph, size_t spots)
{
    for (size_t i = 0; i < graph->count; i++) {
        graph->first[graph->links[i].from]++;
        graph->first[graph->links[i].to]++;
    }
    for (size_t spot = 1; spot <= spots; spot++)
        graph->first[spot] += graph->first[spot - 1];
    for (size_t i = graph->count; i-- > 0;) {
        graph->ends[--graph->first[graph->links[i].from]] = i;
        graph->ends[--graph->first[graph->links[i].to]] = i;
    }
}

bool pk_link_spots(pk_plate *plate, pk_graph *graph)
{
    size_t most = plate->count * CANDIDATES;
    *graph = (pk_graph){PK_TAKE(&plate->arena, pk_link, most), 0,
                        PK_TAKE_ZEROED(&plate->arena, size_t, plate->count + 1),
                        PK_TAKE(&plate->arena, size_t, 2 * most)};
    pk_arena_mark mark = pk_arena_save(&plate->arena);
    peak_pool pool;
    if (!graph->links || !graph->first || !graph->ends || !pool_peaks(plate, &pool))
        return false;
    for (size_t spot = 0, place = 0; spot < plate->count; place += plate->spots[spot++].count) {
        choose_candidates(plate, &pool, spot, pool.rank + place);
        for (size_t i = 0; i < CANDIDATES && pool.chosen[spot][i]; i++) {
            size_t other = pool.chosen[spot][i] - 1;
            if (has_chosen(&pool, other, spot))
                continue;
            graph->links[graph->count] = compare(plate, &pool, spot, other);
            graph->count += graph->links[graph->count].similarity > 0;
        }
    }
    pk_arena_restore(&plate->arena, mark);
    qsort(graph->links, graph->count, sizeof *graph->links, by_similarity);
    measure_uncertainties(graph);
    index_ends(graph, plate->count);
    return true;
}
