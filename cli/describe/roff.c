#include "describe/describe.h"

#include "help.h"
#include "names.h"
#include "peakline/frontend.h"

#include <ctype.h>
#include <string.h>

static void append_escaped(text_buffer *text, const char *plain)
{
    for (const char *at = plain; *at; at++) {
        if (*at == '.' && (at == plain || at[-1] == '\n'))
            append_text(text, "\\&");
        if (at[0] == '\n' && at[1] == '\n')
            append_text(text, "\n.PP");
        else if (*at == '\\' || *at == '-' || *at == '\'')
            append_text(text, *at == '\\' ? "\\e" : *at == '-' ? "\\-" : "\\(aq");
        else if (*at == '|')
            append_text(text, "|\\:"); /* a long list of choices may break here */
        else
            append_char(text, *at);
    }
}

/* `markup` and then `plain`, which ends its line. */
static void append_line(text_buffer *text, const char *markup, const char *plain)
{
    append_text(text, markup);
    append_escaped(text, plain);
    append_char(text, '\n');
}

static void append_head(text_buffer *text, const char *name, const char *summary)
{
    append_format(text, ".\\\" -*- coding: UTF-8 -*-\n.TH PEAKLINE%s", *name ? "-" : "");
    for (const char *at = name; *at; at++)
        append_char(text, (char)toupper((unsigned char)*at));
    char now[PK_TIMESTAMP_BYTES] = "";
    text->failed |= pk_timestamp(now, NULL) != PK_OK;
    append_format(text, " 1 %.10s \"peakline %s\"\n.nh\n.ad l\n.SH NAME\npeakline%s%s", now, pk_version(),
                  *name ? "-" : "", name);
    append_line(text, " \\- ", summary);
}

static void append_param(text_buffer *text, const pk_param *param)
{
    append_text(text, ".TP\n\\fB");
    if (param->letter)
        append_format(text, "\\-%c, ", param->letter);
    append_text(text, "\\-\\-");
    append_escaped(text, param->name);
    text_buffer value = {0};
    append_placeholder(param, &value);
    append_line(text, value.size ? " \\fI" : "", string_of(&value));
    text->failed |= value.failed;
    free_text(&value);
    append_line(text, "\\fR", help_of(param).text);
    if (param->unit)
        append_line(text, "Unit: ", param->unit);
    if (param->fallback)
        append_line(text, param->unit ? ".br\nDefault: " : "Default: ", param->fallback);
}

void describe_command_in_roff(const command *described, text_buffer *text)
{
    append_head(text, described->name, summary_of(described));
    append_line(text, ".SH SYNOPSIS\n.B peakline ", described->name);
    append_line(text, *described->operands ? "[OPTIONS] " : "[OPTIONS]", described->operands);
    append_line(text, ".SH DESCRIPTION\n", described->description);
    size_t own_count = count_own_params(described);
    for (size_t i = 0; param_at(described, i); i++) {
        if (i == 0 || i == own_count)
            append_text(text, i < own_count ? ".SH OPTIONS\n" : ".SH SHARED OPTIONS\n");
        append_param(text, param_at(described, i));
    }
    append_line(text, ".SH EXAMPLES\n.nf\n", described->example);
    append_text(text, ".fi\n.SH SEE ALSO\n.BR peakline (1)\n");
}

void describe_program_in_roff(text_buffer *text)
{
    append_head(text, "", "from raw mass spectra to masses, identifications and amounts");
    append_line(text, ".SH SYNOPSIS\n.B peakline\n", "COMMAND [OPTIONS] INPUT... [-o OUTPUT]");
    append_line(
        text, ".SH DESCRIPTION\n",
        "Input formats are recognised by content; a file may be gzipped, and - is standard input. The "
        "output's format follows its extension, or --to. Without -o, a table goes to standard output.\n\n"
        "Tolerances carry their unit, as in 10ppm or 0.5Da. Ranges are LOW:HIGH, and either end may be "
        "left out. With --ini, a command reads the sections [common] and [COMMAND] of that file, and "
        "with --instance N also [COMMAND.N]. Options on the command line win over the file.");
    append_text(text, ".SH COMMANDS\n");
    for (const command_group *group = COMMAND_GROUPS; group->title; group++) {
        append_line(text, ".SS ", group->title);
        for (const command *const *entry = group->commands; *entry; entry++) {
            append_format(text, ".TP\n.BR peakline-%s (1)\n", (*entry)->name);
            append_line(text, "", summary_of(*entry));
        }
    }
    append_line(text, ".SH ENVIRONMENT\n.TP\n.B SOURCE_DATE_EPOCH\n",
                "The time that outputs record, in seconds since 1970.");
    append_line(text, ".TP\n.B TMPDIR\n", "Where outputs wait that are completed at their end.");
    append_line(text, ".SH EXIT STATUS\n", EXIT_STATUS_TEXT);
    append_line(text, ".SH SEE ALSO\n",
                "The manual and the tutorials, in share/doc/peakline of the installation.");
}
