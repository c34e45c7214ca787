#include "simulate/sample.h"

#include "chem/peptides/peptidoform.h"
#include "core/dictionary.h"
#include "core/memory.h"
#include "simulate/molecules.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A deamidated form is at most this many times taller or lower than its parent. */
static const double DEAMIDATED_RATIO = 2.5;
/* Each missed cleavage or oxidation makes a peptide this many times less likely to be seen. */
static const double MINOR_FORM_ODDS = 8;
/* After this many failures per ion, the m/z range is taken to hold no more. */
enum { MOST_TRIES = 200 };

typedef struct candidate {
    pk_peptidoform form;
    int charge;
    double order; /* the lowest are seen */
} candidate;

typedef struct sampler {
    const pk_simulation *simulation;
    const pk_detector *detector;
    pk_random *random;
    pk_truth *truth;
    pk_mod_rules rules;
    candidate *candidates;
    size_t candidate_count, candidate_capacity;
    pk_dictionary drawn; /* the names of the ions */
    pk_buffer name;
    pk_error *error;
} sampler;

static double mz_of(const sampler *job, double mass, int charge)
{
    const pk_simulation *simulation = job->simulation;
    return pk_mz_with_carriers(mass, charge,
                               pk_carrier_mass(simulation->chemistry.adduct, simulation->polarity));
}

/* Completes an ion of which formula, charge, height and sequence are set, and adds it if its pattern lies
 * within the m/z range. */
static pk_status add_ion(sampler *job, pk_true_ion ion)
{
    pk_truth *truth = job->truth;
    pk_polarity polarity = job->simulation->polarity;
    pk_pattern pattern;
    if (pk_pattern_of_ion(&job->simulation->chemistry, &ion.formula, ion.charge, polarity,
                          PK_SIMULATED_CUTOFF, &pattern, NULL) != PK_OK)
        return PK_FAIL(job->error, PK_ERROR_ARGUMENT,
                       "an ion of %ld Da has too many isotope peaks; lower `mz` or `charge`",
                       lround(pk_formula_mass(&ion.formula)));
    if (!PK_RESERVE(truth->ions, truth->ion_capacity, truth->ion_count + 1) ||
        !PK_RESERVE(truth->peaks, truth->peak_capacity, truth->peak_count + (size_t)pattern.count))
        return PK_FAIL_MEMORY(job->error);
    ion.mass = pk_formula_mass(&ion.formula);
    ion.mz = mz_of(job, ion.mass, ion.charge);
    ion.average_mz = mz_of(job, pk_formula_average_mass(&ion.formula), ion.charge);
    ion.first_peak = truth->peak_count;
    ion.peak_count = (size_t)pattern.count;
    pk_true_peak *peaks = truth->peaks + ion.first_peak;
    for (int k = 0; k < pattern.count; k++)
        peaks[k] = (pk_true_peak){pattern.mass[k], pattern.abundance[k]};

    const pk_instrument *instrument = &job->simulation->instrument;
    double margin = 2 * pk_instrument_width(instrument, ion.mz);
    if (pk_min(ion.mz, pattern.mass[0]) - margin < instrument->mz.low ||
        pattern.mass[pattern.count - 1] + margin > instrument->mz.high)
        return PK_OK;
    double scale =
        ion.height / pk_detector_signal(job->detector, peaks, ion.peak_count, pattern.mass[pattern.tallest]);
    ion.intensity = 0;
    for (int k = 0; k < pattern.count; k++) {
        peaks[k].height *= scale;
        ion.intensity += peaks[k].height;
    }
    truth->peak_count += ion.peak_count;
    truth->ions[truth->ion_count++] = ion;
    return PK_OK;
}

/* Adds the ion, and by chance its deamidated form. `form` is NULL for a random peptide. */
static pk_status add_molecule(sampler *job, pk_true_ion ion, const pk_peptidoform *form)
{
    const pk_simulation *simulation = job->simulation;
    pk_truth *truth = job->truth;
    size_t before = truth->ion_count;
    ion.height = pk_random_log_uniform(job->random, simulation->height.low, simulation->height.high);
    if (form) {
        ion.sequence = truth->sequences.size;
        pk_peptidoform_format(form, &job->rules, &truth->sequences);
        pk_buffer_char(&truth->sequences, '\0');
    }
    PK_TRY(add_ion(job, ion));
    bool paired = pk_random_uniform(job->random, 0, 1 - simulation->deamidated) < simulation->deamidated;
    if (!paired || truth->ion_count == before || truth->ion_count >= (size_t)simulation->ions)
        return PK_OK;

    const pk_mod_rule *deamidation = &job->rules.rules[job->rules.count - 1];
    if (form) {
        pk_peptidoform changed = *form;
        size_t site = strcspn(form->peptide.residues, "NQ") + 1;
        if (site > (size_t)form->peptide.length)
            return PK_OK;
        changed.rule_at[site] = (uint8_t)job->rules.count;
        ion.sequence = truth->sequences.size;
        pk_peptidoform_format(&changed, &job->rules, &truth->sequences);
        pk_buffer_char(&truth->sequences, '\0');
    }
    pk_formula_add(&ion.formula, &deamidation->modification.formula, 1);
    ion.height =
        pk_max(ion.height * pk_random_log_uniform(job->random, 1 / DEAMIDATED_RATIO, DEAMIDATED_RATIO),
               simulation->height.low);
    return add_ion(job, ion);
}

static pk_status add_candidates(void *context, const pk_peptidoform *form)
{
    sampler *job = context;
    const pk_simulation *simulation = job->simulation;
    double rarity = pow(MINOR_FORM_ODDS, form->peptide.missed_cleavages + form->variable_mods);
    for (int charge = (int)simulation->charge.low; charge <= simulation->charge.high; charge++) {
        if (!pk_range_contains(simulation->instrument.mz, mz_of(job, form->mass, charge)))
            continue;
        if (!PK_RESERVE(job->candidates, job->candidate_capacity, job->candidate_count + 1))
            return PK_FAIL_MEMORY(job->error);
        job->candidates[job->candidate_count++] =
            (candidate){*form, charge, rarity * pk_random_uniform(job->random, 0, 1)};
    }
    return PK_OK;
}

static pk_status add_peptide(void *context, const pk_peptide *peptide)
{
    pk_mod_rules without_deamidation = ((sampler *)context)->rules;
    without_deamidation.count--;
    return pk_each_peptidoform(peptide, &without_deamidation, 1, false, add_candidates, context);
}

static int by_order(const void *a, const void *b)
{
    double left = ((const candidate *)a)->order, right = ((const candidate *)b)->order;
    return (left > right) - (left < right);
}

/* Ions of one formula and charge would be one signal, and get one name. */
static pk_status name_ion(sampler *job, const pk_true_ion *ion)
{
    pk_buffer_clear(&job->name);
    pk_formula_format(&ion->formula, &job->name);
    pk_buffer_printf(&job->name, "/%d", ion->charge);
    return pk_buffer_status(&job->name, job->error);
}

static pk_status note_as_drawn(sampler *job, size_t first)
{
    for (size_t i = first; i < job->truth->ion_count; i++) {
        PK_TRY(name_ion(job, &job->truth->ions[i]));
        if (pk_dictionary_add(&job->drawn, job->name.data) == PK_NO_ENTRY)
            return PK_FAIL_MEMORY(job->error);
    }
    return PK_OK;
}

/* Adds the molecule, unless it has been drawn before. */
static pk_status add_new_molecule(sampler *job, pk_true_ion ion, const pk_peptidoform *form)
{
    PK_TRY(name_ion(job, &ion));
    if (pk_dictionary_find(&job->drawn, job->name.data) != PK_NO_ENTRY)
        return PK_OK;
    size_t first = job->truth->ion_count;
    PK_TRY(add_molecule(job, ion, form));
    return note_as_drawn(job, first);
}

static pk_status draw_random_molecules(sampler *job)
{
    const pk_simulation *simulation = job->simulation;
    size_t wanted = (size_t)simulation->ions,
           charges = (size_t)(simulation->charge.high - simulation->charge.low) + 1;
    bool are_peptides = simulation->chemistry.molecules == PK_PEPTIDES;
    for (size_t tries = 0; job->truth->ion_count < wanted; tries++) {
        if (tries > MOST_TRIES * (job->truth->ion_count + 1))
            return PK_FAIL(
                job->error, PK_ERROR_ARGUMENT,
                are_peptides
                    ? "the m/z range is too narrow for the isotope pattern of a peptide; widen `mz`"
                    : "the m/z range holds too few molecules of this `model`; widen `mz`, or lower `ions`");
        int charge = (int)simulation->charge.low + (int)pk_random_below(job->random, charges);
        double mz =
            pk_random_log_uniform(job->random, simulation->instrument.mz.low, simulation->instrument.mz.high);
        mz -= mz_of(job, 0, 1) - pk_charge_mass(simulation->polarity);
        pk_true_ion ion = {.charge = charge,
                           .formula = pk_random_molecule(&simulation->chemistry, job->random, mz * charge)};
        /* The other classes have so few formulas that they would often repeat. */
        PK_TRY(are_peptides ? add_molecule(job, ion, NULL) : add_new_molecule(job, ion, NULL));
    }
    return PK_OK;
}

static pk_status draw_digest(sampler *job, const char *protein)
{
    pk_digestion digestion = {&PK_ENZYMES[PK_TRYPSIN], .missed_cleavages = 1, .min_length = 4,
                              .max_length = PK_MAX_PEPTIDE};
    PK_TRY(pk_digest(protein, strlen(protein), &digestion, add_peptide, job, NULL));
    if (job->candidate_count > 0)
        qsort(job->candidates, job->candidate_count, sizeof *job->candidates, by_order);
    for (size_t i = 0; i < job->candidate_count && job->truth->ion_count < (size_t)job->simulation->ions;
         i++) {
        pk_true_ion ion = {.charge = job->candidates[i].charge};
        pk_peptidoform_formula(&job->candidates[i].form, &job->rules, &ion.formula);
        PK_TRY(add_new_molecule(job, ion, &job->candidates[i].form));
    }
    return PK_OK;
}

static int by_mz(const void *a, const void *b)
{
    const pk_true_ion *left = a, *right = b;
    if (left->mz != right->mz)
        return left->mz < right->mz ? -1 : 1;
    return (left->first_peak > right->first_peak) - (left->first_peak < right->first_peak);
}

pk_status pk_draw_sample(const pk_simulation *simulation, const pk_detector *detector, const char *protein,
                         pk_random *random, pk_truth *truth, pk_error *error)
{
    sampler job = {
        .simulation = simulation, .detector = detector, .random = random, .truth = truth, .error = error};
    truth->ion_count = truth->peak_count = 0;
    pk_buffer_clear(&truth->sequences);
    pk_buffer_char(&truth->sequences, '\0');
    PK_TRY(pk_mod_rules_add(&job.rules, "Carbamidomethyl", true, error));
    PK_TRY(pk_mod_rules_add(&job.rules, "Oxidation, Deamidated", false, error));

    pk_status status = protein ? draw_digest(&job, protein) : draw_random_molecules(&job);
    free(job.candidates);
    pk_dictionary_free(&job.drawn);
    pk_buffer_free(&job.name);
    if (truth->ion_count > 0)
        qsort(truth->ions, truth->ion_count, sizeof *truth->ions, by_mz);
    return status == PK_OK ? pk_buffer_status(&truth->sequences, error) : status;
}
