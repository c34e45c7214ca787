#include "engines/run_search.h"

#include "chem/peptides/decoy.h"
#include "engines/summary.h"
#include "identify/tandem/locate.h"
#include "identify/tandem/rescore.h"
#include "io/fasta.h"
#include "io/matches/match_file.h"
#include "match_files.h"
#include "messages.h"

#include <math.h>
#include <stdlib.h>

/* Decoys are counted one for one, so their number should be that of the targets to within this factor. */
static const double DECOY_BALANCE = 1.1;

typedef struct session {
    const search_plan *plan;
    pk_sequence_db database;
} session;

static pk_status read_database(const invocation *call, const search_plan *plan, pk_sequence_db *database,
                               pk_error *error)
{
    pk_fasta_reader *reader = NULL;
    pk_protein protein;
    pk_status status = pk_fasta_open(plan->fasta, &reader, error);
    while (status == PK_OK && (status = pk_fasta_next(reader, &protein, error)) == PK_OK) {
        protein.decoy = plan->decoy_tag ? pk_is_decoy_name(protein.name, plan->decoy_tag) : protein.decoy;
        if ((status = pk_sequence_db_add(database, &protein, error)) != PK_OK)
            pk_error_prefix(error, "%s", plan->fasta);
    }
    pk_fasta_close(reader);
    if (status != PK_END)
        return status;
    double decoys = (double)database->decoy_count, targets = (double)database->count - decoys;
    if (decoys == 0 && plan->decoy_tag)
        report_warning(
            call,
            "%s: no protein's name starts or ends with '%s', so all count as targets and decoys are made",
            plan->fasta, plan->decoy_tag);
    if (decoys == 0) {
        if ((status = pk_sequence_db_add_decoys(database, plan->settings.digestion.enzyme, error)) != PK_OK)
            pk_error_prefix(error, "%s", plan->fasta);
        return status;
    }
    if (decoys > DECOY_BALANCE * targets || targets > DECOY_BALANCE * decoys)
        report_warning(call,
                       "%s: %zu of %zu proteins are named as decoys, and q-values are right only with half; "
                       "say with --decoy-tag how decoys are named",
                       plan->fasta, database->decoy_count, database->count);
    return PK_OK;
}

static void record_search(const search_plan *plan, search_job *job)
{
    pk_search_record *record = &job->set.search;
    const pk_search_settings *settings = &plan->settings;
    *record =
        (pk_search_record){.engine = record->engine,
                           .version = record->version,
                           .score_name = "score",
                           .spectra = job->input,
                           .database = plan->engine == &MASCOT_ENGINE ? plan->mascot->database : plan->fasta,
                           .enzyme = settings->digestion.enzyme->name,
                           .fixed_mods = plan->fixed_mods,
                           .variable_mods = plan->variable_mods,
                           .missed_cleavages = settings->digestion.missed_cleavages,
                           .semi_specific = settings->digestion.semi_specific,
                           .precursor_tolerance = settings->precursor_tolerance,
                           .fragment_tolerance = settings->fragment_tolerance};
}

static pk_status identify(const search_plan *plan, search_job *job, const char *output, pk_buffer *summary,
                          pk_error *error)
{
    query_counts counts = {0};
    pk_rescoring rescoring = {false, NAN, NAN};
    PK_TRY(read_queries(job, &plan->rules, &counts, error));
    size_t searched = job->queries.count;
    if (searched == 0)
        return explain_no_queries(job, &counts, error);
    PK_TRY(plan->engine->search(job, error));
    record_search(plan, job);
    for (size_t i = 0; plan->rules.peak_lists && i < job->set.count; i++)
        job->set.matches[i].spectrum = job->queries.items[0].spectrum;
    pk_queries_free(&job->queries);
    if (job->database->count > 0)
        PK_TRY(pk_locate_peptides(job->database, &plan->settings.digestion, &job->set, error));
    if (!plan->rules.peak_lists)
        PK_TRY(pk_rescore(&plan->settings, job->result.details, &job->set, &rescoring, error));
    PK_TRY(summarise_search(job, &counts, searched, &rescoring, summary, error));
    PK_TRY(write_matches(job->call, output, &job->set, error));
    return plan->protein_table ? pk_protein_groups_write(plan->protein_table, &job->set, error) : PK_OK;
}

static search_job job_for(invocation *call, const session *self, const char *input)
{
    return (search_job){
        call,          &self->plan->settings, &self->database, self->plan->program, self->plan->mascot,
        .input = input};
}

static pk_status search_file(invocation *call, const void *context, const char *input, const char *output,
                             pk_error *error)
{
    const session *self = context;
    search_job job = job_for(call, self, input);
    pk_match_set_init(&job.set);
    pk_buffer summary = {0};
    pk_status status = identify(self->plan, &job, output, &summary, error);
    if (status == PK_OK)
        report_note(call, "%s: %s", input, summary.data);
    if (status == PK_END)
        report_note(call, "%s: wrote the search input to %s, and submitted nothing", input,
                    job.mascot->query_file);
    pk_queries_free(&job.queries);
    pk_match_set_free(&job.set);
    pk_buffer_free(&summary);
    free(job.result.details);
    return status == PK_END ? PK_OK : status;
}

int run_search(invocation *call, const search_plan *plan)
{
    session self = {.plan = plan};
    search_job trial = job_for(call, &self, NULL);
    pk_error error;
    pk_status status = plan->engine->check ? plan->engine->check(&trial, &error) : PK_OK;
    if (status == PK_OK && plan->engine != &MASCOT_ENGINE)
        status = read_database(call, plan, &self.database, &error);
    call->current_input = status == PK_OK ? NULL : plan->fasta;
    int exit_status =
        status == PK_OK ? run_match_batch(call, search_file, &self) : report_error(call, &error);
    pk_sequence_db_free(&self.database);
    return exit_status;
}
