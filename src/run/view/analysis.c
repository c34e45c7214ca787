#include "run/view/analysis.h"

pk_status pk_view_analysis_open(pk_view_analysis *analysis, pk_view_run *run, size_t index, pk_error *error)
{
    if (analysis->run == run && analysis->index == index)
        return PK_OK;
    analysis->is_fitted = false;
    pk_arena_reset(&analysis->scan_arena);
    analysis->run = NULL;
    PK_TRY(pk_view_run_load(run, index, &analysis->scan, error));
    analysis->drawn = analysis->scan.points;
    if (analysis->scan.representation == PK_PROFILE)
        PK_TRY(pk_restore_zeros(analysis->scan.points, &analysis->scan_arena, &analysis->drawn, error));
    analysis->run = run;
    analysis->index = index;
    return PK_OK;
}

static bool are_same(const pk_fit_settings *a, const pk_fit_settings *b)
{
    return a->kind == b->kind && a->method == b->method && pk_least_snr(a) == pk_least_snr(b) &&
           a->charge.low == b->charge.low && a->charge.high == b->charge.high;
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
    pk_arena_reset(&analysis->fit_arena);
    pk_status status = pk_fit_spectrum(&spectrum, settings, &analysis->fit_arena, &analysis->found, error);
    analysis->is_fitted = status == PK_OK;
    analysis->settings = *settings;
    return status;
}

void pk_view_analysis_free(pk_view_analysis *analysis)
{
    pk_arena_free(&analysis->scan_arena);
    pk_arena_free(&analysis->fit_arena);
}
