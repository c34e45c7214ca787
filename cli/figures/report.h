/* The parts of a report. Each appends to the page. */
#ifndef CLI_FIGURES_REPORT_H
#define CLI_FIGURES_REPORT_H

#include "figures/subject.h"
#include "fingerprint_options.h"
#include "plate_input.h"
#include "plot/draw/phrase.h"
#include "plot/html.h"

/* Longer lists only make the page slow; the commands' own tables hold everything. */
enum { MOST_ROWS = 2000, MOST_SEQUENCES = 20 };

typedef struct report_options {
    figure_options shared; /* first, for FIGURE_PARAMS */
    fingerprint_options fingerprint;
} report_options;

typedef struct report {
    subject *shown;
    pk_buffer page;
    pk_phrase found; /* for the closing line */
} report;

pk_status report_spectrum(report *self, pk_error *error);
pk_status report_plate(report *self, pk_error *error);
pk_status report_runs(report *self, pk_error *error);

/* The search by fingerprint. Close its database, which may be zeroed. */
typedef struct report_search {
    protein_database database;
    pk_fingerprint_settings settings;
} report_search;

typedef struct searched_list {
    pk_observed_mass *masses;
    size_t count;
    pk_fingerprint result;
} searched_list;

pk_status start_search(const subject *shown, report_search *search, pk_error *error);
pk_status search_list(const report_search *search, pk_arena *arena, searched_list *list, pk_error *error);
/* A paragraph on the database and the settings. */
void describe_search(pk_buffer *page, const report_search *search);
/* A protein's heading, sequence coverage and peptides. `where` is added to the heading. */
pk_status report_fingerprint_hit(report *self, const protein_database *database, const searched_list *list,
                                 const pk_fingerprint_hit *hit, const char *where, pk_error *error);

/* The proteins and coverage of the runs' identifications. */
pk_status report_identifications(report *self, pk_error *error);

static inline pk_phrase say_count(size_t count)
{
    return pk_say("%zu", count);
}

static inline pk_phrase say_percent(double share)
{
    return pk_say("%s%%", pk_say_fixed(100 * share, 0).text);
}

#endif
