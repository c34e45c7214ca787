#include "identify/tandem/query.h"

#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "identify/tandem/settings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A singly charged precursor has no fragments above itself; this share of the intensity allows for noise. */
static const double SINGLY_CHARGED_SHARE = 0.05;
/* Up to this tolerance, in Da, the isotope peaks of multiply charged fragments can be told. */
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
    queries->bytes += 2 * sizeof *copy + peak_bytes + id_bytes;
    return PK_OK;
}

void pk_queries_free(pk_queries *queries)
{
    free(queries->items);
    pk_arena_free(&queries->arena);
    *queries = (pk_queries){0};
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

/* Marks each peak that lies one isotope above a peak strong enough to be the one before it. `queue` holds the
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

/* The bits of a positive float are in the order of its value. */
static uint8_t falling_digit(const pk_query_peak *peak, size_t place)
{
    uint32_t bits;
    memcpy(&bits, &peak->intensity, sizeof bits);
    return (uint8_t)(~bits >> 8 * place);
}

/* A radix sort, which keeps equal peaks in order; qsort took a twentieth of a whole search. Its four passes
 * end in `peaks` again. */
static void sort_by_falling_intensity(pk_query_peak *peaks, pk_query_peak *spare, size_t count)
{
    for (size_t place = 0; place < sizeof(float); place++) {
        const pk_query_peak *from = place % 2 ? spare : peaks;
        pk_query_peak *to = place % 2 ? peaks : spare;
        size_t start[UINT8_MAX + 2] = {0};
        for (size_t i = 0; i < count; i++)
            start[falling_digit(&from[i], place) + 1]++;
        for (size_t digit = 0; digit < UINT8_MAX; digit++)
            start[digit + 1] += start[digit];
        for (size_t i = 0; i < count; i++)
            to[start[falling_digit(&from[i], place)]++] = from[i];
    }
}

bool pk_reduce_peaks(pk_query *query, pk_tolerance tolerance, pk_arena *arena)
{
    size_t count = query->peak_count, kept = 0, *queue = PK_TAKE(arena, size_t, count);
    pk_query_peak *peaks = PK_TAKE(arena, pk_query_peak, 2 * count);
    bool *dropped = PK_TAKE_ZEROED(arena, bool, count);
    if (!queue || !peaks || !dropped)
        return false;
    for (int charge = 1; charge <= PK_MAX_FRAGMENT_CHARGE && query->charges >> charge; charge++)
        mark_isotopes(query, tolerance, charge, queue, dropped);
    for (size_t i = 0; i < count; i++) {
        peaks[kept] = query->peaks[i];
        kept +=
            !dropped[i] && !is_precursor(query, peaks[kept].mz, pk_tolerance_at(tolerance, peaks[kept].mz));
    }
    sort_by_falling_intensity(peaks, peaks + count, kept);
    query->peaks = peaks;
    query->peak_count = kept < PK_MAX_SCORED_PEAKS ? kept : PK_MAX_SCORED_PEAKS;
    return true;
}

void pk_match_from_query(pk_match_set *set, pk_match *match, const pk_query *query, int charge)
{
    match->spectrum = query->spectrum;
    match->native_id = pk_match_set_keep(set, query->native_id);
    match->rt = query->rt;
    match->mz = query->mz;
    match->charge = query->polarity == PK_NEGATIVE ? -abs(charge) : abs(charge);
}
