#include "run/report/report.h"

#include "quantify/map_stats.h"
#include "run/figures/shown_addition.h"
#include "run/figures/shown_runs.h"
#include "run/messages.h"

#include <math.h>
#include <string.h>

/* A map takes up to a few megabytes of the page. */
enum { MOST_MAPS = 12 };

typedef struct runs_report {
    pk_subject *shown;
    pk_shown_runs loaded;
    pk_buffer maps;
    size_t map_count;
} runs_report;

static pk_status draw_map(void *context, const pk_shown_run *run, const pk_map_view *view, pk_error *error)
{
    runs_report *parts = context;
    if (parts->map_count++ >= MOST_MAPS)
        return PK_OK;
    pk_html_element(&parts->maps, "h3", run->name);
    return pk_html_figure(
        &parts->maps, pk_map_figure(view),
        run->has_scans ? "The total ion current (TIC), and the survey scans with their features outlined."
                       : "The features, each with a line for its time of elution where that is known.",
        &parts->shown->lacking, error);
}

static pk_status list_runs(pk_report *self, const pk_shown_runs *loaded, pk_error *error)
{
#define RUN_COLUMNS "Run|>MS1 scans|>MS2 scans|>Features|>Median intensity"
    pk_html_table table = pk_html_begin_table(
        &self->page, loaded->count > 1 ? RUN_COLUMNS
                         "|>Pairs with the reference|>Median distance (s)|>After alignment (s)"
                                       : RUN_COLUMNS);
    for (size_t i = 0; i < loaded->count; i++) {
        const pk_shown_run *run = &loaded->runs[i];
        pk_map_stats stats;
        PK_TRY(pk_summarise_map(&loaded->maps[i], &stats, error));
        pk_html_cell(&table, run->name);
        pk_html_cell(&table, pk_say_fixed(run->has_scans ? (double)run->survey_scans : NAN, 0).text);
        pk_html_cell(&table, pk_say_fixed(run->has_scans ? (double)run->tandem_scans : NAN, 0).text);
        pk_html_cell(&table, pk_say_count(stats.count).text);
        pk_html_cell(&table, pk_say_rounded(stats.intensity[PK_FIVE_NUMBERS / 2], 3).text);
        if (loaded->count == 1)
            continue;
        pk_html_cell(&table, i == loaded->reference
                                 ? "reference"
                                 : pk_say_count(loaded->alignment.runs[i].shifts.count).text);
        pk_html_cell(&table, pk_say_fixed(run->before, 1).text);
        pk_html_cell(&table, pk_say_fixed(run->after, 1).text);
    }
    pk_html_end_table(&table);
    return PK_OK;
}

static pk_status show_addition(pk_report *self, const pk_addition_view *view, pk_error *error)
{
    pk_html_element(&self->page, "h2", "Standard addition");
    pk_html_element(&self->page, "p",
                    pk_say("The concentration is %s%s%s; %s.",
                           pk_say_amount(view, view->fit.concentration).text, view->unit ? " " : "",
                           view->unit ? view->unit : "", pk_say_interval(view).text)
                        .text);
    return pk_report_figure(
        self, pk_addition_figure(view),
        "The concentration is the distance from zero to where the line meets the axis; its "
        "interval ends where the band does.",
        error);
}

static pk_status compose(pk_report *self, runs_report *parts, pk_error *error)
{
    const pk_figure_options *wanted = self->shown->wanted;
    pk_addition_view addition;
    if (wanted->addition)
        PK_TRY(pk_load_addition(self->shown, wanted->addition, &addition, error));
    PK_TRY(pk_load_runs(self->shown, draw_map, parts, &parts->loaded, error));
    PK_TRY(pk_buffer_status(&parts->maps, error));
    self->found = pk_say("%zu run%s with %zu feature%s", parts->loaded.count, pk_plural(parts->loaded.count),
                         parts->loaded.features, pk_plural(parts->loaded.features));
    const pk_buffer *warnings = &self->shown->warnings;
    for (size_t at = 0; at < warnings->size; at += strlen(warnings->data + at) + 1)
        pk_html_warning(&self->page, warnings->data + at);
    PK_TRY(pk_buffer_status(warnings, error));
    if (self->shown->runs.identified_count)
        PK_TRY(pk_report_identifications(self, error));
    pk_html_element(&self->page, "h2",
                    self->shown->runs.identified_count ? "Scans and features" : "What was found");
    PK_TRY(list_runs(self, &parts->loaded, error));
    if (wanted->addition)
        PK_TRY(show_addition(self, &addition, error));
    if (parts->loaded.count > 1) {
        pk_html_element(&self->page, "h2", "Alignment");
        PK_TRY(
            pk_report_figure(self, pk_alignment_figure(&parts->loaded.alignment),
                             "Each dot is a feature that a run shares with the reference, and each curve is "
                             "what alignment adds to the run's times.",
                             error));
    }
    pk_html_element(&self->page, "h2",
                    parts->map_count > MOST_MAPS ? pk_say("The first %d maps", MOST_MAPS).text : "Maps");
    pk_buffer_text(&self->page, pk_buffer_string(&parts->maps));
    return PK_OK;
}

pk_status pk_report_runs(pk_report *self, pk_error *error)
{
    runs_report parts = {.shown = self->shown};
    pk_status status = compose(self, &parts, error);
    pk_buffer_free(&parts.maps);
    return status;
}
