#include "identify/tandem/psm_features.h"

#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "chem/peptides/proforma.h"
#include "identify/tandem/locate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Masses come back from other engines with three decimals or more. */
static const double SAME_MASS = 0.002;
static const double LEAST_EXPECT = 1e-300;

static int count_variable(const pk_mod_rules *rules, const pk_sequence *sequence)
{
    int count = 0;
    for (size_t i = 0; i < sequence->mod_count; i++) {
        bool variable = false;
        for (const pk_mod_rule *rule = rules->rules; rule < rules->rules + rules->count; rule++)
            variable |= !rule->fixed &&
                        fabs(rule->modification.mass - sequence->mods[i].modification.mass) < SAME_MASS;
        count += variable;
    }
    return count;
}

static void measure_digestion(const pk_digestion *digestion, const pk_match_set *set, const pk_match *match,
                              const pk_sequence *sequence, float *value)
{
    int ends = match->evidence_count ? 0 : 2;
    for (size_t i = 0; i < match->evidence_count && ends < 2; i++) {
        int here = pk_specific_ends(digestion, sequence->residues, sequence->length,
                                    set->evidence[match->first_evidence + i]);
        ends = here > ends ? here : ends;
    }
    value[PK_PSM_UNSPECIFIC_ENDS] = (float)(2 - ends);
    for (size_t i = 1; i < sequence->length; i++)
        value[PK_PSM_MISSED_CLEAVAGES] +=
            pk_cuts_between(digestion->enzyme, sequence->residues[i - 1], sequence->residues[i]);
}

static void measure_precursor(const pk_search_settings *settings, const pk_match *match, double mass,
                              float *value)
{
    int charge = abs(match->charge);
    double excess = pk_neutral_mass(match->mz, charge, match->charge < 0 ? PK_NEGATIVE : PK_POSITIVE) - mass;
    double isotope =
        pk_clamp(round(excess / PK_CARBON_13_SHIFT), settings->lowest_isotope, settings->highest_isotope);
    value[PK_PSM_CHARGE] = (float)charge;
    value[PK_PSM_ISOTOPE] = (float)(isotope - settings->lowest_isotope);
    value[PK_PSM_MASS_ERROR] =
        (float)pk_clamp((excess - isotope * PK_CARBON_13_SHIFT) / pk_precursor_window(settings, mass), -1, 1);
}

/* The delta score is against the best other sequence, not another form of the same one, and at least against
 * an expectation value of 1. */
static void measure_delta_scores(const pk_sequence *sequences, pk_psm_features *features, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double best_other = 0;
        for (size_t k = 0; k < count; k++)
            if (strcmp(sequences[i].residues, sequences[k].residues) != 0)
                best_other = pk_max(best_other, features[k].value[PK_PSM_E_SCORE]);
        features[i].value[PK_PSM_DELTA_SCORE] = (float)(features[i].value[PK_PSM_E_SCORE] - best_other);
    }
}

static pk_status measure_spectrum(const pk_search_settings *settings, const pk_match_set *set, size_t first,
                                  size_t count, pk_psm_features *features, pk_arena *arena, pk_error *error)
{
    pk_sequence *sequences = PK_TAKE(arena, pk_sequence, count);
    if (!sequences)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const pk_match *match = &set->matches[first + i];
        float *value = memset(features[first + i].value, 0, sizeof features->value);
        PK_TRY(pk_proforma_parse(match->peptide, arena, &sequences[i], error));
        measure_precursor(settings, match, sequences[i].mass, value);
        measure_digestion(&settings->digestion, set, match, &sequences[i], value);
        value[PK_PSM_VARIABLE_MODS] = (float)count_variable(&settings->rules, &sequences[i]);
        value[PK_PSM_E_SCORE] = (float)-log(pk_max(match->expect, LEAST_EXPECT));
        value[PK_PSM_ENGINE_SCORE] = isnan(match->engine_score) ? 0 : (float)match->engine_score;
        value[PK_PSM_LENGTH] = logf((float)sequences[i].length);
    }
    measure_delta_scores(sequences, features + first, count);
    return PK_OK;
}

pk_status pk_measure_psm_features(const pk_search_settings *settings, const pk_match_set *set,
                                  const pk_score_details *details, pk_psm_features *features, pk_error *error)
{
    pk_arena arena = {0};
    pk_status status = PK_OK;
    for (size_t first = 0, end = 1; end <= set->count && status == PK_OK; end++)
        if (pk_match_starts_spectrum(set, end)) {
            pk_arena_reset(&arena);
            status = measure_spectrum(settings, set, first, end - first, features, &arena, error);
            first = end;
        }
    pk_arena_free(&arena);
    for (size_t i = 0; details && i < set->count; i++) {
        features[i].value[PK_PSM_LOSSES] = (float)details[i].losses;
        features[i].value[PK_PSM_MATCHED_INTENSITY] = (float)details[i].explained;
        features[i].value[PK_PSM_BOND_COVERAGE] = (float)details[i].covered;
        features[i].value[PK_PSM_LONGEST_SERIES] = (float)details[i].run;
        features[i].value[PK_PSM_FRAGMENT_ERROR] = (float)log(details[i].fragment_error);
    }
    return status;
}
