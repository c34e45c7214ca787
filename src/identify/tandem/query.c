#include "identify/tandem/query.h"

#include "chem/amino_acids.h"
#include "chem/mass.h"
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

static bool is_isotope(const pk_query_peak *peaks, size_t index, double tolerance, int highest_charge)
{
    const pk_query_peak *peak = &peaks[index];
    double slack = pk_min(tolerance, 2 * RESOLVING_TOLERANCE);
    for (size_t i = index; i-- > 0 && peak->mz - peaks[i].mz <= PK_CARBON_13_SHIFT + slack;)
        for (int charge = 1; charge <= highest_charge; charge++)
            if (fabs(peak->mz - peaks[i].mz - PK_CARBON_13_SHIFT / charge) <= slack &&
                peak->intensity <
                    fabsf(peaks[i].intensity) * pk_max(1, 2.0 * peak->mz * charge / EQUAL_ISOTOPES_MASS))
                return true;
    return false;
}

static int by_falling_intensity(const void *left, const void *right)
{
    const pk_query_peak *a = left, *b = right;
    if (a->intensity != b->intensity)
        return a->intensity > b->intensity ? -1 : 1;
    return (a->mz > b->mz) - (a->mz < b->mz);
}

size_t pk_reduce_peaks(const pk_query *query, pk_tolerance tolerance, pk_query_peak *peaks, size_t count)
{
    enum { MOST_FRAGMENT_CHARGES = 3 };
    int highest = 31 - __builtin_clz(query->charges);
    highest = highest < MOST_FRAGMENT_CHARGES ? highest : MOST_FRAGMENT_CHARGES;
    /* A peak that is to go gets a negative height for now, since the next isotope peak is measured by it. */
    for (size_t i = 0; i < count; i++) {
        double width = pk_tolerance_at(tolerance, peaks[i].mz);
        if (is_precursor(query, peaks[i].mz, width) ||
            is_isotope(peaks, i, width, width <= RESOLVING_TOLERANCE ? highest : 1))
            peaks[i].intensity = -peaks[i].intensity;
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (peaks[i].intensity > 0)
            peaks[kept++] = peaks[i];
    qsort(peaks, kept, sizeof *peaks, by_falling_intensity);
    return kept < PK_MAX_SCORED_PEAKS ? kept : PK_MAX_SCORED_PEAKS;
}

void pk_match_from_query(pk_match_set *set, pk_match *match, const pk_query *query, int charge)
{
    match->spectrum = query->spectrum;
    match->native_id = pk_match_set_keep(set, query->native_id);
    match->rt = query->rt;
    match->mz = query->mz;
    match->charge = query->polarity == PK_NEGATIVE ? -abs(charge) : abs(charge);
}
