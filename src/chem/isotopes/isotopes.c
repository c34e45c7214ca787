#include "peakline/isotopes.h"

#include "chem/chemistry.h"
#include "chem/isotopes/averagine.h"
#include "chem/isotopes/pattern.h"
#include "chem/peptides/proforma.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(PK_MAX_ISOTOPE_PEAKS >= PK_MAX_PATTERN, "callers' arrays must hold any pattern");

static const pk_isotope_options DEFAULTS = {.polarity = PK_POSITIVE, .cutoff = 1e-3};

void pk_isotope_options_init(pk_isotope_options *options)
{
    *options = DEFAULTS;
}

static pk_status check_options(const pk_isotope_options *options, pk_chemistry *chemistry, pk_error *error)
{
    if (options->charge < 0 || !(options->cutoff >= 0 && options->cutoff <= 1))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the charge must be 0 or more, and the cutoff from 0 to 1");
    return pk_chemistry_parse((pk_chemistry_choice){options->model, (int)options->adduct}, chemistry, error);
}

/* The atoms of an ion's adducts whose isotopes count. */
static pk_formula counted_adducts(const pk_isotope_options *options)
{
    return (pk_formula){
        {[PK_POTASSIUM] = pk_potassium_in(options->adduct, options->charge, options->polarity)}};
}

/* The pattern's masses, plus `shift`, are those of the neutral molecule. */
static pk_status list_peaks(const pk_pattern *pattern, double shift, const pk_isotope_options *options,
                            pk_isotope_peak *peaks, size_t *count, pk_error *error)
{
    double lightest = pattern->mass[0] + shift, carrier = pk_carrier_mass(options->adduct, options->polarity);
    if (lightest <= 0 || lightest + options->charge * carrier <= 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the molecule would lose more than its whole mass");
    *count = 0;
    for (int k = 0; k < pattern->count; k++) {
        double mass = pattern->mass[k] + shift, abundance = pattern->abundance[k];
        if (abundance > 0 && abundance >= options->cutoff * pattern->abundance[pattern->tallest])
            peaks[(*count)++] = (pk_isotope_peak){
                options->charge ? pk_mz_with_carriers(mass, options->charge, carrier) : mass, abundance,
                pattern->first + k, options->charge};
    }
    return PK_OK;
}

static pk_status list_peaks_of_atoms(pk_formula atoms, double shift, const pk_isotope_options *options,
                                     pk_isotope_peak *peaks, size_t *count, pk_error *error)
{
    pk_chemistry chemistry;
    pk_pattern pattern;
    PK_TRY(check_options(options, &chemistry, error));
    pk_formula adducts = counted_adducts(options);
    PK_TRY(pk_formula_add_checked(&atoms, &adducts, 1, error));
    PK_TRY(pk_pattern_of(&atoms, 0, &pattern, error));
    return list_peaks(&pattern, shift - pk_formula_mass(&adducts), options, peaks, count, error);
}

pk_status pk_isotopes_of_formula(const char *formula, const pk_isotope_options *options,
                                 pk_isotope_peak *peaks, size_t *count, pk_error *error)
{
    pk_formula atoms;
    PK_TRY(pk_formula_parse(formula, strlen(formula), &atoms, error));
    if (pk_formula_mass(&atoms) == 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the formula has no atoms");
    return list_peaks_of_atoms(atoms, 0, options ? options : &DEFAULTS, peaks, count, error);
}

pk_status pk_isotopes_of_sequence(const char *sequence, const pk_isotope_options *options,
                                  pk_isotope_peak *peaks, size_t *count, pk_error *error)
{
    pk_arena arena = {0};
    pk_sequence chain;
    pk_status status = pk_proforma_read(sequence, PK_PROFORMA_COMPOSITION, &arena, &chain, error);
    pk_arena_free(&arena);
    PK_TRY(status);
    pk_isotope_options ion = options ? *options : DEFAULTS;
    if (ion.charge == 0) {
        ion.charge = abs(chain.charge);
        ion.polarity = chain.charge < 0 ? PK_NEGATIVE : ion.polarity;
    }
    return list_peaks_of_atoms(chain.formula, chain.mass - pk_formula_mass(&chain.formula), &ion, peaks,
                               count, error);
}

static pk_status typical_envelope(double mass, const pk_isotope_options *options, pk_envelope *envelope,
                                  pk_error *error)
{
    enum { MOST_ADDUCTS = 100 };
    pk_chemistry chemistry;
    PK_TRY(check_options(options, &chemistry, error));
    pk_formula adducts = counted_adducts(options);
    if (chemistry.molecules == PK_PEPTIDES && !adducts.atoms[PK_POTASSIUM]) {
        pk_averagine *table = pk_averagine_new(PK_AVERAGINE_SENKO);
        if (!table)
            return PK_FAIL_MEMORY(error);
        pk_averagine_envelope(table, mass, envelope);
        pk_averagine_free(table);
        return PK_OK;
    }
    pk_mean_formula residue = pk_mean_residue(&chemistry);
    pk_composition composition;
    pk_composition_of(&residue, &composition);
    if (mass > composition.heaviest || adducts.atoms[PK_POTASSIUM] > MOST_ADDUCTS)
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "this `model` gives patterns up to %d Da and %d potassium ions; beyond that, give a formula",
            (int)composition.heaviest, MOST_ADDUCTS);
    pk_composition_envelope(&composition, mass, &adducts, envelope);
    return PK_OK;
}

pk_status pk_isotopes_of_mass(double mass, const pk_isotope_options *options, pk_isotope_peak *peaks,
                              size_t *count, pk_error *error)
{
    if (!(mass >= PK_AVERAGINE_MIN_MASS && mass <= PK_AVERAGINE_MAX_MASS))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "the mass must be from %d to %d Da; beyond that, give a formula or a sequence",
                       (int)PK_AVERAGINE_MIN_MASS, (int)PK_AVERAGINE_MAX_MASS);
    options = options ? options : &DEFAULTS;
    pk_envelope envelope;
    PK_TRY(typical_envelope(mass, options, &envelope, error));

    pk_pattern pattern = {.first = envelope.first, .count = envelope.count, .tallest = envelope.tallest};
    double total = 0;
    for (int k = 0; k < envelope.count; k++)
        total += envelope.height[k];
    for (int k = 0; k < envelope.count; k++) {
        pattern.abundance[k] = envelope.height[k] > PK_GAP_HEIGHT ? envelope.height[k] / total : 0;
        pattern.mass[k] = envelope.offset[k];
    }
    return list_peaks(&pattern, mass, options, peaks, count, error);
}
