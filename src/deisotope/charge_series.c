/* A series is judged as a pattern is: each further charge state multiplies its odds by the density of its m/z
 * and intensity under the series, over that of the other peaks around it. */
#include "deisotope/charge_series.h"

#include "chem/mass.h"
#include "numeric/order.h"

#include <math.h>

/* Lighter molecules carry one charge in MALDI, and are resolved in electrospray. */
static const double LEAST_MASS = 4000;
/* In widths: the standard deviation of a member's m/z, and how far away it is looked for. */
static const double MZ_SCATTER = 0.2, TOLERANCE = 1;
/* Only so many of the strongest peaks are tried as the top of an electrospray series. */
enum { MOST_TOPS = 32 };
/* The density of chance peaks is taken among so many neighbours to either side. */
enum { NEIGHBOURS = 8 };

typedef struct series_kind {
    double log_odds; /* that a strong peak starts one */
    double fall,
        scatter; /* of the intensity's logarithm from the top to the next charge: its mean and deviation */
    double steepening; /* the share of the last fall that is added to the next */
    int fewest_members;
} series_kind;

/* MALDI gives a strong singly charged ion with weaker higher charges; electrospray gives many alike. */
static const series_kind FROM_ONE = {-0.5, 1.5, 1.2, 0, 2}, LADDER = {-3, 0.4, 0.6, 0.8, 4};
/* A spectrum has one ion source, which its strongest series tells. The log odds that this is mistaken. */
static const double OTHER_SOURCE = -4;

typedef struct candidate {
    double mz; /* average */
    pk_ion *ion;
    double log_intensity;
    double chance_density; /* per m/z and logarithm of the intensity */
    bool assigned;
} candidate;

typedef struct series_search {
    const pk_ion_search *search;
    candidate *by_mz;
    double *mz;
    size_t count;
    const series_kind *source; /* NULL until a series is found */
} series_search;

typedef struct series {
    const series_kind *kind;
    double log_odds;
    int lowest, highest;
    candidate *member[PK_MAX_CHARGE + 1]; /* by charge */
} series;

static bool is_unresolved(const pk_ion_search *search, double mz, int charge)
{
    return pk_trend_fwhm(&search->trend, mz) * PK_LEAST_ISOTOPE_SPACING * charge > 1;
}

/* A lone peak has the instrument's width, which the molecule's isotopes must fit into. */
static bool is_wide_enough(const pk_ion_search *search, const candidate *peak, int charge)
{
    /* The width at half height of averagine's envelope, in Da, over the root of its mass. */
    static const double ENVELOPE_WIDTH = 0.06;
    return !peak->ion->resolved ||
           ENVELOPE_WIDTH * sqrt(peak->mz / charge) < 1.3 * pk_trend_fwhm(&search->trend, peak->mz);
}

/* The peak that is the likeliest next member, and the logarithm of its likelihood ratio. */
static candidate *find_member(const series_search *state, const series_kind *kind, double mass, int charge,
                              const candidate *last, double last_fall, double *log_ratio)
{
    const pk_ion_search *search = state->search;
    double mz = pk_ion_mz(mass, charge, search->polarity), width = pk_trend_fwhm(&search->trend, mz);
    candidate *best = NULL;
    *log_ratio = -INFINITY;
    if (width * PK_LEAST_ISOTOPE_SPACING * charge <= 1)
        return NULL;
    for (size_t i = pk_lower_bound(state->mz, state->count, mz - TOLERANCE * width);
         i < state->count && state->mz[i] <= mz + TOLERANCE * width; i++) {
        candidate *peak = &state->by_mz[i];
        if (peak->assigned || peak == last || !is_wide_enough(search, peak, charge))
            continue;
        double off = (peak->mz - mz) / (MZ_SCATTER * width),
               step =
                   (last->log_intensity - kind->fall - kind->steepening * last_fall - peak->log_intensity) /
                   kind->scatter;
        double ratio = -3 * log(1 + (off * off + step * step) / 4) -
                       log(2 * M_PI * MZ_SCATTER * width * kind->scatter * peak->chance_density);
        best = ratio > *log_ratio ? peak : best;
        *log_ratio = pk_max(*log_ratio, ratio);
    }
    return best;
}

/* Follows the series from `charge` in one direction, and returns the last charge that raises its odds. */
static int extend(const series_search *state, const series_kind *kind, double mass, int charge, int direction,
                  series *found)
{
    const pk_ion_search *search = state->search;
    double log_odds = found->log_odds, log_ratio, fall = 0;
    for (int next = charge + direction; next >= search->min_charge && next <= search->max_charge;
         next += direction) {
        found->member[next] =
            find_member(state, kind, mass, next, found->member[next - direction], fall, &log_ratio);
        if (!found->member[next])
            break;
        log_odds += log_ratio;
        fall = pk_max(found->member[next - direction]->log_intensity - found->member[next]->log_intensity, 0);
        charge = log_odds > found->log_odds ? next : charge;
        found->log_odds = pk_max(found->log_odds, log_odds);
    }
    return charge;
}

static void assign(const pk_ion_search *search, candidate *peak, int charge)
{
    pk_ion *ion = peak->ion;
    pk_envelope envelope;
    ion->average_mass = ion->mass = pk_neutral_mass(peak->mz, charge, search->polarity);
    for (int step = 0; step < 2; step++) {
        pk_averagine_envelope(search->isotopes->averagine, ion->mass, &envelope);
        ion->mass =
            ion->average_mass - envelope.average_offset * pk_max(ion->mass / PK_AVERAGINE_MAX_MASS, 1);
    }
    ion->mz = pk_ion_mz(ion->mass, charge, search->polarity);
    ion->charge = charge;
    ion->resolved = false;
    peak->assigned = true;
}

/* `rank` is that of the top's area, from 1. */
static void assign_best_series(series_search *state, candidate *top, size_t rank)
{
    const pk_ion_search *search = state->search;
    series best = {0}, tried;
    int highest = rank <= MOST_TOPS ? search->max_charge : (int)pk_min(search->max_charge, 1);
    for (int charge = search->min_charge; charge <= highest; charge++) {
        double mass = pk_neutral_mass(top->mz, charge, search->polarity);
        if (mass < LEAST_MASS || !is_unresolved(search, top->mz, charge) ||
            !is_wide_enough(search, top, charge))
            continue;
        const series_kind *kind = charge == 1 ? &FROM_ONE : &LADDER;
        /* A ladder has had a try at each charge, and at each stronger peak. */
        tried.log_odds = kind->log_odds - (charge == 1 ? 0 : log((double)(PK_MAX_CHARGE * rank * rank))) +
                         (state->source && state->source != kind ? OTHER_SOURCE : 0);
        tried.member[charge] = top;
        tried.lowest = extend(state, kind, mass, charge, -1, &tried);
        tried.highest = extend(state, kind, mass, charge, 1, &tried);
        tried.kind = kind;
        if (tried.highest - tried.lowest + 1 >= kind->fewest_members && tried.log_odds > best.log_odds)
            best = tried;
    }
    state->source = state->source ? state->source : best.kind;
    for (int charge = best.lowest; charge && charge <= best.highest; charge++) {
        pk_ion *ion = best.member[charge]->ion;
        /* The charge that an envelope was fitted with was only one of many. */
        ion->q_value = ion->charge ? pk_noise_probability(ion->snr) : ion->q_value;
        assign(search, best.member[charge], charge);
    }
}

static void estimate_chance_densities(const series_search *state)
{
    for (size_t i = 0; i < state->count; i++) {
        candidate *peak = &state->by_mz[i];
        size_t first = i > NEIGHBOURS ? i - NEIGHBOURS : 0,
               last = i + NEIGHBOURS < state->count ? i + NEIGHBOURS : state->count - 1;
        double alike = 0;
        for (size_t j = first; j <= last; j++)
            alike += fabs(state->by_mz[j].log_intensity - peak->log_intensity) < 1;
        peak->chance_density = alike / (2 * peak->mz * log(state->mz[last] / state->mz[first] + 1e-3));
    }
}

static double average_mz(const pk_ion_search *search, const pk_ion *ion)
{
    return ion->charge ? pk_ion_mz(ion->average_mass, ion->charge, search->polarity) : ion->mz;
}

static void settle_the_rest(const series_search *state)
{
    const pk_ion_search *search = state->search;
    for (candidate *peak = state->by_mz; peak < state->by_mz + state->count; peak++) {
        pk_ion *ion = peak->ion;
        if (peak->assigned || ion->resolved)
            continue;
        if (ion->charge > PK_CHARGE_BY_SKEW && !search->charges_are_given)
            ion->charge = 0;
        else if (!ion->charge && search->min_charge <= search->max_charge)
            assign(search, peak, search->min_charge);
    }
}

pk_status pk_assign_series_charges(const pk_ion_search *search, pk_ion_list *ions, pk_error *error)
{
    series_search state = {search, PK_TAKE(search->scratch, candidate, ions->count),
                           PK_TAKE(search->scratch, double, ions->count), 0, NULL};
    pk_ranked *order = PK_TAKE(search->scratch, pk_ranked, 2 * ions->count);
    if (!state.by_mz || !state.mz || !order)
        return PK_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < ions->count; i++)
        if ((!ions->items[i].resolved || !ions->items[i].charge) && ions->items[i].intensity > 0)
            order[state.count++] = (pk_ranked){(float)average_mz(search, &ions->items[i]), i};
    if (!state.count)
        return PK_OK;
    pk_sort_ranked(order, order + state.count, state.count);
    for (uint32_t i = 0; i < state.count; i++) {
        pk_ion *ion = &ions->items[order[i].index];
        state.mz[i] = order[i].key;
        state.by_mz[i] = (candidate){average_mz(search, ion), ion, log(ion->intensity), 0, false};
        order[i] = (pk_ranked){
            (float)-(state.by_mz[i].log_intensity + log(pk_trend_fwhm(&search->trend, state.mz[i]))), i};
    }
    pk_sort_ranked(order, order + state.count, state.count);
    estimate_chance_densities(&state);
    for (size_t i = 0, rank = 0; i < state.count; i++)
        if (!state.by_mz[order[i].index].assigned)
            assign_best_series(&state, &state.by_mz[order[i].index], ++rank);
    settle_the_rest(&state);
    return PK_OK;
}
