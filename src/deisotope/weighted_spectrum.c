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

pk_status pk_prepare_weighted_spectrum(const pk_ion_search *search, const pk_profile *profile,
                                       pk_weighted_spectrum *spectrum, pk_error *error)
{
    /* Beyond it the shape of an envelope says nothing of its charge. */
    enum { USUAL_MAX_CHARGE = 30 };
    *spectrum = (pk_weighted_spectrum){
        .search = *search,
        .max_charge = search->charges_are_given
                          ? search->max_charge
                          : (int)pk_clamp(USUAL_MAX_CHARGE, search->min_charge, search->max_charge),
        .grid = profile->grid,
        .background = profile->background};
    const pk_axis *axis = &spectrum->grid.axis;
    spectrum->weight = PK_TAKE(spectrum->search.arena, float, axis->cell_count);
    spectrum->residual = PK_TAKE_ZEROED(spectrum->search.arena, float, axis->cell_count);
    spectrum->filled = PK_TAKE(spectrum->search.arena, uint32_t, axis->cell_count / PK_LANES);
    spectrum->block_is_filled = PK_TAKE_ZEROED(spectrum->search.arena, bool, axis->cell_count / PK_LANES);
    if (!spectrum->block_is_filled || !spectrum->filled || !spectrum->weight || !spectrum->residual)
        return PK_FAIL_MEMORY(error);
    for (int charge = 1; charge <= PK_MAX_CHARGE; charge++)
        spectrum->per_charge[charge] = 1.0 / charge;
    list_filled_blocks(spectrum);
    weigh_empty_cells(spectrum);
    return PK_OK;
}
