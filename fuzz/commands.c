/* The targets for the command line, and for the values and the small files that only one command parses. The
 * bytes never choose a path, an address or a program for a command that is run. */
#include "target.h"

#include "command_line.h"
#include "core/memory.h"
#include "ini_file.h"
#include "names.h"
#include "options.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WORDS = 64 };

typedef struct use {
    const char *name, *line;
} use;

static const use OPTION_USES[] = {
    {"spectra", "filter /scans.dta2d -o /out.tsv --spectra=$"},
    {"id", "filter /scans.dta2d -o /out.tsv --id=$"},
    {"analyte", "additive /map1.tsv /map2.tsv /map3.tsv -o /out.tsv --added=0,1,2 --analyte=$"},
    {"added", "additive /map1.tsv /map2.tsv /map3.tsv -o /out.tsv --analyte=500@60 --added=$"},
    {"spike",
     "simulate --instrument=trap --centroided --duration=4 --ions=0 --mz=200:900 -o /out.tsv --spike=$"},
    {"size", "plot /map1.tsv -o /out.svg --size=$"},
};

static const use FILE_USES[] = {
    {"labels", "matrix /peak.txt --ions /ions.tsv -o /out.arff --labels /side"},
    {"replicates", "matrix /peak.txt --ions /ions.tsv -o /out.tsv --average=patient --labels /side"},
    {"ions", "matrix /peak.txt -o /out.tsv --ions /side"},
    {"proteins", "idfilter /matches.tsv -o /out.tsv --proteins /side"},
    {"addition", "plot --kind=addition -o /out.svg /side"},
    {"models", "plot /plate.tsv -o /out.svg --models /side"},
    {"run", "search /side --fasta /protein.fasta --chimeric -o /out.tsv"},
    {"ids", "calibrate /scans.dta2d -o /out.mzML --ids /side"},
};

static void write_fixtures(const char *folder)
{
    static const char *const FILES[][2] = {
        {"scans.dta2d", "#SEC\tMZ\tINT\n1\t400\t5\n2\t400\t6\n3\t400\t7\n"},
        {"map1.tsv", "mz\trt\tcharge\tintensity\n500\t60\t2\t100\n"},
        {"map2.tsv", "mz\trt\tcharge\tintensity\n500\t60\t2\t210\n"},
        {"map3.tsv", "mz\trt\tcharge\tintensity\n500\t60\t2\t290\n"},
        {"peak.txt", "1000.5 100\n1001.503 55\n1002.506 17\n"},
        {"protein.fasta", ">P1\nMKNAYEGLSQWTHKLAYEGLSQWTHKVNEDYGTAFLQSWR\n"},
        {"ions.tsv", "mz\n1000.5\n"},
        {"matches.tsv", "spectrum\tpeptide\tscore\tproteins\n0\tPEPK\t9\tsp|P1|ONE;P2\n"},
        {"plate.tsv", "spot\tmz\nA1\t900.45\nA1\t1500.7\nA2\t900.46\nA2\t1500.72\nA3\t900.47\n"},
    };
    static bool written;
    for (size_t i = 0; !written && i < PK_COUNT(FILES); i++)
        fuzz_write_file(folder, FILES[i][0], FILES[i][1], strlen(FILES[i][1]));
    written = true;
}

static int split(char *text, const char *separator, char *words[MOST_WORDS])
{
    int count = 0;
    while (text && count < MOST_WORDS)
        words[count++] = strsep(&text, separator);
    return count;
}

/* Each word is followed by a NUL. */
static void expand(const char *line, const char *folder, const char *value, pk_buffer *words)
{
    pk_buffer_append(words, "peakline", sizeof "peakline");
    for (const char *at = line; *at; at++) {
        if (*at == '/')
            pk_buffer_text(words, folder);
        if (*at == '$')
            pk_buffer_text(words, value);
        else
            pk_buffer_char(words, (char)(*at == ' ' ? '\0' : *at));
    }
    REQUIRE(!words->failed);
}

pk_status fuzz_run_command(const char *line, const char *folder, const char *value, pk_error *error)
{
    pk_buffer text = {0};
    char *words[MOST_WORDS], *said = NULL;
    int count = 0;
    size_t size = 0;
    expand(line, folder, value, &text);
    for (char *word = text.data; word <= text.data + text.size; word += strlen(word) + 1)
        words[count++] = word;
    FILE *terminal = stderr, *captured = open_memstream(&said, &size);
    REQUIRE(captured);
    stderr = captured;
    int exit_status = run_command_line(count, words);
    stderr = terminal;
    REQUIRE(fclose(captured) == 0);
    const char *complaint = strstr(said, ": error: ");
    REQUIRE(exit_status == EXIT_DONE || (complaint && strchr(complaint, '\n') == said + size - 1));
    pk_status status = exit_status == EXIT_DONE ? PK_OK : PK_FAIL(error, PK_ERROR_DATA, "%s", complaint);
    free(said);
    pk_buffer_free(&text);
    return status;
}

static pk_status run_use(const use *uses, size_t count, const char *name, const char *value,
                         const fuzz_input *input, pk_error *error)
{
    write_fixtures(input->folder);
    for (size_t i = 0; i < count; i++)
        if (strcmp(uses[i].name, name) == 0)
            return fuzz_run_command(uses[i].line, input->folder, value, error);
    return PK_OK;
}

static bool has_value(const invocation *call, const char *name)
{
    const setting *entry = find_setting(call, name);
    return entry && entry->value;
}

/* What --write-ini saves must come back as the same settings. */
static void save_and_load(invocation *call, const fuzz_input *input)
{
    text_buffer text = {0};
    invocation again = {.command = call->command};
    if (format_ini_file(call, &text, NULL) == PK_OK) {
        fuzz_write_file(input->folder, "output", text.data, text.size);
        REQUIRE(declare_settings(&again, NULL) == PK_OK);
        again.program.ini = input->output;
        bool is_whole = !(has_value(call, "output") && has_value(call, "out-dir"));
        REQUIRE(read_ini_file(&again, NULL) == PK_OK && hide_passwords(&again, NULL) == PK_OK);
        for (size_t i = 0; is_whole && i < call->setting_count; i++) {
            const setting *saved = &call->settings[i];
            if (saved->text && *saved->text && !is_about_ini_file(saved->param->name))
                REQUIRE(again.settings[i].text && strcmp(again.settings[i].text, saved->text) == 0);
        }
    }
    free_invocation(&again);
    free_text(&text);
}

static pk_status use_values(const invocation *call, const fuzz_input *input, pk_error *error)
{
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        if (entry->text && entry->param->type == PK_PARAM_TEXT)
            PK_TRY(
                run_use(OPTION_USES, PK_COUNT(OPTION_USES), entry->param->name, entry->text, input, error));
    if (call->input_count && strcmp(call->command->name, "isotopes") == 0)
        return fuzz_run_command("isotopes -o /out.tsv -- $", input->folder, call->inputs[0], error);
    return PK_OK;
}

/* One word on each line. The command line is only parsed; values with a syntax of their own go on to a run.
 */
pk_status fuzz_arguments(const fuzz_input *input, pk_error *error)
{
    char *text = strdup(input->bytes), *words[1 + MOST_WORDS] = {"peakline"};
    REQUIRE(text);
    invocation call = {.argument_count = 1 + split(text, "\n", words + 1), .arguments = words};
    pk_status status = find_command(words[1], &call.command, error);
    if (status == PK_OK)
        status = declare_settings(&call, error);
    if (status == PK_OK)
        status = parse_arguments(&call, error);
    if (status == PK_OK)
        status = hide_passwords(&call, error);
    if (status == PK_OK) {
        save_and_load(&call, input);
        status = use_values(&call, input, error);
    }
    free_invocation(&call);
    free(text);
    return status;
}

/* The first line says what the rest is. */
pk_status fuzz_side_files(const fuzz_input *input, pk_error *error)
{
    char name[NAME_MAX];
    size_t length = strcspn(input->bytes, "\n"), start = length + (length < input->size);
    snprintf(name, sizeof name, "%.*s", (int)length, input->bytes);
    fuzz_write_file(input->folder, "side", input->bytes + start, input->size - start);
    return run_use(FILE_USES, PK_COUNT(FILE_USES), name, "", input, error);
}
