#include "describe/describe.h"
#include "messages.h"
#include "names.h"
#include "peakline/frontend.h"

enum { AS_MARKDOWN, AS_MAN, AS_CWL, AS_BASH, AS_ZSH };

typedef struct options {
    int form;
    const char *output, *out_dir;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"as", PK_PARAM_CHOICE, FIELD(form), "markdown", .choices = "markdown|man|cwl|bash|zsh",
     .help = "What to write: the reference, manual pages, tools in the Common Workflow Language, or a "
             "shell's completion."},
    {"output", PK_PARAM_OUTPUT_FILE, 'o', FIELD(output),
     .help = "Where to write. Without it, the text goes to standard output."},
    {"out-dir", PK_PARAM_OUTPUT_FILE, FIELD(out_dir),
     .help = "Write the manual pages or the CWL tools of all commands into this folder."},
    {0},
};

/* NULL describes the whole program. */
static pk_status write_description(int form, const command *described, const char *path, pk_error *error)
{
    text_buffer text = {0};
    if (described)
        (form == AS_MAN ? describe_command_in_roff : describe_command_in_cwl)(described, &text);
    else if (form == AS_BASH || form == AS_ZSH)
        (form == AS_BASH ? describe_for_bash : describe_for_zsh)(&text);
    else
        (form == AS_MAN ? describe_program_in_roff : describe_in_markdown)(&text);
    pk_status status = save_text(path, &text, error);
    free_text(&text);
    return status;
}

static pk_status write_into_folder(const options *wanted, const command *described, pk_error *error)
{
    text_buffer path = {0};
    if (wanted->form == AS_CWL)
        append_format(&path, "%s/%s.cwl", wanted->out_dir, described->name);
    else
        append_format(&path, "%s/peakline%s%s.1", wanted->out_dir, described ? "-" : "",
                      described ? described->name : "");
    pk_status status =
        path.failed ? FAIL_MEMORY(error) : write_description(wanted->form, described, path.data, error);
    free_text(&path);
    return status;
}

static pk_status describe(const invocation *call, pk_error *error)
{
    const options *wanted = call->options;
    if (wanted->form != AS_MAN && wanted->form != AS_CWL && (call->input_count || wanted->out_dir))
        return FAIL(error, PK_ERROR_ARGUMENT, "only --as man and --as cwl take a command or --out-dir");
    if (wanted->out_dir && (wanted->output || call->input_count))
        return FAIL(error, PK_ERROR_ARGUMENT, "--out-dir takes neither a command nor --output");
    if (wanted->out_dir) {
        TRY(pk_make_folder(wanted->out_dir, error));
        for (size_t i = 0; command_at(i); i++)
            TRY(write_into_folder(wanted, command_at(i), error));
        return wanted->form == AS_MAN ? write_into_folder(wanted, NULL, error) : PK_OK;
    }
    const command *described = NULL;
    if (call->input_count)
        TRY(find_command(call->inputs[0], &described, error));
    else if (wanted->form == AS_CWL)
        return FAIL(error, PK_ERROR_ARGUMENT, "--as cwl needs a command or --out-dir");
    return write_description(wanted->form, described, wanted->output, error);
}

static int run(invocation *call)
{
    pk_error error;
    return describe(call, &error) == PK_OK ? EXIT_DONE : report_error(call, &error);
}

const command DESCRIBE_COMMAND = {
    .name = "describe",
    .summary = "write the reference, man pages, CWL tools or completion",
    .operands = "[COMMAND]",
    .description = "Describes the commands and their options for other programs. An installation already has "
                   "all of these.",
    .example = "peakline describe --as cwl --out-dir tools\n"
               "peakline describe --as man deisotope | man -l -\n"
               "source <(peakline describe --as bash)",
    .params = PARAMS,
    .options_size = sizeof(options),
    .max_inputs = 1,
    .run = run,
};
