#include "run/report/report.h"

#include "io/spectra/reader.h"
#include "peakline/figures.h"
#include "run/cohort/measured.h"
#include "run/files.h"
#include "run/job.h"
#include "run/messages.h"

#include <string.h>
#include <strings.h>

static const pk_param PARAMS[] = {
    {"kind", PK_PARAM_CHOICE, PK_FIGURE_FIELD(kind), .choices = "spectrum|plate|runs|cohort",
     .help = "What to report on. Without it, the inputs decide."},
    {"title", PK_PARAM_TEXT, PK_FIGURE_FIELD(title),
     .help = "The page's heading. Without it, it is the input's name."},
    {"fit", PK_PARAM_CHOICE, PK_FIGURE_FIELD(fit.kind), .fallback = "ions", .choices = "ions|molecules",
     .is_local = true,
     .help = "What to find in a spectrum: the ions of deisotope, or the molecules of deconvolve."},
    PK_FIGURE_PARAMS,
    {"labels", PK_PARAM_INPUT_FILE, PK_FIGURE_FIELD(labels), .is_local = true,
     .help = "The classes of a cohort: a table with the columns sample and class, as for matrix."},
    {"replicates", PK_PARAM_TEXT, PK_FIGURE_FIELD(replicates), .is_local = true,
     .help =
         "The column of `labels` that names a cohort's sets of replicates. Without it, they are the spots."},
    {"ions", PK_PARAM_INPUT_FILE, PK_FIGURE_FIELD(ions), .is_local = true,
     .help = "A table of the ions to measure in a cohort. Without it, they are found as by matrix."},
    {"normalise", PK_PARAM_CHOICE, PK_FIGURE_FIELD(normalise), .fallback = "total",
     .choices = PK_NORMALISATION_CHOICES, .help = "How to scale the spectra of a cohort, as in matrix."},
    {"no-align", PK_PARAM_FLAG, PK_FIGURE_FIELD(no_align), .help = "Do not align the spectra of a cohort."},
    {"addition", PK_PARAM_INPUT_FILE, PK_FIGURE_FIELD(addition),
     .help = "What 'additive --json' wrote for these runs."},
    {"ids", PK_PARAM_INPUT_FILES, PK_FIGURE_FIELD(ids),
     .help =
         "An identification file for each run, with commas between, or one for all. An entry may be empty."},
    {"q-value", PK_PARAM_REAL, PK_FIGURE_FIELD(q_value), .fallback = "0.01", .max = 1,
     .help = "Leave out matches and protein groups with a higher q-value."},
    {"fasta", PK_PARAM_INPUT_FILE, PK_FIGURE_FIELD(fasta), .is_list = true,
     .help = "The proteins to search a spectrum or a plate against, by fingerprint, as the options below "
             "say. For identifications, they give the sequence coverage."},
    PK_FINGERPRINT_PARAMS(offsetof(pk_report_options, fingerprint)),
    {0},
};

static void list_settings(pk_report *self)
{
    const pk_job *job = self->shown->job;
    pk_html_element(&self->page, "h2", "Settings");
    pk_html_table table = pk_html_begin_table(&self->page, "Setting|Value|Source");
    for (size_t i = 0; i < self->shown->count; i++) {
        pk_html_cell(&table, "input");
        pk_html_cell(&table, self->shown->inputs[i]);
        pk_html_cell(&table, "given");
    }
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++) {
        if (!entry->own || !pk_setting_text(entry) || !pk_setting_applies(self->shown, entry))
            continue;
        pk_html_cell(&table, pk_say("--%s", entry->param->name).text);
        pk_html_cell(&table, pk_setting_text(entry));
        pk_html_cell(&table, entry->text ? "given" : "default");
    }
    pk_html_end_table(&table);
    pk_html_element(&self->page, "p", "All else was estimated from the data, or left at its default.");
}

static pk_status compose(pk_report *self, pk_error *error)
{
    pk_subject *shown = self->shown;
    if (shown->kind == PK_KIND_ADDITION)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "%s: holds a standard addition; give it with `addition`, and its maps as the inputs",
                       shown->inputs[0]);
    const char *first;
    size_t count = shown->runs.count ? shown->runs.count : shown->count;
    PK_TRY(pk_short_name(&shown->arena, shown->runs.count ? shown->runs.runs[0].path : shown->inputs[0],
                         &first, error));
    pk_phrase name = pk_say("%s%s", first, count > 1 ? pk_say(" and %zu more", count - 1).text : "");
    pk_html_begin(&self->page, shown->wanted->title ? shown->wanted->title : name.text);
    PK_TRY((shown->kind == PK_KIND_SPECTRUM
                ? (shown->wanted->fit.kind == PK_FIT_MOLECULES ? pk_report_molecules : pk_report_spectrum)
            : shown->kind == PK_KIND_PLATE   ? pk_report_plate
            : shown->kind == PK_KIND_COHORT  ? pk_report_cohort
            : shown->kind == PK_KIND_MATCHES ? pk_report_identifications
                                             : pk_report_runs)(self, error));
    list_settings(self);
    pk_html_end(&self->page);
    PK_TRY(pk_write_text(shown->job, shown->output, &self->page, error));
    pk_add_tally(shown->job, "reports", 1);
    pk_job_note(shown->job, "%s%s: %s", shown->inputs[0], shown->count > 1 ? " and others" : "",
                self->found.text);
    return PK_OK;
}

static pk_status write_report(pk_subject *shown, pk_error *error)
{
    pk_report self = {.shown = shown};
    pk_status status = compose(&self, error);
    pk_buffer_free(&self.page);
    return status;
}

static pk_status run(pk_job *job, pk_error *error)
{
    const char *to = job->shared.to, *output = job->shared.output;
    if (to ? strcasecmp(to, "html") != 0
           : output && strcmp(output, "-") != 0 && !pk_has_extension(output, "html") &&
                 !pk_has_extension(output, "htm"))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: '%s' is no format of a report; expected html",
                       to ? "`to`" : "`output`", to ? to : output);
    return pk_run_on_subjects(job, (pk_figure_maker){write_report, "html", .is_report = true}, error);
}

const pk_stage *pk_report_stage(void)
{
    static const pk_stage STAGE = {
        .name = "report",
        .summary = "write one HTML page on a spectrum, a plate, a cohort or a set of runs",
        .params = PARAMS,
        .options_size = sizeof(pk_report_options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "html",
        .run = run,
    };
    return &STAGE;
}
