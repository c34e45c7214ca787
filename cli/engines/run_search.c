#include "engines/run_search.h"

#include "chem/decoy.h"
#include "core/number.h"
#include "identify/tandem/locate.h"
#include "identify/tandem/rescore.h"
#include "io/matches/match_file.h"
#include "match_files.h"
#include "messages.h"

#include <math.h>
#include <stdlib.h>

static const double REPORTED_Q_VALUE = 0.01;
/* Decoys are counted one for one, so their number should be that of the targets to within this factor. */
static const double DECOY_BALANCE = 1.1;

typedef struct session {
    const search_plan *plan;
    pk_database database;
} session;

static pk_status read_database(const invocation *call, const search_plan *plan, pk_database *database,
                               pk_error *error)
{
    pk_fasta_reader *reader = NULL;
    pk_protein protein;
    pk_status status = pk_fasta_open(plan->fasta, &reader, error);
    while (status == PK_OK && (status = pk_fasta_next(reader, &protein, error)) == PK_OK) {
        protein.decoy = pk_is_decoy_name(protein.name, plan->decoy_tag);
        status = pk_database_add(database, &protein, error);
    }
    pk_fasta_close(reader);
    if (status != PK_END)
        return status;
    double decoys = (double)database->decoy_count, targets = (double)database->count - decoys;
    if (decoys == 0)
        return pk_database_add_decoys(database, plan->settings.digestion.enzyme, error);
    if (decoys > DECOY_BALANCE * targets || targets > DECOY_BALANCE * decoys)
        report_warning(call,
                       "%s: %zu of %zu proteins are named as decoys; q-values are right only with half. "
                       "--decoy-tag says how decoys are named",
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

static void append_count(pk_buffer *line, const char *before, size_t count, const char *after)
{
    if (count > 0)
        pk_buffer_printf(line, "%s%zu %s", before, count, after);
}

static void append_findings(invocation *call, const pk_match_set *set, pk_buffer *line)
{
    size_t matches = 0, groups = 0;
    pk_dictionary peptides = {0};
    for (const pk_match *match = set->matches; match < set->matches + set->count; match++) {
        matches += !match->decoy && match->q_value <= REPORTED_Q_VALUE;
        if (!match->decoy && match->peptide_q_value <= REPORTED_Q_VALUE)
            pk_dictionary_add(&peptides, match->peptide);
    }
    pk_arena arena = {0};
    size_t grouped = 0, *order = pk_match_set_grouped(set, &arena, &grouped);
    for (size_t i = 0; i < grouped; i++) {
        const pk_protein_hit *protein = &set->proteins[order[i]];
        groups += (i == 0 || protein->group != set->proteins[order[i - 1]].group) && !protein->decoy &&
                  protein->q_value <= REPORTED_Q_VALUE;
    }
    pk_buffer_printf(line, "; at q <= 0.01, %zu match%s, %zu peptide%s and %zu protein group%s", matches,
                     matches == 1 ? "" : "es", peptides.count, plural(peptides.count), groups,
                     plural(groups));
    add_tally(call, "confident_matches", matches);
    add_tally(call, "confident_peptides", peptides.count);
    add_tally(call, "confident_protein_groups", groups);
    pk_dictionary_free(&peptides);
    pk_arena_free(&arena);
}

static void report(const search_job *job, const query_counts *counts, size_t searched,
                   const pk_rescoring *rescoring)
{
    pk_buffer line = {0};
    pk_buffer_printf(&line, "%s: read %zu spectra; searched %zu", job->input, counts->spectra, searched);
    append_count(&line, " in ", job->result.slices > 1 ? job->result.slices : 0, "slices");
    append_count(&line, "; picked ", counts->picked, "in profile");
    append_count(&line, "; skipped ", counts->without_precursor, "without a precursor");
    append_count(&line, "; skipped ", counts->too_few_peaks, "with too few peaks");
    append_count(&line, "; skipped ", counts->too_highly_charged, "with a charge above 15");
    append_count(&line, "; skipped ", job->result.skipped_peptides,
                 job->result.skipped_peptides == 1 ? "peptide with B, X or Z" : "peptides with B, X or Z");
    if (!isnan(rescoring->mass_offset)) {
        pk_buffer_text(&line, "; precursor error ");
        pk_buffer_significant(&line, rescoring->mass_offset, 2);
        pk_buffer_text(&line, " +/- ");
        pk_buffer_significant(&line, rescoring->mass_scatter, 2);
        pk_buffer_text(&line, job->settings->precursor_tolerance.unit == PK_PPM ? " ppm" : " Da");
    }
    if (job->mascot->fingerprint) {
        pk_buffer_printf(&line, "; %zu matches in %zu proteins", job->set.count, job->set.protein_count);
    } else {
        pk_buffer_text(&line,
                       rescoring->linear_model ? "; rescored by a linear model" : "; rescored by odds");
        append_findings(job->call, &job->set, &line);
    }
    add_tally(job->call, "spectra", counts->spectra);
    add_tally(job->call, "searched", searched);
    report_note(job->call, "%s", pk_buffer_string(&line));
    pk_buffer_free(&line);
}

static pk_status identify(const search_plan *plan, search_job *job, const char *output, pk_error *error)
{
    query_counts counts = {0};
    pk_rescoring rescoring = {false, NAN, NAN};
    PK_TRY(read_queries(job, &plan->rules, &counts, error));
    size_t searched = job->queries.count;
    if (searched == 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: none of its %zu spectra is %s", job->input, counts.spectra,
                       plan->rules.peak_lists ? "a list of several peaks"
                                              : "a tandem spectrum with a precursor and several peaks");
    PK_TRY(plan->engine->search(job, error));
    record_search(plan, job);
    for (size_t i = 0; plan->rules.peak_lists && i < job->set.count; i++)
        job->set.matches[i].spectrum = job->queries.items[0].spectrum;
    pk_queries_free(&job->queries);
    if (job->database->count > 0)
        PK_TRY(pk_locate_peptides(job->database, &plan->settings.digestion, &job->set, error));
    if (!plan->rules.peak_lists)
        PK_TRY(pk_rescore(&plan->settings, job->result.details, &job->set, &rescoring, error));
    PK_TRY(write_matches(job->call, output, &job->set, error));
    if (plan->protein_table)
        PK_TRY(pk_protein_groups_write(plan->protein_table, &job->set, error));
    report(job, &counts, searched, &rescoring);
    return PK_OK;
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
    pk_status status = identify(self->plan, &job, output, error);
    if (status == PK_END)
        report_note(call, "%s: wrote the search input to %s, and submitted nothing", input,
                    job.mascot->query_file);
    pk_queries_free(&job.queries);
    pk_match_set_free(&job.set);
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
    int exit_status =
        status == PK_OK ? run_match_batch(call, search_file, &self) : report_error(call, &error);
    pk_database_free(&self.database);
    return exit_status;
}
