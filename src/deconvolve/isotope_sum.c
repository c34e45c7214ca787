#include "deconvolve/isotope_sum.h"

#include "numeric/cholesky.h"

enum { MOST_SHIFT = 4, SHIFTS = 2 * MOST_SHIFT + 1, PLACES = PK_MAX_ENVELOPE + 2 * MOST_SHIFT };
/* As shares of an isotope's height: its scatter in one charge state, and what all charge states have alike,
 * such as a neighbour under it. */
static const double HEIGHT_SCATTER = 0.08, SHARED_SCATTER = 0.03;
/* As shares of the tallest: the other signal under all isotopes, and the lowest that are fitted. */
static const double LEVEL_SCATTER = 0.05, LOWEST_FITTED = 0.15;
/* In standard deviations of the composition: samples and instruments shift a pattern too. */
static const double COMPOSITION_SCATTER = 1.3;
/* This share of the molecules are an isotope off however well they fit, by an unlisted form under one flank
 * or by an unusual composition. */
static const double UNFORESEEN = 0.03;

/* Place 0 is MOST_SHIFT isotopes before the first of the seed's envelope. */
typedef struct summed_isotopes {
    int count;
    int first, end;      /* the places that are fitted: further out, other forms outweigh the molecule */
    double mass[PLACES]; /* by the seed */
    double height[PLACES], variance[PLACES];
    double off[PLACES], off_weight[PLACES]; /* the weighted sum of the peaks' distances from there, in Da */
} summed_isotopes;

static void add_state(const pk_peak_shares *shares, const pk_state_evidence *state, int charge,
                      summed_isotopes *sum)
{
    const pk_ion_search *search = shares->search;
    const pk_peak_list *list = shares->list;
    for (int k = 0; k < state->ion_count; k++)
        pk_explain_peaks(shares, state->ions[k], -1);
    for (int place = 0; place < sum->count; place++) {
        double mz = pk_mz_at(search, sum->mass[place], charge);
        pk_peak_share share = pk_peak_share_at(shares, mz, charge);
        double own = pk_max(share.height - share.explained, 0);
        /* An isotope that is not seen is anywhere below the limit. */
        double unseen = share.height ? 0 : share.limit / 3,
               others = 0.25 * pk_min(share.explained, share.height);
        sum->height[place] += (own + unseen) * list->scale;
        sum->variance[place] +=
            (pow(HEIGHT_SCATTER * own, 2) + 0.1 * share.limit * (share.limit + own) + others * others) *
            list->scale * list->scale;
        double weight = share.height ? own * own / share.height : 0;
        sum->off[place] += weight * (share.mz - mz) * charge;
        sum->off_weight[place] += weight;
    }
    for (int k = 0; k < state->ion_count; k++)
        pk_explain_peaks(shares, state->ions[k], 1);
}

/* Minus twice the log likelihood, with height, carbon, sulphur and a level of other signal fitted. Outliers
 * count as in Student's t.
 */
static double misfit_at(const summed_isotopes *sum, const pk_model_envelope *envelope, int start, double top)
{
    enum { TERMS = 4, ROUNDS = 3 };
    double fit[TERMS] = {1, 0, 0, 0}, misfit = 0;
    for (int round = 0; round <= ROUNDS; round++) {
        double prior = 1 / (COMPOSITION_SCATTER * COMPOSITION_SCATTER);
        const double precision[TERMS] = {1e-9, prior, prior, 1 / (LEVEL_SCATTER * LEVEL_SCATTER)};
        double matrix[TERMS * TERMS] = {0}, right[TERMS] = {0};
        misfit = 0;
        for (int i = 0; i < TERMS; i++) {
            matrix[i * TERMS + i] = precision[i];
            misfit += precision[i] * fit[i] * fit[i];
        }
        for (int place = sum->first; place < sum->end; place++) {
            int k = place - start;
            pk_model_isotope isotope =
                k >= 0 && k < envelope->count ? envelope->peak[k] : (pk_model_isotope){0};
            double column[TERMS] = {isotope.height, isotope.carbon, isotope.sulphur, 1},
                   height = sum->height[place] / top;
            double variance = sum->variance[place] / (top * top) + pow(SHARED_SCATTER * (height + 0.3), 2);
            double error = height - fit[0] * column[0] - fit[1] * column[1] - fit[2] * column[2] - fit[3];
            double excess = 1 + error * error / (4 * variance),
                   weight = (round ? 1.25 / excess : 1) / variance;
            misfit += 5 * log(excess);
            for (int i = 0; i < TERMS; i++) {
                right[i] += weight * column[i] * height;
                for (int j = 0; j < TERMS; j++)
                    matrix[i * TERMS + j] += weight * column[i] * column[j];
            }
        }
        if (round == ROUNDS || !pk_cholesky_factor(matrix, TERMS))
            break;
        pk_cholesky_solve(matrix, TERMS, right);
        for (int i = 0; i < TERMS; i++)
            fit[i] = right[i];
    }
    return misfit;
}

/* Returns the likeliest shift, in isotopes. */
static int weigh_shifts(const summed_isotopes *sum, const pk_model_envelope *envelope, pk_molecule *molecule)
{
    double top = 0, misfit[SHIFTS], total = 0;
    for (int place = 0; place < sum->count; place++)
        top = pk_max(top, sum->height[place]);
    int best = MOST_SHIFT;
    for (int start = 0; start < SHIFTS; start++)
        misfit[start] = misfit_at(sum, envelope, start, top);
    for (int start = 1; start + 1 < SHIFTS; start++)
        best = misfit[start] < misfit[best] ? start : best;
    /* A sum that fits badly holds something else too, and tells that much less. */
    double badness = pk_max(misfit[best] / (sum->end - sum->first), 1);
    for (int start = 0; start < SHIFTS; start++)
        total += exp(pk_min(misfit[best] - misfit[start], 50) / (2 * badness));
    for (int side = -1; side <= 1; side++) {
        double fitted = exp(pk_min(misfit[best] - misfit[best + side], 50) / (2 * badness)) / total;
        molecule->isotope_probability[side + 1] = (1 - UNFORESEEN) * fitted + (side ? UNFORESEEN / 2 : 0);
    }
    return best - MOST_SHIFT;
}

static pk_status keep_isotopes(const pk_ion_search *search, const pk_ion *seed, int count,
                               pk_isotope_sum *kept, pk_error *error)
{
    *kept = (pk_isotope_sum){count, PK_TAKE(search->arena, double, (size_t)count),
                             PK_TAKE(search->arena, double, (size_t)count),
                             pk_trend_fwhm(&search->trend, pk_max(seed->mz, 1)) * seed->charge};
    return kept->mass && kept->height ? PK_OK : PK_FAIL_MEMORY(error);
}

static pk_status decide_by_peaks(const pk_peak_shares *shares, const pk_ion *seed,
                                 const pk_state_evidence *states, pk_molecule *molecule, pk_error *error)
{
    const pk_ion_search *search = shares->search;
    const pk_model_envelope *envelope = pk_envelope_at(search->isotopes, seed->mass);
    summed_isotopes sum = {.count = envelope->count + 2 * MOST_SHIFT};
    double spacing = search->isotopes->traits.spacing;
    for (int place = 0; place < sum.count; place++) {
        int k = place - MOST_SHIFT, inner = (int)pk_clamp(k, 0, envelope->count - 1);
        sum.mass[place] = seed->mass + envelope->peak[inner].offset + (k - inner) * spacing;
        if (k == inner && envelope->peak[k].height > LOWEST_FITTED) {
            sum.first = sum.end ? sum.first : place - 1;
            sum.end = place + 2;
        }
    }
    for (int charge = 1; charge <= PK_MAX_CHARGE; charge++)
        if (states[charge].intensity > 0)
            add_state(shares, &states[charge], charge, &sum);
    int start = MOST_SHIFT + weigh_shifts(&sum, envelope, molecule);

    PK_TRY(keep_isotopes(search, seed, envelope->count, &molecule->isotopes, error));
    double moment = 0, weights = 0;
    for (int k = 0; k < envelope->count; k++) {
        double weight = sum.off_weight[start + k] * envelope->peak[k].height;
        double mono = sum.mass[start + k] - envelope->peak[k].offset;
        moment += weight * mono + sum.off[start + k] * envelope->peak[k].height;
        weights += weight;
    }
    molecule->mass = weights ? moment / weights : seed->mass + (start - MOST_SHIFT) * spacing;
    molecule->average_mass = molecule->mass + seed->average_mass - seed->mass;
    for (int k = 0; k < envelope->count; k++) {
        molecule->isotopes.mass[k] = molecule->mass + envelope->peak[k].offset;
        molecule->isotopes.height[k] = sum.height[start + k];
    }
    return PK_OK;
}

/* Where the start is seen, each ion has been judged with its neighbours, and the ions vote. */
static pk_status decide_by_ions(const pk_ion_search *search, const pk_ion *seed,
                                const pk_state_evidence *states, pk_molecule *molecule, pk_error *error)
{
    double spacing = search->isotopes->traits.spacing, likelihood[5] = {1, 1, 1, 1, 1}, intensity = 0;
    double moment = 0, weights = 0, total = 0;
    for (const pk_state_evidence *state = states + 1; state <= states + PK_MAX_CHARGE; state++) {
        intensity += state->intensity;
        if (!state->ion_count)
            continue;
        const pk_ion *ion = state->ions[0];
        double shift = rint((ion->mass - seed->mass) / spacing),
               doubt = pk_clamp(ion->isotope_error, 1e-6, 0.6);
        for (int i = 0; i < 5; i++)
            likelihood[i] *= shift == i - 2 ? 1 - doubt : pow(doubt / 2, fabs(shift - (i - 2)));
        /* One charge state that is far stronger than the others has errors of its own. */
        double weight = sqrt(state->intensity);
        moment += weight * (ion->mass - shift * spacing);
        weights += weight;
    }
    int best = 2;
    for (int i = 0; i < 5; i++) {
        total += likelihood[i];
        best = i % 4 && likelihood[i] > likelihood[best] ? i : best;
    }
    for (int side = -1; side <= 1; side++)
        molecule->isotope_probability[side + 1] = total ? likelihood[best + side] / total : 1.0 / 3;
    molecule->mass = moment / weights + (best - 2) * spacing;
    molecule->average_mass = molecule->mass + seed->average_mass - seed->mass;

    const pk_model_envelope *envelope = pk_envelope_of_ion(search->isotopes, seed, search->polarity);
    PK_TRY(keep_isotopes(search, seed, envelope->count, &molecule->isotopes, error));
    for (int k = 0; k < envelope->count; k++) {
        molecule->isotopes.mass[k] = molecule->mass + envelope->peak[k].offset;
        molecule->isotopes.height[k] = intensity * envelope->peak[k].height / envelope->height_sum;
    }
    return PK_OK;
}

pk_status pk_decide_mass(const pk_peak_shares *shares, const pk_ion *seed, const pk_state_evidence *states,
                         pk_molecule *molecule, pk_error *error)
{
    const pk_ion_search *search = shares->search;
    if (pk_shows_its_start(pk_envelope_at(search->isotopes, seed->mass)) ||
        !pk_has_isotope_peaks(shares, seed))
        return decide_by_ions(search, seed, states, molecule, error);
    return decide_by_peaks(shares, seed, states, molecule, error);
}
