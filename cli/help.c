#include "help.h"

#include "names.h"

#include <stdio.h>
#include <string.h>

/* Longer lists of choices would not leave room on the option's line for its name and its default. */
enum { LINE_WIDTH = 80, LONGEST_CHOICES = 44 };
static const char HELP_MARGIN[] = "        ";

void append_wrapped(text_buffer *text, const char *margin, const char *paragraphs)
{
    size_t room = LINE_WIDTH - strlen(margin);
    while (*paragraphs) {
        size_t length = strcspn(paragraphs, "\n");
        if (length > room) {
            const char *space = memrchr(paragraphs, ' ', room + 1);
            length = space ? (size_t)(space - paragraphs) : strcspn(paragraphs, " \n");
        }
        append_format(text, "%s%.*s\n", length ? margin : "", (int)length, paragraphs);
        paragraphs += length + (paragraphs[length] != '\0');
    }
}

help_text help_of(const pk_param *param)
{
    help_text help;
    snprintf(help.text, sizeof help.text, "%s%s", param->help,
             pk_param_is_list(param) ? " Repeat it to add more." : "");
    spell_as_flags(help.text);
    return help;
}

void append_placeholder(const pk_param *param, text_buffer *text)
{
    static const char *const PLACEHOLDERS[] = {
        [PK_PARAM_FLAG] = "",
        [PK_PARAM_INTEGER] = "N",
        [PK_PARAM_REAL] = "NUMBER",
        [PK_PARAM_RANGE] = "LOW:HIGH",
        [PK_PARAM_INTEGER_RANGE] = "LOW:HIGH",
        [PK_PARAM_TOLERANCE] = "Nppm|NDa",
        [PK_PARAM_TEXT] = "TEXT",
        [PK_PARAM_INPUT_FILE] = "PATH",
        [PK_PARAM_OUTPUT_FILE] = "PATH",
        [PK_PARAM_INPUT_FILES] = "PATH,...",
    };
    if (param->type == PK_PARAM_TOLERANCE && param->choices)
        append_format(text, "%s|", param->choices);
    append_text(text, param->type == PK_PARAM_CHOICE ? param->choices : PLACEHOLDERS[param->type]);
}

void describe_program(text_buffer *text)
{
    append_text(text, "peakline takes mass spectra from raw signal to monoisotopic masses.\n\n"
                      "Usage: peakline COMMAND [OPTIONS] INPUT... [-o OUTPUT]\n");
    for (const command_group *group = COMMAND_GROUPS; group->title; group++) {
        append_format(text, "\n%s:\n", group->title);
        for (const command *const *entry = group->commands; *entry; entry++)
            append_format(text, "  %-12s %s\n", (*entry)->name, summary_of(*entry));
    }
    append_text(text, "\n'peakline COMMAND --help' shows a command's options; --version shows the version.\n"
                      "Exit status: " EXIT_STATUS_TEXT "\n");
}

static void list_choices(const char *choices, text_buffer *text)
{
    text_buffer list = {0};
    append_text(&list, "The choices are ");
    for (const char *at = choices; *at; at++) {
        if (*at == '|')
            append_text(&list, strchr(at + 1, '|') ? ", " : " and ");
        else
            append_char(&list, *at);
    }
    append_char(&list, '.');
    append_wrapped(text, HELP_MARGIN, string_of(&list));
    text->failed |= list.failed;
    free_text(&list);
}

static void describe_param(const pk_param *param, text_buffer *text)
{
    append_text(text, "  ");
    if (param->letter)
        append_format(text, "-%c, ", param->letter);
    append_format(text, "--%s%s", param->name, param->type == PK_PARAM_FLAG ? "" : " ");
    bool many_choices = param->choices && strlen(param->choices) > LONGEST_CHOICES;
    if (many_choices)
        append_text(text, "NAME");
    else
        append_placeholder(param, text);
    if (param->unit)
        append_format(text, "  in %s", param->unit);
    if (param->fallback)
        append_format(text, "  (default: %s)", param->fallback);
    append_char(text, '\n');
    append_wrapped(text, HELP_MARGIN, help_of(param).text);
    if (many_choices)
        list_choices(param->choices, text);
}

void describe_command(const command *described, text_buffer *text)
{
    append_format(text, "Usage: peakline %s [OPTIONS]%s%s\n\n", described->name,
                  *described->operands ? " " : "", described->operands);
    append_wrapped(text, "", described->description);
    size_t own_count = count_own_params(described);
    for (size_t i = 0; param_at(described, i); i++) {
        if (i == 0 || i == own_count)
            append_text(text, i < own_count ? "\nOptions:\n" : "\nShared options:\n");
        describe_param(param_at(described, i), text);
    }
    append_text(text, "\nExample:\n");
    for (const char *line = described->example; *line;) {
        size_t length = strcspn(line, "\n");
        append_format(text, "  %.*s\n", (int)length, line);
        line += length + (line[length] != '\0');
    }
}
