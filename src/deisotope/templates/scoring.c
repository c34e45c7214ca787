#include "deisotope/templates/scoring.h"

#include "chem/mass.h"
#include "numeric/order.h"

#include <math.h>

static const double WORST_FIT = 0.5;
/* No peptide is exactly averagine: this much of the stronger patterns under a pattern may be their misfit. */
static const double MISFIT_SHARE = 0.15;

static const double FOOT_WIDTHS = 2.5, FEET_OF_THE_WORST = 3;

static double goodness_of_fit(const pk_weighted_spectrum *spectrum, const pk_template *pattern, pk_loss loss)
{
    pk_lanes left = {0}, all = {0};
    for (size_t i = 0; i < pattern->window_count; i++) {
        int32_t start = pattern->start[i];
        pk_lanes residual = PK_LANES_AT(spectrum->residual + start);
        pk_lanes own = *pk_window_terms(pattern, i) * pattern->coefficient[PK_HEIGHT];
        pk_lanes value = PK_LANES_AT(spectrum->grid.value + start) * PK_LANES_AT(spectrum->weight + start);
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
    const pk_weighted_spectrum *spectrum = model->spectrum;
    double sum = 0,
           cells_per_mz = spectrum->grid.axis
                              .cells_per_mz[pk_axis_knot(&spectrum->grid.axis, pattern->candidate.position)];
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
        if (other->candidate.charge == pattern->candidate.charge &&
            fabs(other->candidate.mz - pattern->candidate.mz) * cells_per_mz <
                FOOT_WIDTHS * PK_CELLS_PER_FWHM)
            sum += FEET_OF_THE_WORST * pk_max(spectrum->foot[0], spectrum->foot[1]) * height;
    }
    return sum;
}

static pk_ion score(pk_model *model, const pk_template *pattern, pk_loss loss, double floor)
{
    const pk_weighted_spectrum *spectrum = model->spectrum;
    double height = pattern->coefficient[PK_HEIGHT];
    pk_candidate candidate =
        pk_candidate_moved(spectrum, pattern->candidate, pattern->coefficient[PK_POSITION] / height);

    const pk_peak_table *peak =
        spectrum->peak_at_knot[pk_axis_knot(&spectrum->grid.axis, candidate.position)];
    double noise = pk_max(pk_noise_at(spectrum, (size_t)candidate.position), floor) / sqrtf(peak->energy);

    pk_ion ion = {
        .mz = candidate.mz,
        .mass = pk_neutral_mass(candidate.mz, candidate.charge ? candidate.charge : 1, spectrum->polarity),
        .intensity = height * candidate.envelope->height_sum * spectrum->grid.scale,
        .fit = goodness_of_fit(spectrum, pattern, loss),
        .charge = candidate.charge,
        .resolved = candidate.charge <= pk_resolved_charge_at(spectrum, candidate.position)};
    ion.average_mass = ion.mass + candidate.envelope->average_offset;
    ion.snr = ion.fit * pk_max(height - (candidate.charge ? doubtful_height(model, pattern) : 0), 0) / noise;
    return ion;
}

/* Of a pattern whose tallest peak lies past the spectrum's end, too little is seen. */
static bool is_measured(const pk_weighted_spectrum *spectrum, double position)
{
    return position >= (double)spectrum->grid.measured.first &&
           position < (double)spectrum->grid.measured.end - 1;
}

/* In a sliver of a spectrum, any peak fits a pattern whose other peaks lie beyond both ends. */
static bool is_visible(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate)
{
    const pk_axis *axis = &spectrum->grid.axis;
    double at = candidate->position,
           step = axis->cells_per_mz[pk_axis_knot(axis, at)] * spectrum->per_charge[candidate->charge];
    return is_measured(spectrum, at) &&
           (is_measured(spectrum, at - step) || is_measured(spectrum, at + step));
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
    double *noise = PK_TAKE(model->spectrum->arena, double, model->count);
    const pk_template **kept = PK_TAKE(model->spectrum->arena, const pk_template *, model->count);
    if (!noise || !kept)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < model->count; i++) {
        const pk_template *pattern = kept[count] = model->patterns[i];
        noise[charged] = pk_noise_at(model->spectrum, pk_cell_of(pattern->candidate.position));
        charged += pattern->alive & (pattern->candidate.charge != PK_LONE_PEAK);
        count += pattern->alive && is_visible(model->spectrum, &pattern->candidate);
    }
    /* In the quietest stretches a few stray ions would otherwise outrank real signals. */
    double floor = charged ? pk_quantile(noise, charged, 0.5) : 0;
    for (size_t i = 0; i < count; i++)
        PK_TRY(pk_ion_list_add(ions, score(model, kept[i], loss, floor), error));
    discount_spikes(ions);
    discount_thickets(ions);
    return PK_OK;
}
