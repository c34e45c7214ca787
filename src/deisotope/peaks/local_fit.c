/* The table of a local fit, from the patterns and back into them. */
#include "deisotope/peaks/local_fit.h"

#include "signal/single.h"

/* What the linear terms of a fitted composition leave of its variance. */
static const float UNFITTED_COMPOSITION = 0.1F;
/* As a height in the rows: where nothing was measured, no isotope reaches the limit. */
static const float NO_LIMIT = 1e9F;

static inline float unknown_composition(const pk_peak_pattern *pattern)
{
    return pattern->shows_composition ? UNFITTED_COMPOSITION : 1;
}

PK_KERNEL_BODY void start_block(pk_row_block *rows, size_t members)
{
    const pk_lanes zero = {0}, one = zero + 1;
    rows->height = rows->cut = rows->per_chance_density = rows->counting = zero;
    rows->limit = rows->width = rows->mz_variance = rows->noise_variance = one;
    rows->others = (pk_row_sums){zero, zero, zero, zero, zero};
    for (size_t m = 0; m < members; m++)
        rows->member[m] = (pk_member_columns){zero, zero, zero, zero, zero, zero, zero, zero};
}

PK_KERNEL_BODY void add_others(const pk_listed_peak *peak, float per_unit, pk_row_sums *sum, size_t lane)
{
    for (const pk_pattern_isotope *claim = peak->claims; claim; claim = claim->next_claim) {
        const pk_peak_pattern *pattern = claim->pattern;
        if (pattern->member >= 0)
            continue;
        const pk_model_isotope *usual = pattern->expected + (claim - pattern->isotopes);
        float height = claim->height * per_unit, distance = claim->distance + pattern->fit.shift;
        sum->height[lane] += height;
        sum->distance[lane] += height * distance;
        sum->squared_distance[lane] += height * distance * distance;
        sum->height_variance[lane] +=
            height * height * usual->height_variance * unknown_composition(pattern) +
            height * height * usual->unfitted_variance;
        sum->mz_variance[lane] +=
            height * height * usual->offset_variance / (float)(pattern->charge * pattern->charge);
    }
}

PK_KERNEL_BODY size_t add_row(pk_local_fit *local, const pk_peak_pattern *pattern,
                              const pk_pattern_isotope *isotope, float per_unit)
{
    size_t row = local->row_count++, lane = row % PK_LANES;
    pk_row_block *rows = &local->blocks[row / PK_LANES];
    if (!lane)
        start_block(rows, local->count);
    const pk_listed_peak *peak = isotope->peak ? isotope->peak : pattern->anchor;
    float is_peak = isotope->peak != NULL, noise = peak->noise * per_unit;
    rows->height[lane] = is_peak * peak->height * per_unit;
    rows->per_chance_density[lane] = is_peak * per_unit / peak->chance_density;
    rows->limit[lane] = pk_minf(isotope->limit * per_unit, NO_LIMIT);
    rows->width[lane] = peak->width;
    rows->cut[lane] = pk_isotope_cut(local->model, pattern, isotope);
    rows->mz_variance[lane] = peak->mz_variance;
    rows->noise_variance[lane] = PK_NOISE_IN_HEIGHT * noise * noise;
    rows->counting[lane] = local->model->height_scatter.faint * peak->limit * per_unit;
    if (isotope->peak && peak->claims)
        add_others(peak, per_unit, &rows->others, lane);
    return row;
}

PK_KERNEL_BODY void add_member(pk_local_fit *local, size_t m)
{
    const pk_peak_pattern *pattern = local->member[m];
    float per_unit = 1 / local->unit, per_charge = 1 / (float)pattern->charge,
          unknown = unknown_composition(pattern);
    for (int k = 0; k < pattern->count; k++) {
        const pk_pattern_isotope *isotope = &pattern->isotopes[k];
        pk_listed_peak *peak = isotope->peak;
        size_t row = peak && peak->row ? peak->row - 1U : add_row(local, pattern, isotope, per_unit),
               lane = row % PK_LANES;
        if (peak && local->count > 1)
            peak->row = (uint8_t)(row + 1);
        local->row[m][k] = (uint8_t)row;
        pk_member_columns *column = &local->blocks[row / PK_LANES].member[m];
        const pk_model_isotope *usual = &pattern->expected[k];
        column->share[lane] = usual->height;
        column->carbon[lane] = usual->carbon;
        column->distance[lane] = isotope->distance;
        column->height_variance[lane] = unknown * usual->height_variance + usual->unfitted_variance;
        column->mz_variance[lane] = usual->offset_variance * per_charge * per_charge;
        if (!pattern->shows_composition)
            continue;
        column->sulphur[lane] = usual->sulphur;
        column->sulphur_squared[lane] = usual->sulphur_squared;
        column->sulphur_shift[lane] = usual->sulphur_shift * per_charge;
    }
}

PK_KERNEL_BODY void fill_table(pk_local_fit *local)
{
    for (size_t m = 0; m < local->count; m++)
        add_member(local, m);
}
PK_KERNEL(fill_table, (pk_local_fit * local), (local))

void pk_start_local_fit(pk_local_fit *local, const pk_peak_model *model, pk_peak_pattern *const *members,
                        size_t count)
{
    local->model = model;
    local->unit = members[0]->anchor->height;
    local->count = local->row_count = 0;
    for (size_t isotopes = 0; local->count < count; local->count++) {
        pk_peak_pattern *pattern = local->member[local->count] = members[local->count];
        isotopes += (size_t)pattern->count;
        if (isotopes > PK_MOST_ROWS)
            break;
        pattern->member = (int8_t)local->count;
        local->fit[local->count] = pattern->fit;
    }
    PK_DISPATCH(model->search->cpu, fill_table)(local);
    for (size_t m = 0; m < local->count; m++) {
        pk_peak_pattern *pattern = local->member[m];
        pattern->member = -1;
        for (int k = 0; local->count > 1 && k < pattern->count; k++)
            if (pattern->isotopes[k].peak)
                pattern->isotopes[k].peak->row = 0;
    }
}

void pk_apply_local_fit(pk_local_fit *local)
{
    for (size_t m = 0; m < local->count; m++) {
        pk_peak_pattern *pattern = local->member[m];
        bool stays = local->fit[m].height > 0;
        if (stays != pattern->is_in_model)
            (stays ? pk_claim_peaks : pk_release_peaks)(pattern);
        if (!stays)
            continue;
        pattern->fit = local->fit[m];
        float most_misfit = 1;
        for (int k = 0; k < pattern->count; k++) {
            const pk_row_block *rows = &local->blocks[local->row[m][k] / PK_LANES];
            size_t lane = local->row[m][k] % PK_LANES;
            pattern->isotopes[k].height = rows->own_height[m][lane] * local->unit;
            pattern->isotopes[k].match = rows->match[lane];
            if (!pattern->isotopes[k].peak)
                continue;
            pattern->isotopes[k].peak->misfit = rows->misfit[lane];
            if (rows->height[lane] < rows->own_height[m][lane] &&
                pattern->expected[k].height > PK_TALL_ISOTOPE)
                most_misfit = pk_maxf(most_misfit, rows->misfit[lane]);
        }
        pattern->strain = pk_composition_penalty(local->model, pattern, pattern->fit) + pk_logf(most_misfit);
    }
}

float pk_pattern_log_odds(pk_local_fit *local, const pk_peak_model *model, pk_peak_pattern *pattern,
                          bool refit)
{
    pk_start_local_fit(local, model, &pattern, 1);
    float without = 0;
    if (pk_shares_peaks(pattern)) {
        local->fit[0].height = 0;
        without = pk_local_log_odds(local);
        local->fit[0] = pattern->fit;
    }
    if (refit)
        pk_fit_members(local, true);
    return local->fit[0].height > 0 ? pk_local_log_odds(local) - without : -INFINITY;
}
