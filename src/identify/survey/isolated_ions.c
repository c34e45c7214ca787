/* Only the window and its surroundings are deisotoped. The scans before and after are summed there, which
 * lifts the faint monoisotopic peaks that the instrument missed. */
#include "identify/survey/isolated_ions.h"

#include "chem/mass.h"
#include "numeric/order.h"

#include <math.h>

/* In m/z, on each side of the window: room for the rest of a pattern that reaches into it. */
static const double SURROUNDINGS = 3;
/* In m/z, on each side of the target, where the file gives no window. */
static const double USUAL_HALF_WIDTH = 1;
/* Two measurements of one peak agree to this share of its m/z. */
static const double SAME_PEAK = 15e-6;
/* In m/z: a file may give its precursors with two decimals. */
static const double ROUNDING = 0.006;
/* The search tests each ion anyway, so doubtful ones are worth having. */
static const double MOST_Q_VALUE = 0.2;
/* An ion with less of the window's intensity leaves too few fragments. */
static const double LEAST_SHARE = 0.02;
/* The isotope peaks of a peptide that count: this many, and one more for each kDa. */
enum { LEAST_ISOTOPES = 3, MOST_ISOTOPES = 20 };
/* Peptides seldom carry more; the file's charge is tried in any case. */
enum { HIGHEST_CHARGE = 8 };

typedef struct region {
    double *mz, *intensity;
    size_t count;
    pk_range window;
    double isolated; /* the intensity within the window */
} region;

void pk_isolation_worker_free(pk_isolation_worker *worker)
{
    pk_deisotoper_free(worker->deisotoper);
    pk_arena_free(&worker->arena);
}

static size_t first_from(pk_survey_peaks scan, double mz)
{
    size_t low = 0, high = scan.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        *(scan.peaks[middle].mz < mz ? &low : &high) = middle + (scan.peaks[middle].mz < mz);
    }
    return low;
}

static pk_survey_peaks surroundings_of(pk_survey_peaks scan, pk_range window)
{
    size_t first = first_from(scan, window.low - SURROUNDINGS);
    return (pk_survey_peaks){scan.count ? scan.peaks + first : NULL,
                             first_from(scan, window.high + SURROUNDINGS) - first};
}

static void sum_scans(pk_survey_peaks a, pk_survey_peaks b, region *sum)
{
    for (size_t i = 0, k = 0; i < a.count || k < b.count; sum->count++) {
        double in_a = i < a.count ? a.peaks[i].mz : INFINITY, in_b = k < b.count ? b.peaks[k].mz : INFINITY;
        double reach = pk_min(in_a, in_b) * (1 + SAME_PEAK);
        pk_query_peak one = i < a.count && in_a <= reach ? a.peaks[i++] : (pk_query_peak){0};
        pk_query_peak other = k < b.count && in_b <= reach ? b.peaks[k++] : (pk_query_peak){0};
        double height = (double)one.intensity + other.intensity;
        double mz = ((double)one.mz * one.intensity + (double)other.mz * other.intensity) / height;
        sum->mz[sum->count] = sum->count ? pk_max(mz, sum->mz[sum->count - 1]) : mz;
        sum->intensity[sum->count] = height;
        sum->isolated += pk_range_contains(sum->window, mz) ? height : 0;
    }
}

static double height_at(const region *sum, double mz, double tolerance)
{
    double height = 0;
    for (size_t i = pk_lower_bound(sum->mz, sum->count, mz - tolerance);
         i < sum->count && sum->mz[i] <= mz + tolerance; i++)
        height += sum->intensity[i];
    return height;
}

/* The share of the window's intensity at the ion's isotopes, and whether one of them was selected. The file's
 * m/z may be the instrument's wrong guess at the monoisotopic peak, so the window's centre counts too. */
static pk_query_ion measure(const region *sum, const pk_query *query, double mz, int charge, double intensity)
{
    pk_query_ion ion = {mz, .charge = (uint8_t)charge};
    double inside = 0, target = (sum->window.low + sum->window.high) / 2;
    for (int isotope = 0; isotope < pk_min(LEAST_ISOTOPES + mz * charge / 1000, MOST_ISOTOPES); isotope++) {
        double at = mz + isotope * PK_CARBON_13_SHIFT / charge;
        inside += pk_range_contains(sum->window, at) ? height_at(sum, at, SAME_PEAK * at) : 0;
        ion.is_selected |= pk_min(fabs(at - query->mz), fabs(at - target)) <= ROUNDING + SAME_PEAK * at;
    }
    ion.share = (float)pk_min(pk_min(inside, intensity) / sum->isolated, 1);
    return ion;
}

static bool comes_before(const pk_query_ion *a, const pk_query_ion *b)
{
    return a->is_selected != b->is_selected ? a->is_selected : a->share > b->share;
}

static void offer(pk_query *query, pk_query_ion ion)
{
    size_t place = query->ion_count;
    query->ion_count += query->ion_count < PK_MOST_QUERY_IONS;
    for (; place > 0 && comes_before(&ion, &query->ions[place - 1]); place--)
        if (place < PK_MOST_QUERY_IONS)
            query->ions[place] = query->ions[place - 1];
    if (place < PK_MOST_QUERY_IONS)
        query->ions[place] = ion;
}

static pk_status deisotope(pk_isolation_worker *worker, const region *sum, pk_polarity polarity,
                           pk_error *error)
{
    pk_deisotope_options options;
    pk_deisotope_options_init(&options);
    options.max_charge = HIGHEST_CHARGE;
    options.max_q_value = MOST_Q_VALUE;
    if (!worker->deisotoper)
        PK_TRY(pk_deisotoper_new(&options, &worker->deisotoper, error));
    return pk_deisotope(
        worker->deisotoper,
        &(pk_deisotope_input){sum->mz, sum->intensity, sum->count, PK_CENTROID, polarity, .ms_level = 1},
        error);
}

pk_status pk_find_isolated_ions(pk_isolation_worker *worker, pk_survey_peaks before, pk_survey_peaks after,
                                pk_query *query, pk_error *error)
{
    region sum = {.window = query->isolation};
    if (sum.window.low == sum.window.high)
        sum.window = (pk_range){sum.window.low - USUAL_HALF_WIDTH, sum.window.high + USUAL_HALF_WIDTH};
    before = surroundings_of(before, sum.window);
    after = surroundings_of(after, sum.window);
    pk_arena_reset(&worker->arena);
    sum.mz = PK_TAKE(&worker->arena, double, before.count + after.count);
    sum.intensity = PK_TAKE(&worker->arena, double, before.count + after.count);
    if (!sum.mz || !sum.intensity)
        return PK_FAIL_MEMORY(error);
    sum_scans(before, after, &sum);
    if (sum.isolated <= 0)
        return PK_OK;
    PK_TRY(deisotope(worker, &sum, query->polarity, error));
    for (size_t i = 0; i < pk_deisotoper_count(worker->deisotoper); i++) {
        const pk_ion *found = pk_deisotoper_ion(worker->deisotoper, i);
        if (!found->resolved || found->charge < 1)
            continue;
        pk_query_ion ion = measure(&sum, query, found->mz, found->charge, found->intensity);
        if (ion.is_selected || ion.share >= LEAST_SHARE)
            offer(query, ion);
    }
    /* Where the file gives only the window's position, the strongest ion in it was meant. */
    if (query->ion_count && height_at(&sum, query->mz, ROUNDING + SAME_PEAK * query->mz) == 0 &&
        fabs(query->mz - (sum.window.low + sum.window.high) / 2) <= ROUNDING)
        query->ions[0].is_selected = true;
    query->purity = measure(&sum, query, query->mz, __builtin_ctz(query->charges), INFINITY).share;
    return PK_OK;
}
