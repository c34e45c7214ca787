/* Builds a fit from the results of the deisotoper or the picker. */
#include "deisotope/fit/fit.h"

#include "deisotope/estimates.h"
#include "deisotope/fit/levels.h"
#include "deisotope/ion_list.h"
#include "signal/pick/estimates.h"

#include <math.h>

typedef struct builder {
    const pk_shape_trend *trend;
    pk_arena *arena;
    pk_fit *fit;
    pk_points points;                               /* of a profile with ions */
    pk_curve following;                             /* the table for the last tail asked for */
    const pk_curve *curves[PK_TAILED_GAUSSIAN + 1]; /* the last one made of each shape */
} builder;

/* NULL when out of memory. */
static const pk_curve *curve_for(builder *self, pk_peak_function shape, double mz)
{
    const pk_curve *last = self->curves[shape];
    if (shape == PK_TAILED_GAUSSIAN)
        pk_curve_follow_tail(pk_trend_tail(self->trend, pk_max(mz, 1)), &self->following);
    if (last && (shape != PK_TAILED_GAUSSIAN || last->tail == self->following.tail))
        return last;
    pk_curve *made = PK_TAKE(self->arena, pk_curve, 1);
    if (made && shape == PK_TAILED_GAUSSIAN)
        *made = self->following;
    else if (made)
        pk_curve_tabulate(shape, 0, made);
    return self->curves[shape] = made;
}

static pk_fit_part make_part(const pk_fit *fit, const pk_placed_curve *profiles, size_t count, size_t tallest)
{
    const pk_placed_curve *last = &profiles[count - 1];
    pk_fit_part part = {
        .profiles = profiles,
        .profile_count = count,
        .span = {profiles->position - profiles->curve->reach[PK_LEFT] * profiles->width[PK_LEFT],
                 last->position + last->curve->reach[PK_RIGHT] * last->width[PK_RIGHT]},
        .apex_mz = profiles[tallest].position};
    pk_fit alone = {&part, 1, .baseline = fit->baseline};
    pk_fit_evaluate(&alone, 0, &part.apex_mz, 1, &part.apex_top);
    return part;
}

/* An unresolved envelope is listed by its area, and may be wider than the instrument's peaks. Where the peak
 * profiles would stand above the signal, they are widened at the same area. */
static void widen_unresolved(const builder *self, pk_placed_curve *profiles, size_t tallest,
                             pk_fit_part *part)
{
    static const double WIDEST = 4;
    double floor, top = 0, reach = profiles[tallest].width[PK_LEFT] / 2;
    pk_fit_evaluate(self->fit, PK_FIT_BASELINE, &part->apex_mz, 1, &floor);
    pk_points near =
        pk_points_within(self->points, (pk_range){part->apex_mz - reach, part->apex_mz + reach}, 1);
    for (size_t i = 0; i < near.count; i++)
        top += (near.intensity[i] - floor) / (double)near.count;
    float stretch = top > 0 ? (float)pk_clamp((part->apex_top - floor) / top, 1, WIDEST) : 1;
    for (size_t k = 0; k < part->profile_count; k++) {
        profiles[k].height /= stretch;
        profiles[k].width[PK_LEFT] *= stretch;
        profiles[k].width[PK_RIGHT] *= stretch;
    }
    *part = make_part(self->fit, profiles, part->profile_count, tallest);
}

static pk_status draw_ion(builder *self, const pk_ion *ion, const pk_envelope *envelope,
                          double spacing_excess, pk_fit_part *part, pk_error *error)
{
    const pk_curve *curve = curve_for(self, PK_TAILED_GAUSSIAN, ion->mz);
    pk_placed_curve *profiles = PK_TAKE(self->arena, pk_placed_curve, (size_t)envelope->count);
    if (!curve || !profiles)
        return PK_FAIL_MEMORY(error);
    double sum = 0;
    for (int k = 0; k < envelope->count; k++)
        sum += envelope->height[k];
    for (int k = 0; k < envelope->count; k++) {
        double offset = envelope->offset[k] + (envelope->first + k) * spacing_excess;
        double mz = ion->mz + offset / (ion->charge ? ion->charge : 1);
        float fwhm = (float)pk_trend_fwhm(self->trend, pk_max(mz, 1));
        profiles[k] =
            (pk_placed_curve){curve,
                              mz,
                              (float)(ion->intensity * envelope->height[k] / sum),
                              {fwhm * curve->width_share[PK_LEFT], fwhm * curve->width_share[PK_RIGHT]}};
    }
    *part = make_part(self->fit, profiles, (size_t)envelope->count, (size_t)envelope->tallest);
    if (!ion->resolved)
        widen_unresolved(self, profiles, (size_t)envelope->tallest, part);
    return PK_OK;
}

/* Beyond the heaviest envelope that is tabulated, that one is moved to the ion's average mass. */
static void envelope_of(pk_isotope_model *isotopes, const pk_ion *ion, pk_polarity polarity,
                        pk_envelope *envelope)
{
    pk_mean_envelope(isotopes, ion->mass, pk_form_of_ion(isotopes, ion, polarity), envelope);
    for (int k = 0; ion->mass > PK_AVERAGINE_MAX_MASS && k < envelope->count; k++)
        envelope->offset[k] += (float)(ion->average_mass - ion->mass - envelope->average_offset);
}

pk_status pk_fit_of_ions(const pk_deisotoper *deisotoper, const pk_deisotope_input *input, pk_arena *arena,
                         pk_fit *fit, pk_error *error)
{
    size_t count = pk_deisotoper_count(deisotoper);
    pk_fit_part *parts = PK_TAKE(arena, pk_fit_part, count);
    const pk_profile *profile = pk_deisotoper_profile(deisotoper);
    *fit = (pk_fit){.parts = parts, .is_centroided = !profile};
    builder self = {.trend = pk_deisotoper_trend(deisotoper), .arena = arena, .fit = fit};
    if (profile)
        self.points = pk_points_of_ions((pk_points){input->mz, input->intensity, input->count});
    PK_TRY(profile ? pk_levels_of_profile(profile, arena, fit, error)
                   : pk_levels_of_centroids(pk_deisotoper_peaks(deisotoper), arena, fit, error));

    pk_isotope_model *isotopes = pk_deisotoper_isotopes(deisotoper);
    pk_status status = parts ? PK_OK : PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count && status == PK_OK; i++) {
        const pk_ion *ion = pk_deisotoper_ion(deisotoper, i);
        pk_envelope envelope = {.count = 1, .height = {1}};
        if (ion->charge)
            envelope_of(isotopes, ion, input->polarity, &envelope);
        status = draw_ion(&self, ion, &envelope, pk_deisotoper_spacing_excess(deisotoper), &parts[i], error);
    }
    if (status == PK_OK && isotopes->out_of_memory)
        status = PK_FAIL_MEMORY(error);
    fit->part_count = status == PK_OK ? count : 0;
    return status;
}

pk_status pk_fit_of_peaks(const pk_picker *picker, pk_arena *arena, pk_fit *fit, pk_error *error)
{
    size_t count;
    const pk_peak *peaks = pk_picker_peaks(picker, &count);
    const pk_profile *profile = pk_picker_profile(picker);
    pk_fit_part *parts = PK_TAKE(arena, pk_fit_part, count);
    pk_placed_curve *profiles = PK_TAKE(arena, pk_placed_curve, count);
    *fit = (pk_fit){.parts = parts};
    if (!parts || !profiles)
        return PK_FAIL_MEMORY(error);
    if (!profile)
        return PK_OK;
    builder self = {.trend = &profile->trend, .arena = arena, .fit = fit};
    PK_TRY(pk_levels_of_profile(profile, arena, fit, error));
    for (size_t i = 0; i < count; i++) {
        const pk_peak *peak = &peaks[i];
        const pk_curve *curve = curve_for(&self, peak->shape, peak->mz);
        if (!curve)
            return PK_FAIL_MEMORY(error);
        profiles[i] = (pk_placed_curve){
            curve, peak->mz, (float)peak->height, {(float)peak->left_width, (float)peak->right_width}};
        parts[i] = make_part(fit, &profiles[i], 1, 0);
    }
    fit->part_count = count;
    return PK_OK;
}
