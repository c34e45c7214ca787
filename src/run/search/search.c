#include "peakline/search.h"
#include "io/matches/match_file.h"
#include "run/digest_options.h"
#include "run/messages.h"
#include "run/search/experiment.h"
#include "run/search/match_files.h"

#include <string.h>

typedef struct options {
    pk_digest_options digest;
    pk_mascot_options mascot;
    int engine, precursors, acquisition, ions, top, memory;
    const char *fasta, *decoy_tag, *executable, *protein_table;
    pk_tolerance precursor_tolerance, fragment_tolerance;
    pk_range length, charge, isotopes;
    bool semi_specific, chimeric;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"engine", PK_PARAM_CHOICE, FIELD(engine), .fallback = "builtin",
     .choices = "builtin|comet|xtandem|mascot",
     .help = "The engine that matches the spectra. Rescoring, q-values and output are the same for all."},
    {"fasta", PK_PARAM_INPUT_FILE, FIELD(fasta), .is_list = true,
     .help = "The proteins, which all engines but Mascot need. Decoys are made unless the file has some."},
    {"precursor-tol", PK_PARAM_TOLERANCE, FIELD(precursor_tolerance), .fallback = "auto", .choices = "auto",
     .help = "How far a precursor's mass may be from a peptide's. auto measures the errors in a first pass, "
             "and corrects their offset and drift."},
    {"fragment-tol", PK_PARAM_TOLERANCE, FIELD(fragment_tolerance), .fallback = "auto", .choices = "auto",
     .help = "How far a peak may be from a fragment's m/z. auto does as for precursors, for each analyser."},
    {"precursors", PK_PARAM_CHOICE, FIELD(precursors), .fallback = "survey", .choices = "survey|file",
     .help =
         "Whether to try the monoisotopic m/z and charge that the survey scans show, beside the file's, or "
         "the file's alone."},
    {"chimeric", PK_PARAM_FLAG, FIELD(chimeric),
     .help = "Also search for up to two other ions of each isolation window, with q-values of their own."},
    {"acquisition", PK_PARAM_CHOICE, FIELD(acquisition), .fallback = "auto", .choices = "auto|dependent",
     .help = "auto refuses a run whose isolation windows show it to be data-independent; dependent searches "
             "any."},
    PK_DIGEST_PARAMS(offsetof(options, digest)),
    {"semi-specific", PK_PARAM_FLAG, FIELD(semi_specific), .help = "Let one end of a peptide be anywhere."},
    {"length", PK_PARAM_INTEGER_RANGE, FIELD(length), .fallback = "6:50", .min = 2, .max = PK_MAX_PEPTIDE,
     .unit = "residues", .help = "The lengths of the peptides."},
    {"charge", PK_PARAM_INTEGER_RANGE, FIELD(charge), .fallback = "2:3", .min = 1,
     .max = PK_MAX_PRECURSOR_CHARGE,
     .help =
         "The charges to try where the file gives none. 1 is added if all peaks lie below the precursor."},
    {"isotope-errors", PK_PARAM_INTEGER_RANGE, FIELD(isotopes), .fallback = "0:1", .min = -1, .max = 3,
     .help = "The isotope peaks that the instrument may have taken for the monoisotopic one."},
    {"ions", PK_PARAM_CHOICE, FIELD(ions), .fallback = "auto", .choices = "auto|by|cz|bcyz",
     .help = "The fragment series. auto takes c and z after ETD and ECD, all four after EThcD, ETciD and "
             "EAD, and b and y otherwise."},
    {"top", PK_PARAM_INTEGER, FIELD(top), .fallback = "1", .min = 1, .max = 50,
     .help = "How many matches to list for each spectrum."},
    {"decoy-tag", PK_PARAM_TEXT, FIELD(decoy_tag),
     .help = "What the names of decoys start or end with. Without it, DECOY_, rev_, _REVERSED and the like "
             "are recognised."},
    {"protein-table", PK_PARAM_OUTPUT_FILE, FIELD(protein_table), .is_table = true,
     .help = "Also write the protein groups to this table."},
    {"memory", PK_PARAM_INTEGER, FIELD(memory), .fallback = "4096", .min = 1, .max = 1 << 24, .unit = "MB",
     .help = "The most memory that the built-in engine may use."},
    {"executable", PK_PARAM_TEXT, FIELD(executable),
     .help = "The program of Comet or X!Tandem. Without it, the PATH is searched."},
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

static pk_status make_settings(const pk_job *job, pk_search_settings *settings, pk_error *error)
{
    const options *wanted = job->options;
    PK_TRY(check_tolerance("precursor-tol", wanted->precursor_tolerance, MAX_PRECURSOR_DALTONS, error));
    PK_TRY(check_tolerance("fragment-tol", wanted->fragment_tolerance, MAX_FRAGMENT_DALTONS, error));
    *settings = (pk_search_settings){.max_variable = wanted->digest.max_variable,
                                     .precursor_tolerance = wanted->precursor_tolerance,
                                     .fragment_tolerance = wanted->fragment_tolerance,
                                     .lowest_isotope = (int)pk_max(wanted->isotopes.low, -1),
                                     .highest_isotope = (int)pk_min(wanted->isotopes.high, 3),
                                     .top = wanted->top,
                                     .chimeric = wanted->chimeric,
                                     .threads = job->shared.threads,
                                     .memory = (size_t)wanted->memory << 20};
    PK_TRY(pk_resolve_digest_options(&wanted->digest, &settings->digestion, &settings->rules, error));
    settings->digestion.semi_specific = wanted->semi_specific;
    settings->digestion.min_length = (int)pk_max(wanted->length.low, 2);
    settings->digestion.max_length = (int)pk_min(wanted->length.high, PK_MAX_PEPTIDE);
    return PK_OK;
}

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
    static const pk_engine *const ENGINES[] = {&PK_BUILTIN_ENGINE, &PK_COMET_ENGINE, &PK_XTANDEM_ENGINE,
                                               &PK_MASCOT_ENGINE};
    const options *wanted = job->options;
    const pk_engine *chosen = ENGINES[wanted->engine];
    pk_search_plan plan = {
        .engine = chosen,
        .rules = {wanted->charge, wanted->ions, chosen == &PK_BUILTIN_ENGINE, wanted->mascot.fingerprint,
                  .survey = wanted->precursors == 0,
                  .check_acquisition = wanted->acquisition == 0 && !wanted->mascot.fingerprint},
        .fasta = wanted->fasta,
        .decoy_tag = wanted->decoy_tag,
        .program = wanted->executable,
        .fixed_mods = wanted->digest.fixed,
        .variable_mods = wanted->digest.variable,
        .protein_table = wanted->protein_table,
        .mascot = &wanted->mascot};
    if (chosen != &PK_MASCOT_ENGINE && (wanted->mascot.fingerprint || wanted->mascot.query_file))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`mascot-fingerprint` and `mascot-query` need `engine` mascot");
    if (wanted->chimeric && (chosen != &PK_BUILTIN_ENGINE || !plan.rules.survey))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`chimeric` needs `engine` builtin and `precursors` survey");
    if (chosen != &PK_MASCOT_ENGINE && !wanted->fasta)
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
    PK_TRY(make_settings(job, &plan.settings, error));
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
