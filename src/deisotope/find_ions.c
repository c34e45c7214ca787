#include "deisotope/find_ions.h"

#include "deisotope/covariation.h"
#include "deisotope/peaks/lone_peaks.h"
#include "deisotope/peaks/peak_ions.h"
#include "deisotope/series/series_ions.h"
#include "deisotope/templates/template_ions.h"
#include "signal/noise/chemical_noise.h"
#include "signal/shape/centroid_width.h"

#include <stdlib.h>
#include <string.h>

void pk_ion_workspace_free(pk_ion_workspace *workspace)
{
    pk_peak_tables_free(&workspace->tables);
    pk_subtractive_free(&workspace->subtractive);
    free(workspace->picked.peaks);
}

static bool is_subtractive(const pk_ion_finder *finder)
{
    return finder->options->method == PK_DEISOTOPE_SUBTRACTIVE;
}

/* Finds the ions among the listed peaks, or judges those of the subtractive method, where peaks are no wider
 * than this. */
static pk_status search_peaks(pk_ion_finder *finder, double widest, pk_error *error)
{
    pk_ion_list *ions = finder->ions;
    if (!finder->peaks.list.count)
        return PK_OK;
    if (is_subtractive(finder))
        return pk_judge_ions_among_peaks(&finder->peaks, ions, widest, error);
    size_t kept = ions->count;
    PK_TRY(pk_find_ions_among_peaks(&finder->peaks, ions, error));
    if (isinf(widest))
        return PK_OK;
    for (size_t i = kept; i < ions->count; i++)
        if (pk_trend_fwhm(&finder->search.trend, pk_max(ions->items[i].mz, 1)) <= widest)
            ions->items[kept++] = ions->items[i];
    ions->count = kept;
    return PK_OK;
}

static pk_status subtract_patterns(pk_ion_finder *finder, const pk_profile *profile,
                                   pk_weighted_spectrum *spectrum, pk_error *error)
{
    PK_TRY(pk_prepare_weighted_spectrum(&finder->search, profile, spectrum, error));
    PK_TRY(pk_subtract_patterns(&finder->workspace->subtractive, spectrum, finder->replicates, finder->ions,
                                error));
    finder->search.trend = spectrum->search.trend;
    return PK_OK;
}

static pk_status search_centroids(pk_ion_finder *finder, pk_points points, pk_error *error)
{
    pk_ion_search *search = &finder->search;
    PK_TRY(pk_keep_positive_points(&points, search->arena, error));
    pk_tolerance fwhm = finder->options->fwhm;
    search->trend = fwhm.value > 0 ? pk_trend_from_width(fwhm) : pk_estimate_centroid_width(points);
    if (!points.count)
        return PK_OK;
    if (is_subtractive(finder)) {
        pk_profile drawn = {.points = points, .trend = search->trend};
        pk_weighted_spectrum spectrum;
        PK_TRY(pk_grid_from_centroids(points, &drawn.trend, search->arena, &drawn.grid, error));
        PK_TRY(pk_remove_background(&drawn.grid, 0, search->arena, &drawn.background, error));
        PK_TRY(subtract_patterns(finder, &drawn, &spectrum, error));
    }
    PK_TRY(pk_list_centroids(points, &search->trend, search->arena, &finder->peaks.list, error));
    return search_peaks(finder, INFINITY, error);
}

static pk_range range_of_widths(const pk_profile *profile)
{
    enum { PLACES = 16 };
    pk_points points = profile->points;
    pk_range widths = {INFINITY, 0};
    for (int place = 0; place <= PLACES; place++) {
        double mz = points.mz[0] + (points.mz[points.count - 1] - points.mz[0]) * place / PLACES;
        double width = pk_trend_fwhm(&profile->trend, mz);
        widths = (pk_range){pk_min(widths.low, width), pk_max(widths.high, width)};
    }
    return widths;
}

/* Only a trap has such wide peaks at its lowest m/z. Its width reads low where single ions make most peaks,
 * so its profile is always fitted. */
static bool is_from_ion_trap(const pk_profile *profile)
{
    static const double LEAST_WIDTH = 0.12, MOST_RESOLVING_POWER = 4000;
    double mz = profile->points.mz[0];
    return pk_trend_fwhm(&profile->trend, mz) > pk_max(LEAST_WIDTH, mz / MOST_RESOLVING_POWER);
}

static pk_status search_wide_peaks(pk_ion_finder *finder, const pk_profile *profile, pk_error *error)
{
    pk_weighted_spectrum spectrum;
    pk_peak_tables *tables = &finder->workspace->tables;
    if (is_subtractive(finder)) {
        PK_TRY(subtract_patterns(finder, profile, &spectrum, error));
        return pk_judge_ions_by_templates(&spectrum, tables, finder->ions, error);
    }
    PK_TRY(pk_prepare_weighted_spectrum(&finder->search, profile, &spectrum, error));
    return pk_find_ions_by_templates(&spectrum, tables, finder->ions, error);
}

static pk_status search_profile(pk_ion_finder *finder, pk_points points, pk_error *error)
{
    pk_ion_search *search = &finder->search;
    pk_picked_peaks *picked = &finder->workspace->picked;
    pk_profile profile;
    PK_TRY(pk_measure_profile(points, finder->options->fwhm, search->arena, &profile, error));
    search->trend = profile.trend;
    pk_range widths = range_of_widths(&profile);
    search->widest_resolved = is_from_ion_trap(&profile) ? 0 : PK_WIDEST_RESOLVED;
    bool has_wide_peaks = widths.high > search->widest_resolved,
         needs_grid = has_wide_peaks || is_subtractive(finder);
    if (is_subtractive(finder))
        PK_TRY(pk_subtract_quantile_baseline(&profile, search->arena, error));
    PK_TRY(pk_resample_profile(&profile, !needs_grid, search->arena, error));
    if (!profile.background.only_islands && !profile.trend.is_fourier && !is_subtractive(finder))
        PK_TRY(pk_remove_chemical_noise(&profile, search->arena, error));
    if (search->seeks_molecules && pk_is_too_fine_for_envelopes(&profile))
        PK_TRY(pk_list_blurred_envelopes(&profile, search->arena, &finder->series.peaks, error));
    else if (has_wide_peaks)
        PK_TRY(pk_list_unresolved(&profile, search->arena, &finder->series.peaks, error));
    if (needs_grid)
        PK_TRY(search_wide_peaks(finder, &profile, error));

    /* Picking uses up the grid, so it comes last. */
    pk_pick_options picking;
    pk_pick_options_init(&picking);
    finder->least_peak_snr = picking.min_snr;
    picking.min_snr = PK_FAINTEST_PEAK;
    /* On a noisy baseline the least-squares heights are worth their time; islands have too few points. */
    picking.optimize = !profile.background.only_islands;
    PK_TRY(pk_pick_profile(&profile, &picking, search->arena, picked, error));
    PK_TRY(pk_list_picked_peaks(picked->peaks, picked->count, &profile, search->arena, &finder->peaks.list,
                                error));
    finder->profile = profile;
    if (widths.low > search->widest_resolved)
        return PK_OK;
    return search_peaks(finder, has_wide_peaks ? search->widest_resolved : INFINITY, error);
}

/* A centroid that no pattern explains may hold all the isotopes of a highly charged ion. */
static pk_status list_lone_centroids(pk_ion_finder *finder, pk_error *error)
{
    /* The forms of a protein can lie as isotopes do, so only very sure patterns count. */
    static const double SURE = 1e-4;
    const pk_peak_list *list = &finder->peaks.list;
    const pk_ion_search *search = &finder->search;
    if (!list->count)
        return PK_OK;
    if (!search->seeks_molecules &&
        (search->max_charge <= PK_CHARGE_BY_SKEW ||
         pk_trend_fwhm(&search->trend, list->mz[list->count - 1]) < PK_NARROWEST_ENVELOPE))
        return PK_OK;
    const bool *explained = pk_find_explained_peaks(search, list, finder->ions, SURE);
    return explained
               ? pk_list_unresolved_centroids(list, explained, search->arena, &finder->series.peaks, error)
               : PK_FAIL_MEMORY(error);
}

pk_status pk_find_ions(pk_ion_finder *finder, pk_points points, bool is_peak_list, pk_error *error)
{
    finder->peaks = (pk_peak_model){.search = &finder->search};
    PK_TRY(is_peak_list || !points.count ? search_centroids(finder, points, error)
                                         : search_profile(finder, points, error));
    if (!is_peak_list)
        pk_merge_twins(finder->ions, &finder->search.trend);
    PK_TRY(pk_check_covariation(&finder->search, finder->replicates, finder->ions, error));
    if (is_peak_list)
        PK_TRY(list_lone_centroids(finder, error));
    if (finder->series.peaks.is_blurred)
        pk_set_aside_single_peaks(&finder->peaks.list, &finder->series.peaks);
    if (finder->series.peaks.count)
        PK_TRY(pk_find_charge_series(&finder->search, &finder->series, error));
    return pk_reconcile_ions(&finder->search, &finder->series, finder->ions, error);
}
