#include "run/search/search_options.h"

/* Beyond these, nearly every peptide would fit every spectrum, or every fragment some peak. */
enum { MAX_PRECURSOR_DALTONS = 500, MAX_FRAGMENT_DALTONS = 5 };

static pk_status check_tolerance(const char *option, pk_tolerance tolerance, int most_daltons,
                                 pk_error *error)
{
    enum { TYPICAL_MZ = 1000, PPM_PER_DALTON = 1000000 / TYPICAL_MZ };
    if (pk_tolerance_at(tolerance, TYPICAL_MZ) <= most_daltons)
        return PK_OK;
    return PK_FAIL(error, PK_ERROR_ARGUMENT, "`%s` must be at most %dDa or %dppm", option, most_daltons,
                   most_daltons * PPM_PER_DALTON);
}

static pk_status make_settings(const pk_job *job, const pk_search_options *wanted,
                               pk_search_settings *settings, pk_error *error)
{
    PK_TRY(check_tolerance("precursor-tol", wanted->precursor_tolerance, MAX_PRECURSOR_DALTONS, error));
    PK_TRY(check_tolerance("fragment-tol", wanted->fragment_tolerance, MAX_FRAGMENT_DALTONS, error));
    *settings = (pk_search_settings){.max_variable = wanted->digest.max_variable,
                                     .precursor_tolerance = wanted->precursor_tolerance,
                                     .fragment_tolerance = wanted->fragment_tolerance,
                                     .lowest_isotope = (int)pk_max(wanted->isotopes.low, -1),
                                     .highest_isotope = (int)pk_min(wanted->isotopes.high, 3),
                                     .top = 1,
                                     .chimeric = wanted->chimeric,
                                     .threads = job->shared.threads,
                                     .memory = (size_t)wanted->memory << 20};
    PK_TRY(pk_resolve_digest_options(&wanted->digest, &settings->digestion, &settings->rules, error));
    settings->digestion.semi_specific = wanted->semi_specific;
    settings->digestion.min_length = (int)pk_max(wanted->length.low, 2);
    settings->digestion.max_length = (int)pk_min(wanted->length.high, PK_MAX_PEPTIDE);
    return PK_OK;
}

const pk_engine *pk_engine_numbered(int number)
{
    static const pk_engine *const ENGINES[] = {&PK_BUILTIN_ENGINE, &PK_COMET_ENGINE, &PK_XTANDEM_ENGINE,
                                               &PK_MASCOT_ENGINE};
    return ENGINES[number];
}

pk_status pk_plan_search(const pk_job *job, const pk_search_options *wanted, const pk_engine *engine,
                         const pk_mascot_options *mascot, pk_search_plan *plan, pk_error *error)
{
    *plan = (pk_search_plan){.engine = engine,
                             .rules = {wanted->charge, wanted->ions, engine == &PK_BUILTIN_ENGINE,
                                       mascot->fingerprint, .survey = wanted->precursors == 0,
                                       .check_acquisition = wanted->acquisition == 0 && !mascot->fingerprint},
                             .fasta = wanted->fasta,
                             .decoy_tag = wanted->decoy_tag,
                             .program = wanted->executable,
                             .fixed_mods = wanted->digest.fixed,
                             .variable_mods = wanted->digest.variable,
                             .mascot = mascot};
    if (wanted->chimeric && (engine != &PK_BUILTIN_ENGINE || !plan->rules.survey))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`chimeric` needs `engine` builtin and `precursors` survey");
    return make_settings(job, wanted, &plan->settings, error);
}
