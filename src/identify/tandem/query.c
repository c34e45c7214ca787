#include "identify/tandem/query.h"

#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "identify/tandem/settings.h"
#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A singly charged precursor has no fragments above itself; this share of the intensity allows for noise. */
static const double SINGLY_CHARGED_SHARE = 0.05;
/* Up to this tolerance, in Da, the isotope peaks of multiply charged fragments are resolved. */
static const double RESOLVING_TOLERANCE = 0.1;
/* At about this mass, a peptide's second isotope peak is as high as its first. */
static const double EQUAL_ISOTOPES_MASS = 1800;

pk_status pk_queries_add(pk_queries *queries, const pk_query *query, pk_error *error)
{
    size_t peak_bytes = query->peak_count * sizeof *query->peaks, id_bytes = strlen(query->native_id) + 1;
    char *memory = PK_TAKE(&queries->arena, char, peak_bytes + id_bytes);
    if (!memory || !PK_RESERVE(queries->items, queries->capacity, queries->count + 1))
        return PK_FAIL_MEMORY(error);
    pk_query *copy = &queries->items[queries->count++];
    *copy = *query;
    copy->peaks = memcpy(memory, query->peaks, peak_bytes);
    copy->native_id = memcpy(memory + peak_bytes, query->native_id, id_bytes);
    queries->bytes += 2 * sizeof *copy + peak_bytes + id_bytes + (query->title ? strlen(query->title) : 0);
    if (query->title && !(copy->title = pk_arena_keep(&queries->arena, query->title)))
        return PK_FAIL_MEMORY(error);
    return PK_OK;
}

void pk_queries_free(pk_queries *queries)
{
    free(queries->items);
    pk_arena_free(&queries->arena);
    *queries = (pk_queries){0};
}

size_t pk_find_analyser(const pk_analysers *known, pk_analyser analyser)
{
    size_t place = 0;
    for (const pk_analyser *item = known->items; place < known->count && place + 1 < PK_MOST_ANALYSERS;
         item++, place++)
        if (item->kind == analyser.kind && item->configuration == analyser.configuration &&
            item->activation == analyser.activation)
            break;
    return place;
}

size_t pk_add_analyser(pk_analysers *known, pk_analyser analyser)
{
    size_t place = pk_find_analyser(known, analyser);
    if (place == known->count)
        known->items[known->count++] = analyser;
    return place;
}

uint32_t pk_query_charges(const pk_spectrum *spectrum, pk_range range)
{
    const uint32_t allowed = (2U << PK_MAX_PRECURSOR_CHARGE) - 2;
    const pk_precursor *precursor = &spectrum->precursor;
    if (precursor->possible_charges)
        return (uint32_t)precursor->possible_charges & allowed;
    if (precursor->charge)
        return precursor->charge <= PK_MAX_PRECURSOR_CHARGE ? 1U << precursor->charge : 0;
    double total = 0, above = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        total += spectrum->intensity[i];
        above += spectrum->mz[i] > precursor->mz + 3 * PK_CARBON_13_SHIFT ? spectrum->intensity[i] : 0;
    }
    uint32_t charges = above < SINGLY_CHARGED_SHARE * total ? 1U << 1 : 0;
    for (int charge = 1; charge <= PK_MAX_PRECURSOR_CHARGE; charge++)
        charges |= pk_range_contains(range, charge) ? 1U << charge : 0;
    return charges;
}

/* The intact precursor and its losses of water and ammonia say nothing about the sequence. */
static bool is_precursor(const pk_query *query, double mz, double tolerance)
{
    int charge = __builtin_ctz(query->charges);
    double below = (query->mz - mz) * charge, width = tolerance * charge;
    if (query->charges == 1U << charge &&
        (fabs(below - PK_WATER) <= width || fabs(below - PK_AMMONIA) <= width))
        return true;
    return fabs(query->mz - mz) <= tolerance;
}

/* Marks each peak that lies one isotope above a peak strong enough to be the one before it. This is a filter,
 * not the deisotoper: most fragments show a single peak, which must stay, and none needs a charge or a fit.
 * `queue` holds the
 * peaks of that window that no later one exceeds, so its first is the strongest, and a crowded spectrum takes
 * linear time. */
static void mark_isotopes(const pk_query *query, pk_tolerance tolerance, int charge, size_t *queue,
                          bool *dropped)
{
    const pk_query_peak *peaks = query->peaks;
    double step = PK_CARBON_13_SHIFT / charge;
    for (size_t i = 0, next = 0, first = 0, end = 0; i < query->peak_count; i++) {
        double width = pk_tolerance_at(tolerance, peaks[i].mz),
               slack = pk_min(width, 2 * RESOLVING_TOLERANCE);
        if (charge > 1 && width > RESOLVING_TOLERANCE)
            return;
        for (; next < i && peaks[i].mz - peaks[next].mz >= step - slack; queue[end++] = next++)
            while (end > first && peaks[queue[end - 1]].intensity <= peaks[next].intensity)
                end--;
        while (first < end && peaks[i].mz - peaks[queue[first]].mz > step + slack)
            first++;
        double most_ratio = pk_max(1, 2.0 * peaks[i].mz * charge / EQUAL_ISOTOPES_MASS);
        dropped[i] |= first < end && peaks[i].intensity < peaks[queue[first]].intensity * most_ratio;
    }
}

bool pk_reduce_peaks(pk_query *query, pk_tolerance tolerance, pk_arena *arena)
{
    size_t count = query->peak_count, kept = 0, *queue = PK_TAKE(arena, size_t, count);
    pk_ranked *order = PK_TAKE(arena, pk_ranked, 2 * count);
    pk_query_peak *peaks = PK_TAKE(arena, pk_query_peak, count);
    bool *dropped = PK_TAKE_ZEROED(arena, bool, count);
    if (!queue || !order || !peaks || !dropped)
        return false;
    for (int charge = 1; charge <= PK_MAX_FRAGMENT_CHARGE && query->charges >> charge; charge++)
        mark_isotopes(query, tolerance, charge, queue, dropped);
    for (uint32_t i = 0; i < count; i++) {
        pk_query_peak peak = query->peaks[i];
        order[kept] = (pk_ranked){-peak.intensity, i};
        kept += !dropped[i] && !is_precursor(query, peak.mz, pk_tolerance_at(tolerance, peak.mz));
    }
    pk_sort_ranked(order, order + count, kept);
    query->peak_count = kept < PK_MAX_SCORED_PEAKS ? kept : PK_MAX_SCORED_PEAKS;
    for (size_t i = 0; i < query->peak_count; i++)
        peaks[i] = query->peaks[order[i].index];
    query->peaks = peaks;
    query->tolerance = tolerance;
    return true;
}

bool pk_thin_peaks(pk_query *query, pk_arena *arena)
{
    enum { MOST_PEAKS = 2 * PK_MAX_SCORED_PEAKS };
    size_t count = query->peak_count, kept = 0, ties = MOST_PEAKS;
    if (count <= MOST_PEAKS)
        return true;
    double *heights = PK_TAKE(arena, double, count);
    if (!heights)
        return false;
    for (size_t i = 0; i < count; i++)
        heights[i] = query->peaks[i].intensity;
    double least = pk_select(heights, count, count - MOST_PEAKS);
    for (size_t i = 0; i < count; i++)
        ties -= query->peaks[i].intensity > least;
    for (size_t i = 0; i < count; i++) {
        bool is_tie = query->peaks[i].intensity == least && ties > 0;
        ties -= is_tie;
        if (is_tie || query->peaks[i].intensity > least)
            query->peaks[kept++] = query->peaks[i];
    }
    query->peak_count = kept;
    return true;
}

const pk_query_ion *pk_dominant_ion(const pk_query *query)
{
    for (const pk_query_ion *ion = query->ions; ion < query->ions + query->ion_count; ion++)
        if (!ion->is_selected)
            return ion->share >= query->ions[0].share && ion->share > query->purity ? ion : NULL;
    return NULL;
}

bool pk_is_file_precursor(const pk_query *query, const pk_query_ion *ion)
{
    static const double SAME_MZ = 5e-6;
    return (query->charges >> ion->charge & 1) && fabs(ion->mz - query->mz) <= SAME_MZ * query->mz;
}

void pk_match_from_query(pk_match_set *set, pk_match *match, const pk_query *query, int charge)
{
    match->spectrum = query->spectrum;
    match->native_id = pk_match_set_keep(set, query->native_id);
    match->title = pk_match_set_keep(set, query->title);
    match->scan = query->scan;
    match->pixel = query->pixel;
    match->mobility = query->mobility;
    match->rt = query->rt;
    match->mz = query->mz;
    match->mz_correction = query->mz_correction;
    match->purity = query->purity;
    match->charge = query->polarity == PK_NEGATIVE ? -abs(charge) : abs(charge);
}

void pk_match_from_ion(pk_match *match, const pk_query_ion *ion)
{
    match->mz = ion->mz;
    match->purity = ion->share;
    match->is_surveyed = true;
}
