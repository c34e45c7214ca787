#include "simulate/intact/intact.h"

#include "chem/isotopes/pattern.h"
#include "chem/mass.h"
#include "core/memory.h"
#include "simulate/intact/solvent.h"
#include "simulate/sample.h"
#include "simulate/sequences.h"

#include <stdlib.h>

/* Shares of a molecule's strongest charge: what is drawn, and what the truth lists. */
static const double FAINTEST_CHARGE = 1e-3, LISTED_CHARGE = 0.01;
/* The standard deviation of the logarithm of one form's abundance at one charge. */
static const double FORM_ROUGHNESS = 0.04;
/* Ions of low charge collide more gently, and keep more solvent by this power. */
static const double SOLVENT_POWER = -3;
/* In Da, for each nucleon of water and ammonia. */
static const double SOLVENT_SPACING = 1.001;

static pk_range usual_mz(const pk_intact_simulation *simulation)
{
    double heaviest = simulation->mass.high;
    if (simulation->ionisation == PK_DESORBED)
        return (pk_range){pk_min(2000, simulation->mass.low / 2), 1.2 * heaviest};
    if (simulation->ionisation == PK_NATIVE)
        return (pk_range){pk_min(1000, simulation->mass.low / 4),
                          2.5 * heaviest / pk_rayleigh_charge(heaviest)};
    return simulation->analyte == PK_ANTIBODY ? (pk_range){1500, 5000} : (pk_range){500, 3000};
}

pk_intact_simulation pk_typical_intact_simulation(pk_instrument_kind kind, pk_analyte analyte, bool native,
                                                  pk_range mass)
{
    static const pk_range MASSES[] = {[PK_PLAIN_PROTEIN] = {10000, 150000},
                                      [PK_ANTIBODY] = {146500, 149500},
                                      [PK_NANODISC] = {120000, 150000}};
    pk_intact_simulation simulation = {pk_typical_simulation(kind), analyte, PK_DENATURED, .proteins = 1,
                                       .mass = pk_range_overridden(MASSES[analyte], mass)};
    pk_instrument *instrument = &simulation.common.instrument;
    if (kind == PK_MALDI || kind == PK_SELDI) {
        simulation.ionisation = PK_DESORBED;
    } else if (native || analyte == PK_NANODISC) {
        simulation.ionisation = PK_NATIVE;
        /* An ion that still sheds solvent does not last through a Fourier transform's transient. */
        simulation.solvent = instrument->fourier ? 5e-5 : 3e-4;
    }
    instrument->mz = usual_mz(&simulation);
    simulation.common.height =
        (pk_range){4 * simulation.common.height.low, 120 * simulation.common.height.low};
    return simulation;
}

void pk_intact_truth_free(pk_intact_truth *truth)
{
    free(truth->molecules);
    free(truth->peaks);
    *truth = (pk_intact_truth){0};
}

typedef struct mixer {
    const pk_intact_simulation *simulation;
    pk_detector *detector;
    pk_random random;
    pk_intact_truth *truth;
    pk_error *error;

    pk_protein_forms forms;
    pk_pattern pattern;
    double solvent[PK_SOLVENT_STEPS];
} mixer;

static pk_true_peak *add_peaks(mixer *self, size_t count)
{
    pk_intact_truth *truth = self->truth;
    if (!PK_RESERVE(truth->peaks, truth->peak_capacity, truth->peak_count + count))
        return NULL;
    truth->peak_count += count;
    return truth->peaks + truth->peak_count - count;
}

/* Where the line through the tops of the peaks falls to half of the tallest, on one side of that. */
static double half_height_mz(const pk_true_peak *peaks, int count, int top, int direction)
{
    const pk_true_peak *at = peaks + top, *last = direction > 0 ? peaks + count - 1 : peaks;
    double half = at->height / 2;
    while (at != last && at[direction].height > half)
        at += direction;
    if (at == last)
        return at->mz;
    return at->mz + (at[direction].mz - at->mz) * (at->height - half) / (at->height - at[direction].height);
}

typedef struct apex {
    double height, width; /* the second in Da */
} apex;

/* Adds the current pattern at this charge, with so many Da of solvent on average, and peaks that sum to
 * `intensity`. */
static pk_status add_ion(mixer *self, int charge, double solvent, double intensity, apex *made)
{
    const pk_pattern *pattern = &self->pattern;
    int steps = pk_solvent_shares(solvent, self->solvent), count = pattern->count + steps - 1, top = 0;
    pk_true_peak *peaks = add_peaks(self, (size_t)count);
    if (!peaks)
        return PK_FAIL_MEMORY(self->error);
    for (int k = 0; k < count; k++) {
        double share = 0, moment = 0;
        for (int i = k < steps ? 0 : k - steps + 1; i <= k && i < pattern->count; i++) {
            double part = pattern->abundance[i] * self->solvent[k - i];
            share += part;
            moment += part * (pattern->mass[i] + SOLVENT_SPACING * (k - i));
        }
        double mass = share > 0 ? moment / share : pattern->mass[0];
        peaks[k] =
            (pk_true_peak){pk_ion_mz(mass, charge, self->simulation->common.polarity), intensity * share};
        top = peaks[k].height > peaks[top].height ? k : top;
    }
    made->height = pk_detector_signal(self->detector, peaks, (size_t)count, peaks[top].mz);
    made->width = charge * hypot(half_height_mz(peaks, count, top, 1) - half_height_mz(peaks, count, top, -1),
                                 pk_instrument_width(&self->simulation->common.instrument, peaks[top].mz));
    return PK_OK;
}

/* `solvent` is the share of the mass at the commonest charge. */
static pk_status add_molecule(mixer *self, pk_true_molecule molecule, const pk_charging *protein,
                              double solvent)
{
    const pk_simulation *common = &self->simulation->common;
    PK_TRY(pk_pattern_of(&molecule.form.formula, PK_SIMULATED_CUTOFF, &self->pattern, self->error));
    molecule.mass = pk_formula_mass(&molecule.form.formula);
    molecule.average_mass = pk_formula_average_mass(&molecule.form.formula);
    molecule.charges = (pk_range){INFINITY, -INFINITY};
    pk_charging charging = pk_charging_of_form(*protein, molecule.mass, molecule.form.cations, &self->random);
    for (int charge = 1; charge <= pk_highest_charge(&charging); charge++) {
        double abundance =
            pk_charge_abundance(&charging, charge) * exp(FORM_ROUGHNESS * pk_random_normal(&self->random));
        if (abundance < FAINTEST_CHARGE ||
            !pk_range_contains(common->instrument.mz,
                               pk_ion_mz(molecule.average_mass, charge, common->polarity)))
            continue;
        double kept =
            pk_min(solvent * molecule.mass * pow(charge / charging.top, SOLVENT_POWER), PK_MOST_SOLVENT);
        apex made;
        PK_TRY(add_ion(self, charge, kept, molecule.form.share * abundance, &made));
        molecule.intensity += molecule.form.share * abundance;
        if (abundance < LISTED_CHARGE)
            continue;
        molecule.charges = (pk_range){pk_min(molecule.charges.low, charge), charge};
        if (made.height > molecule.height) {
            molecule.height = made.height;
            molecule.width = made.width;
            molecule.charge = charge;
            molecule.solvent = kept;
        }
    }
    if (!molecule.charge)
        return PK_OK;
    if (!PK_RESERVE(self->truth->molecules, self->truth->capacity, self->truth->count + 1))
        return PK_FAIL_MEMORY(self->error);
    self->truth->molecules[self->truth->count++] = molecule;
    return PK_OK;
}

static pk_status add_protein(mixer *self, int number)
{
    const pk_intact_simulation *simulation = self->simulation;
    pk_intact_truth *truth = self->truth;
    pk_random *random = &self->random;
    double mass = pk_random_log_uniform(random, simulation->mass.low, simulation->mass.high);
    double height =
        pk_random_log_uniform(random, simulation->common.height.low, simulation->common.height.high);
    double solvent = simulation->solvent * pk_random_log_uniform(random, 0.5, 2);
    pk_draw_protein(simulation->analyte, mass, random, &self->forms);
    pk_charging charging =
        pk_draw_charging(simulation->ionisation, mass, simulation->analyte == PK_ANTIBODY, random);
    if (simulation->analyte == PK_PLAIN_PROTEIN && !simulation->pure)
        pk_add_minor_forms(simulation->ionisation, random, &self->forms);

    size_t first = truth->count, first_peak = truth->peak_count;
    for (int i = 0; i < self->forms.count; i++)
        PK_TRY(add_molecule(self, (pk_true_molecule){self->forms.items[i], .protein = number}, &charging,
                            solvent));
    double scale = truth->count > first ? height / truth->molecules[first].height : 0;
    for (size_t i = first; i < truth->count; i++) {
        truth->molecules[i].height *= scale;
        truth->molecules[i].intensity *= scale;
    }
    for (size_t i = first_peak; i < truth->peak_count; i++)
        truth->peaks[i].height *= scale;
    return PK_OK;
}

/* Fragments, clusters and minor forms beyond counting lie under the proteins' ions, and make a lumpy hump. */
static pk_status add_hump(mixer *self, pk_random *noise)
{
    /* Its height against the mean protein's; its least width, in the logarithm of m/z; peaks in each width.
     */
    static const double SHARE = 0.015, LEAST_SCATTER = 0.1, DENSITY = 4;
    const pk_intact_truth *truth = self->truth;
    const pk_instrument *instrument = &self->simulation->common.instrument;
    double weight = 0, mean = 0, square = 0, level = 0;
    for (const pk_true_peak *peak = truth->peaks; peak < truth->peaks + truth->peak_count; peak++) {
        weight += peak->height;
        mean += peak->height * log(peak->mz);
        square += peak->height * pow(log(peak->mz), 2);
    }
    if (!(weight > 0))
        return PK_OK;
    mean /= weight;
    double variance = pk_max(square / weight - mean * mean, LEAST_SCATTER * LEAST_SCATTER);
    for (size_t i = 0; i < truth->count; i++)
        if (truth->molecules[i].form.share == 1)
            level += SHARE * truth->molecules[i].height / self->simulation->proteins;
    for (double mz = instrument->mz.low; mz < instrument->mz.high;) {
        pk_true_peak *peak = add_peaks(self, 1);
        if (!peak)
            return PK_FAIL_MEMORY(self->error);
        *peak = (pk_true_peak){mz, level / DENSITY * exp(-pow(log(mz) - mean, 2) / (2 * variance))};
        mz -= pk_instrument_width(instrument, mz) / DENSITY * log(1 - pk_random_uniform(noise, 0, 1));
    }
    return PK_OK;
}

/* Singly charged contaminants, which grow rare towards high m/z. */
static pk_status add_strays(mixer *self, pk_random *noise)
{
    enum { STRAYS = 25 };
    static const double HEAVIEST = 4000;
    const pk_simulation *common = &self->simulation->common;
    for (int i = 0; i < STRAYS; i++) {
        double mz = common->instrument.mz.low * pow(1 - pk_random_uniform(noise, 0, 1), -0.5);
        double height = pk_random_log_uniform(noise, common->height.low / 4, 4 * common->height.low);
        if (mz > pk_min(HEAVIEST, common->instrument.mz.high))
            continue;
        pk_formula formula = pk_random_composition(noise, mz);
        PK_TRY(pk_pattern_of(&formula, PK_SIMULATED_CUTOFF, &self->pattern, self->error));
        PK_TRY(add_ion(self, 1, 0, height, &(apex){0}));
    }
    return PK_OK;
}

static int by_mass(const void *a, const void *b)
{
    const pk_true_molecule *left = a, *right = b;
    return left->mass != right->mass ? (left->mass > right->mass) - (left->mass < right->mass)
                                     : left->protein - right->protein;
}

static pk_status mix_and_record(mixer *self, pk_random noise, pk_spectrum *spectrum)
{
    pk_intact_truth *truth = self->truth;
    const pk_instrument *instrument = &self->simulation->common.instrument;
    PK_TRY(pk_detector_new(instrument, &self->detector, self->error));
    truth->count = truth->peak_count = 0;
    for (int i = 0; i < self->simulation->proteins; i++)
        PK_TRY(add_protein(self, i));
    if (truth->count)
        qsort(truth->molecules, truth->count, sizeof *truth->molecules, by_mass);
    if (instrument->noise > 0 && truth->count)
        PK_TRY(add_hump(self, &noise));
    if (instrument->noise > 0)
        PK_TRY(add_strays(self, &noise));
    return pk_detector_record(self->detector, truth->peaks, truth->peak_count, &noise, spectrum, self->error);
}

pk_status pk_simulate_intact(const pk_intact_simulation *simulation, size_t index, pk_spectrum *spectrum,
                             pk_intact_truth *truth, pk_error *error)
{
    uint64_t seed = simulation->common.seed;
    mixer *self = malloc(sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    *self = (mixer){simulation, NULL, pk_simulation_stream(seed, index, false), truth, .error = error};
    pk_start_simulated_spectrum(&simulation->common, index, spectrum);
    pk_status status = mix_and_record(self, pk_simulation_stream(seed, index, true), spectrum);
    pk_detector_free(self->detector);
    free(self);
    return status == PK_OK ? pk_buffer_status(&spectrum->id, error) : status;
}
