#include "deisotope/charge_series.h"

#include "chem/mass.h"
#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>

/* The log odds against chance that a series needs. A strong singly charged ion with weak higher charges is
 * what MALDI usually gives; a ladder without one is electrospray, which gives many rungs. */
static const double EVIDENCE_FROM_ONE = 2, EVIDENCE_FOR_LADDER = 10;
enum { FEWEST_RUNGS = 4 };
/* Lighter molecules carry one charge in MALDI, and are resolved in electrospray. */
static const double LEAST_MASS = 4000;
/* In widths: how far a member may be from its place. */
static const double TOLERANCE = 0.6;
/* Neighbouring charge states differ less than this in intensity. */
static const double STEEPEST_FALL = 30;

typedef struct candidate {
    double mz; /* average */
    pk_ion *ion;
    size_t rank; /* by intensity, from 1 */
    bool assigned;
} candidate;

typedef struct search {
    const pk_weighted_spectrum *spectrum;
    candidate *by_mz;
    double *mz;
    size_t count;
} search;

typedef struct series {
    double evidence;
    int lowest, highest;
    candidate *member[PK_MAX_CHARGE + 1]; /* by charge */
} series;

static int compare_mz(const void *left, const void *right)
{
    const candidate *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz) : (a->ion > b->ion) - (a->ion < b->ion);
}

static int compare_intensity(const void *left, const void *right)
{
    const candidate *a = *(candidate *const *)left, *b = *(candidate *const *)right;
    double x = a->ion->intensity, y = b->ion->intensity;
    return x != y ? (x < y) - (x > y) : (a > b) - (a < b);
}

static bool is_unresolved(const pk_weighted_spectrum *spectrum, double mz, int charge)
{
    return pk_trend_fwhm(&spectrum->trend, mz) * PK_LEAST_ISOTOPE_SPACING * charge > 1;
}

/* A lone peak has the instrument's width, which the molecule's isotopes must fit into. */
static bool is_wide_enough(const pk_weighted_spectrum *spectrum, const candidate *peak, int charge)
{
    /* The width at half height of averagine's envelope, in Da, over the root of its mass. */
    static const double ENVELOPE_WIDTH = 0.06;
    return !peak->ion->resolved ||
           ENVELOPE_WIDTH * sqrt(peak->mz / charge) < 1.3 * pk_trend_fwhm(&spectrum->trend, peak->mz);
}

/* Follows the series from `charge` in one direction, and returns the last charge found. */
static int extend(const search *state, double mass, int charge, int direction, series *found)
{
    const pk_weighted_spectrum *spectrum = state->spectrum;
    double range = log(state->mz[state->count - 1] / state->mz[0]) + 0.1;
    for (int next = charge + direction; next >= spectrum->min_charge && next <= spectrum->max_series_charge;
         next += direction) {
        double mz = pk_ion_mz(mass, next, spectrum->polarity),
               tolerance = pk_trend_fwhm(&spectrum->trend, mz) * TOLERANCE;
        candidate *best = NULL;
        for (size_t i = pk_lower_bound(state->mz, state->count, mz - tolerance);
             i < state->count && state->mz[i] <= mz + tolerance; i++)
            if (!state->by_mz[i].assigned && is_wide_enough(spectrum, &state->by_mz[i], next) &&
                (!best || state->by_mz[i].rank < best->rank))
                best = &state->by_mz[i];
        if (!best || best == found->member[charge] || !is_unresolved(spectrum, mz, next) ||
            best->ion->intensity * STEEPEST_FALL < found->member[charge]->ion->intensity)
            break;
        /* The chance that one of the peaks this strong lies here anyway. */
        found->evidence -= log(pk_min((double)best->rank * 2 * tolerance / mz / range, 1));
        found->member[next] = best;
        charge = next;
    }
    return charge;
}

static void assign(const pk_weighted_spectrum *spectrum, candidate *peak, int charge)
{
    pk_ion *ion = peak->ion;
    pk_envelope envelope;
    ion->average_mass = ion->mass = pk_neutral_mass(peak->mz, charge, spectrum->polarity);
    for (int step = 0; step < 2; step++) {
        pk_averagine_envelope(spectrum->averagine, ion->mass, &envelope);
        ion->mass =
            ion->average_mass - envelope.average_offset * pk_max(ion->mass / PK_AVERAGINE_MAX_MASS, 1);
    }
    ion->mz = pk_ion_mz(ion->mass, charge, spectrum->polarity);
    ion->charge = charge;
    ion->resolved = false;
    peak->assigned = true;
}

static void assign_best_series(const search *state, candidate *strongest)
{
    const pk_weighted_spectrum *spectrum = state->spectrum;
    series best = {0}, tried;
    double fwhm = pk_trend_fwhm(&spectrum->trend, strongest->mz);
    int lowest =
        (int)pk_clamp(ceil(1 / (fwhm * PK_LEAST_ISOTOPE_SPACING)), spectrum->min_charge, PK_MAX_CHARGE + 1);
    for (int charge = lowest; charge <= spectrum->max_series_charge; charge++) {
        double mass = pk_neutral_mass(strongest->mz, charge, spectrum->polarity);
        if (mass < LEAST_MASS || !is_wide_enough(spectrum, strongest, charge))
            continue;
        tried.evidence = charge == 1 ? -EVIDENCE_FROM_ONE
                                     : -EVIDENCE_FOR_LADDER - log((double)charge * (double)strongest->rank);
        tried.member[charge] = strongest;
        tried.lowest = extend(state, mass, charge, -1, &tried);
        tried.highest = extend(state, mass, charge, 1, &tried);
        int least_members = charge == 1 ? 2 : FEWEST_RUNGS;
        if (tried.highest - tried.lowest + 1 >= least_members && tried.evidence > best.evidence)
            best = tried;
    }
    for (int charge = best.lowest; charge && charge <= best.highest; charge++)
        assign(spectrum, best.member[charge], charge);
}

pk_status pk_assign_series_charges(const pk_weighted_spectrum *spectrum, bool trust_width, pk_ion_list *ions,
                                   pk_error *error)
{
    search state = {spectrum, PK_TAKE(spectrum->arena, candidate, ions->count),
                    PK_TAKE(spectrum->arena, double, ions->count), 0};
    candidate **by_intensity = PK_TAKE(spectrum->arena, candidate *, ions->count);
    if (!state.by_mz || !state.mz || !by_intensity)
        return PK_FAIL_MEMORY(error);
    for (pk_ion *ion = ions->items; ions->count && ion < ions->items + ions->count; ion++) {
        double mz = ion->charge ? pk_ion_mz(ion->average_mass, ion->charge, spectrum->polarity) : ion->mz;
        if (!ion->resolved || (!ion->charge && is_unresolved(spectrum, mz, spectrum->max_charge)))
            state.by_mz[state.count++] = (candidate){.mz = mz, .ion = ion};
    }
    qsort(state.by_mz, state.count, sizeof *state.by_mz, compare_mz);
    for (size_t i = 0; i < state.count; i++) {
        state.mz[i] = state.by_mz[i].mz;
        by_intensity[i] = &state.by_mz[i];
    }
    qsort(by_intensity, state.count, sizeof(candidate *), compare_intensity);
    for (size_t i = 0; i < state.count; i++)
        by_intensity[i]->rank = i + 1;
    for (size_t i = 0; i < state.count; i++)
        if (!by_intensity[i]->assigned)
            assign_best_series(&state, by_intensity[i]);
    for (candidate *peak = state.by_mz; peak < state.by_mz + state.count; peak++) {
        pk_ion *ion = peak->ion;
        if (peak->assigned || ion->resolved ||
            (ion->charge && (trust_width || ion->charge <= PK_CHARGE_BY_OUTLINE)))
            continue;
        if (ion->charge) {
            double mass = pk_neutral_mass(peak->mz, 1, spectrum->polarity);
            *ion = (pk_ion){peak->mz, mass, mass, ion->intensity, ion->snr, ion->fit, .charge = 0};
        } else if (spectrum->min_charge <= spectrum->max_series_charge) {
            assign(spectrum, peak, spectrum->min_charge);
        }
    }
    return PK_OK;
}
