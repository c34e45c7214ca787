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

static const char *const NAMES[PK_PSM_FEATURES] = {
    [PK_PSM_ISOTOPE] = "isotope_error",
    [PK_PSM_MISSED_CLEAVAGES] = "missed_cleavages",
    [PK_PSM_VARIABLE_MODS] = "variable_mods",
    [PK_PSM_UNSPECIFIC_ENDS] = "unspecific_ends",
    [PK_PSM_CHARGE] = "charge",
    [PK_PSM_SURVEY] = "precursor_origin",
    [PK_PSM_PURITY] = "root_of_purity",
    [PK_PSM_MASS_ERROR] = "precursor_error",
    [PK_PSM_E_SCORE] = "minus_ln_expect",
    [PK_PSM_DELTA_SCORE] = "delta_score",
    [PK_PSM_PRIOR] = "prior_log_odds",
    [PK_PSM_RETENTION] = "retention_log_odds",
    [PK_PSM_ENGINE_SCORE] = "engine_score",
    [PK_PSM_LENGTH] = "ln_length",
    [PK_PSM_LOSSES] = "neutral_losses",
    [PK_PSM_MATCHED_INTENSITY] = "matched_intensity",
    [PK_PSM_BOND_COVERAGE] = "bond_coverage",
    [PK_PSM_LONGEST_SERIES] = "longest_series",
    [PK_PSM_FRAGMENT_ERROR] = "ln_fragment_error",
};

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
                              const char *residues, size_t length)
{
    float *value = match->features;
    int ends = match->evidence_count ? 0 : 2;
    for (size_t i = 0; i < match->evidence_count && ends < 2; i++) {
        int here = pk_specific_ends(digestion, residues, length, set->evidence[match->first_evidence + i]);
        ends = here > ends ? here : ends;
    }
    value[PK_PSM_UNSPECIFIC_ENDS] = (float)(2 - ends);
    for (size_t i = 1; i < length; i++)
        value[PK_PSM_MISSED_CLEAVAGES] += pk_cuts_between(digestion->enzyme, residues[i - 1], residues[i]);
}

static void measure_precursor(const pk_search_settings *settings, const pk_match *match, double mass,
                              float *value)
{
    int charge = abs(match->charge);
    double excess = pk_neutral_mass(match->mz + match->mz_correction, charge,
                                    match->charge < 0 ? PK_NEGATIVE : PK_POSITIVE) -
                    mass;
    double isotope =
        pk_clamp(round(excess / PK_CARBON_13_SHIFT), settings->lowest_isotope, settings->highest_isotope);
    value[PK_PSM_SURVEY] = match->co_isolated ? 2 : !match->is_surveyed;
    value[PK_PSM_PURITY] = isnan(match->purity) ? 0 : sqrtf(match->purity);
    value[PK_PSM_CHARGE] = (float)charge;
    value[PK_PSM_ISOTOPE] = (float)(isotope - settings->lowest_isotope);
    value[PK_PSM_MASS_ERROR] =
        (float)pk_clamp((excess - isotope * PK_CARBON_13_SHIFT) / pk_precursor_window(settings, mass), -1, 1);
}

static bool same_but_for_leucines(const char *a, const char *b)
{
    for (; *a && *b; a++, b++)
        if (*a != *b && !(strchr("IJL", *a) && strchr("IJL", *b)))
            return false;
    return *a == *b;
}

/* The delta score is against the best other sequence, not another form of the same one, and at least against
 * an expectation value of 1. */
static void measure_delta_scores(const pk_sequence *sequences, const pk_match *matches, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double best_other = 0;
        for (size_t k = 0; k < count; k++)
            if (!same_but_for_leucines(sequences[i].residues, sequences[k].residues))
                best_other = pk_max(best_other, matches[k].features[PK_PSM_E_SCORE]);
        matches[i].features[PK_PSM_DELTA_SCORE] = (float)(matches[i].features[PK_PSM_E_SCORE] - best_other);
    }
}

static pk_status measure_spectrum(const pk_search_settings *settings, const pk_match_set *set, size_t first,
                                  size_t count, pk_arena *arena, pk_error *error)
{
    pk_sequence *sequences = PK_TAKE(arena, pk_sequence, count);
    if (!sequences)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const pk_match *match = &set->matches[first + i];
        float *value = match->features;
        PK_TRY(pk_proforma_parse(match->peptide, arena, &sequences[i], error));
        measure_precursor(settings, match, sequences[i].mass, value);
        value[PK_PSM_VARIABLE_MODS] = (float)count_variable(&settings->rules, &sequences[i]);
        value[PK_PSM_E_SCORE] = (float)-log(pk_max(match->expect, LEAST_EXPECT));
        value[PK_PSM_ENGINE_SCORE] = isnan(match->engine_score) ? 0 : (float)match->engine_score;
        value[PK_PSM_LENGTH] = logf((float)sequences[i].length);
    }
    measure_delta_scores(sequences, set->matches + first, count);
    return PK_OK;
}

static void take_details(const pk_score_details *details, float *value)
{
    value[PK_PSM_LOSSES] = (float)details->losses;
    value[PK_PSM_MATCHED_INTENSITY] = (float)details->explained;
    value[PK_PSM_BOND_COVERAGE] = (float)details->covered;
    value[PK_PSM_LONGEST_SERIES] = (float)details->run;
    value[PK_PSM_FRAGMENT_ERROR] = (float)log(details->fragment_error);
}

pk_status pk_measure_psm_features(const pk_search_settings *settings, const pk_score_details *details,
                                  pk_match_set *set, pk_error *error)
{
    float *values = PK_TAKE_ZEROED(&set->strings, float, set->count *PK_PSM_FEATURES);
    if (!values)
        return PK_FAIL_MEMORY(error);
    set->feature_names = NAMES;
    set->feature_count = PK_PSM_FEATURES;
    for (size_t i = 0; i < set->count; i++) {
        set->matches[i].features = values + i * PK_PSM_FEATURES;
        if (details)
            take_details(&details[i], set->matches[i].features);
    }
    pk_arena arena = {0};
    pk_status status = PK_OK;
    for (size_t first = 0, end = 1; end <= set->count && status == PK_OK; end++)
        if (pk_match_starts_spectrum(set, end)) {
            pk_arena_reset(&arena);
            status = measure_spectrum(settings, set, first, end - first, &arena, error);
            first = end;
        }
    pk_arena_free(&arena);
    return status;
}

pk_status pk_measure_digestion(const pk_digestion *digestion, pk_match_set *set, pk_error *error)
{
    pk_buffer residues = {0};
    for (const pk_match *match = set->matches; match < set->matches + set->count; match++) {
        pk_buffer_clear(&residues);
        pk_buffer_residues(&residues, match->peptide);
        if (residues.size && !residues.failed)
            measure_digestion(digestion, set, match, residues.data, residues.size);
    }
    pk_status status = pk_buffer_status(&residues, error);
    pk_buffer_free(&residues);
    return status;
}
