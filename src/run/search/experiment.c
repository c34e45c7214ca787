#include "run/search/experiment.h"

#include "core/model/match_runs.h"
#include "identify/tandem/locate.h"
#include "run/batch.h"
#include "run/messages.h"
#include "run/search/run_search.h"
#include "run/search/summary.h"

#include <stdlib.h>

typedef struct pk_searched_run {
    pk_buffer line;
    pk_run_accuracy accuracy;
} pk_searched_run;

static pk_search_run run_for(pk_job *job, const pk_searcher *searcher, const pk_search_settings *settings,
                             const char *input)
{
    return (pk_search_run){.job = job,
                           .settings = settings,
                           .database = &searcher->proteins.database,
                           .program = searcher->plan->program,
                           .mascot = searcher->plan->mascot,
                           .input = input};
}

pk_status pk_searcher_open(pk_job *job, const pk_search_plan *plan, pk_searcher *searcher, pk_error *error)
{
    *searcher = (pk_searcher){.plan = plan};
    pk_search_run trial = run_for(job, searcher, &plan->settings, NULL);
    pk_status status = plan->engine->check ? plan->engine->check(&trial, error) : PK_OK;
    if (status == PK_OK && plan->engine != &PK_MASCOT_ENGINE)
        status = pk_read_search_proteins(job, plan, &searcher->proteins, error);
    job->current_input = status == PK_OK ? NULL : plan->fasta;
    return status;
}

void pk_searcher_close(pk_searcher *searcher)
{
    pk_peptide_index_free(&searcher->index);
    pk_sequence_db_free(&searcher->proteins.database);
}

static void widen(pk_tolerance *tolerance, pk_tolerance other)
{
    enum { TYPICAL_MZ = 1000 };
    if (pk_tolerance_at(other, TYPICAL_MZ) > pk_tolerance_at(*tolerance, TYPICAL_MZ))
        *tolerance = other;
}

/* The set has one search record, which gets the widest tolerances of any run. */
static pk_status keep_matches(pk_match_set *all, pk_match_set *own, pk_error *error)
{
    if (all->runs.count == 0) {
        pk_match_set empty = *all;
        *all = *own;
        *own = empty;
        return PK_OK;
    }
    /* A file that is named again is another run, which gets a number for its name. */
    if (pk_dictionary_find(&all->runs, pk_match_run_path(own, 0)) != PK_NO_ENTRY)
        pk_match_set_single_run(own, "");
    pk_match_set_append(all, own, PK_ALL_RUNS);
    widen(&all->search.precursor_tolerance, own->search.precursor_tolerance);
    widen(&all->search.fragment_tolerance, own->search.fragment_tolerance);
    return pk_match_set_status(all, error);
}

pk_status pk_experiment_start(pk_experiment *experiment, size_t most_runs, pk_error *error)
{
    pk_match_set_init(&experiment->set);
    experiment->runs = calloc(most_runs + 1, sizeof *experiment->runs);
    return experiment->runs ? PK_OK : PK_FAIL_MEMORY(error);
}

pk_status pk_experiment_adopt(pk_experiment *experiment, pk_match_set *matches,
                              const pk_run_accuracy *accuracy, pk_error *error)
{
    PK_TRY(keep_matches(&experiment->set, matches, error));
    pk_searched_run *run = &experiment->runs[experiment->run_count++];
    *run = (pk_searched_run){.accuracy = *accuracy};
    pk_buffer_text(&run->line, "searched earlier");
    return pk_buffer_status(&run->line, error);
}

pk_status pk_experiment_add_run(pk_job *job, pk_searcher *searcher, const char *input,
                                pk_experiment *experiment, pk_error *error)
{
    pk_search_settings settings = searcher->plan->settings;
    settings.earlier_matches = experiment->set.count;
    settings.index = job->input_count > 1 || settings.chimeric ? &searcher->index : NULL;
    pk_search_run run = run_for(job, searcher, &settings, input);
    pk_searched_run searched = {0};
    pk_match_set_init(&run.set);
    job->current_input = input;
    pk_status status = pk_search_one_run(searcher->plan, &settings, &run, &searched.line, error);
    if (status == PK_END)
        pk_job_note(job, "%s: wrote the search input to %s, and submitted nothing", input,
                    run.mascot->query_file);
    pk_queries_free(&run.queries);
    free(run.result.details);
    if (settings.index)
        pk_return_free_memory();
    searched.accuracy = run.accuracy;
    if (status == PK_OK && (status = keep_matches(&experiment->set, &run.set, error)) == PK_OK)
        experiment->runs[experiment->run_count++] = searched;
    else
        pk_buffer_free(&searched.line);
    pk_match_set_free(&run.set);
    if (settings.index)
        pk_return_free_memory();
    return status;
}

static pk_status summarise(pk_job *job, const pk_search_plan *plan, const pk_rescoring *rescoring,
                           pk_experiment *experiment, pk_error *error)
{
    bool several = experiment->run_count > 1, is_rescored = !plan->rules.peak_lists;
    for (size_t i = 0; i < experiment->run_count; i++) {
        pk_searched_run *run = &experiment->runs[i];
        if (is_rescored && run->accuracy.precursors.is_given)
            pk_summarise_mass_error(&rescoring->runs[i], run->accuracy.precursors.tolerance, &run->line);
        if (is_rescored && several)
            pk_summarise_share_of_run(&experiment->set, i, &run->line);
        if (!several)
            pk_summarise_findings(job, &experiment->set, is_rescored ? rescoring : NULL, &run->line);
        PK_TRY(pk_buffer_status(&run->line, error));
    }
    if (several) {
        pk_buffer_printf(&experiment->closing_line, "%zu runs as one experiment", experiment->run_count);
        pk_summarise_findings(job, &experiment->set, is_rescored ? rescoring : NULL,
                              &experiment->closing_line);
    }
    return pk_buffer_status(&experiment->closing_line, error);
}

pk_status pk_experiment_conclude(pk_job *job, const pk_searcher *searcher, pk_experiment *experiment,
                                 pk_error *error)
{
    const pk_search_plan *plan = searcher->plan;
    pk_match_set *set = &experiment->set;
    pk_rescoring rescoring = {.runs = PK_TAKE(&job->arena, pk_run_rescoring, experiment->run_count)};
    if (!rescoring.runs)
        return PK_FAIL_MEMORY(error);
    if (searcher->proteins.database.count > 0)
        PK_TRY(pk_locate_peptides(&searcher->proteins.database, &plan->settings.digestion, set, error));
    pk_record_protein_files(job, &searcher->proteins, set);
    PK_TRY(pk_match_set_status(set, error));
    if (!plan->rules.peak_lists)
        PK_TRY(pk_rescore(&plan->settings, plan->decoy_tag, set, &rescoring, error));
    return summarise(job, plan, &rescoring, experiment, error);
}

pk_status pk_search_experiment(pk_job *job, pk_searcher *searcher, const char *const *inputs, size_t count,
                               pk_experiment *experiment, pk_error *error)
{
    PK_TRY(pk_experiment_start(experiment, count, error));
    for (size_t i = 0; i < count; i++) {
        PK_TRY(pk_check_cancelled(job, error));
        pk_status status = pk_experiment_add_run(job, searcher, inputs[i], experiment, error);
        if (status == PK_END || experiment->set.failed)
            return status;
        PK_TRY(pk_skip_failed_input(job, status, count, &experiment->failures, error));
    }
    if (count == job->input_count) {
        pk_peptide_index_free(&searcher->index);
        pk_return_free_memory();
    }
    job->current_input = count == 1 ? inputs[0] : NULL;
    return experiment->run_count ? pk_experiment_conclude(job, searcher, experiment, error) : PK_END;
}

const pk_run_accuracy *pk_accuracy_of_run(const pk_experiment *experiment, size_t run)
{
    return &experiment->runs[run].accuracy;
}

void pk_note_experiment(const pk_job *job, const pk_experiment *experiment)
{
    for (size_t i = 0; i < experiment->run_count; i++)
        pk_job_note(job, "%s: %s", pk_match_run_path(&experiment->set, i), experiment->runs[i].line.data);
    if (experiment->closing_line.size)
        pk_job_note(job, "%s", experiment->closing_line.data);
}

void pk_experiment_free(pk_experiment *experiment)
{
    for (size_t i = 0; i < experiment->run_count; i++)
        pk_buffer_free(&experiment->runs[i].line);
    free(experiment->runs);
    pk_buffer_free(&experiment->closing_line);
    pk_match_set_free(&experiment->set);
}
