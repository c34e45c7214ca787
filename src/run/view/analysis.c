#include "run/view/analysis.h"

#include "plot/molecules/fitted_molecules.h"

#include <math.h>
#include <string.h>

/* A run's reader holds the points of one spectrum only. */
static pk_status keep_points(pk_points *points, pk_arena *arena, pk_error *error)
{
    size_t count = points->count;
    double *copy = PK_TAKE(arena, double, 2 * count);
    if (!copy)
        return PK_FAIL_MEMORY(error);
    if (count) {
        memcpy(copy, points->mz, count * sizeof *copy);
        memcpy(copy + count, points->intensity, count * sizeof *copy);
    }
    *points = (pk_points){copy, copy + count, count};
    return PK_OK;
}

static pk_status load(pk_view_analysis *analysis, pk_view_run *run, size_t index, pk_error *error)
{
    analysis->is_fitted = false;
    pk_arena_reset(&analysis->scan_arena);
    analysis->run = NULL;
    PK_TRY(pk_view_run_load(run, index, &analysis->scan, error));
    PK_TRY(keep_points(&analysis->scan.points, &analysis->scan_arena, error));
    analysis->drawn = analysis->scan.points;
    if (analysis->scan.representation == PK_PROFILE)
        PK_TRY(pk_restore_zeros(analysis->scan.points, &analysis->scan_arena, &analysis->drawn, error));
    analysis->run = run;
    analysis->index = index;
    return PK_OK;
}

pk_status pk_view_analysis_open(pk_view_analyses *all, pk_view_run *run, size_t index,
                                pk_view_analysis **opened, pk_error *error)
{
    pk_view_analysis *found = NULL, *oldest = all->kept;
    for (pk_view_analysis *one = all->kept; one < all->kept + PK_VIEW_KEPT_SPECTRA; one++) {
        found = one->run == run && one->index == index ? one : found;
        oldest = one->last_use < oldest->last_use ? one : oldest;
    }
    if (!found)
        PK_TRY(load(found = oldest, run, index, error));
    found->last_use = ++all->uses;
    *opened = found;
    return PK_OK;
}

static bool are_same(const pk_fit_settings *a, const pk_fit_settings *b)
{
    return a->kind == b->kind && a->method == b->method && pk_least_snr(a) == pk_least_snr(b) &&
           fmax(a->q_value, 0) == fmax(b->q_value, 0) && a->charge.low == b->charge.low &&
           a->charge.high == b->charge.high && a->chemistry.adduct == b->chemistry.adduct &&
           strcmp(a->chemistry.model, b->chemistry.model) == 0;
}

static void forget_molecules(pk_view_analysis *analysis)
{
    if (analysis->molecules)
        pk_deconvolver_free(analysis->molecules->deconvolver);
    analysis->molecules = NULL;
}

static pk_status fit_molecules(pk_view_analysis *analysis, const pk_spectrum *spectrum, pk_error *error)
{
    if (!(analysis->molecules = PK_TAKE_ZEROED(&analysis->fit_arena, pk_fitted_molecules, 1)))
        return PK_FAIL_MEMORY(error);
    return pk_fit_molecules(spectrum, &analysis->settings, (pk_range){-INFINITY, INFINITY},
                            &analysis->fit_arena, analysis->molecules, error);
}

pk_status pk_view_analysis_fit(pk_view_analysis *analysis, const pk_fit_settings *settings, pk_error *error)
{
    if (analysis->is_fitted && are_same(&analysis->settings, settings))
        return PK_OK;
    const pk_view_scan *scan = &analysis->scan;
    const pk_spectrum spectrum = {.ms_level = scan->ms_level,
                                  .polarity = scan->polarity,
                                  .representation = scan->representation,
                                  .precursor = scan->precursor,
                                  .count = scan->points.count,
                                  .mz = (double *)scan->points.mz,
                                  .intensity = (double *)scan->points.intensity};
    forget_molecules(analysis);
    pk_arena_reset(&analysis->fit_arena);
    analysis->is_fitted = false;
    analysis->settings = *settings;
    if (!(analysis->settings.chemistry.model =
              pk_arena_keep(&analysis->fit_arena, settings->chemistry.model)))
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_fit_spectrum(&spectrum, settings, &analysis->fit_arena, &analysis->found, error));
    if (settings->kind == PK_FIT_MOLECULES)
        PK_TRY(fit_molecules(analysis, &spectrum, error));
    analysis->is_fitted = true;
    return PK_OK;
}

void pk_view_analyses_free(pk_view_analyses *all)
{
    for (size_t i = 0; i < PK_VIEW_KEPT_SPECTRA; i++) {
        forget_molecules(&all->kept[i]);
        pk_arena_free(&all->kept[i].scan_arena);
        pk_arena_free(&all->kept[i].fit_arena);
    }
}
