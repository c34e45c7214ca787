#include "run/search/run_search.h"

#include "core/model/match_runs.h"
#include "identify/fragments/sites.h"
#include "identify/tandem/psm_features.h"
#include "run/search/spectra/accuracy.h"
#include "run/search/summary.h"

static void record_search(const pk_search_plan *plan, pk_search_run *run)
{
    pk_search_record *record = &run->set.search;
    const pk_search_settings *settings = run->settings;
    *record = (pk_search_record){.engine = record->engine,
                                 .version = record->version,
                                 .score_name = "score",
                                 .database =
                                     plan->engine == &PK_MASCOT_ENGINE ? plan->mascot->database : plan->fasta,
                                 .enzyme = settings->digestion.enzyme->name,
                                 .fixed_mods = plan->fixed_mods,
                                 .variable_mods = plan->variable_mods,
                                 .missed_cleavages = settings->digestion.missed_cleavages,
                                 .semi_specific = settings->digestion.semi_specific,
                                 .precursor_tolerance = settings->precursor_tolerance,
                                 .fragment_tolerance = settings->fragment_tolerance};
    pk_match_set_single_run(&run->set, run->input);
    /* An outside engine's further scores are no loss to the user, who gave no such file. */
    pk_dictionary_free(&run->set.left_out);
}

pk_status pk_search_one_run(const pk_search_plan *plan, pk_search_settings *settings, pk_search_run *run,
                            pk_buffer *line, pk_error *error)
{
    pk_query_counts counts = {0};
    PK_TRY(pk_read_queries(run, &plan->rules, &counts, error));
    size_t searched = run->queries.count;
    if (searched == 0)
        return pk_explain_no_queries(run, &counts, error);
    PK_TRY(pk_calibrate_queries(plan, settings, run, error));
    PK_TRY(plan->engine->search(run, error));
    record_search(plan, run);
    for (size_t i = 0; plan->rules.peak_lists && i < run->set.count; i++)
        run->set.matches[i].spectrum = run->queries.items[0].spectrum;
    if (plan->engine != &PK_BUILTIN_ENGINE && !plan->rules.peak_lists)
        PK_TRY(pk_localise_matches(settings, &run->queries, &run->set, error));
    pk_queries_free(&run->queries);
    if (!plan->rules.peak_lists) {
        PK_TRY(pk_measure_psm_features(settings, run->result.details, &run->set, error));
        pk_drop_hopeless_runners_up(settings->top, &run->set);
    }
    pk_summarise_reading(run, &counts, searched, line);
    pk_summarise_accuracy(&run->accuracy, line);
    PK_TRY(pk_buffer_status(line, error));
    return pk_match_set_status(&run->set, error);
}
