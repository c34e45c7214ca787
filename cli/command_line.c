#include "command_line.h"

#include "help.h"
#include "ini_file.h"
#include "messages.h"
#include "names.h"
#include "options.h"
#include "peakline/frontend.h"
#include "step_log.h"

#include <string.h>

static bool is_help_flag(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static pk_status hand_over(const setting *entry, pk_job *job, pk_error *error)
{
    const pk_param *param = entry->param;
    if (entry->values)
        return names_files(param)
                   ? pk_job_guard(job, param->name, entry->value, param->type == PK_PARAM_OUTPUT_FILE, error)
                   : PK_OK;
    for (const setting *part = entry; part; part = part->next)
        TRY((entry->from_ini ? pk_job_preset : pk_job_set)(job, param->name, part->value, error));
    return PK_OK;
}

/* A command without a stage has a job too, which checks its files. */
static pk_status make_job(invocation *call, pk_error *error)
{
    TRY(pk_job_new(call->command->stage ? call->command->stage() : NULL, &call->job, error));
    for (size_t i = 0; i < call->input_count; i++)
        TRY(pk_job_add_input(call->job, call->inputs[i], error));
    for (size_t i = 0; i < call->setting_count; i++)
        if (call->settings[i].value)
            TRY(hand_over(&call->settings[i], call->job, error));
    return pk_job_check(call->job, error);
}

static pk_status resolve_settings(invocation *call, pk_error *error)
{
    TRY(parse_arguments(call, error));
    if (call->program.ini)
        TRY(read_ini_file(call, error));
    else if (call->program.instance)
        return FAIL(error, PK_ERROR_ARGUMENT, "--instance needs --ini");
    TRY(hide_passwords(call, error));
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        if (entry->replaced)
            report_warning(call, "--%s is given more than once; '%s' replaces '%s'", entry->param->name,
                           entry->text, entry->replaced);
    TRY(make_job(call, error));
    /* A bad SOURCE_DATE_EPOCH should stop a step before its work, not after. */
    char now[PK_TIMESTAMP_BYTES];
    return pk_timestamp(now, error);
}

static int run_step(invocation *call)
{
    return call->command->stage ? run_job_aloud(call) : call->command->run(call);
}

static int run_command(invocation *call)
{
    const command *wanted = call->command;
    size_t least, most;
    count_operands(wanted, &least, &most);
    if (call->input_count < least)
        return report_usage(call, "too few arguments; expected %s", wanted->operands);
    if (call->input_count > most)
        return report_usage(call, "unexpected argument '%s'", call->inputs[most]);
    if (!call->program.log)
        return run_step(call);
    step_log log;
    pk_error error;
    if (begin_step_log(call, &log, &error) != PK_OK)
        return report_error(call, &error);
    int exit_status = run_step(call);
    return finish_step_log(call, &log, exit_status, &error) == PK_OK ? exit_status
                                                                     : report_error(call, &error);
}

/* Prints the text, or saves it at `path`, and frees it. */
static int deliver(const invocation *call, const char *path, text_buffer *text)
{
    pk_error error;
    pk_status status = save_text(path, text, &error);
    free_text(text);
    return status == PK_OK ? EXIT_DONE : report_error(call, &error);
}

static int write_ini_file(invocation *call)
{
    text_buffer text = {0};
    pk_error error;
    if (format_ini_file(call, &text, &error) == PK_OK)
        return deliver(call, call->program.write_ini, &text);
    free_text(&text);
    return report_error(call, &error);
}

static int dispatch(invocation *call)
{
    text_buffer text = {0};
    pk_error error;
    if (call->argument_count < 2)
        return report_usage(call, "no command given");
    const char *first = call->arguments[1];
    bool wants_help = strcmp(first, "help") == 0 || is_help_flag(first);
    if (wants_help && call->argument_count == 2) {
        describe_program(&text);
        return deliver(call, NULL, &text);
    }
    if (strcmp(first, "--version") == 0) {
        append_format(&text, "peakline %s\n", pk_version());
        return deliver(call, NULL, &text);
    }
    if (find_command(call->arguments[1 + wants_help], &call->command, &error) != PK_OK ||
        declare_settings(call, &error) != PK_OK)
        return report_error(call, &error);
    for (int i = 2; i < call->argument_count && strcmp(call->arguments[i], "--") != 0; i++)
        wants_help |= is_help_flag(call->arguments[i]);
    if (wants_help) {
        describe_command(call->command, &text);
        return deliver(call, NULL, &text);
    }
    if (resolve_settings(call, &error) != PK_OK)
        return report_error(call, &error);
    return call->program.write_ini ? write_ini_file(call) : run_command(call);
}

int run_command_line(int argument_count, char **arguments)
{
    invocation call = {.argument_count = argument_count, .arguments = arguments};
    int exit_status = dispatch(&call);
    free_invocation(&call);
    return exit_status;
}
