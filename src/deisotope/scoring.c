#include "deisotope/scoring.h"

#include "chem/mass.h"
#include "numeric/order.h"

#include <math.h>

static const double WORST_FIT = 0.5;
/* No peptide is exactly averagine: this much of the stronger patterns under a pattern may be their misfit. */
static const double MISFIT_SHARE = 0.15;

static const double FOOT_WIDTHS = 2.5, FEET_OF_THE_WORST = 3;

static double goodness_of_fit(const pk_scene *scene, const pk_template *pattern, pk_loss loss)
{
    pk_lanes left = {0}, all = {0};
    for (size_t i = 0; i < pattern->window_count; i++) {
        int32_t start = pattern->start[i];
        pk_lanes residual = PK_LANES_AT(scene->residual + start);
        pk_lanes own = *pk_window_terms(pattern, i) * pattern->coefficient[PK_HEIGHT];
        pk_lanes value = PK_LANES_AT(scene->grid.value + start) * PK_LANES_AT(scene->weight + start);
        /* Cells count as far as the pattern stands out in them. */
        pk_lanes share = own * own / (1 + own * own);
        for (size_t lane = 0; loss == PK_ABSOLUTE_LOSS && lane < PK_LANES; lane++) {
            residual[lane] = sqrtf(fabsf(residual[lane]));
            value[lane] = sqrtf(fabsf(value[lane]));
        }
        left += share * residual * residual;
        all += share * value * value;
    }
    return pk_max(WORST_FIT, 1 - pk_lanes_sum(&left) / (pk_lanes_sum(&all) + 1e-30));
}

/* The part of the pattern's height that the misfit of stronger ones could explain. */
static double doubtful_height(pk_model *model, const pk_template *pattern)
{
    const pk_scene *scene = model->scene;
    double sum = 0,
           cells_per_mz =
               scene->grid.axis.cells_per_mz[pk_axis_knot(&scene->grid.axis, pattern->guess.position)];
    pk_neighbours near;
    pk_model_neighbours(model, pattern, &near);
    for (size_t i = 0; i < near.count; i++) {
        const pk_template *other = near.pattern[i];
        double height = other->coefficient[PK_HEIGHT];
        if (height <= pattern->coefficient[PK_HEIGHT])
            continue;
        sum += MISFIT_SHARE * height * near.cosine[i] * other->length / pattern->length;
        /* Where peaks have feet, the highest and the widest have far more, and each foot repeats the pattern.
         */
        if (other->guess.charge == pattern->guess.charge &&
            fabs(other->guess.mz - pattern->guess.mz) * cells_per_mz < FOOT_WIDTHS * PK_CELLS_PER_FWHM)
            sum += FEET_OF_THE_WORST * pk_max(scene->foot[0], scene->foot[1]) * height;
    }
    return sum;
}

static pk_ion score(pk_model *model, const pk_template *pattern, pk_loss loss, double floor)
{
    const pk_scene *scene = model->scene;
    double height = pattern->coefficient[PK_HEIGHT];
    pk_guess guess = pk_guess_moved(scene, pattern->guess, pattern->coefficient[PK_POSITION] / height);

    const pk_peak_table *peak = scene->peak_at_knot[pk_axis_knot(&scene->grid.axis, guess.position)];
    double noise = pk_max(pk_scene_noise(scene, (size_t)guess.position), floor) / sqrtf(peak->energy);

    pk_ion ion = {.mz = guess.mz,
                  .mass = pk_neutral_mass(guess.mz, guess.charge ? guess.charge : 1, scene->polarity),
                  .intensity = height * guess.stencil->height_sum * scene->grid.scale,
                  .fit = goodness_of_fit(scene, pattern, loss),
                  .charge = guess.charge,
                  .resolved = guess.charge <= pk_scene_resolved_charge(scene, guess.position)};
    ion.average_mass = ion.mass + guess.stencil->average_offset;
    ion.snr = ion.fit * pk_max(height - (guess.charge ? doubtful_height(model, pattern) : 0), 0) / noise;
    return ion;
}

/* Of a pattern whose tallest peak lies past the spectrum's end, too little is seen. */
static bool is_measured(const pk_scene *scene, double position)
{
    return position >= (double)scene->grid.measured.first && position < (double)scene->grid.measured.end - 1;
}

/* In a sliver of a spectrum, any peak fits a pattern whose other peaks lie beyond both ends. */
static bool is_visible(const pk_scene *scene, const pk_guess *guess)
{
    const pk_axis *axis = &scene->grid.axis;
    double at = guess->position,
           step = axis->cells_per_mz[pk_axis_knot(axis, at)] * scene->per_charge[guess->charge];
    return is_measured(scene, at) && (is_measured(scene, at - step) || is_measured(scene, at + step));
}

/* With few ions, noise is a scatter of spikes that no spread describes, and some line up by chance. Where
 * faint lone peaks far outnumber the patterns, they are that noise, and their usual height counts as so many
 * sigmas. */
static void discount_spikes(pk_ion_list *ions)
{
    enum { STRETCH = 32, LEAST_SPIKES = 24 };
    static const double SPIKE_SIGMAS = 2.2, HIGHEST_SPIKES = 8;
    pk_ion_list_sort(ions);
    for (size_t first = 0; first < ions->count; first += STRETCH) {
        size_t end = first + STRETCH < ions->count ? first + STRETCH : ions->count, spikes = 0;
        double snr[STRETCH];
        for (size_t i = end > STRETCH ? end - STRETCH : 0; i < end; i++)
            if (!ions->items[i].charge)
                snr[spikes++] = ions->items[i].snr;
        double usual = spikes >= LEAST_SPIKES ? pk_median(snr, spikes) : 0;
        for (size_t i = first; usual > SPIKE_SIGMAS && usual < HIGHEST_SPIKES && i < end; i++)
            if (ions->items[i].charge)
                ions->items[i].snr *= SPIKE_SIGMAS / usual;
    }
}

/* Electronic interference leaves thickets of peaks, in which a pattern of any high charge finds a few that
 * line up. Where a lone peak lies between every other pair of a pattern's isotopes, only what it has above
 * those counts. */
static void discount_thickets(pk_ion_list *ions)
{
    enum { LOWEST_CHARGE = 4, FEWEST_PEAKS = 4, MOST_PEAKS = 64 };
    static const double MARGIN = 2;
    for (pk_ion *ion = ions->items, *end = ion + ions->count; ion < end; ion++) {
        if (ion->charge < LOWEST_CHARGE || !ion->resolved)
            continue;
        double isotopes = 2 * (ion->average_mass - ion->mass) + 1, snr[MOST_PEAKS];
        size_t count = 0;
        for (const pk_ion *other = ion + 1;
             other < end && count < MOST_PEAKS && (other->mz - ion->mz) * ion->charge < isotopes; other++)
            if (!other->charge)
                snr[count++] = other->snr;
        if (count >= FEWEST_PEAKS && 2 * (double)count > isotopes)
            ion->snr = pk_max(ion->snr - MARGIN * pk_median(snr, count), 0);
    }
}

pk_status pk_score_patterns(pk_model *model, pk_loss loss, pk_ion_list *ions, pk_error *error)
{
    size_t count = 0, charged = 0;
    double *noise = PK_TAKE(model->scene->arena, double, model->count);
    const pk_template **kept = PK_TAKE(model->scene->arena, const pk_template *, model->count);
    if (!noise || !kept)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < model->count; i++) {
        const pk_template *pattern = kept[count] = model->patterns[i];
        noise[charged] = pk_scene_noise(model->scene, pk_cell_of(pattern->guess.position));
        charged += pattern->alive & (pattern->guess.charge != PK_LONE_PEAK);
        count += pattern->alive && is_visible(model->scene, &pattern->guess);
    }
    /* In the quietest stretches a few stray ions would otherwise outrank real signals. */
    double floor = charged ? pk_quantile(noise, charged, 0.5) : 0;
    for (size_t i = 0; i < count; i++)
        PK_TRY(pk_ion_list_add(ions, score(model, kept[i], loss, floor), error));
    discount_spikes(ions);
    discount_thickets(ions);
    return PK_OK;
}
