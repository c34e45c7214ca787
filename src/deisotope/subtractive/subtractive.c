#include "chem/mass.h"
#include "deisotope/subtractive/steps.h"
#include "signal/filter/baseline.h"
#include "signal/replicates/set.h"

#include <math.h>
#include <string.h>

enum { WIDTH_INTERVALS = 4, WIDTH_STEPS = 6 };
/* Each step away from the estimated width must lower the score by the penalty. */
static const double WIDTH_RATIO = 1.06, WIDTH_PENALTY = 0.003;
/* Step 12: a peak is done with if the pattern has this share of it, or if it correlates so well with the
 * reference peak. */
static const double WELL_FITTED = 0.8;
static const double WELL_CORRELATED = 0.99;

void pk_subtractive_free(pk_subtractive *method)
{
    for (int residue = 0; residue < PK_REFERENCE_RESIDUES; residue++)
        pk_averagine_free(method->residues[residue]);
}

/* The width at which the highest peaks of four intervals fit best. */
static double search_width(pk_matcher *matcher, const pk_grid_peak *peaks, size_t count)
{
    const float *y = matcher->spectrum->residual;
    size_t tops[WIDTH_INTERVALS], intervals = count < WIDTH_INTERVALS ? count : WIDTH_INTERVALS;
    for (size_t interval = 0; interval < intervals; interval++) {
        tops[interval] = peaks[interval * count / intervals].cell;
        for (size_t i = interval * count / intervals; i < (interval + 1) * count / intervals; i++)
            tops[interval] = y[peaks[i].cell] > y[tops[interval]] ? peaks[i].cell : tops[interval];
    }
    double best = 1, lowest = INFINITY;
    for (int step = 0; step <= 2 * WIDTH_STEPS; step++) {
        /* From the estimate outwards, so that a tie leaves it as it is. */
        int steps_out = (step + 1) / 2;
        matcher->stretch = pow(WIDTH_RATIO, step % 2 ? steps_out : -steps_out);
        double sum = 0;
        for (size_t interval = 0; interval < intervals; interval++) {
            pk_placing match;
            pk_match_peak(matcher, tops[interval], &match);
            sum += pk_min(match.score, 2 * PK_WORST_SCORE) + WIDTH_PENALTY * steps_out;
        }
        best = sum < lowest ? matcher->stretch : best;
        lowest = pk_min(lowest, sum);
    }
    return best;
}

static pk_ion ion_of(const pk_weighted_spectrum *spectrum, const pk_placing *match, size_t cell)
{
    double mass = pk_mass_at(&spectrum->search, match->mono_mz, match->charge), sum = 0;
    for (int i = 0; i < match->pattern.count; i++)
        sum += match->pattern.height[i];
    return (pk_ion){.mz = match->mono_mz,
                    .mass = mass,
                    .average_mass = mass + match->average_offset,
                    .intensity = sum * match->scale * spectrum->grid.scale,
                    .snr = match->scale / pk_noise_at(spectrum, cell),
                    .fit = pk_clamp(1 - match->score, PK_WORST_FIT, 1),
                    .q_value = 1,
                    .charge = match->charge,
                    .resolved = match->resolved};
}

/* The end of step 12, for the peaks from the reference peak on. */
static void remove_explained(const pk_matcher *matcher, const pk_placing *match, pk_grid_peak *peaks,
                             size_t count)
{
    const pk_drawn_pattern *pattern = &match->pattern;
    double end = pattern->position[pattern->count - 1] + PK_CELLS_PER_FWHM;
    int isotope = match->reference;
    for (pk_grid_peak *peak = peaks; peak < peaks + count && (double)peak->cell < end; peak++) {
        double cell = (double)peak->cell;
        while (isotope + 1 < pattern->count &&
               pattern->position[isotope] + pattern->position[isotope + 1] < 2 * cell)
            isotope++;
        if (fabs(cell - pattern->position[isotope]) < PK_CELLS_PER_FWHM)
            peak->removed |= match->scale * pk_pattern_at(pattern, isotope, cell) >
                                 WELL_FITTED * matcher->spectrum->residual[peak->cell] ||
                             pk_matcher_correlation(matcher, pattern->position[match->reference],
                                                    pattern->position[isotope]) > WELL_CORRELATED;
    }
}

/* Steps 1, 2, 12 and 13. */
static pk_status work_through(pk_matcher *matcher, pk_grid_peak *peaks, size_t count, pk_ion_list *ions,
                              pk_error *error)
{
    const pk_weighted_spectrum *spectrum = matcher->spectrum;
    for (size_t i = 0; i < count; i++) {
        size_t cell = peaks[i].cell;
        if (peaks[i].removed || spectrum->residual[cell] <= peaks[i].threshold)
            continue;
        pk_placing match;
        pk_match_peak(matcher, cell, &match);
        if (match.score >= PK_WORST_SCORE)
            continue;
        pk_ion ion = ion_of(spectrum, &match, cell);
        pk_set_variant(&ion, spectrum->search.isotopes, match.variant);
        /* As an envelope without a charge, it may yet get one from a series of charge states. */
        if (!ion.resolved && ion.charge == spectrum->search.min_charge) {
            ion.mz = pk_mz_at(&spectrum->search, ion.average_mass, ion.charge);
            ion.charge = 0;
            ion.q_value = pk_noise_probability(match.scale * match.support / pk_noise_at(spectrum, cell));
        }
        PK_TRY(pk_ion_list_add(ions, ion, error));
        remove_explained(matcher, &match, peaks + i, count - i);
        pk_pattern_add(&match.pattern, -match.scale, spectrum->residual);
    }
    return PK_OK;
}

pk_status pk_subtract_quantile_baseline(pk_profile *profile, pk_arena *arena, pk_error *error)
{
    double *corrected = PK_TAKE(arena, double, profile->points.count);
    if (!corrected)
        return PK_FAIL_MEMORY(error);
    PK_TRY(
        pk_subtract_usual_baseline(PK_BASELINE_QUANTILE, profile->points, &profile->trend, corrected, error));
    profile->uncorrected = profile->points.intensity;
    profile->points.intensity = corrected;
    return PK_OK;
}

pk_status pk_subtract_patterns(pk_subtractive *method, pk_weighted_spectrum *spectrum,
                               const pk_replicates *replicates, pk_ion_list *ions, pk_error *error)
{
    for (int residue = 0; residue < PK_REFERENCE_RESIDUES; residue++) {
        if (!method->residues[residue])
            method->residues[residue] = pk_averagine_new((pk_residue)residue);
        if (!method->residues[residue])
            return PK_FAIL_MEMORY(error);
    }
    memcpy(spectrum->residual, spectrum->grid.value,
           spectrum->grid.axis.cell_count * sizeof *spectrum->residual);
    const pk_isotope_model *isotopes = spectrum->search.isotopes;
    bool has_residues = isotopes->chemistry.molecules == PK_PEPTIDES && !isotopes->is_uneven;
    pk_matcher matcher = {
        .spectrum = spectrum, .residues = has_residues ? method->residues : NULL, .stretch = 1};
    if (pk_replicates_can_correlate(replicates)) {
        matcher.replicates = replicates;
        matcher.reference_heights = PK_TAKE(spectrum->search.arena, double, replicates->kept_count);
        matcher.other_heights = PK_TAKE(spectrum->search.arena, double, replicates->kept_count);
        if (!matcher.reference_heights || !matcher.other_heights)
            return PK_FAIL_MEMORY(error);
    }
    pk_grid_peak *peaks;
    size_t count;
    PK_TRY(pk_list_peaks(spectrum, &peaks, &count, error));
    if (!spectrum->grid.is_peak_list && spectrum->search.trend.source != PK_SHAPE_GIVEN)
        matcher.stretch = search_width(&matcher, peaks, count);
    PK_TRY(work_through(&matcher, peaks, count, ions, error));
    spectrum->search.trend.log_fwhm[0] += log(matcher.stretch);
    return PK_OK;
}
