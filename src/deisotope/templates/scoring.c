#include "deisotope/templates/scoring.h"

#include "deisotope/peaks/density.h"
#include "deisotope/peaks/likelihood.h"
#include "deisotope/templates/selection.h"
#include "deisotope/templates/trial.h"
#include "numeric/order.h"

/* A pattern is set against chance peaks in the places of so many of its isotopes. */
enum { CHANCE_PEAKS = 5 };
/* The search finds lone peaks from about this height on, in sigmas. Lower ones are the noise of the fit. */
static const float LIMIT_SIGMAS = 3;
/* In widths: isotopes that are closer would be one chance peak, so then only every few count. */
static const double CHANCE_PEAK_GAP = 0.6;
/* Peaks this wide come from ion traps and flight tubes, whose tails can reach a Lorentzian's. */
static const double LEAST_WING_SHARE = 1;

/* The tallest isotopes of a pattern as entries of a peak list, from which the densities are estimated. */
typedef struct sticks {
    size_t count, tallest;
    pk_candidate alone[CHANCE_PEAKS];
    pk_listed_peak *peak[CHANCE_PEAKS];
} sticks;

static pk_candidate as_fitted(const pk_weighted_spectrum *spectrum, const pk_template *pattern)
{
    pk_candidate fitted = pk_candidate_moved(
        spectrum, pattern->candidate, pattern->coefficient[PK_POSITION] / pattern->coefficient[PK_HEIGHT]);
    fitted.height = pattern->coefficient[PK_HEIGHT];
    return fitted;
}

static void find_sticks(const pk_weighted_spectrum *spectrum, const pk_template *pattern, sticks *found)
{
    pk_candidate fitted = as_fitted(spectrum, pattern);
    const pk_model_envelope *envelope = fitted.envelope;
    int step = (int)(CHANCE_PEAK_GAP * PK_CELLS_PER_FWHM * fitted.charge /
                     pk_cells_per_mz(&spectrum->grid.axis, fitted.position)) +
               1;
    int before = envelope->tallest / step < CHANCE_PEAKS / 2 ? envelope->tallest / step : CHANCE_PEAKS / 2;
    size_t knot = pk_axis_knot(&spectrum->grid.axis, fitted.position);
    float noise = pk_noise_at(spectrum, pk_cell_of(fitted.position));
    found->count = 0;
    for (int k = envelope->tallest - before * step; k < envelope->count && found->count < CHANCE_PEAKS;
         k += step) {
        float height = fitted.height * envelope->peak[k].height * (float)step;
        double position = pk_clamp(pk_isotope_position(spectrum, &fitted, k, &knot), 0,
                                   (double)spectrum->grid.axis.cell_count - 1);
        if (k == envelope->tallest)
            found->tallest = found->count;
        if (k == envelope->tallest || height > noise)
            found->alone[found->count++] = pk_candidate_at(spectrum, position, PK_LONE_PEAK, height);
    }
}

static pk_status list_sticks(const pk_model *model, sticks *all, pk_peak_list *list, pk_error *error)
{
    const pk_weighted_spectrum *spectrum = model->spectrum;
    size_t room = CHANCE_PEAKS * model->count, count = 0;
    pk_ranked *order = PK_TAKE(spectrum->search.scratch, pk_ranked, 2 * room);
    if (!order)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < model->count; i++) {
        all[i].count = 0;
        if (model->patterns[i]->alive)
            find_sticks(spectrum, model->patterns[i], &all[i]);
        for (size_t k = 0; k < all[i].count; k++)
            order[count++] = (pk_ranked){(float)all[i].alone[k].mz, (uint32_t)(CHANCE_PEAKS * i + k)};
    }
    pk_sort_ranked(order, order + count, count);
    PK_TRY(pk_start_peak_list(count, spectrum->grid.scale, spectrum->search.scratch, list, error));
    for (; list->count < count; list->count++) {
        size_t i = order[list->count].index / CHANCE_PEAKS, k = order[list->count].index % CHANCE_PEAKS;
        const pk_candidate *alone = &all[i].alone[k];
        list->mz[list->count] = order[list->count].key;
        *(all[i].peak[k] = &list->peaks[list->count]) = (pk_listed_peak){
            .height = pk_maxf(alone->height, 1e-9F),
            .width = (float)(PK_CELLS_PER_FWHM / pk_cells_per_mz(&spectrum->grid.axis, alone->position)),
            .limit = LIMIT_SIGMAS * pk_noise_at(spectrum, pk_cell_of(alone->position))};
    }
    pk_finish_peak_list(list, LEAST_WING_SHARE);
    return PK_OK;
}

/* Twice the log of the odds against a pattern of this prior density: Laplace's integral over its height and
 * its position, which a Gaussian gives to 0.6 widths over its signal-to-noise ratio. */
static float penalty_for(const pk_template *pattern, float height, float density, float width)
{
    float sigmas = pk_maxf(height * pattern->length, 2);
    return pk_maxf(-2 * logf(density * 2 * (float)M_PI * 0.6F * width / (sigmas * sigmas)), 1);
}

typedef struct trial {
    pk_group group; /* its neighbours */
    pk_model *model;
    const sticks *own;
    double cost;  /* with the pattern */
    float misfit; /* the mean square of the weighted residuals under it, but 1 at least */
} trial;

/* Fits the neighbours with these patterns, and returns the cost. */
static double cost_with(trial *self, pk_template **patterns, size_t count, pk_group_fit *fit)
{
    size_t neighbours = self->group.count;
    for (size_t i = 0; i < count; i++)
        pk_group_add(&self->group, patterns[i]);
    pk_group_solve(&self->group, fit);
    self->group.count = neighbours;
    return fit->cost / self->misfit;
}

/* Each pattern is fitted as if it cost nothing, so that it stays in, and pays afterwards. */
static double cost_of_pattern(trial *self, pk_template *pattern, float height)
{
    const pk_listed_peak *tallest = self->own->peak[self->own->tallest];
    float share =
        self->model->spectrum->charge_share[pattern->candidate.charge] * pattern->candidate.envelope->share;
    pattern->penalty = 0;
    pk_group_fit fit;
    double cost = cost_with(self, &pattern, 1, &fit);
    if (!(fit.members >> self->group.count & 1))
        return INFINITY;
    return cost + penalty_for(pattern, height, tallest->ion_density * share, tallest->width);
}

/* Of Student's t with four degrees of freedom. */
static double t_density(double error, double variance)
{
    return PK_T_PEAK * pow(1 + error * error / (4 * variance), -2.5) / sqrt(variance);
}

/* A template has no room for isotopes that scatter in m/z and height, as those of a few trapped ions do.
 * These are the odds that the free peaks of a fit are such isotopes, against their being chance. */
static double odds_of_scattered_pattern(const trial *self, const pk_group_fit *fit, int charge)
{
    /* In widths and as a share, for a strong peak; and the prior odds of such a pattern to an exact one. */
    static const double MZ_SCATTER = 0.15, HEIGHT_SCATTER = 0.3, SCATTERED_SHARE = 0.5;
    const sticks *own = self->own;
    size_t first = self->group.count;
    const float *top = fit->solution.term + self->group.first_term[first + own->tallest];
    if (!(fit->members >> (first + own->tallest) & 1))
        return 0;
    const pk_listed_peak *tallest = own->peak[own->tallest];
    double odds = SCATTERED_SHARE * tallest->ion_density * self->model->spectrum->charge_share[charge] /
                  (tallest->chance_density * tallest->height);
    size_t seen = 0;
    for (size_t k = 0; k < own->count; k++) {
        const pk_listed_peak *peak = own->peak[k];
        const float *fitted = fit->solution.term + self->group.first_term[first + k];
        double expected = peak->height * top[PK_HEIGHT] / tallest->height;
        if (k == own->tallest)
            continue;
        if (!(fit->members >> (first + k) & 1)) {
            odds *= pk_min(pow(2 * peak->limit / expected, 2), 1);
            continue;
        }
        double shift =
            (fitted[PK_POSITION] / fitted[PK_HEIGHT] - top[PK_POSITION] / top[PK_HEIGHT]) / PK_CELLS_PER_FWHM;
        double faintness = 1 + peak->limit / expected;
        odds *= t_density(shift, MZ_SCATTER * MZ_SCATTER * faintness) *
                t_density(log(fitted[PK_HEIGHT] / expected), HEIGHT_SCATTER * HEIGHT_SCATTER * faintness) /
                (peak->width * peak->chance_density * peak->height);
        seen++;
    }
    return seen ? odds : 0;
}

/* Against the pattern, as a template or scattered. */
static pk_status odds_of_chance(trial *self, int charge, double *odds, pk_error *error)
{
    const pk_weighted_spectrum *spectrum = self->model->spectrum;
    pk_template *peaks[CHANCE_PEAKS];
    for (size_t k = 0; k < self->own->count; k++) {
        const pk_listed_peak *peak = self->own->peak[k];
        if (!(peaks[k] = pk_draw_template(spectrum, &self->own->alone[k], spectrum->search.scratch)))
            return PK_FAIL_MEMORY(error);
        peaks[k]->penalty = self->misfit * penalty_for(peaks[k], peak->height,
                                                       peak->chance_density * peak->height, peak->width);
    }
    pk_group_fit fit;
    double as_template =
        exp(pk_clamp((cost_with(self, peaks, self->own->count, &fit) - self->cost) / 2, -30, 30));
    *odds = 1 / (as_template + odds_of_scattered_pattern(self, &fit, charge));
    return PK_OK;
}

/* Real patterns can miss a template by more than the weights allow. Then the errors are scaled up until they
 * fit, or free peaks would always win. */
static float misfit_under(const pk_weighted_spectrum *spectrum, const pk_template *pattern)
{
    pk_lanes squares = {0}, cells = {0};
    for (size_t i = 0; i < pattern->window_count; i++) {
        pk_lanes residual = PK_LANES_AT(spectrum->residual + pattern->start[i]);
        pk_lanes own = *pk_window_terms(pattern, i) * pattern->coefficient[PK_HEIGHT],
                 share = own * own / (1 + own * own);
        squares += share * residual * residual;
        cells += share;
    }
    return pk_maxf(pk_lanes_sum(&squares) / (pk_lanes_sum(&cells) + 1), 1);
}

static pk_status judge(pk_model *model, pk_template *pattern, const sticks *own, pk_ion *ion, pk_error *error)
{
    const pk_weighted_spectrum *spectrum = model->spectrum;
    pk_candidate others[PK_MOST_ALTERNATIVES];
    size_t count = pk_list_alternatives(spectrum, pattern, false, others);
    pk_quad coefficient = pattern->coefficient;
    float penalty = pattern->penalty;
    pk_neighbours near;
    pk_model_neighbours(model, pattern, &near);
    trial self = {.model = model, .own = own, .misfit = misfit_under(spectrum, pattern)};
    pk_model_update(model, pattern, (pk_quad){0});
    pk_group_start(&self.group, spectrum);
    for (size_t i = 0; i < near.count && i < PK_GROUP_ROOM - CHANCE_PEAKS; i++)
        pk_group_add(&self.group, near.pattern[i]);
    pk_template unfitted = *pattern;
    unfitted.alive = false;
    unfitted.candidate.height = coefficient[PK_HEIGHT];
    self.cost = cost_of_pattern(&self, &unfitted, coefficient[PK_HEIGHT]);
    double other_ion, other_isotope = 0, any_variant = 1;
    PK_TRY(odds_of_chance(&self, pattern->candidate.charge, &other_ion, error));
    for (size_t i = 0; i < count && isfinite(self.cost); i++) {
        pk_template *other = pk_draw_template(spectrum, &others[i], spectrum->search.scratch);
        if (!other)
            return PK_FAIL_MEMORY(error);
        double odds = exp(pk_min((self.cost - cost_of_pattern(&self, other, others[i].height)) / 2, 30));
        bool is_same_ion = !pk_are_of_a_kind(&others[i], &pattern->candidate) &&
                           fabs(others[i].mz - pattern->candidate.mz) * others[i].charge < 0.5;
        *(others[i].charge != pattern->candidate.charge ? &other_ion
          : is_same_ion                                 ? &any_variant
                                                        : &other_isotope) += odds;
    }
    pk_model_update(model, pattern, coefficient);
    pattern->penalty = penalty;
    pk_set_error_probabilities(ion, pattern->candidate.envelope, other_ion / any_variant,
                               other_isotope / any_variant);
    return PK_OK;
}

/* Slawski et al. 2012, eq. 10. */
static double goodness_of_fit(const pk_weighted_spectrum *spectrum, const pk_template *pattern)
{
    pk_lanes left = {0}, all = {0};
    for (size_t i = 0; i < pattern->window_count; i++) {
        int32_t start = pattern->start[i];
        pk_lanes residual = PK_LANES_AT(spectrum->residual + start);
        pk_lanes own = *pk_window_terms(pattern, i) * pattern->coefficient[PK_HEIGHT];
        pk_lanes value = PK_LANES_AT(spectrum->grid.value + start) * PK_LANES_AT(spectrum->weight + start);
        /* Cells count as far as the pattern stands out in them. */
        pk_lanes share = own * own / (1 + own * own);
        for (size_t lane = 0; spectrum->search.loss == PK_ABSOLUTE_LOSS && lane < PK_LANES; lane++) {
            residual[lane] = sqrtf(fabsf(residual[lane]));
            value[lane] = sqrtf(fabsf(value[lane]));
        }
        left += share * residual * residual;
        all += share * value * value;
    }
    return pk_max(PK_WORST_FIT, 1 - pk_lanes_sum(&left) / (pk_lanes_sum(&all) + 1e-30));
}

/* The fit trusts a cell the less, the more it counted, which takes a tenth off a faint ion. This is what an
 * unweighted fit would add to the height. */
static float unweighted_correction(const pk_weighted_spectrum *spectrum, const pk_template *pattern)
{
    pk_lanes product = {0}, squares = {0};
    for (size_t i = 0; i < pattern->window_count; i++) {
        pk_lanes weight = PK_LANES_AT(spectrum->weight + pattern->start[i]),
                 variance = PK_WHERE(weight > 0, 1 / (weight * weight));
        pk_lanes shape = *pk_window_terms(pattern, i) * variance;
        product += shape * PK_LANES_AT(spectrum->residual + pattern->start[i]);
        squares += shape * *pk_window_terms(pattern, i);
    }
    float most = pattern->coefficient[PK_HEIGHT] / 2;
    return pk_clampf(pk_lanes_sum(&product) / (pk_lanes_sum(&squares) + 1e-30F), -most, most);
}

static pk_ion describe(const pk_weighted_spectrum *spectrum, const pk_template *pattern)
{
    pk_candidate fitted = as_fitted(spectrum, pattern);
    fitted.height += unweighted_correction(spectrum, pattern);
    double mass = pk_mass_at(&spectrum->search, fitted.mz, fitted.charge);
    pk_ion ion = {.mz = fitted.mz,
                  .mass = mass,
                  .average_mass = mass + fitted.envelope->average_offset,
                  .intensity = fitted.height * fitted.envelope->height_sum * spectrum->grid.scale,
                  .snr = fitted.height / pk_noise_at(spectrum, pk_cell_of(fitted.position)),
                  .fit = goodness_of_fit(spectrum, pattern),
                  .charge = fitted.charge,
                  .resolved = fitted.charge <= pk_resolved_charge_at(spectrum, fitted.position)};
    pk_set_variant(&ion, spectrum->search.isotopes, fitted.envelope->variant);
    return ion;
}

/* Each ion's error probability says how far its sticks count as chance, and is then judged anew unless it is
 * sure. */
static pk_status judge_all(pk_model *model, const sticks *all, pk_peak_list *list, pk_ion *ions,
                           pk_error *error)
{
    static const double SURE = 1e-3;
    pk_arena *scratch = model->spectrum->search.scratch;
    pk_arena_mark mark = pk_arena_save(scratch);
    for (size_t i = 0; i < model->count; i++) {
        for (size_t k = 0; k < all[i].count; k++) {
            all[i].peak[k]->as_chance = ions[i].charge ? (float)ions[i].q_value : 1;
            all[i].peak[k]->as_ion = k == all[i].tallest ? 1 - all[i].peak[k]->as_chance : 0;
        }
    }
    PK_TRY(pk_estimate_densities(list, scratch, error));
    for (size_t i = 0; i < model->count; i++) {
        if (!ions[i].charge || ions[i].q_value < SURE)
            continue;
        const pk_listed_peak *tallest = all[i].peak[all[i].tallest];
        ions[i].q_value = 1;
        if (tallest->height >= tallest->wing)
            PK_TRY(judge(model, model->patterns[i], &all[i], &ions[i], error));
        pk_arena_restore(scratch, mark);
    }
    return PK_OK;
}

pk_status pk_score_patterns(pk_model *model, pk_ion *ions, pk_error *error)
{
    /* Templates explain most of a crowd of chance peaks, so the first round trusts them little. */
    static const double FIRST_DOUBT = 0.8;
    enum { ROUNDS = 3 };
    sticks *all = PK_TAKE(model->spectrum->search.scratch, sticks, model->count);
    if (!all)
        return PK_FAIL_MEMORY(error);
    pk_peak_list list;
    PK_TRY(list_sticks(model, all, &list, error));
    for (size_t i = 0; i < model->count; i++) {
        const pk_template *pattern = model->patterns[i];
        ions[i] = pattern->alive && pattern->candidate.charge != PK_LONE_PEAK
                      ? describe(model->spectrum, pattern)
                      : (pk_ion){0};
        ions[i].q_value = FIRST_DOUBT;
    }
    for (int round = 0; round < ROUNDS; round++)
        PK_TRY(judge_all(model, all, &list, ions, error));
    return PK_OK;
}
