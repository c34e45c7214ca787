#include "peakline/quantify.h"
#include "run/batch.h"
#include "run/chemistry_options.h"
#include "run/files.h"
#include "run/kept.h"
#include "run/labels/labelled_study.h"
#include "run/maps/features.h"
#include "run/messages.h"
#include "run/quantify/steps.h"
#include "run/quantify/steps/transfers.h"
#include "run/search/search_options.h"

typedef struct options {
    const char *design, *prepare, *prepared;
    double q_value, transfer_q_value, unnamed_q_value;
    bool no_remeasure;
    int normalise, engine;
    pk_label_options labels;
    pk_search_options search;
    pk_chemistry_choice chemistry;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"design", PK_PARAM_INPUT_FILE, FIELD(design),
     .help = "A sample sheet with the column file, and any of sample, condition, replicate, fraction and "
             "channel. Without it, each run is a sample of its own."},
    {"q-value", PK_PARAM_REAL, FIELD(q_value), "0.01", 0, 1,
     .help = "The highest q-value of a match, and of a protein group."},
    {"transfer-q-value", PK_PARAM_REAL, FIELD(transfer_q_value), "0.01", 0, 1,
     .help = "The highest q-value of an identification that passes to another run. 0 lets none pass."},
    {"remeasure-q-value", PK_PARAM_REAL, FIELD(unnamed_q_value), "0.05", 0, 1,
     .help = "The highest q-value of a re-measured value, or of a labelled pair, that has no peptide."},
    {"no-remeasure", PK_PARAM_FLAG, FIELD(no_remeasure),
     .help = "Leave a value missing where a run has no feature, and do not measure it in the raw signal."},
    {"normalise", PK_PARAM_CHOICE, FIELD(normalise), "ratios", .choices = "ratios|none", .is_local = true,
     .help = "Scale the samples so that the commonest ratio of their shared ions is 1, or leave them."},
    PK_LABEL_PARAMS(offsetof(options, labels)),
    {"prepare", PK_PARAM_OUTPUT_FILE, FIELD(prepare),
     .help =
         "Only search the one run and find its features, and write them to this work file. For clusters."},
    {"prepared", PK_PARAM_INPUT_FILE, FIELD(prepared), .is_list = true,
     .help = "The work file of each run, in their order. Those steps are then not repeated, and the tables "
             "are the same."},
    {"engine", PK_PARAM_CHOICE, FIELD(engine), "builtin", .choices = "builtin|comet|xtandem",
     .help = "The engine that matches the spectra."},
    PK_SEARCH_PARAMS(offsetof(options, search)),
    PK_CHEMISTRY_PARAMS(offsetof(options, chemistry)),
    {0},
};

static pk_status check_options(const pk_job *job, pk_error *error)
{
    const options *wanted = job->options;
    if (wanted->prepare && (job->input_count > 1 || wanted->prepared || job->shared.out_dir))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`prepare` takes one run, and neither `prepared` nor `out-dir`");
    if (!wanted->prepare && !job->shared.out_dir)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`out-dir` is required");
    size_t prepared = 0;
    while (wanted->prepared && pk_listed_files(job, "prepared")[prepared])
        prepared++;
    if (prepared && prepared != job->input_count)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`prepared` names %zu file%s for %zu run%s", prepared,
                       pk_plural(prepared), job->input_count, pk_plural(job->input_count));
    for (size_t i = 0; i < job->input_count; i++)
        if (!pk_can_be_read_twice(job->inputs[i]))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: a run is read several times, so it must be a file",
                           job->inputs[i]);
    pk_chemistry chemistry;
    return pk_chemistry_parse(wanted->chemistry, &chemistry, error);
}

static pk_status measure_runs(pk_job *job, pk_quantitation *study, pk_error *error)
{
    static const pk_mascot_options NO_MASCOT = {0};
    const options *wanted = job->options;
    pk_search_plan plan;
    PK_TRY(
        pk_plan_search(job, &wanted->search, pk_engine_numbered(wanted->engine), &NO_MASCOT, &plan, error));
    pk_run_steps steps = {wanted->search.fasta ? &plan : NULL,
                          pk_default_feature_options(job->shared.threads),
                          wanted->prepared ? pk_listed_files(job, "prepared") : NULL};
    steps.features.chemistry = wanted->chemistry;
    if (!steps.plan)
        pk_job_warn(job, "without `fasta` nothing is identified, and only ions are quantified");
    return wanted->prepare ? pk_prepare_run(job, &steps, wanted->prepare, study, error)
                           : pk_measure_runs(job, &steps, study, error);
}

static pk_status transfer_ions(pk_job *job, pk_quantitation *study, pk_error *error)
{
    const options *wanted = job->options;
    pk_transfer_options transfers = {!wanted->no_remeasure, wanted->transfer_q_value,
                                     .most_unnamed_q_value = wanted->unnamed_q_value};
    PK_TRY(pk_chemistry_parse(wanted->chemistry, &transfers.chemistry, error));
    return pk_transfer_ions(job, &transfers, study, error);
}

static pk_status measure_ions(pk_job *job, pk_quantitation *study, pk_error *error)
{
    const options *wanted = job->options;
    if (study->is_isobaric)
        return pk_quantify_reporters(job, &wanted->labels, study, error);
    PK_TRY(pk_align_fractions(job, study, error));
    PK_TRY(pk_link_runs(job, study, error));
    PK_TRY(pk_name_ions(job, study, error));
    PK_TRY(transfer_ions(job, study, error));
    return study->channels ? pk_quantify_forms(job, &wanted->labels, study, error) : PK_OK;
}

static pk_status conclude(pk_job *job, const pk_quantitation *study, pk_error *error)
{
    size_t failures = 0;
    for (size_t i = 0; i < study->run_count; i++)
        failures += study->runs[i].state == PK_RUN_FAILED;
    pk_add_tally(job, "ions", study->ion_count);
    pk_add_tally(job, "peptides", study->peptide_count);
    pk_add_tally(job, "protein_groups", study->group_count);
    pk_job_note(job, "%zu sample%s in %zu run%s: %zu ion%s, %zu peptide%s and %zu protein group%s",
                study->sample_count, pk_plural(study->sample_count), study->run_count,
                pk_plural(study->run_count), study->ion_count, pk_plural(study->ion_count),
                study->peptide_count, pk_plural(study->peptide_count), study->group_count,
                pk_plural(study->group_count));
    return pk_finish_batch(job, failures, study->run_count, error);
}

static pk_status quantify(pk_job *job, pk_quantitation *study, pk_error *error)
{
    options *wanted = job->options;
    if (job->keeps_result && !job->shared.out_dir && !wanted->prepare)
        PK_TRY(pk_keep_as_file(job, NULL, &job->shared.out_dir, error));
    PK_TRY(check_options(job, error));
    wanted->labels.q_value = wanted->unnamed_q_value;
    PK_TRY(pk_set_up_labels(job, &wanted->labels, &wanted->search, study, error));
    PK_TRY(pk_lay_out_samples(job, wanted->prepare ? NULL : wanted->design, study, error));
    if (wanted->prepare)
        return measure_runs(job, study, error);
    PK_TRY(pk_check_quantify_outputs(job, error));
    PK_TRY(measure_runs(job, study, error));
    PK_TRY(measure_ions(job, study, error));
    PK_TRY(pk_settle_ions(job, study, error));
    pk_note_cut_peaks(job, study);
    PK_TRY(pk_flag_faint_channels(job, study, error));
    PK_TRY(pk_normalise_samples(job, wanted->normalise == 0, study, error));
    if (study->is_isobaric)
        PK_TRY(pk_bridge_mixtures(job, study, error));
    PK_TRY(pk_quantify_proteins(job, study, error));
    PK_TRY(pk_write_quantitation(job, study, error));
    return conclude(job, study, error);
}

static pk_status run(pk_job *job, pk_error *error)
{
    const options *wanted = job->options;
    pk_quantitation study = {.most_q_value = wanted->q_value, .channel_count = 1};
    pk_status status = quantify(job, &study, error);
    pk_quantitation_free(&study);
    return status;
}

const pk_stage *pk_quantify_stage(void)
{
    static const pk_stage STAGE = {
        .name = "quantify",
        .summary = "go from LC-MS runs to a table of proteins by samples",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUT_DIR | PK_TAKES_REPRESENTATION,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "",
        .run = run,
    };
    return &STAGE;
}
