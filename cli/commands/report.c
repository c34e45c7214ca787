#include "figures/report.h"

#include "files.h"
#include "io/spectra/reader.h"
#include "messages.h"
#include "options.h"

#include <string.h>
#include <strings.h>

static const pk_param PARAMS[] = {
    {"kind", PK_PARAM_CHOICE, FIGURE_FIELD(kind), .choices = "spectrum|plate|runs",
     .help = "What to report on. Without it, the inputs decide."},
    {"title", PK_PARAM_TEXT, FIGURE_FIELD(title),
     .help = "The page's heading. Without it, it is the input's name."},
    FIGURE_PARAMS,
    {"addition", PK_PARAM_INPUT_FILE, FIGURE_FIELD(addition),
     .help = "What 'additive --json' wrote for these runs."},
    {"ids", PK_PARAM_INPUT_FILES, FIGURE_FIELD(ids),
     .help = "An identification file for each run, with commas between. An entry may be empty."},
    {"q-value", PK_PARAM_REAL, FIGURE_FIELD(q_value), .fallback = "0.01", .max = 1,
     .help = "Leave out identifications with a higher q-value."},
    {"fasta", PK_PARAM_INPUT_FILE, FIGURE_FIELD(fasta),
     .help = "The proteins to search a spectrum or a plate against, by fingerprint, as the options below "
             "say. For identifications, they give the sequence coverage."},
    FINGERPRINT_PARAMS(offsetof(report_options, fingerprint)),
    {0},
};

static void list_settings(report *self)
{
    const invocation *call = self->shown->call;
    pk_html_element(&self->page, "h2", "Settings");
    pk_html_table table = pk_html_begin_table(&self->page, "Setting|Value|Source");
    for (size_t i = 0; i < self->shown->count; i++) {
        pk_html_cell(&table, "input");
        pk_html_cell(&table, self->shown->inputs[i]);
        pk_html_cell(&table, "given");
    }
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++) {
        if (!entry->own || !setting_text(entry) || !setting_applies(self->shown, entry))
            continue;
        pk_html_cell(&table, pk_say("--%s", entry->param->name).text);
        pk_html_cell(&table, setting_text(entry));
        pk_html_cell(&table, entry->text ? "given" : "default");
    }
    pk_html_end_table(&table);
    pk_html_element(&self->page, "p", "All else was estimated from the data, or left at its default.");
}

static pk_status compose(report *self, pk_error *error)
{
    subject *shown = self->shown;
    if (shown->kind == KIND_ADDITION)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "%s: holds a standard addition; give it with --addition, and its maps as the inputs",
                       shown->inputs[0]);
    const char *first;
    PK_TRY(short_name(&shown->arena, shown->inputs[0], &first, error));
    pk_phrase name =
        pk_say("%s%s", first, shown->count > 1 ? pk_say(" and %zu more", shown->count - 1).text : "");
    pk_html_begin(&self->page, shown->wanted->title ? shown->wanted->title : name.text);
    PK_TRY((shown->kind == KIND_SPECTRUM  ? report_spectrum
            : shown->kind == KIND_PLATE   ? report_plate
            : shown->kind == KIND_MATCHES ? report_identifications
                                          : report_runs)(self, error));
    list_settings(self);
    pk_html_end(&self->page);
    PK_TRY(write_text(shown->output, &self->page, error));
    add_tally(shown->call, "reports", 1);
    report_note(shown->call, "%s%s: %s", shown->inputs[0], shown->count > 1 ? " and others" : "",
                self->found.text);
    return PK_OK;
}

static pk_status write_report(subject *shown, pk_error *error)
{
    report self = {.shown = shown};
    pk_status status = compose(&self, error);
    pk_buffer_free(&self.page);
    return status;
}

static int run(invocation *call)
{
    const char *to = call->shared.to, *output = call->shared.output;
    if (to ? strcasecmp(to, "html") != 0
           : output && strcmp(output, "-") != 0 && !pk_has_extension(output, "html") &&
                 !pk_has_extension(output, "htm"))
        return report_usage(call, "%s: '%s' is no format of a report; expected html",
                            to ? "--to" : "--output", to ? to : output);
    return run_on_subjects(call, (figure_maker){write_report, "html", .is_report = true});
}

const command REPORT_COMMAND = {
    .name = "report",
    .summary = "write one HTML page on a spectrum, a plate or a set of runs",
    .operands = "INPUT...",
    .description =
        "Writes a page that says what was found, and holds the figures of plot, the sequence coverage and "
        "the "
        "settings. It needs no other file and no network.\n\n"
        "A spectrum is deisotoped. The raw peak lists of a plate are calibrated. LC-MS runs, or their "
        "feature maps, are aligned. Identifications are summed by protein.",
    .example = "peakline report spectrum.mzML --fasta proteins.fasta -o report.html\n"
               "peakline report a.mzML b.mzML --ids a.mzid,b.mzid --fasta proteins.fasta -o runs.html",
    .params = PARAMS,
    .options_size = sizeof(report_options),
    .takes = TAKES_OUTPUT | TAKES_OUT_DIR,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
