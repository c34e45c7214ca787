#include "facts.h"
#include "files.h"
#include "messages.h"
#include "stream.h"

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

static void show_progress(void *bar, double fraction, size_t done)
{
    progress_update(bar, fraction, done);
}

static pk_status survey_spectra(invocation *call, const content *input, pk_file_summary *survey,
                                pk_error *error)
{
    const settings *chosen = call->options;
    progress bar = progress_start(call, input->name);
    pk_file_summary_options options = {call->shared.threads, chosen->check,
                                       (pk_representation)call->shared.representation, show_progress, &bar};
    pk_status status = pk_summarise_file(input->reader, &options, survey, error);
    progress_finish(&bar);
    PK_TRY(status);
    report_reader_warning(call, input->reader);
    add_tally(call, "spectra", survey->spectra);
    return PK_OK;
}

static pk_status describe(invocation *call, const content *input, pk_buffer *text, pk_error *error)
{
    const settings *chosen = call->options;
    pk_file_summary survey = {0};
    bool index = false, checksum = false;
    if (input->reader)
        PK_TRY(survey_spectra(call, input, &survey, error));
    if (input->reader && chosen->check)
        PK_TRY(pk_reader_verdict(input->reader, &index, &checksum, error));
    json_t *facts = gather_facts(input, &survey);
    if (!facts || (chosen->check &&
                   json_object_set_new(facts, "check",
                                       json_pack("{ss ss ss}", "data", "ok", "index", index ? "ok" : "none",
                                                 "checksum", checksum ? "ok" : "none")) != 0)) {
        json_decref(facts);
        return PK_FAIL_MEMORY(error);
    }
    if (chosen->json) {
        format_json(facts, call->input_count > 1, text);
    } else {
        pk_buffer_text(text, text->size ? "\n" : "");
        format_facts(facts, text);
    }
    json_decref(facts);
    return PK_OK;
}

static int run(invocation *call)
{
    settings *chosen = call->options;
    const char *to = call->shared.to;
    if (to && strcasecmp(to, "json") != 0 && strcasecmp(to, "txt") != 0)
        return report_usage(call, "--to: '%s' is neither txt nor json", to);
    chosen->json |= is_json_output(call);
    pk_buffer text = {0};
    pk_error error;
    size_t failures = 0;
    for (size_t i = 0; i < call->input_count; i++) {
        content input;
        call->current_input = call->inputs[i];
        if (open_content(call->inputs[i], chosen->check, &input, &error) != PK_OK ||
            describe(call, &input, &text, &error) != PK_OK) {
            report_error(call, &error);
            failures++;
        }
        free_content(&input);
    }
    int status = !failures ? EXIT_DONE : call->input_count > 1 ? EXIT_SOME_FAILED : EXIT_BAD_DATA;
    if (failures < call->input_count && write_text(call->shared.output, &text, &error) != PK_OK)
        status = report_error(call, &error);
    pk_buffer_free(&text);
    return status;
}

const command INFO_COMMAND = {
    .name = "info",
    .summary = "say what a file holds, and whether it is sound",
    .operands = "INPUT...",
    .description =
        "Gives the counts, ranges, charges, instrument and history of a file of spectra, features or "
        "identifications. Profile and centroid are decided from the data; 'mislabelled' counts the spectra "
        "whose own flag says otherwise.",
    .example = "peakline info run.mzML\npeakline info --check --json *.mzML",
    .params = PARAMS,
    .options_size = sizeof(settings),
    .takes = TAKES_OUTPUT | TAKES_REPRESENTATION,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
