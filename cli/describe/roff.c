#include "describe/describe.h"

#include "core/clock.h"
#include "help.h"
#include "names.h"

#include <ctype.h>
#include <string.h>

static void append_escaped(pk_buffer *text, const char *plain)
{
    for (const char *at = plain; *at; at++) {
        if (*at == '.' && (at == plain || at[-1] == '\n'))
            pk_buffer_text(text, "\\&");
        if (at[0] == '\n' && at[1] == '\n')
            pk_buffer_text(text, "\n.PP");
        else if (*at == '\\' || *at == '-' || *at == '\'')
            pk_buffer_text(text, *at == '\\' ? "\\e" : *at == '-' ? "\\-" : "\\(aq");
        else if (*at == '|')
            pk_buffer_text(text, "|\\:"); /* a long list of choices may break here */
        else
            pk_buffer_char(text, *at);
    }
}

/* `markup` and then `plain`, which ends its line. */
static void append_line(pk_buffer *text, const char *markup, const char *plain)
{
    pk_buffer_text(text, markup);
    append_escaped(text, plain);
    pk_buffer_char(text, '\n');
}

static void append_head(pk_buffer *text, const char *name, const char *summary)
{
    pk_buffer_printf(text, ".\\\" -*- coding: UTF-8 -*-\n.TH PEAKLINE%s", *name ? "-" : "");
    for (const char *at = name; *at; at++)
        pk_buffer_char(text, (char)toupper((unsigned char)*at));
    char now[PK_TIMESTAMP_BYTES] = "";
    text->failed |= pk_timestamp(now, NULL) != PK_OK;
    pk_buffer_printf(text, " 1 %.10s \"peakline %s\"\n.nh\n.ad l\n.SH NAME\npeakline%s%s", now, pk_version(),
                     *name ? "-" : "", name);
    append_line(text, " \\- ", summary);
}

static void append_param(pk_buffer *text, const pk_param *param)
{
    pk_buffer_text(text, ".TP\n\\fB");
    if (param->letter)
        pk_buffer_printf(text, "\\-%c, ", param->letter);
    pk_buffer_text(text, "\\-\\-");
    append_escaped(text, param->name);
    pk_buffer value = {0};
    append_placeholder(param, &value);
    append_line(text, value.size ? " \\fI" : "", pk_buffer_string(&value));
    text->failed |= value.failed;
    pk_buffer_free(&value);
    append_line(text, "\\fR", help_of(param).text);
    if (param->unit)
        append_line(text, "Unit: ", param->unit);
    if (param->fallback)
        append_line(text, param->unit ? ".br\nDefault: " : "Default: ", param->fallback);
}

void describe_command_in_roff(const command *described, pk_buffer *text)
{
    append_head(text, described->name, summary_of(described));
    append_line(text, ".SH SYNOPSIS\n.B peakline ", described->name);
    append_line(text, *described->operands ? "[OPTIONS] " : "[OPTIONS]", described->operands);
    append_line(text, ".SH DESCRIPTION\n", described->description);
    size_t own_count = count_own_params(described);
    for (size_t i = 0; param_at(described, i); i++) {
        if (i == 0 || i == own_count)
            pk_buffer_text(text, i < own_count ? ".SH OPTIONS\n" : ".SH SHARED OPTIONS\n");
        append_param(text, param_at(described, i));
    }
    append_line(text, ".SH EXAMPLES\n.nf\n", described->example);
    pk_buffer_text(text, ".fi\n.SH SEE ALSO\n.BR peakline (1)\n");
}

void describe_program_in_roff(pk_buffer *text)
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
    pk_buffer_text(text, ".SH COMMANDS\n");
    for (const command_group *group = COMMAND_GROUPS; group->title; group++) {
        append_line(text, ".SS ", group->title);
        for (const command *const *entry = group->commands; *entry; entry++) {
            pk_buffer_printf(text, ".TP\n.BR peakline-%s (1)\n", (*entry)->name);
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
