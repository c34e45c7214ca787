#include "simulate/experiment/mixture.h"

#include "chem/mass.h"
#include "core/dictionary.h"
#include "simulate/sequences.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Standard deviations of logarithms: the amounts of proteins, and the response of their peptides. */
static const double PROTEIN_SPREAD = 1.3, RESPONSE_SPREAD = 1.2;
/* The median peptide, in units of the instrument's lowest ion. */
static const double MEDIAN_HEIGHT = 5;
/* Shares: of the proteins that have the first ratio; of the tryptic peptides, and of the forms with a missed
 * cleavage or an oxidation, that ionise at all; and the response of those forms. */
static const double FIRST_RATIO_SHARE = 0.6, SEEN = 0.5, MINOR_FORM_SEEN = 0.1, MINOR_FORM_RESPONSE = 0.3;
/* Proteins that are in no database, for each one that is. */
static const double FOREIGN = 0.25;
/* The mass in Da at which charge 3 is as common as charge 2, and the least share of a charge that shows. */
static const double EVEN_CHARGES = 2200, LEAST_CHARGE_SHARE = 0.15;
enum { SHORTEST = 7, LONGEST = 30, FOREIGN_LENGTH = 400, MOST_PEPTIDES = 40 };

typedef struct digester {
    const pk_simulation *simulation;
    pk_mixture *mixture;
    pk_dictionary listed; /* the names of the mixture's ions, in their order */
    pk_buffer name;
    const char *protein;
    double amount[PK_SIMULATED_CONDITIONS];
    size_t peptides; /* of this protein, so far */
    pk_error *error;
} digester;

/* Retention is roughly additive in the residues: aromatic and large aliphatic ones hold a peptide, and basic
 * ones release it. */
static double place_of(const pk_peptidoform *form, pk_random *random)
{
    double sum = -1.5 * form->variable_mods + 0.7 * pk_random_normal(random);
    for (int i = 0; i < form->peptide.length; i++) {
        char residue = form->peptide.residues[i];
        sum += strchr("WFLI", residue)  ? 2.5
               : strchr("MVY", residue) ? 1.3
               : strchr("KRH", residue) ? -0.6
                                        : 0.15;
    }
    return 1 / (1 + exp((8 - sum) / 3.2));
}

/* A peptide that several proteins share is one ion, with the sum of their amounts. */
static pk_status add_ion(digester *job, pk_mixture_ion ion, double response)
{
    pk_mixture *mixture = job->mixture;
    pk_buffer_clear(&job->name);
    pk_buffer_printf(&job->name, "%s/%d", ion.peptide, ion.charge);
    size_t number = job->name.failed ? PK_NO_ENTRY : pk_dictionary_add(&job->listed, job->name.data);
    if (number == PK_NO_ENTRY || !PK_RESERVE(mixture->ions, mixture->capacity, number + 1))
        return PK_FAIL_MEMORY(job->error);
    if (number == mixture->count)
        mixture->ions[mixture->count++] = ion;
    for (int condition = 0; condition < PK_SIMULATED_CONDITIONS; condition++)
        mixture->ions[number].height[condition] += response * job->amount[condition];
    return PK_OK;
}

static pk_status add_form(void *context, const pk_peptidoform *form)
{
    digester *job = context;
    pk_buffer_clear(&job->name);
    pk_peptidoform_format(form, &job->mixture->rules, &job->name);
    PK_TRY(pk_buffer_status(&job->name, job->error));
    /* How a peptide behaves is its own, whichever protein it comes from. */
    pk_random own = {job->simulation->seed * UINT32_MAX + ~pk_hash_text(job->name.data)};
    bool is_minor = form->peptide.missed_cleavages || form->variable_mods;
    if (pk_random_uniform(&own, 0, 1) > (is_minor ? MINOR_FORM_SEEN : SEEN) ||
        job->peptides++ >= MOST_PEPTIDES)
        return PK_OK;
    pk_mixture_ion ion = {*form, pk_arena_keep(&job->mixture->strings, job->name.data), job->protein,
                          .place = place_of(form, &own)};
    if (!ion.peptide)
        return PK_FAIL_MEMORY(job->error);
    double response = (is_minor ? MINOR_FORM_RESPONSE : 1) * exp(RESPONSE_SPREAD * pk_random_normal(&own));
    double odds = pow(form->mass / EVEN_CHARGES, 4) * exp(pk_random_normal(&own));
    for (ion.charge = 2; ion.charge <= 3; ion.charge++) {
        double share = (ion.charge == 3 ? odds : 1) / (1 + odds);
        pk_range recorded = job->simulation->instrument.mz;
        if (share >= LEAST_CHARGE_SHARE && pk_range_contains((pk_range){recorded.low + 1, recorded.high - 3},
                                                             pk_ion_mz(form->mass, ion.charge, PK_POSITIVE)))
            PK_TRY(add_ion(job, ion, response * share));
    }
    return PK_OK;
}

static pk_status add_peptide(void *context, const pk_peptide *peptide)
{
    return pk_each_peptidoform(peptide, &((digester *)context)->mixture->rules, 1, false, add_form, context);
}

static pk_status add_protein(digester *job, const pk_mixture_recipe *recipe, const pk_protein *protein,
                             pk_random *random)
{
    const pk_digestion digestion = {&PK_ENZYMES[PK_TRYPSIN], 1, SHORTEST, LONGEST, .semi_specific = false};
    bool differs = recipe->ratio_count > 1 && pk_random_uniform(random, 0, 1) > FIRST_RATIO_SHARE;
    double ratio = recipe->ratios[differs ? 1 + pk_random_below(random, recipe->ratio_count - 1) : 0];
    job->amount[0] =
        MEDIAN_HEIGHT * job->simulation->height.low * exp(PROTEIN_SPREAD * pk_random_normal(random));
    job->amount[1] = ratio * job->amount[0];
    if (pk_random_uniform(random, 0, 1) < recipe->absent)
        job->amount[pk_random_below(random, PK_SIMULATED_CONDITIONS)] = 0;
    job->protein = protein->name;
    job->peptides = 0;
    return pk_digest(protein->sequence, protein->length, &digestion, add_peptide, job, NULL);
}

static pk_status add_proteins(digester *job, const pk_mixture_recipe *recipe)
{
    pk_random random = {job->simulation->seed};
    size_t targets = 0, seen = 0, taken = 0;
    for (size_t i = 0; i < recipe->protein_count; i++)
        targets += !recipe->proteins[i].decoy;
    for (size_t i = 0; i < recipe->protein_count; i++) {
        /* Selection sampling: each choice of proteins is equally likely. */
        if (recipe->proteins[i].decoy || pk_random_below(&random, targets - seen++) >= recipe->wanted - taken)
            continue;
        PK_TRY(add_protein(job, recipe, &recipe->proteins[i], &random));
        taken++;
    }
    if (!job->mixture->count)
        return PK_FAIL(job->error, PK_ERROR_DATA,
                       "the proteins give no tryptic peptide of %d to %d residues within `mz`", SHORTEST,
                       LONGEST);
    for (size_t i = 0; i < (size_t)(FOREIGN * (double)taken); i++) {
        char *sequence = PK_TAKE_ZEROED(&job->mixture->strings, char, FOREIGN_LENGTH + 1);
        if (!sequence)
            return PK_FAIL_MEMORY(job->error);
        for (int k = 0; k < FOREIGN_LENGTH; k++)
            sequence[k] = pk_random_residue(&random);
        PK_TRY(add_protein(job, recipe, &(pk_protein){"", "", sequence, FOREIGN_LENGTH, false}, &random));
    }
    return PK_OK;
}

pk_status pk_draw_mixture(const pk_simulation *simulation, const pk_mixture_recipe *recipe,
                          pk_mixture *mixture, pk_error *error)
{
    PK_TRY(pk_mod_rules_add(&mixture->rules, "Carbamidomethyl (C)", true, error));
    PK_TRY(pk_mod_rules_add(&mixture->rules, "Oxidation (M)", false, error));
    digester job = {simulation, mixture, .error = error};
    pk_status status = add_proteins(&job, recipe);
    pk_dictionary_free(&job.listed);
    pk_buffer_free(&job.name);
    return status;
}

void pk_mixture_free(pk_mixture *mixture)
{
    free(mixture->ions);
    pk_arena_free(&mixture->strings);
}
