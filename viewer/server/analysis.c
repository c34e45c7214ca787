#include "server/analysis.h"

#include "numeric/order.h"

#include <math.h>

/* In half widths: a centroid further from an isotope peak than this is not that peak. */
static const double CENTROID_REACH = 2;

/* Without them, a line would join the foot of one peak to that of the next. */
static pk_status restore_zeros(pk_points points, pk_arena *arena, pk_points *restored, pk_error *error)
{
    size_t room = 3 * points.count, count = 0;
    double *mz = PK_TAKE(arena, double, room), *intensity = PK_TAKE_ZEROED(arena, double, room);
    if (!mz || !intensity)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < points.count; i++) {
        mz[count] = points.mz[i];
        intensity[count++] = points.intensity[i];
        if (i + 1 < points.count && (points.intensity[i] || points.intensity[i + 1]) &&
            pk_gap_follows(points, i)) {
            double step = pk_min(pk_sampling_step(points, i), (points.mz[i + 1] - points.mz[i]) / 2);
            mz[count++] = points.mz[i] + step;
            mz[count++] = points.mz[i + 1] - step;
        }
    }
    *restored = (pk_points){mz, intensity, count};
    return PK_OK;
}

static void drop_fit(view_analysis *analysis)
{
    pk_picker_free(analysis->picker);
    pk_deisotoper_free(analysis->deisotoper);
    pk_arena_reset(&analysis->fit_arena);
    analysis->picker = NULL;
    analysis->deisotoper = NULL;
    analysis->fit = (pk_fit){0};
    analysis->settings.kind = VIEW_NO_FIT;
}

pk_status view_analysis_open(view_analysis *analysis, view_run *run, size_t index, pk_error *error)
{
    if (analysis->run == run && analysis->index == index)
        return PK_OK;
    drop_fit(analysis);
    pk_arena_reset(&analysis->scan_arena);
    analysis->run = NULL;
    PK_TRY(view_run_load(run, index, &analysis->scan, error));
    analysis->drawn = analysis->scan.points;
    if (analysis->scan.representation == PK_PROFILE)
        PK_TRY(restore_zeros(analysis->scan.points, &analysis->scan_arena, &analysis->drawn, error));
    analysis->run = run;
    analysis->index = index;
    return PK_OK;
}

static pk_status pick(view_analysis *analysis, const view_fit_settings *settings, pk_error *error)
{
    pk_points points = analysis->scan.points;
    pk_pick_options options;
    pk_pick_options_init(&options);
    options.snr = isnan(settings->snr) ? options.snr : settings->snr;
    size_t count;
    PK_TRY(pk_picker_new(&options, &analysis->picker, error));
    PK_TRY(pk_pick(analysis->picker, points.mz, points.intensity, points.count, &analysis->peaks, &count,
                   error));
    return pk_fit_of_peaks(analysis->picker, points, analysis->peaks, count, &analysis->fit_arena,
                           &analysis->fit, error);
}

static pk_status deisotope(view_analysis *analysis, const view_fit_settings *settings, pk_error *error)
{
    const view_scan *scan = &analysis->scan;
    pk_deisotope_options options;
    pk_deisotope_options_init(&options);
    options.method = (pk_deisotope_method)settings->method;
    options.min_snr = isnan(settings->snr) ? options.min_snr : settings->snr;
    options.min_charge = isfinite(settings->charge.low) ? (int)settings->charge.low : 1;
    options.max_charge = isfinite(settings->charge.high) ? (int)settings->charge.high : 0;
    pk_deisotope_input input = {.mz = scan->points.mz,
                                .intensity = scan->points.intensity,
                                .count = scan->points.count,
                                .representation = scan->representation,
                                .polarity = scan->polarity,
                                .precursor_charge = scan->ms_level > 1 ? scan->precursor.charge : 0};
    PK_TRY(pk_deisotoper_new(&options, &analysis->deisotoper, error));
    PK_TRY(pk_deisotope(analysis->deisotoper, &input, error));
    return pk_fit_of_ions(analysis->deisotoper, &input, &analysis->fit_arena, &analysis->fit, error);
}

static bool are_same(const view_fit_settings *a, const view_fit_settings *b)
{
    return a->kind == b->kind && a->method == b->method && a->snr == b->snr &&
           a->charge.low == b->charge.low && a->charge.high == b->charge.high;
}

pk_status view_analysis_fit(view_analysis *analysis, const view_fit_settings *settings, pk_error *error)
{
    if (are_same(&analysis->settings, settings))
        return PK_OK;
    drop_fit(analysis);
    if (settings->kind == VIEW_DEISOTOPE)
        PK_TRY(deisotope(analysis, settings, error));
    else if (settings->kind == VIEW_PICK && analysis->scan.representation == PK_PROFILE)
        PK_TRY(pick(analysis, settings, error));
    analysis->settings = *settings;
    return PK_OK;
}

void view_analysis_sum(const view_analysis *analysis, double *values)
{
    const pk_fit *fit = &analysis->fit;
    const double *mz = analysis->scan.points.mz;
    size_t count = analysis->scan.points.count;
    bool is_profile = analysis->scan.representation == PK_PROFILE;
    pk_fit_evaluate(fit, is_profile ? PK_FIT_SUM : PK_FIT_BASELINE, mz, count, values);
    for (size_t p = 0; !is_profile && count && p < fit->part_count; p++) {
        for (size_t b = 0; b < fit->parts[p].bell_count; b++) {
            const pk_placed_curve *bell = &fit->parts[p].bells[b];
            size_t i = pk_lower_bound(mz, count, bell->position);
            i -= i == count || (i && bell->position - mz[i - 1] < mz[i] - bell->position);
            if (fabs(mz[i] - bell->position) <= CENTROID_REACH * bell->width[PK_LEFT])
                values[i] += bell->height;
        }
    }
}

void view_analysis_free(view_analysis *analysis)
{
    drop_fit(analysis);
    pk_arena_free(&analysis->scan_arena);
    pk_arena_free(&analysis->fit_arena);
}
