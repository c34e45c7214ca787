#include "peakline/search.h"
#include "io/matches/match_file.h"
#include "run/messages.h"
#include "run/search/experiment.h"
#include "run/search/match_files.h"
#include "run/search/search_options.h"

#include <string.h>

typedef struct options {
    pk_search_options search;
    pk_mascot_options mascot;
    int engine, top;
    const char *protein_table;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"engine", PK_PARAM_CHOICE, FIELD(engine), .fallback = "builtin",
     .choices = "builtin|comet|xtandem|mascot",
     .help = "The engine that matches the spectra. Rescoring, q-values and output are the same for all."},
    PK_SEARCH_PARAMS(offsetof(options, search)),
    {"top", PK_PARAM_INTEGER, FIELD(top), .fallback = "1", .min = 1, .max = 50,
     .help = "How many matches to list for each spectrum."},
    {"protein-table", PK_PARAM_OUTPUT_FILE, FIELD(protein_table), .is_table = true,
     .help = "Also write the protein groups to this table."},
    {"mascot-url", PK_PARAM_TEXT, FIELD(mascot.url),
     .help = "The address of your Mascot server, up to but without /cgi. There is no default."},
    {"mascot-database", PK_PARAM_TEXT, FIELD(mascot.database), .help = "The server's name for the proteins."},
    {"mascot-taxonomy", PK_PARAM_TEXT, FIELD(mascot.taxonomy), .fallback = "All entries",
     .help = "An entry of the server's taxonomy list."},
    {"mascot-instrument", PK_PARAM_TEXT, FIELD(mascot.instrument),
     .help = "An entry of the server's instrument list. Without it, Default or ETD-TRAP is taken."},
    {"mascot-user", PK_PARAM_TEXT, FIELD(mascot.user),
     .help = "Your name on the server. If there is a password, you are logged in."},
    {"mascot-password-file", PK_PARAM_INPUT_FILE, FIELD(mascot.password_file),
     .help = "A file whose first line is the password. Without it, the variable PEAKLINE_MASCOT_PASSWORD is "
             "read."},
    {"mascot-email", PK_PARAM_TEXT, FIELD(mascot.email),
     .help = "Your e-mail address, for servers that ask for one."},
    {"mascot-timeout", PK_PARAM_REAL, FIELD(mascot.timeout), .fallback = "3600", .min = 1, .max = 1e6,
     .unit = "s", .help = "The longest wait for one answer."},
    {"mascot-query", PK_PARAM_OUTPUT_FILE, FIELD(mascot.query_file),
     .help = "Write the search input to this file. Without `mascot-url`, nothing is submitted."},
    {"mascot-fingerprint", PK_PARAM_FLAG, FIELD(mascot.fingerprint),
     .help = "Search one list of singly charged monoisotopic masses, within `precursor-tol`."},
    {0},
};

static pk_status search_and_write(pk_job *job, pk_searcher *searcher, const char *const *inputs, size_t count,
                                  const char *output, pk_error *error)
{
    const char *protein_table = searcher->plan->protein_table;
    pk_experiment experiment = {0};
    pk_status status = pk_search_experiment(job, searcher, inputs, count, &experiment, error);
    if (status == PK_OK)
        status = pk_deliver_matches(job, output, &experiment.set, error);
    if (status == PK_OK && protein_table)
        status = pk_protein_groups_write(pk_destination_of(job, protein_table), &experiment.set, error);
    if (status == PK_OK)
        pk_note_experiment(job, &experiment);
    if (status == PK_OK || status == PK_END)
        status = pk_finish_batch(job, experiment.failures, count, error);
    pk_experiment_free(&experiment);
    return status;
}

static pk_status search_alone(pk_job *job, const void *searcher, const char *input, const char *output,
                              pk_error *error)
{
    return search_and_write(job, *(pk_searcher *const *)searcher, &input, 1, output, error);
}

static pk_status search_inputs(pk_job *job, const pk_search_plan *plan, pk_error *error)
{
    pk_match_format format;
    PK_TRY(pk_match_format_for(job->shared.to, job->shared.output, &format, error));
    pk_searcher searcher, *shared = &searcher;
    pk_status status = pk_searcher_open(job, plan, &searcher, error);
    if (status == PK_OK)
        status = job->shared.out_dir ? pk_run_match_batch(job, search_alone, &shared, error)
                                     : search_and_write(job, &searcher, job->inputs, job->input_count,
                                                        job->shared.output, error);
    pk_searcher_close(&searcher);
    return status;
}

static pk_status run(pk_job *job, pk_error *error)
{
    const options *wanted = job->options;
    const pk_engine *chosen = pk_engine_numbered(wanted->engine);
    if (chosen != &PK_MASCOT_ENGINE && (wanted->mascot.fingerprint || wanted->mascot.query_file))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`mascot-fingerprint` and `mascot-query` need `engine` mascot");
    if (chosen != &PK_MASCOT_ENGINE && !wanted->search.fasta)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`fasta` is required");
    if (job->input_count > 1 && wanted->mascot.query_file)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`mascot-query` takes one input");
    if (job->input_count > 1 && wanted->protein_table && job->shared.out_dir)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`protein-table` takes one input, or several as one experiment, without `out-dir`");
    bool both_are_files = !pk_destination_of(job, wanted->protein_table).kept &&
                          !pk_destination_of(job, job->shared.output).kept;
    if (wanted->protein_table && both_are_files &&
        strcmp(wanted->protein_table, job->shared.output ? job->shared.output : "-") == 0)
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "`protein-table` and the matches would be written to one place; name another `output`");
    pk_search_plan plan;
    PK_TRY(pk_plan_search(job, &wanted->search, chosen, &wanted->mascot, &plan, error));
    plan.settings.top = wanted->top;
    plan.protein_table = wanted->protein_table;
    return search_inputs(job, &plan, error);
}

const pk_stage *pk_search_stage(void)
{
    static const pk_stage STAGE = {
        .name = "search",
        .summary = "identify peptides and proteins from tandem spectra",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes =
            PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_TAKES_REPRESENTATION | PK_GIVES_TABLE | PK_TAKES_ARRAYS,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
