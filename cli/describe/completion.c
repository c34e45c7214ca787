#include "describe/describe.h"

#include "help.h"
#include "names.h"

#include <string.h>

static void append_choices(text_buffer *text, const char *choices)
{
    for (; *choices; choices++)
        append_char(text, (char)(*choices == '|' ? ' ' : *choices));
}

/* Sets `words` to the choices of the option before the cursor, or `flags` to the command's options. */
static void append_bash_case(text_buffer *text, const command *described)
{
    const pk_param *param;
    append_format(text, "    %s)\n        flags='--help", described->name);
    for (size_t i = 0; (param = param_at(described, i)); i++)
        append_format(text, " --%s", param->name);
    append_text(text, "'\n        case $previous in\n");
    for (size_t i = 0; (param = param_at(described, i)); i++) {
        if (param->type == PK_PARAM_FLAG || names_files(param))
            continue;
        append_format(text, "        --%s) words='", param->name);
        append_choices(text, param->choices ? param->choices : " ");
        append_text(text, "' ;;\n");
    }
    append_text(text, "        esac\n        ;;\n");
}

void describe_for_bash(text_buffer *text)
{
    append_text(text, "# shellcheck shell=bash\n"
                      "_peakline() {\n"
                      "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
                      "    local words='' flags='' commands='");
    for (size_t i = 0; command_at(i); i++)
        append_format(text, "%s ", command_at(i)->name);
    append_text(text, "help'\n"
                      "    # Bash makes three words of --option=value.\n"
                      "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
                      "    [[ $current == = ]] && current=''\n"
                      "    case ${COMP_WORDS[1]} in\n"
                      "    help) words=$commands ;;\n");
    for (size_t i = 0; command_at(i); i++)
        append_bash_case(text, command_at(i));
    append_text(text, "    esac\n"
                      "    ((COMP_CWORD == 1)) && words=\"$commands --help --version\"\n"
                      "    [[ -z $words && $current == -* ]] && words=$flags\n"
                      "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
                      "    [[ -n $words ]] || compopt -o default 2>/dev/null\n"
                      "    return 0\n"
                      "}\n"
                      "complete -F _peakline peakline\n");
}

/* The first sentence, inside single quotes. */
static void append_zsh_help(text_buffer *text, const char *help)
{
    for (; *help && !(help[0] == '.' && (!help[1] || help[1] == ' ')); help++) {
        if (*help == '\'')
            append_text(text, "'\\''");
        else
            append_format(text, "%s%c", strchr("[]:\\", *help) ? "\\" : "", *help);
    }
}

static void append_zsh_option(text_buffer *text, const pk_param *param, bool by_letter)
{
    bool has_value = param->type != PK_PARAM_FLAG;
    if (by_letter)
        append_format(text, "            '-%c[", param->letter);
    else
        append_format(text, "            '%s--%s%s[", pk_param_is_list(param) ? "*" : "", param->name,
                      has_value ? "=" : "");
    append_zsh_help(text, help_of(param).text);
    append_char(text, ']');
    if (has_value)
        append_format(text, ":%s:%s", param->name,
                      param->choices       ? "("
                      : names_files(param) ? "_files"
                                           : " ");
    if (param->choices) {
        append_choices(text, param->choices);
        append_char(text, ')');
    }
    append_text(text, "' \\\n");
}

void describe_for_zsh(text_buffer *text)
{
    const command *described;
    append_text(text, "#compdef peakline\n\nlocal -a commands=(\n");
    for (size_t i = 0; (described = command_at(i)); i++) {
        append_format(text, "    '%s:", described->name);
        append_zsh_help(text, summary_of(described));
        append_text(text, "'\n");
    }
    append_text(text, ")\nif ((CURRENT == 2)) || [[ $words[2] == help ]]; then\n"
                      "    _describe command commands\n    return\nfi\n"
                      "shift words\n((CURRENT--))\ncase $words[1] in\n");
    for (size_t i = 0; (described = command_at(i)); i++) {
        append_format(text, "    %s)\n        _arguments -S '--help[Show the options]' \\\n",
                      described->name);
        const pk_param *param;
        for (size_t j = 0; (param = param_at(described, j)); j++) {
            append_zsh_option(text, param, false);
            if (param->letter)
                append_zsh_option(text, param, true);
        }
        append_text(text, "            '*:input:_files'\n        ;;\n");
    }
    append_text(text, "esac\n");
}
