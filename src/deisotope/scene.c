#include "deisotope/scene.h"

#include <math.h>
#include <string.h>

/* What is left of a peak's misfit after each cell: a third after one width. */
static const double MISFIT_FADING = 0.72;

static inline float larger(float a, float b)
{
    return a > b ? a : b;
}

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

/* A cell's error has three parts: the background's noise, the counting of its ions, and the misfit of the
 * model. The last is a share of the highest signal nearby, which fades with distance: real peaks have feet
 * and side lobes that no simple shape follows. */
static void weigh_run(pk_scene *scene, pk_cell_run run)
{
    const float *y = scene->grid.value, fading = (float)MISFIT_FADING, misfit = PK_MISFIT;
    /* A foot begins one width from its peak. */
    enum { HEEL = 3 };
    const float slowly = (float)PK_FOOT_FADING, at_heel = slowly * slowly * slowly;
    const float left_foot = (float)scene->foot[0] * at_heel, right_foot = (float)scene->foot[1] * at_heel;
    float *nearby = scene->residual, highest = 0, foot = 0;
    for (size_t cell = run.first; cell < run.end; cell++) {
        highest = larger(misfit * larger(y[cell], nearby[cell]), highest * fading);
        foot = larger(right_foot * y[cell - HEEL], foot * slowly);
        nearby[cell] = larger(highest, foot);
    }
    highest = foot = 0;
    const pk_axis *axis = &scene->grid.axis;
    float gain = 0;
    for (size_t cell = run.end; cell-- > run.first;) {
        if (cell + 1 == run.end || cell % PK_CELLS_PER_PATCH == 0)
            gain = (float)(scene->trend.counting_gain / scene->grid.scale *
                           axis->cells_per_mz[pk_axis_knot(axis, (double)cell)]);
        highest = larger(nearby[cell], highest * fading);
        foot = larger(left_foot * y[cell + HEEL], foot * slowly);
        float allowed = larger(highest, foot);
        float noise = pk_scene_noise(scene, cell), counted = y[cell] > 0 ? gain * y[cell] : 0;
        float weight = 1 / sqrtf(noise * noise + counted + allowed * allowed);
        if (y[cell] == 0 && weight * scene->background.cutoff[cell / PK_CELLS_PER_PATCH] > 1)
            weight = 1 / scene->background.cutoff[cell / PK_CELLS_PER_PATCH];
        scene->weight[cell] = scene->weight[cell] == 0 ? 0 : weight;
        scene->residual[cell] = y[cell] * scene->weight[cell];
    }
}

void pk_scene_forget_fit(pk_scene *scene)
{
    for (const pk_cell_run *run = scene->grid.runs; run < scene->grid.runs + scene->grid.run_count; run++)
        memset(scene->residual + run->first, 0, (run->end - run->first) * sizeof(float));
}

/* Until the weighing, the residual holds the expected heights. */
void pk_scene_expect(pk_scene *scene, double position, double height)
{
    size_t cell = (size_t)pk_clamp(position + 0.5, 0, (double)scene->grid.axis.cell_count - 1);
    if (scene->grid.value[cell] != 0)
        scene->residual[cell] = (float)pk_max(scene->residual[cell], height);
}

void pk_scene_weigh(pk_scene *scene)
{
    for (size_t run = 0; run < scene->grid.run_count; run++)
        weigh_run(scene, scene->grid.runs[run]);
}

pk_status pk_scene_prepare(pk_scene *scene, pk_points points, bool is_peak_list, pk_error *error)
{
    PK_TRY((is_peak_list ? pk_grid_from_centroids : pk_grid_from_profile)(points, &scene->trend, scene->arena,
                                                                          &scene->grid, error));
    PK_TRY(pk_remove_background(&scene->grid, is_peak_list, scene->arena, &scene->background, error));
    const pk_axis *axis = &scene->grid.axis;
    scene->peak_at_knot = PK_TAKE(scene->arena, const pk_peak_table *, axis->knot_count);
    scene->weight = PK_TAKE(scene->arena, float, axis->cell_count);
    scene->residual = PK_TAKE_ZEROED(scene->arena, float, axis->cell_count);
    scene->slot_of_block = PK_TAKE_ZEROED(scene->arena, uint16_t, axis->cell_count / PK_LANES);
    scene->block_is_filled = PK_TAKE_ZEROED(scene->arena, bool, axis->cell_count / PK_LANES);
    if (!scene->block_is_filled || !scene->slot_of_block || !scene->peak_at_knot || !scene->weight ||
        !scene->residual)
        return PK_FAIL_MEMORY(error);
    for (size_t knot = 0; knot < axis->knot_count; knot++) {
        double tail = pk_trend_tail(&scene->trend, pk_max(axis->knot_mz[knot], 1));
        scene->peak_at_knot[knot] = pk_peak_table_for(scene->tables, tail);
        if (!scene->peak_at_knot[knot])
            return PK_FAIL_MEMORY(error);
    }
    for (const pk_cell_run *run = scene->grid.runs; run < scene->grid.runs + scene->grid.run_count; run++)
        for (size_t block = run->first / PK_LANES; block * PK_LANES < run->end; block++)
            scene->block_is_filled[block] = true;
    weigh_empty_cells(scene);
    return PK_OK;
}
