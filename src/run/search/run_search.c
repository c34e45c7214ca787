#include "run/search/run_search.h"

#include "chem/peptides/decoy.h"
#include "core/model/match_runs.h"
#include "identify/tandem/locate.h"
#include "identify/tandem/rescore.h"
#include "io/fasta.h"
#include "io/matches/match_file.h"
#include "run/messages.h"
#include "run/search/match_files.h"
#include "run/search/summary.h"

#include <math.h>
#include <stdlib.h>

/* Decoys are counted one for one, so their number should be that of the targets to within this factor. */
static const double DECOY_BALANCE = 1.1;

typedef struct session {
    const pk_search_plan *plan;
    pk_sequence_db database;
    size_t *file_ends, file_count; /* for each FASTA file, the number of proteins up to its last */
} session;

static pk_status read_database(pk_job *job, session *self, pk_error *error)
{
    const pk_search_plan *plan = self->plan;
    pk_sequence_db *database = &self->database;
    const char *const *paths = pk_listed_files(job, "fasta");
    while (paths[self->file_count])
        self->file_count++;
    if (!(self->file_ends = PK_TAKE_ZEROED(&job->arena, size_t, self->file_count)))
        return PK_FAIL_MEMORY(error);
    pk_fasta_reader *reader = NULL;
    pk_protein protein;
    pk_status status = pk_fasta_open_all(paths, &reader, error);
    while (status == PK_OK && (status = pk_fasta_next(reader, &protein, error)) == PK_OK) {
        protein.decoy = plan->decoy_tag ? pk_is_decoy_name(protein.name, plan->decoy_tag) : protein.decoy;
        if ((status = pk_sequence_db_add(database, &protein, error)) != PK_OK)
            pk_error_prefix(error, "%s", plan->fasta);
        self->file_ends[self->file_count - 1 - pk_fasta_files_left(reader)] = database->count;
    }
    if (status == PK_END && pk_fasta_warning(reader))
        pk_job_warn(job, "%s", pk_fasta_warning(reader));
    pk_fasta_close(reader);
    if (status != PK_END)
        return status;
    double decoys = (double)database->decoy_count, targets = (double)database->count - decoys;
    if (decoys == 0 && plan->decoy_tag)
        pk_job_warn(
            job,
            "%s: no protein's name starts or ends with '%s', so all count as targets and decoys are made",
            plan->fasta, plan->decoy_tag);
    if (decoys == 0) {
        if ((status = pk_sequence_db_add_decoys(database, plan->settings.digestion.enzyme, error)) != PK_OK)
            pk_error_prefix(error, "%s", plan->fasta);
        return status;
    }
    if (decoys > DECOY_BALANCE * targets || targets > DECOY_BALANCE * decoys)
        pk_job_warn(job,
                    "%s: %zu of %zu proteins are named as decoys, and q-values are right only with half; "
                    "say with `decoy-tag` how decoys are named",
                    plan->fasta, database->decoy_count, database->count);
    return PK_OK;
}

static void record_search(const pk_search_plan *plan, pk_search_run *run)
{
    pk_search_record *record = &run->set.search;
    const pk_search_settings *settings = &plan->settings;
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

/* The decoys that were made follow the proteins that were read, in their order, and count for their files. */
static void record_files(const session *self, pk_search_run *run)
{
    pk_match_set *set = &run->set;
    for (const char *const *path = pk_listed_files(run->job, "fasta"); *path; path++)
        set->failed |= pk_dictionary_add(&set->databases, *path) == PK_NO_ENTRY;
    for (size_t i = 0; i < self->database.count; i++) {
        size_t hit = pk_dictionary_find(&set->accessions, pk_sequence_db_protein(&self->database, i).name),
               file = 0;
        while (self->file_ends[file] <= i % self->file_ends[self->file_count - 1])
            file++;
        if (hit != PK_NO_ENTRY)
            set->proteins[hit].database = file;
    }
}

static pk_status identify(const session *self, pk_search_run *run, const char *output, pk_buffer *summary,
                          pk_error *error)
{
    const pk_search_plan *plan = self->plan;
    pk_query_counts counts = {0};
    pk_rescoring rescoring = {false, NAN, NAN};
    PK_TRY(pk_read_queries(run, &plan->rules, &counts, error));
    size_t searched = run->queries.count;
    if (searched == 0)
        return pk_explain_no_queries(run, &counts, error);
    PK_TRY(plan->engine->search(run, error));
    record_search(plan, run);
    for (size_t i = 0; plan->rules.peak_lists && i < run->set.count; i++)
        run->set.matches[i].spectrum = run->queries.items[0].spectrum;
    pk_queries_free(&run->queries);
    if (run->database->count > 0)
        PK_TRY(pk_locate_peptides(run->database, &plan->settings.digestion, &run->set, error));
    if (self->file_count > 1)
        record_files(self, run);
    PK_TRY(pk_match_set_status(&run->set, error));
    if (!plan->rules.peak_lists)
        PK_TRY(pk_rescore(&plan->settings, run->result.details, &run->set, &rescoring, error));
    PK_TRY(pk_summarise_search(run, &counts, searched, &rescoring, summary, error));
    PK_TRY(pk_deliver_matches(run->job, output, &run->set, error));
    return plan->protein_table
               ? pk_protein_groups_write(pk_destination_of(run->job, plan->protein_table), &run->set, error)
               : PK_OK;
}

static pk_search_run job_for(pk_job *job, const session *self, const char *input)
{
    return (pk_search_run){
        job, &self->plan->settings, &self->database, self->plan->program, self->plan->mascot, .input = input};
}

static pk_status search_file(pk_job *job, const void *context, const char *input, const char *output,
                             pk_error *error)
{
    const session *self = context;
    pk_search_run run = job_for(job, self, input);
    pk_match_set_init(&run.set);
    pk_buffer summary = {0};
    pk_status status = identify(self, &run, output, &summary, error);
    if (status == PK_OK)
        pk_job_note(job, "%s: %s", input, summary.data);
    if (status == PK_END)
        pk_job_note(job, "%s: wrote the search input to %s, and submitted nothing", input,
                    run.mascot->query_file);
    pk_queries_free(&run.queries);
    pk_match_set_free(&run.set);
    pk_buffer_free(&summary);
    free(run.result.details);
    return status == PK_END ? PK_OK : status;
}

pk_status pk_run_search(pk_job *job, const pk_search_plan *plan, pk_error *error)
{
    session self = {.plan = plan};
    pk_search_run trial = job_for(job, &self, NULL);
    pk_status status = plan->engine->check ? plan->engine->check(&trial, error) : PK_OK;
    if (status == PK_OK && plan->engine != &PK_MASCOT_ENGINE)
        status = read_database(job, &self, error);
    job->current_input = status == PK_OK ? NULL : plan->fasta;
    if (status == PK_OK)
        status = pk_run_match_batch(job, search_file, &self, error);
    pk_sequence_db_free(&self.database);
    return status;
}
