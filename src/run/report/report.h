/* The parts of a report. Each appends to the page. */
#ifndef PK_RUN_REPORT_REPORT_H
#define PK_RUN_REPORT_REPORT_H

#include "plot/draw/phrase.h"
#include "plot/html.h"
#include "run/figures/subject.h"
#include "run/plate/fingerprint_options.h"
#include "run/plate/plate_input.h"

/* Longer lists only make the page slow; the stages' own tables hold everything. */
enum { PK_MOST_REPORT_ROWS = 2000, PK_MOST_SEQUENCES = 20 };

typedef struct pk_report_options {
    pk_figure_options shared; /* first, for FIGURE_PARAMS */
    pk_fingerprint_options fingerprint;
} pk_report_options;

typedef struct pk_report {
    pk_subject *shown;
    pk_buffer page;
    pk_phrase found; /* for the closing line */
} pk_report;

pk_status pk_report_spectrum(pk_report *self, pk_error *error);
pk_status pk_report_molecules(pk_report *self, pk_error *error);
pk_status pk_report_plate(pk_report *self, pk_error *error);
pk_status pk_report_cohort(pk_report *self, pk_error *error);
pk_status pk_report_runs(pk_report *self, pk_error *error);

/* The search by fingerprint. Close its database, which may be zeroed. */
typedef struct pk_report_search {
    pk_indexed_proteins database;
    pk_fingerprint_settings settings;
} pk_report_search;

typedef struct pk_searched_list {
    pk_observed_mass *masses;
    size_t count;
    pk_fingerprint result;
} pk_searched_list;

pk_status pk_start_search(const pk_subject *shown, pk_report_search *search, pk_error *error);
pk_status pk_search_list(const pk_report_search *search, pk_arena *arena, pk_searched_list *list,
                         pk_error *error);
/* A paragraph on the database and the settings. */
void pk_describe_search(pk_buffer *page, const pk_report_search *search);
/* A protein's heading, sequence coverage and peptides. `where` is added to the heading. */
pk_status pk_report_fingerprint_hit(pk_report *self, const pk_indexed_proteins *database,
                                    const pk_searched_list *list, const pk_fingerprint_hit *hit,
                                    const char *where, pk_error *error);

/* Notes the characters that the figure could not draw. */
static inline pk_status pk_report_figure(pk_report *self, pk_figure figure, const char *caption,
                                         pk_error *error)
{
    return pk_html_figure(&self->page, figure, caption, &self->shown->lacking, error);
}

/* The counts, protein groups, peptides and coverage of the runs' identifications. */
pk_status pk_report_identifications(pk_report *self, pk_error *error);

static inline pk_phrase pk_say_count(size_t count)
{
    return pk_say("%zu", count);
}

static inline pk_phrase pk_say_q_value(double q_value)
{
    return q_value < 1e-4 ? pk_say("< 0.0001") : pk_say_fixed(q_value, 4);
}

static inline pk_phrase pk_say_percent(double share)
{
    return pk_say("%s%%", pk_say_fixed(100 * share, 0).text);
}

#endif
