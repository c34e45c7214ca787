#include "describe/describe.h"

#include "help.h"
#include "names.h"

#include <string.h>

static void append_prose(text_buffer *text, const char *plain)
{
    for (; *plain; plain++)
        append_format(text, "%s%c", strchr("\\`*<[|~$", *plain) ? "\\" : "", *plain);
}

static void append_param(text_buffer *text, const pk_param *param)
{
    append_text(text, "| `");
    if (param->letter)
        append_format(text, "-%c`, `", param->letter);
    append_format(text, "--%s` | ", param->name);
    text_buffer value = {0};
    append_placeholder(param, &value);
    for (const char *at = string_of(&value); *at; at++)
        append_bytes(text, *at == '|' ? ", " : at, *at == '|' ? 2 : 1);
    text->failed |= value.failed;
    free_text(&value);
    if (param->min != 0 || param->max != 0)
        append_format(text, ", from %.10g to %.10g", param->min, param->max);
    if (param->unit)
        append_format(text, ", in %s", param->unit);
    append_text(text, " | ");
    append_prose(text, param->fallback ? param->fallback : "");
    append_text(text, " | ");
    append_prose(text, help_of(param).text);
    append_text(text, " |\n");
}

static const char TABLE_HEAD[] = "\n| option | value | default | meaning |\n| --- | --- | --- | --- |\n";
static const command WITH_FEWEST_SHARED = {0};

static void append_command(text_buffer *text, const command *described)
{
    append_format(text, "\n## %s\n\n`peakline %s [OPTIONS]%s%s`\n\n", described->name, described->name,
                  *described->operands ? " " : "", described->operands);
    append_prose(text, described->description);
    size_t own_count = count_own_params(described), listed = 0;
    append_format(text, "\n%s", own_count ? TABLE_HEAD : "");
    for (size_t i = 0; i < own_count; i++)
        append_param(text, param_at(described, i));
    for (size_t i = own_count; param_at(described, i); i++)
        if (!param_named(&WITH_FEWEST_SHARED, param_at(described, i)->name))
            append_format(text, "%s`--%s`", listed++ ? ", " : "\nAlso ", param_at(described, i)->name);
    append_format(text, "%s\n```sh\n%s\n```\n", listed ? ".\n" : "", described->example);
}

void describe_in_markdown(text_buffer *text)
{
    append_text(text, "# Command reference\n\n"
                      "Made from the program's own tables by `./run describe -o docs/commands.md`.\n");
    for (const command_group *group = COMMAND_GROUPS; group->title; group++) {
        append_format(text, "\n| %s | |\n| --- | --- |\n", group->title);
        for (const command *const *entry = group->commands; *entry; entry++)
            append_format(text, "| [`%s`](#%s) | %s |\n", (*entry)->name, (*entry)->name, summary_of(*entry));
    }
    append_text(text, "\nExit status: " EXIT_STATUS_TEXT "\n"
                      "\n## Shared options\n\nEvery command takes these:\n");
    const command *with_all_shared = command_named("convert"); /* which has no options of its own */
    for (int everywhere = 1; everywhere >= 0; everywhere--) {
        append_format(text, "%s%s", everywhere ? "" : "\nThe commands that take these say so:\n", TABLE_HEAD);
        const pk_param *param;
        for (size_t i = 0; (param = param_at(with_all_shared, i)); i++)
            if ((param_named(&WITH_FEWEST_SHARED, param->name) != NULL) == everywhere)
                append_param(text, param);
    }
    for (size_t i = 0; command_at(i); i++)
        append_command(text, command_at(i));
}
