#include "deisotope/weighted_spectrum.h"

#include <string.h>

static void weigh_empty_cells(pk_weighted_spectrum *spectrum)
{
    pk_cell_run measured = spectrum->grid.measured;
    for (size_t patch = 0; patch < spectrum->background.patch_count; patch++) {
        /* An empty cell says only that its signal was below the cutoff. */
        float error = (float)pk_max(spectrum->background.noise[patch], spectrum->background.cutoff[patch]);
        for (size_t cell = 0; cell < PK_CELLS_PER_PATCH; cell++)
            spectrum->weight[patch * PK_CELLS_PER_PATCH + cell] = 1 / error;
    }
    memset(spectrum->weight, 0, measured.first * sizeof(float));
    memset(spectrum->weight + measured.end, 0,
           (spectrum->grid.axis.cell_count - measured.end) * sizeof(float));
}

static void list_filled_blocks(pk_weighted_spectrum *spectrum)
{
    for (const pk_cell_run *run = spectrum->grid.runs; run < spectrum->grid.runs + spectrum->grid.run_count;
         run++) {
        for (size_t block = run->first / PK_LANES; block * PK_LANES < run->end; block++) {
            spectrum->filled[spectrum->filled_count] = (uint32_t)(block * PK_LANES);
            spectrum->filled_count += !spectrum->block_is_filled[block];
            spectrum->block_is_filled[block] = true;
        }
    }
}

pk_status pk_prepare_weighted_spectrum(pk_weighted_spectrum *spectrum, pk_points points, bool is_peak_list,
                                       pk_error *error)
{
    PK_TRY((is_peak_list ? pk_grid_from_centroids : pk_grid_from_profile)(
        points, &spectrum->trend, spectrum->arena, &spectrum->grid, error));
    PK_TRY(pk_remove_background(&spectrum->grid, 0, spectrum->arena, &spectrum->background, error));
    const pk_axis *axis = &spectrum->grid.axis;
    spectrum->peak_at_knot = PK_TAKE(spectrum->arena, const pk_peak_table *, axis->knot_count);
    spectrum->weight = PK_TAKE(spectrum->arena, float, axis->cell_count);
    spectrum->residual = PK_TAKE_ZEROED(spectrum->arena, float, axis->cell_count);
    spectrum->filled = PK_TAKE(spectrum->arena, uint32_t, axis->cell_count / PK_LANES);
    spectrum->block_is_filled = PK_TAKE_ZEROED(spectrum->arena, bool, axis->cell_count / PK_LANES);
    if (!spectrum->block_is_filled || !spectrum->filled || !spectrum->peak_at_knot || !spectrum->weight ||
        !spectrum->residual)
        return PK_FAIL_MEMORY(error);
    for (size_t knot = 0; knot < axis->knot_count; knot++) {
        double tail = pk_trend_tail(&spectrum->trend, pk_max(axis->knot_mz[knot], 1));
        spectrum->peak_at_knot[knot] = pk_peak_table_for(spectrum->tables, tail);
        if (!spectrum->peak_at_knot[knot])
            return PK_FAIL_MEMORY(error);
    }
    for (int charge = 1; charge <= PK_MAX_CHARGE; charge++)
        spectrum->per_charge[charge] = 1.0 / charge;
    list_filled_blocks(spectrum);
    weigh_empty_cells(spectrum);
    return PK_OK;
}
