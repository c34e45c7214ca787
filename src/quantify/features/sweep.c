#include "quantify/features/sweep.h"

#include "numeric/order.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    /* A window has a margin at each end, in which features are found but left to its neighbours. */
    LEAST_MARGIN = 64,
    MARGIN_WIDTHS = 8,
    MARGINS_PER_WINDOW = 10,
    WIDTH_SAMPLES = 101,
    /* Two windows may put one apex this many scans apart. */
    OVERLAP_SCANS = 3,
    /* A time without scans is a pause if it outlasts the typical peak, and this many cycles. */
    SHORTEST_PAUSE = 4,
};

/* Where no ion persists well enough to measure: generous for any instrument that resolves isotopes. */
static const pk_tolerance UNMEASURED_CENTROIDS = {20, PK_PPM}, UNMEASURED_PATTERNS = {0.15, PK_DALTON};

static pk_tolerance fallback_tolerance(const pk_sweep *sweep, double sparse_ppm)
{
    if (sweep->tolerance.value > 0)
        return sweep->tolerance;
    for (size_t i = 0; i < sweep->window.count; i++)
        if (sweep->window.scans[i].count && sweep->window.scans[i].points->charge)
            return UNMEASURED_PATTERNS;
    return (pk_tolerance){pk_min(UNMEASURED_CENTROIDS.value, sparse_ppm), PK_PPM};
}

/* The median width of the strongest peaks, in scans. */
static double measure_width(const pk_peak_map *peak_map, pk_trace *trace, double smoothing)
{
    double widths[WIDTH_SAMPLES];
    size_t count = 0;
    for (size_t i = 0; i < peak_map->seed_count && count < WIDTH_SAMPLES; i++) {
        pk_map_point *seed = &peak_map->points[peak_map->seeds[i]];
        if (seed->tried)
            continue;
        /* Peaks that barely clear the limit are cut off by it. */
        if (count && seed->intensity < 4 * peak_map->limit[seed->scan])
            break;
        pk_trace_follow(peak_map, seed, smoothing, trace);
        pk_trace_mark_tried(trace);
        if (trace->is_peak && trace->point_count >= 4)
            widths[count++] = pk_trace_width(trace);
    }
    for (size_t i = 0; i < peak_map->point_count; i++)
        peak_map->points[i].tried = peak_map->points[i].is_background = false;
    return count ? pk_median(widths, count) : smoothing;
}

static void settle_width(pk_sweep *sweep, pk_peak_map *peak_map)
{
    enum { INITIAL_SCANS = 5 };
    pk_extractor *extractor = &sweep->extractor;
    for (int scan = 0; scan < peak_map->scan_count; scan++)
        extractor->sum[scan] = peak_map->duration[scan];
    double cycle = pk_median(extractor->sum, (size_t)peak_map->scan_count);
    if (cycle <= 0)
        cycle = (peak_map->rt[peak_map->scan_count - 1] - peak_map->rt[0]) / peak_map->scan_count;
    double scans = pk_min(sweep->options.fwhm / cycle, peak_map->scan_count);
    if (!(scans > 0)) {
        scans = measure_width(peak_map, &extractor->trace, INITIAL_SCANS);
        /* Noise cuts wide peaks short until they are smoothed to measure. */
        if (scans > 3 * INITIAL_SCANS)
            scans = measure_width(peak_map, &extractor->trace, scans);
    }
    extractor->typical_scans = scans;
    extractor->typical_fwhm = scans * cycle;
    /* The scan next to a pause does not stand for all of it. */
    pk_peak_map_share_time(peak_map, pk_max(scans, SHORTEST_PAUSE) * cycle);
}

static bool was_found_before(const pk_sweep *sweep, size_t end, const pk_peak_map *peak_map,
                             const pk_feature *feature)
{
    for (const pk_feature *old = sweep->found.features + sweep->recent; old < sweep->found.features + end;
         old++)
        if (old->charge == feature->charge &&
            fabs(old->mz - feature->mz) < pk_tolerance_at(peak_map->tolerance, old->mz) &&
            fabs(old->rt - feature->rt) < pk_min(old->fwhm, feature->fwhm) / 2)
            return true;
    return false;
}

static pk_status add_decoy(pk_sweep *sweep, pk_decoy_hit decoy, pk_error *error)
{
    if (!PK_RESERVE(sweep->decoys, sweep->decoy_capacity, sweep->decoy_count + 1))
        return PK_FAIL_MEMORY(error);
    sweep->decoys[sweep->decoy_count++] = decoy;
    return PK_OK;
}

/* A trace of whole patterns is scored by its length. Chance lengthens one if a pattern that belongs to no
 * feature lies at its m/z within the gap that is allowed. */
static pk_status add_chance_traces(pk_sweep *sweep, const pk_peak_map *peak_map, pk_error *error)
{
    enum { GAP = 3, LONGEST = 12 };
    double stray = 0;
    for (size_t i = 0; i < peak_map->point_count; i++)
        stray += peak_map->points[i].charge && peak_map->points[i].left > 0;
    double goes_on =
        stray > 0 ? 1 - pow(1 - peak_map->chance * stray / (double)peak_map->point_count, GAP) : 0;
    for (int length = 1; goes_on > 0 && length <= LONGEST; length++)
        PK_TRY(add_decoy(
            sweep, (pk_decoy_hit){length, stray * pow(1 - goes_on, 2) * pow(goes_on, length - 1)}, error));
    return PK_OK;
}

/* Keeps what lies before the time `until`, if no earlier window has it. Their features end at `before`. */
static pk_status keep(pk_sweep *sweep, pk_extraction *found, size_t before, double until, pk_error *error)
{
    double overlap = OVERLAP_SCANS * sweep->extractor.typical_fwhm / sweep->extractor.typical_scans;
    pk_feature *feature = &found->feature;
    if (feature->rt >= until)
        return PK_OK;
    if (found->decoy_score > 0 && pk_sweep_takes(sweep, feature->rt))
        PK_TRY(add_decoy(sweep, (pk_decoy_hit){found->decoy_score, 1}, error));
    if (found->score == 0 || feature->quality < sweep->options.min_quality)
        return PK_OK;
    bool is_old = sweep->has_moved && feature->rt < sweep->settled + overlap &&
                  (feature->rt < sweep->settled - overlap ||
                   was_found_before(sweep, before, sweep->extractor.search.peak_map, feature));
    feature->q_value = found->score;
    return is_old ? PK_OK : pk_feature_map_add(&sweep->found, feature, error);
}

static pk_status collect(pk_sweep *sweep, const pk_peak_map *peak_map, double until, pk_error *error)
{
    size_t before = sweep->found.count;
    PK_TRY(pk_extract_bands(&sweep->bands, &sweep->extractor, sweep->options.threads, &sweep->arena, error));
    for (const pk_band *band = sweep->bands.bands; band && band < sweep->bands.bands + sweep->bands.count;
         band++)
        for (size_t i = 0; i < band->count; i++)
            PK_TRY(keep(sweep, &band->found[i], before, until, error));
    PK_TRY(add_chance_traces(sweep, peak_map, error));
    sweep->recent = before;
    if (sweep->found.count - before > sweep->richest) {
        sweep->richest = sweep->found.count - before;
        sweep->tolerance = peak_map->tolerance;
        sweep->precision = sweep->latest;
        sweep->fwhm = sweep->extractor.typical_fwhm;
    }
    return PK_OK;
}

static pk_status prepare(pk_sweep *sweep, pk_peak_map *peak_map, pk_error *error)
{
    pk_extractor *extractor = &sweep->extractor;
    pk_precision found = {.tolerance = sweep->options.tolerance};
    sweep->has_long_cycle |= pk_window_cycle_exceeds(&sweep->window, PK_LONGEST_SCAN_CYCLE);
    pk_arena_reset(&sweep->arena);
    if (!(found.tolerance.value > 0) && !pk_estimate_precision(&sweep->window, &sweep->arena, &found))
        return PK_FAIL_MEMORY(error);
    sweep->latest = found;
    pk_tolerance tolerance =
        found.tolerance.value > 0 ? found.tolerance : fallback_tolerance(sweep, found.sparse_ppm);
    PK_TRY(pk_peak_map_build(&sweep->window, tolerance,
                             found.strong_share > 0 ? found.strong_share : PK_USUAL_STRONG_SHARE,
                             sweep->options.threads, &sweep->arena, peak_map, error));
    if (!extractor->search.model) {
        pk_chemistry chemistry;
        PK_TRY(pk_chemistry_parse(sweep->options.chemistry, &chemistry, error));
        extractor->search.model = pk_isotope_model_new(&chemistry);
    }
    if (!extractor->search.model || !pk_extractor_prepare(extractor, peak_map, &sweep->arena))
        return PK_FAIL_MEMORY(error);
    extractor->search.polarity = sweep->polarity;
    extractor->search.min_charge = sweep->options.min_charge;
    extractor->search.max_charge = sweep->options.max_charge;
    extractor->model = sweep->options.model;
    settle_width(sweep, peak_map);
    return PK_OK;
}

static bool spans_time(const pk_scan_window *window)
{
    return window->count > 2 && window->scans[window->count - 1].rt > window->scans[0].rt;
}

static pk_status advance(pk_sweep *sweep, pk_error *error)
{
    pk_window_sort(&sweep->window);
    if (!spans_time(&sweep->window)) {
        sweep->search_at = 2 * sweep->window.count;
        return PK_OK;
    }
    pk_peak_map peak_map;
    PK_TRY(prepare(sweep, &peak_map, error));
    size_t margin = (size_t)pk_max(LEAST_MARGIN, MARGIN_WIDTHS * sweep->extractor.typical_scans);
    sweep->search_at = MARGINS_PER_WINDOW * margin;
    if (sweep->window.count < sweep->search_at / 2)
        return PK_OK;
    double until = peak_map.rt[sweep->window.count - margin];
    PK_TRY(collect(sweep, &peak_map, until, error));
    sweep->settled = until;
    sweep->has_moved = true;
    pk_window_drop(&sweep->window, sweep->window.count - 2 * margin);
    return PK_OK;
}

pk_status pk_sweep_add(pk_sweep *sweep, const pk_spectrum *spectrum, const int *charges, pk_error *error)
{
    pk_lc_scan scan = {spectrum->rt, malloc((spectrum->count + 1) * sizeof *scan.points), .count = 0};
    if (!scan.points)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < spectrum->count; i++)
        if (spectrum->intensity[i] >= FLT_MIN && spectrum->mz[i] > 1)
            scan.points[scan.count++] = (pk_scan_point){
                spectrum->mz[i], (float)pk_min(spectrum->intensity[i], FLT_MAX), charges ? charges[i] : 0};
    for (size_t i = 0; i < scan.count; i++)
        scan.top = scan.points[i].intensity > scan.top ? scan.points[i].intensity : scan.top;
    pk_scan_window *window = &sweep->window;
    sweep->is_disordered |=
        !sweep->has_moved && window->count && scan.rt < window->scans[window->count - 1].rt;
    PK_TRY(pk_window_add(window, scan, error));
    if (!pk_sweep_takes(sweep, scan.rt))
        return PK_FAIL(error, PK_ERROR_DATA, "spectrum %zu: its time goes back by more than %d spectra",
                       spectrum->index, LEAST_MARGIN);
    bool is_full =
        window->count >= (sweep->search_at ? sweep->search_at : (size_t)MARGINS_PER_WINDOW * LEAST_MARGIN);
    return is_full && !sweep->is_disordered ? advance(sweep, error) : PK_OK;
}

static pk_status keep_confident(pk_sweep *sweep, pk_error *error)
{
    pk_feature_map *found = &sweep->found;
    pk_arena_reset(&sweep->arena);
    double *rates = PK_TAKE(&sweep->arena, double, found->count);
    if (!rates)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < found->count; i++)
        rates[i] = found->features[i].q_value;
    PK_TRY(pk_decoy_rates(rates, found->count, sweep->decoys, sweep->decoy_count, &sweep->arena, error));
    size_t kept = 0;
    for (size_t i = 0; i < found->count; i++) {
        found->features[i].q_value = (float)rates[i];
        if (!(sweep->options.max_q_value > 0) || rates[i] <= sweep->options.max_q_value)
            found->features[kept++] = found->features[i];
    }
    found->count = kept;
    return PK_OK;
}

pk_status pk_sweep_finish(pk_sweep *sweep, pk_error *error)
{
    pk_window_sort(&sweep->window);
    if (spans_time(&sweep->window)) {
        pk_peak_map peak_map;
        PK_TRY(prepare(sweep, &peak_map, error));
        PK_TRY(collect(sweep, &peak_map, INFINITY, error));
    }
    return keep_confident(sweep, error);
}

void pk_sweep_free(pk_sweep *sweep)
{
    pk_feature_map_free(&sweep->found);
    free(sweep->decoys);
    pk_bands_free(&sweep->bands);
    pk_window_free(&sweep->window);
    pk_isotope_model_free(sweep->extractor.search.model);
    pk_arena_free(&sweep->arena);
}
