#include "peakline/convert.h"
#include "run/batch.h"
#include "run/convert/facts.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/search/match_files.h"
#include "run/stream.h"

#include <strings.h>

typedef struct settings {
    bool json, check;
} settings;

static const pk_param PARAMS[] = {
    {"json", PK_PARAM_FLAG, .offset = offsetof(settings, json),
     .help = "Write JSON; for several inputs, one object a line."},
    {"check", PK_PARAM_FLAG, .offset = offsetof(settings, check),
     .help = "Decode every array, and fail if the index or the checksum is wrong."},
    {0},
};

static pk_status show_progress(void *bar, double fraction, size_t done, pk_error *error)
{
    return pk_progress_update(bar, fraction, done, error);
}

static pk_status summarise_spectra(pk_job *job, const pk_content *input, pk_file_summary *summary,
                                   pk_error *error)
{
    const settings *chosen = job->options;
    pk_progress bar = pk_progress_start(job, input->name);
    pk_file_summary_options options = {job->shared.threads, chosen->check,
                                       (pk_representation)job->shared.representation, show_progress, &bar};
    pk_status status = pk_summarise_file(input->reader, &options, summary, error);
    pk_progress_finish(&bar);
    PK_TRY(status);
    pk_pass_on_reader_warning(job, input->reader);
    pk_add_tally(job, "spectra", summary->spectra);
    return PK_OK;
}

static pk_status describe(pk_job *job, const pk_content *input, pk_buffer *text, pk_error *error)
{
    const settings *chosen = job->options;
    pk_file_summary summary = {0};
    bool index = false, checksum = false;
    if (input->reader)
        PK_TRY(summarise_spectra(job, input, &summary, error));
    if (input->reader && chosen->check)
        PK_TRY(pk_reader_verdict(input->reader, &index, &checksum, error));
    json_t *facts = pk_gather_facts(input, &summary);
    if (!facts || (chosen->check &&
                   json_object_set_new(facts, "check",
                                       json_pack("{ss ss ss}", "data", "ok", "index", index ? "ok" : "none",
                                                 "checksum", checksum ? "ok" : "none")) != 0)) {
        json_decref(facts);
        return PK_FAIL_MEMORY(error);
    }
    if (chosen->json) {
        pk_format_json(facts, job->input_count > 1, text);
    } else {
        pk_buffer_text(text, text->size ? "\n" : "");
        pk_format_facts(facts, text);
    }
    json_decref(facts);
    return PK_OK;
}

static pk_status describe_inputs(pk_job *job, pk_buffer *text, pk_error *error)
{
    const settings *chosen = job->options;
    size_t failures = 0;
    for (size_t i = 0; i < job->input_count; i++) {
        pk_content input;
        job->current_input = job->inputs[i];
        pk_status status = pk_open_content(job->inputs[i], chosen->check, &input, error);
        if (status == PK_OK && input.kind == PK_CONTENT_MATCHES)
            pk_warn_of_match_doubts(job, input.name, &input.matches);
        if (status == PK_OK)
            status = describe(job, &input, text, error);
        pk_free_content(&input);
        PK_TRY(pk_skip_failed_input(job, status, job->input_count, &failures, error));
    }
    return pk_status_after(failures, error);
}

static pk_status run(pk_job *job, pk_error *error)
{
    settings *chosen = job->options;
    const char *to = job->shared.to;
    if (to && strcasecmp(to, "json") != 0 && strcasecmp(to, "txt") != 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`to`: '%s' is neither txt nor json", to);
    chosen->json |= pk_is_json_output(job);
    pk_buffer text = {0};
    pk_status status = describe_inputs(job, &text, error);
    if (status == PK_OK || (status == PK_SOME_FAILED && (text.size || text.failed))) {
        pk_status written = pk_write_text(job, job->shared.output, &text, error);
        status = written == PK_OK ? status : written;
    }
    pk_buffer_free(&text);
    return status;
}

const pk_stage *pk_info_stage(void)
{
    static const pk_stage STAGE = {
        .name = "info",
        .summary = "say what a file holds, and whether it is sound",
        .params = PARAMS,
        .options_size = sizeof(settings),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_REPRESENTATION,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "json",
        .run = run,
    };
    return &STAGE;
}
