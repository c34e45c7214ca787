#include "deconvolve/resolved.h"

#include "deconvolve/isotope_sum.h"
#include "deisotope/peaks/probe.h"
#include "numeric/order.h"
#include "numeric/q_values.h"

/* In peak widths, but at most in Da: how far the masses of two charge states may differ. */
static const double TOLERANCE = 0.6, MOST_TOLERANCE = 0.35;
/* Two envelopes without a visible start are one if they are within so many of their standard deviations. */
static const double SAME_ENVELOPE = 1.5;
/* The probability that the next charge state shows: of a light molecule or a fragment, or after one that did
 * not. For proteins it is counted in the spectrum, from this start, and is so much lower if the ion is faint.
 */
static const double SHOWS_SOMETIMES = 0.15, FIRST_SHOWS = 0.6, IF_FAINT = 0.75, STRONG_SNR = 10;
enum { LEAST_PROTEIN_CHARGE = 5 };
/* What it adds to the log odds that an ion, which was found by itself, has the molecule's mass. */
static const double COINCIDENCE = 4;
/* However well an ion fits, it may be an artefact of stronger ones. Most of those have many charges, or
 * little of their peaks to themselves. */
static const double MOST_LOG_ODDS = 14, MOST_FOR_PROTEIN = 7, MOST_IF_SHARED = -1, LEAST_OWN_SHARE = 0.55;
static const double PROTEINS_SHOW = 2, LEAST_OF_STRETCH = 0.6;
/* Where peaks are wide, the spikes of single ions mimic a pattern this much more often than its odds say. And
 * isotopes that are closer than so many widths have no valleys between them, and may be any envelope's shape.
 */
static const double MIMICRY = 4, NO_VALLEYS = 1.6;
/* In Da. None is a whole number of isotopes, or a usual adduct. */
static const double DECOY_SHIFTS[] = {-11.4, 8.6};
enum { DECOYS = PK_COUNT(DECOY_SHIFTS) };

typedef struct joiner {
    const pk_ion_finder *finder;
    pk_local_fit *local; /* NULL where no peaks were searched */
    pk_peak_shares shares;

    size_t count;
    const pk_ion **by_mass;
    double *mass;
    bool *is_taken; /* in that order */

    double tried, shown; /* the charge states next to those of strong proteins */
} joiner;

/* The evidence for a molecule at each charge. */
typedef struct gathering {
    pk_state_evidence state[PK_MAX_CHARGE + 1];
    double log_odds;
} gathering;

static bool is_protein_like(const pk_ion_search *search, const pk_ion *ion)
{
    return ion->charge >= LEAST_PROTEIN_CHARGE && !search->is_tandem;
}

static double protein_shows(const joiner *self)
{
    return (self->shown + 2 * FIRST_SHOWS) / (self->tried + 2);
}

static double most_log_odds(const joiner *self, const pk_ion *ion)
{
    const pk_ion_search *search = &self->finder->search;
    double width = pk_trend_fwhm(&search->trend, pk_max(ion->mz, 1));
    bool may_be_maldi = ion->charge == 1 && !search->trend.is_fourier &&
                        self->finder->series.source != PK_SOURCE_ELECTROSPRAY;
    if (width * ion->charge * NO_VALLEYS > 1 && !may_be_maldi && !pk_has_isotope_peaks(&self->shares, ion))
        return MOST_IF_SHARED;
    if (ion->charge >= PK_CHARGE_BY_SKEW && pk_own_share(&self->shares, ion) < LEAST_OWN_SHARE)
        return MOST_IF_SHARED;
    /* Among the isotopes of proteins, some lie at the spacing of any lower charge. */
    if (self->shown >= PROTEINS_SHOW && pk_share_of_stretch(&self->shares, ion) < LEAST_OF_STRETCH)
        return MOST_IF_SHARED;
    return is_protein_like(search, ion) ? MOST_FOR_PROTEIN * (1 - IF_FAINT * protein_shows(self))
                                        : MOST_LOG_ODDS;
}

/* An error of an isotope is no error of the molecule's. */
static double log_odds_of(const joiner *self, const pk_ion *ion)
{
    const pk_ion_search *search = &self->finder->search;
    bool counts_start = pk_shows_its_start(pk_envelope_at(search->isotopes, ion->mass));
    double doubt = ion->q_value - (counts_start ? ion->isotope_error * (1 - ion->q_value) : 0);
    doubt = pk_clamp(pk_max(doubt, ion->q_value * (1 - ion->isotope_error) / 2), 1e-12, 1 - 1e-6);
    double log_odds = log((1 - doubt) / doubt) - (pk_has_isotope_peaks(&self->shares, ion) ? 0 : MIMICRY);
    return pk_min(log_odds, most_log_odds(self, ion));
}

static double tolerance_of(const pk_ion_search *search, const pk_ion *ion)
{
    return pk_min(TOLERANCE * pk_trend_fwhm(&search->trend, pk_max(ion->mz, 1)) * ion->charge,
                  MOST_TOLERANCE);
}

/* Takes the ions of this mass, or with `is_decoy` only counts them. */
static void gather_ions(joiner *self, const pk_ion *seed, double mass, bool is_decoy, gathering *found)
{
    static const double LEAST_ISOTOPE_ERROR = 0.02;
    const pk_ion_search *search = &self->finder->search;
    bool shows_start = pk_shows_its_start(pk_envelope_at(search->isotopes, mass));
    double spacing = search->isotopes->traits.spacing;
    double reach = shows_start ? 1 : floor(SAME_ENVELOPE * pk_envelope_scatter(search->isotopes, mass));
    for (size_t i = pk_lower_bound(self->mass, self->count, mass - reach - 0.5);
         i < self->count && self->mass[i] < mass + reach + 0.5; i++) {
        const pk_ion *ion = self->by_mass[i];
        double shift = rint((ion->mass - mass) / spacing), off = ion->mass - mass - shift * spacing;
        pk_state_evidence *state = &found->state[ion->charge];
        if (self->is_taken[i] || ion == seed ||
            fabs(off) > pk_max(tolerance_of(search, ion), tolerance_of(search, seed)))
            continue;
        /* A light molecule can have a neighbour one isotope away, as its deamidated form is. */
        if (shift && shows_start &&
            (state->ion_count || pk_max(ion->isotope_error, seed->isotope_error) < LEAST_ISOTOPE_ERROR))
            continue;
        if (!state->ion_count)
            found->log_odds += pk_max(log_odds_of(self, ion) + COINCIDENCE, 0);
        pk_add_ion_to_state(state, ion);
        self->is_taken[i] = !is_decoy;
    }
}

static pk_status probe_side(const joiner *self, const pk_ion *seed, double mass, int direction,
                            gathering *found, pk_error *error)
{
    static const double LEAST_RATIO = 10;
    const pk_ion_search *search = &self->finder->search;
    for (int charge = seed->charge + direction, gaps = 0; charge >= 1 && gaps < 2; charge += direction) {
        double mz = pk_mz_at(search, mass, charge);
        if (charge > pk_most_charges_at(search, mz) || (search->is_tandem && charge > search->max_charge))
            break;
        pk_state_evidence *state = &found->state[charge];
        if (state->ion_count) {
            gaps = 0;
            continue;
        }
        double width = pk_trend_fwhm(&search->trend, pk_max(mz, 1));
        if (!pk_range_contains(self->finder->peaks.list.measured, mz) || pk_hides_isotopes(width * charge) ||
            (self->finder->profile.points.count && width > search->widest_resolved))
            break;
        pk_probe probe;
        PK_TRY(pk_probe_ion(&self->finder->peaks, self->local, mass, charge, &probe, error));
        double shows = gaps || !is_protein_like(search, seed)
                           ? SHOWS_SOMETIMES
                           : protein_shows(self) * (seed->snr < STRONG_SNR ? IF_FAINT : 1);
        found->log_odds += pk_min(log(shows * probe.ratio + 1 - shows), MOST_LOG_ODDS);
        gaps = shows * probe.ratio > LEAST_RATIO ? 0 : gaps + 1;
        if (!gaps)
            *state = (pk_state_evidence){.intensity = probe.intensity, .snr = probe.snr};
    }
    return PK_OK;
}

static pk_status gather(joiner *self, const pk_ion *seed, double shift, gathering *found, pk_error *error)
{
    *found = (gathering){.log_odds = log_odds_of(self, seed)};
    pk_add_ion_to_state(&found->state[seed->charge], seed);
    gather_ions(self, seed, seed->mass + shift, shift != 0, found);
    for (int direction = -1; self->local && direction <= 1; direction += 2)
        PK_TRY(probe_side(self, seed, seed->mass + shift, direction, found, error));
    return PK_OK;
}

static void count_neighbours(joiner *self, const pk_ion *seed, const gathering *found)
{
    const pk_ion_search *search = &self->finder->search;
    if (!is_protein_like(search, seed) || seed->snr < STRONG_SNR || seed->charge == PK_MAX_CHARGE)
        return;
    for (int charge = seed->charge - 1; charge <= seed->charge + 1; charge += 2) {
        self->tried +=
            pk_range_contains(self->finder->peaks.list.measured, pk_mz_at(search, seed->mass, charge)) ||
            found->state[charge].intensity > 0;
        self->shown += found->state[charge].intensity > 0;
    }
}

/* A far weaker molecule is a twin of the stronger one, or every second to fourth of its isotopes. */
static bool is_leftover(const pk_ion_search *search, const pk_molecule *molecule,
                        const pk_molecule_list *stronger)
{
    static const double MOST_SHARE = 0.3;
    for (const pk_molecule *other = stronger->items; other < stronger->items + stronger->count; other++) {
        double multiple = rint(other->average_mass / molecule->average_mass);
        double off = fabs(other->average_mass - multiple * molecule->average_mass);
        if (multiple < 1 || multiple > 4 || off > 50 || molecule->intensity > MOST_SHARE * other->intensity ||
            pk_shows_its_start(pk_envelope_at(search->isotopes, other->mass)) ||
            off > (multiple + 0.5) * pk_envelope_scatter(search->isotopes, other->mass))
            continue;
        if (multiple == 1 || (multiple * molecule->states[0].charge >= other->states[0].charge - 2 &&
                              multiple * molecule->states[molecule->state_count - 1].charge <=
                                  other->states[other->state_count - 1].charge + 2))
            return true;
    }
    return false;
}

static pk_status describe(const joiner *self, const pk_ion *seed, const gathering *found,
                          pk_molecule *molecule, pk_error *error)
{
    const pk_ion_search *search = &self->finder->search;
    *molecule = (pk_molecule){.error_probability = 1 / (1 + exp(pk_min(found->log_odds, 50)))};
    for (int charge = 1; charge <= PK_MAX_CHARGE; charge++)
        molecule->state_count += found->state[charge].intensity > 0;
    if (!(molecule->states = PK_TAKE(search->arena, pk_charge_state, molecule->state_count)))
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_decide_mass(&self->shares, seed, found->state, molecule, error));
    const pk_model_envelope *envelope = pk_envelope_at(search->isotopes, molecule->mass);
    pk_charge_state *next = molecule->states;
    for (int charge = 1; charge <= PK_MAX_CHARGE; charge++) {
        const pk_state_evidence *state = &found->state[charge];
        if (!(state->intensity > 0))
            continue;
        double top = molecule->mass + envelope->peak[envelope->tallest].offset;
        *next++ = (pk_charge_state){charge, pk_mz_at(search, top, charge), state->intensity,
                                    state->intensity / envelope->height_sum};
        molecule->intensity += state->intensity;
        molecule->snr = pk_max(molecule->snr, state->snr);
        molecule->resolved |= !state->ion_count || state->ions[0]->resolved;
    }
    return PK_OK;
}

static pk_status list_by_mass(joiner *self, pk_ranked *order, pk_error *error)
{
    const pk_ion_list *ions = self->finder->ions;
    pk_arena *scratch = self->finder->search.scratch;
    self->by_mass = PK_TAKE(scratch, const pk_ion *, ions->count);
    self->mass = PK_TAKE(scratch, double, ions->count);
    self->is_taken = PK_TAKE_ZEROED(scratch, bool, ions->count);
    if (!self->by_mass || !self->mass || !self->is_taken)
        return PK_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < ions->count; i++) {
        const pk_ion *ion = &ions->items[i];
        if (ion->charge && ion->mass > 0 && ion->intensity > 0 && !pk_is_harmonic(&self->shares, ion))
            order[self->count++] = (pk_ranked){(float)ion->mass, i};
    }
    pk_sort_ranked(order, order + ions->count, self->count);
    for (size_t i = 0; i < self->count; i++) {
        self->by_mass[i] = &ions->items[order[i].index];
        self->mass[i] = order[i].key;
    }
    return PK_OK;
}

pk_status pk_join_charge_states(const pk_ion_finder *finder, pk_molecule_list *list, pk_error *error)
{
    pk_arena *scratch = finder->search.scratch;
    size_t room = finder->ions->count, decoy_count = 0;
    joiner self = {.finder = finder,
                   .local = finder->peaks.changes ? PK_TAKE(scratch, pk_local_fit, 1) : NULL};
    pk_ranked *order = PK_TAKE(scratch, pk_ranked, 2 * room);
    pk_decoy_hit *decoys = PK_TAKE(scratch, pk_decoy_hit, DECOYS * room);
    double *scores = PK_TAKE(scratch, double, room);
    gathering *found = PK_TAKE(scratch, gathering, 1);
    if (!order || !decoys || !scores || !found || (finder->peaks.changes && !self.local))
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_share_out_peaks(finder, &self.shares, error));
    PK_TRY(list_by_mass(&self, order, error));
    for (uint32_t i = 0; i < self.count; i++)
        order[i] = (pk_ranked){(float)-(self.by_mass[i]->intensity * (1 - self.by_mass[i]->q_value)), i};
    pk_sort_ranked(order, order + room, self.count);

    for (size_t i = 0; i < self.count; i++) {
        const pk_ion *seed = self.by_mass[order[i].index];
        if (self.is_taken[order[i].index])
            continue;
        self.is_taken[order[i].index] = true;
        PK_TRY(gather(&self, seed, 0, found, error));
        PK_TRY(describe(&self, seed, found, &list->items[list->count], error));
        if (is_leftover(&finder->search, &list->items[list->count], list))
            continue;
        count_neighbours(&self, seed, found);
        scores[list->count] = found->log_odds;
        /* A decoy stands for the seed in so far as that is false. */
        double weight = list->items[list->count++].error_probability / DECOYS;
        for (size_t k = 0; k < DECOYS && weight > 1e-5; k++) {
            PK_TRY(gather(&self, seed, DECOY_SHIFTS[k], found, error));
            decoys[decoy_count++] = (pk_decoy_hit){found->log_odds, weight};
        }
    }
    PK_TRY(pk_decoy_rates(scores, list->count, decoys, decoy_count, scratch, error));
    for (size_t i = 0; i < list->count; i++)
        list->items[i].decoy_rate = scores[i];
    return PK_OK;
}
