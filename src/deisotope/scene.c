#include "deisotope/scene.h"

#include <string.h>

static void weigh_empty_cells(pk_scene *scene)
{
    pk_cell_run measured = scene->grid.measured;
    for (size_t patch = 0; patch < scene->background.patch_count; patch++) {
        /* An empty cell says only that its signal was below the cutoff. */
        float error = (float)pk_max(scene->background.noise[patch], scene->background.cutoff[patch]);
        for (size_t cell = 0; cell < PK_CELLS_PER_PATCH; cell++)
            scene->weight[patch * PK_CELLS_PER_PATCH + cell] = 1 / error;
    }
    memset(scene->weight, 0, measured.first * sizeof(float));
    memset(scene->weight + measured.end, 0, (scene->grid.axis.cell_count - measured.end) * sizeof(float));
}

static void list_filled_blocks(pk_scene *scene)
{
    for (const pk_cell_run *run = scene->grid.runs; run < scene->grid.runs + scene->grid.run_count; run++) {
        for (size_t block = run->first / PK_LANES; block * PK_LANES < run->end; block++) {
            scene->filled[scene->filled_count] = (uint32_t)(block * PK_LANES);
            scene->filled_count += !scene->block_is_filled[block];
            scene->block_is_filled[block] = true;
        }
    }
}

pk_status pk_scene_prepare(pk_scene *scene, pk_points points, bool is_peak_list, pk_error *error)
{
    PK_TRY((is_peak_list ? pk_grid_from_centroids : pk_grid_from_profile)(points, &scene->trend, scene->arena,
                                                                          &scene->grid, error));
    PK_TRY(pk_remove_background(&scene->grid, 0, scene->arena, &scene->background, error));
    const pk_axis *axis = &scene->grid.axis;
    scene->peak_at_knot = PK_TAKE(scene->arena, const pk_peak_table *, axis->knot_count);
    scene->weight = PK_TAKE(scene->arena, float, axis->cell_count);
    scene->residual = PK_TAKE_ZEROED(scene->arena, float, axis->cell_count);
    scene->filled = PK_TAKE(scene->arena, uint32_t, axis->cell_count / PK_LANES);
    scene->block_is_filled = PK_TAKE_ZEROED(scene->arena, bool, axis->cell_count / PK_LANES);
    if (!scene->block_is_filled || !scene->filled || !scene->peak_at_knot || !scene->weight ||
        !scene->residual)
        return PK_FAIL_MEMORY(error);
    for (size_t knot = 0; knot < axis->knot_count; knot++) {
        double tail = pk_trend_tail(&scene->trend, pk_max(axis->knot_mz[knot], 1));
        scene->peak_at_knot[knot] = pk_peak_table_for(scene->tables, tail);
        if (!scene->peak_at_knot[knot])
            return PK_FAIL_MEMORY(error);
    }
    for (int charge = 1; charge <= PK_MAX_CHARGE; charge++)
        scene->per_charge[charge] = 1.0 / charge;
    list_filled_blocks(scene);
    weigh_empty_cells(scene);
    return PK_OK;
}
