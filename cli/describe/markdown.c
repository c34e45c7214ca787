#include "describe/describe.h"

#include "help.h"
#include "names.h"

#include <string.h>

static void append_prose(pk_buffer *text, const char *plain)
{
    for (; *plain; plain++)
        pk_buffer_printf(text, "%s%c", strchr("\\`*<[|~$", *plain) ? "\\" : "", *plain);
}

static void append_param(pk_buffer *text, const pk_param *param)
{
    pk_buffer_text(text, "| `");
    if (param->letter)
        pk_buffer_printf(text, "-%c`, `", param->letter);
    pk_buffer_printf(text, "--%s` | ", param->name);
    pk_buffer value = {0};
    append_placeholder(param, &value);
    for (const char *at = pk_buffer_string(&value); *at; at++)
        pk_buffer_append(text, *at == '|' ? ", " : at, *at == '|' ? 2 : 1);
    text->failed |= value.failed;
    pk_buffer_free(&value);
    if (param->min != 0 || param->max != 0)
        pk_buffer_printf(text, ", from %.10g to %.10g", param->min, param->max);
    if (param->unit)
        pk_buffer_printf(text, ", in %s", param->unit);
    pk_buffer_text(text, " | ");
    append_prose(text, param->fallback ? param->fallback : "");
    pk_buffer_text(text, " | ");
    append_prose(text, help_of(param).text);
    pk_buffer_text(text, " |\n");
}

static const char TABLE_HEAD[] = "\n| option | value | default | meaning |\n| --- | --- | --- | --- |\n";
static const command WITH_FEWEST_SHARED = {0};

static void append_command(pk_buffer *text, const command *described)
{
    pk_buffer_printf(text, "\n## %s\n\n`peakline %s [OPTIONS]%s%s`\n\n", described->name, described->name,
                     *described->operands ? " " : "", described->operands);
    append_prose(text, described->description);
    size_t own_count = count_own_params(described), listed = 0;
    pk_buffer_printf(text, "\n%s", own_count ? TABLE_HEAD : "");
    for (size_t i = 0; i < own_count; i++)
        append_param(text, param_at(described, i));
    for (size_t i = own_count; param_at(described, i); i++)
        if (!param_named(&WITH_FEWEST_SHARED, param_at(described, i)->name))
            pk_buffer_printf(text, "%s`--%s`", listed++ ? ", " : "\nAlso ", param_at(described, i)->name);
    pk_buffer_printf(text, "%s\n```sh\n%s\n```\n", listed ? ".\n" : "", described->example);
}

void describe_in_markdown(pk_buffer *text)
{
    pk_buffer_text(text, "# Command reference\n\n"
                         "Made from the program's own tables by `./run describe -o docs/commands.md`.\n");
    for (const command_group *group = COMMAND_GROUPS; group->title; group++) {
        pk_buffer_printf(text, "\n| %s | |\n| --- | --- |\n", group->title);
        for (const command *const *entry = group->commands; *entry; entry++)
            pk_buffer_printf(text, "| [`%s`](#%s) | %s |\n", (*entry)->name, (*entry)->name,
                             summary_of(*entry));
    }
    pk_buffer_text(text, "\nExit status: " EXIT_STATUS_TEXT "\n"
                         "\n## Shared options\n\nEvery command takes these:\n");
    const command *with_all_shared = command_named("convert"); /* which has no options of its own */
    for (int everywhere = 1; everywhere >= 0; everywhere--) {
        pk_buffer_printf(text, "%s%s", everywhere ? "" : "\nThe commands that take these say so:\n",
                         TABLE_HEAD);
        const pk_param *param;
        for (size_t i = 0; (param = param_at(with_all_shared, i)); i++)
            if ((param_named(&WITH_FEWEST_SHARED, param->name) != NULL) == everywhere)
                append_param(text, param);
    }
    for (size_t i = 0; command_at(i); i++)
        append_command(text, command_at(i));
}
