/* The pairs and the warp of each run against the reference. */
#include "run/figures/shown_runs.h"

#include "numeric/order.h"
#include "plot/draw/phrase.h"
#include "run/maps/alignment.h"

#include <math.h>

static bool is_dewarped(const pk_feature_map *map)
{
    return !map->count || !isnan(map->features[0].rt_original);
}

static double measured_time(const pk_feature *feature)
{
    return isnan(feature->rt_original) ? feature->rt : feature->rt_original;
}

static bool is_unmoved(const pk_feature_map *map)
{
    for (size_t i = 0; i < map->count; i++)
        if (map->features[i].rt != measured_time(&map->features[i]))
            return false;
    return map->count;
}

/* A warp never runs backwards, so the times before and after it sort alike. */
static pk_status trace_warp(const pk_feature_map *map, const pk_warp *warp, pk_arena *arena, pk_points *curve,
                            pk_error *error)
{
    double *time = PK_TAKE(arena, double, map->count), *shift = PK_TAKE(arena, double, map->count);
    if (!time || !shift)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < map->count; i++) {
        time[i] = measured_time(&map->features[i]);
        shift[i] = pk_polyline_at(&warp->rt, map->features[i].rt);
    }
    pk_sort(time, map->count);
    pk_sort(shift, map->count);
    for (size_t i = 0; i < map->count; i++)
        shift[i] -= time[i];
    *curve = (pk_points){time, shift, map->count};
    return PK_OK;
}

static double median_distance(pk_points points, double *scratch)
{
    for (size_t i = 0; i < points.count; i++)
        scratch[i] = fabs(points.intensity[i]);
    return pk_median(scratch, points.count);
}

static pk_status list_pairs(const pk_pairs *pairs, const pk_warp *warp, pk_arena *arena,
                            pk_aligned_run *drawn, pk_shown_run *run, pk_error *error)
{
    size_t count = pairs->moving.count;
    double *time = PK_TAKE(arena, double, 4 * count);
    if (!time)
        return PK_FAIL_MEMORY(error);
    double *shift = time + count, *residual = shift + count, *scratch = residual + count;
    for (size_t i = 0; i < count; i++) {
        const pk_feature *moving = &pairs->moving.features[i];
        time[i] = measured_time(moving);
        shift[i] = pairs->reference.features[i].rt - time[i];
        residual[i] = pairs->reference.features[i].rt - pk_polyline_at(&warp->rt, moving->rt);
    }
    drawn->shifts = (pk_points){time, shift, count};
    drawn->residuals = (pk_points){time, residual, count};
    run->before = median_distance(drawn->shifts, scratch);
    run->after = median_distance(drawn->residuals, scratch);
    return PK_OK;
}

static pk_status align_run(pk_subject *shown, pk_shown_runs *loaded, size_t i, bool fits,
                           pk_aligned_run *drawn, pk_error *error)
{
    pk_pairing_options matching = pk_default_pairing();
    pk_warp_options models = pk_default_warp();
    pk_pairs pairs = {0};
    pk_warp warp = {0};
    pk_warp_fit fit;
    pk_status status =
        pk_match_maps(&loaded->maps[i], &loaded->maps[loaded->reference], (pk_match_method)matching.method,
                      &matching.within, &shown->arena, &pairs, error);
    if (status == PK_OK && !pairs.moving.count)
        pk_warn_of_runs(shown,
                        pk_say("%s: it shares no more features with the reference than chance would give",
                               shown->runs.runs[i].path)
                            .text);
    if (status != PK_OK || !pairs.moving.count)
        goto done;
    if (fits)
        status = pk_fit_warp(&pairs, (pk_warp_model)models.rt, (pk_warp_model)models.mz, &shown->arena, &warp,
                             &fit, error);
    if (status == PK_OK)
        status = list_pairs(&pairs, &warp, &shown->arena, drawn, &loaded->runs[i], error);
    if (status == PK_OK)
        status = trace_warp(&loaded->maps[i], &warp, &shown->arena, &drawn->curve, error);
done:
    pk_warp_free(&warp);
    pk_pairs_free(&pairs);
    return status;
}

pk_status pk_align_runs(pk_subject *shown, pk_shown_runs *loaded, pk_error *error)
{
    pk_aligned_run *drawn = PK_TAKE_ZEROED(&shown->arena, pk_aligned_run, loaded->count);
    if (!drawn)
        return PK_FAIL_MEMORY(error);
    bool fits = false;
    for (size_t i = 0; i < loaded->count; i++)
        fits |= !is_dewarped(&loaded->maps[i]);
    PK_TRY(pk_choose_reference(loaded->maps, loaded->count, &loaded->reference, error));
    for (size_t i = 0; !fits && i < loaded->count; i++)
        loaded->reference = is_unmoved(&loaded->maps[i]) ? i : loaded->reference;
    loaded->alignment = (pk_alignment_view){drawn, loaded->count, loaded->runs[loaded->reference].name};
    for (size_t i = 0; i < loaded->count; i++) {
        drawn[i].name = loaded->runs[i].name;
        if (i != loaded->reference)
            PK_TRY(align_run(shown, loaded, i, fits, &drawn[i], error));
    }
    return PK_OK;
}
