#include "run/report/report.h"

#include "numeric/order.h"
#include "run/messages.h"
#include "run/report/cohort/summary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Over the sets of one class, or with PK_NO_ENTRY over all. `work` has room for them. */
static pk_phrase median_cv(const pk_cohort_view *view, size_t class_number, double *work)
{
    size_t count = 0;
    for (size_t i = 0; i < view->set_count; i++)
        if (class_number == PK_NO_ENTRY || view->sets[i].class_number == class_number)
            work[count++] = 100 * view->sets[i].cv;
    return pk_say_fixed(count ? pk_median(work, count) : NAN, 1);
}

static pk_status list_findings(pk_report *self, const pk_cohort_summary *summary, pk_error *error)
{
    const pk_cohort *cohort = summary->cohort;
    const pk_cohort_view *view = &summary->view;
    double *work = PK_TAKE(summary->arena, double, view->set_count), largest = 0;
    if (!work)
        return PK_FAIL_MEMORY(error);
    size_t flagged = 0;
    for (const pk_cohort_row *row = cohort->rows; row < cohort->rows + cohort->count; row++) {
        flagged += row->quality != PK_QUALITY_OK;
        largest = fmax(largest, fabs(row->ppm));
    }
    self->found =
        pk_say("a cohort of %zu spectr%s with %zu ion%s; %zu flagged", cohort->count,
               cohort->count == 1 ? "um" : "a", cohort->ions.count, pk_plural(cohort->ions.count), flagged);
    pk_html_element(&self->page, "h2", "What was found");
    pk_html_table facts = pk_html_begin_table(&self->page, NULL);
    pk_html_fact(&facts, "Spectra", pk_say_count(cohort->count).text);
    pk_html_fact(&facts, "Flagged", pk_say_count(flagged).text);
    pk_html_fact(&facts, "Ions", pk_say_count(cohort->ions.count).text);
    if (!self->shown->wanted->no_align)
        pk_html_fact(
            &facts, "Largest correction by alignment",
            pk_say("%s ppm at m/z %s", pk_say_fixed(largest, 0).text, pk_say_fixed(cohort->middle_mz, 0).text)
                .text);
    if (view->set_count > 0)
        pk_html_fact(&facts, "Replicate CV",
                     pk_say("%s%%, the median for the %d strongest ions in %zu set%s",
                            median_cv(view, PK_NO_ENTRY, work).text, PK_CV_IONS, view->set_count,
                            pk_plural(view->set_count))
                         .text);
    pk_html_end_table(&facts);
    if (cohort->classes.count == 0)
        return PK_OK;
    pk_html_table table = pk_html_begin_table(&self->page, "Class|>Spectra|>Flagged|>Replicate CV (%)");
    for (size_t i = 0; i < view->class_count && i < PK_MOST_REPORT_ROWS; i++) {
        pk_html_cell(&table, view->classes[i].name);
        pk_html_cell(&table, pk_say_count(view->classes[i].spectra).text);
        pk_html_cell(&table, pk_say_count(view->classes[i].flagged).text);
        pk_html_cell(&table, median_cv(view, i, work).text);
    }
    pk_html_end_table(&table);
    return PK_OK;
}

static pk_status show_patterns(pk_report *self, const pk_cohort_view *view, pk_error *error)
{
    pk_buffer *page = &self->page;
    if (view->marker_count == 0)
        return PK_OK;
    pk_html_element(page, "h2", "Heat map");
    if (view->sample_count == PK_MOST_SAMPLES)
        pk_html_element(
            page, "p",
            pk_say("This and the components show an even sample of %d spectra.", PK_MOST_SAMPLES).text);
    PK_TRY(pk_report_figure(
        self, pk_heat_map_figure(view),
        "The ions that vary most, grouped by the class that has most of them. The colour is the "
        "square root of the amount, in standard deviations from the ion's mean. A dot marks a "
        "flagged spectrum; empty ones are left out.",
        error));
    if (view->sample_count < 3 || view->shares[0] == 0)
        return PK_OK;
    pk_html_element(page, "h2", "Principal components");
    return pk_report_figure(
        self, pk_components_figure(view),
        "Of the square roots of the amounts, centred and not scaled, with each component's share of "
        "the variance. The classes take no part. An open symbol is a flagged spectrum.",
        error);
}

static pk_status show_precision(pk_report *self, const pk_cohort_view *view, pk_error *error)
{
    pk_buffer *page = &self->page;
    pk_html_element(page, "h2", "Replicates");
    if (view->set_count == 0) {
        pk_html_element(
            page, "p",
            "No two sound spectra are known to be replicates. Those of one spot are; for others, name a "
            "column of the labels, as in 'peakline report --replicates donor'.");
        return PK_OK;
    }
    return pk_report_figure(
        self, pk_precision_figure(view),
        pk_say("The coefficient of variation (CV) among replicates, without flagged ones. "
               "(a) Its median and quartiles over the sets; the weakest ions may be off "
               "the scale. (b) Each set's median over its %d strongest ions.",
               PK_CV_IONS)
            .text,
        error);
}

static void list_flagged(pk_buffer *page, const pk_cohort_summary *summary)
{
    static const char *const REASONS[] = {[PK_QUALITY_EMPTY] = "shows none of the ions",
                                          [PK_QUALITY_UNALIGNED] = "shares too few peaks with the others",
                                          [PK_QUALITY_WEAK] = "has far less signal than is usual",
                                          [PK_QUALITY_OUTLIER] = "is unlike its replicates"};
    const pk_cohort *cohort = summary->cohort;
    pk_html_element(page, "h2", "Flagged spectra");
    pk_html_table table = {0};
    size_t flagged = 0;
    for (size_t i = 0; i < cohort->count; i++) {
        const pk_cohort_row *row = &cohort->rows[i];
        if (row->quality == PK_QUALITY_OK || flagged++ >= PK_MOST_REPORT_ROWS)
            continue;
        if (flagged == 1)
            table = pk_html_begin_table(
                page, "Spectrum|Class|Flag|Reason|>Peaks|>Total|>Correlation with replicates");
        pk_html_cell(&table, row->name);
        pk_html_cell(&table,
                     row->class_number == PK_NO_ENTRY ? "" : summary->view.classes[row->class_number].name);
        pk_html_cell(&table, pk_quality_name(row->quality));
        pk_html_cell(&table, REASONS[row->quality]);
        pk_html_cell(&table, pk_say_count(row->peaks).text);
        pk_html_cell(&table, pk_say_rounded(row->total, 3).text);
        pk_html_cell(&table, pk_say_fixed(row->correlation, 3).text);
    }
    if (flagged == 0)
        pk_html_element(page, "p", "No spectrum is flagged.");
    else
        pk_html_end_table(&table);
    if (flagged > PK_MOST_REPORT_ROWS)
        pk_html_element(page, "p",
                        pk_say("These are the first %d of %zu.", PK_MOST_REPORT_ROWS, flagged).text);
}

static pk_status compose(pk_report *self, pk_cohort_summary *summary, pk_error *error)
{
    const pk_cohort_view *view = &summary->view;
    PK_TRY(pk_summarise_classes(summary, error));
    PK_TRY(pk_summarise_patterns(summary, error));
    PK_TRY(pk_summarise_precision(summary, error));
    PK_TRY(list_findings(self, summary, error));
    pk_html_element(&self->page, "h2",
                    view->class_count > PK_MOST_CLASS_SPECTRA
                        ? pk_say("Spectra of the first %d classes", PK_MOST_CLASS_SPECTRA).text
                    : view->class_count > 1 ? "Spectra by class"
                                            : "Mean spectrum");
    PK_TRY(
        pk_report_figure(self, pk_class_spectra_figure(view),
                         "The mean of the aligned spectra, with their baselines and not normalised. Flagged "
                         "ones are left out, unless there are no others.",
                         error));
    PK_TRY(show_patterns(self, view, error));
    PK_TRY(show_precision(self, view, error));
    list_flagged(&self->page, summary);
    return PK_OK;
}

static pk_cohort_settings settings_of(const pk_subject *shown)
{
    const pk_figure_options *wanted = shown->wanted;
    pk_cohort_settings settings = pk_default_cohort_settings();
    settings.ions = wanted->ions;
    settings.labels = wanted->labels;
    settings.replicates = wanted->replicates;
    settings.normalise = wanted->normalise;
    settings.no_align = wanted->no_align;
    settings.ms_level = wanted->ms_level;
    settings.method = wanted->fit.method;
    settings.charge = wanted->fit.charge;
    settings.snr = wanted->fit.snr;
    settings.q_value = wanted->fit.q_value;
    settings.chemistry = wanted->fit.chemistry;
    return settings;
}

pk_status pk_report_cohort(pk_report *self, pk_error *error)
{
    pk_subject *shown = self->shown;
    pk_job *job = shown->job;
    pk_cohort_settings settings = settings_of(shown);
    pk_cohort cohort = {0};
    pk_cohort_summary summary = {&cohort, &shown->arena, .view.mz = shown->wanted->mz};
    /* The measuring takes the job's inputs, and replaces its folders. With `out-dir`, each input is a cohort.
     */
    pk_job whole = *job;
    job->inputs = malloc(shown->count * sizeof *job->inputs);
    job->input_count = job->input_capacity = shown->count;
    if (job->inputs)
        memcpy(job->inputs, shown->inputs, shown->count * sizeof *job->inputs);
    pk_status status =
        job->inputs ? pk_measure_cohort(job, &settings, &cohort, error) : PK_FAIL_MEMORY(error);
    if (status == PK_OK)
        status = compose(self, &summary, error);
    for (size_t i = 0; i < PK_COUNT(summary.sums); i++)
        pk_spectrum_free(&summary.sums[i]);
    pk_cohort_free(&cohort);
    free(job->inputs);
    job->inputs = whole.inputs;
    job->input_count = whole.input_count;
    job->input_capacity = whole.input_capacity;
    return status;
}
