/* What the report shows of a measured cohort. Each part sets its fields of the view, from the arena. */
#ifndef PK_RUN_REPORT_COHORT_SUMMARY_H
#define PK_RUN_REPORT_COHORT_SUMMARY_H

#include "plot/cohort/cohort_figures.h"
#include "run/cohort/measured.h"

/* More spectra or ions than these only make the page slow. */
enum { PK_MOST_SAMPLES = 2000, PK_MOST_VARIABLES = 1000, PK_MOST_MARKERS = 48 };
/* The CV of a set of replicates is the median over so many of its strongest ions. */
enum { PK_CV_IONS = 30 };

/* A zeroed struct with a cohort and an arena is ready. Free the sums afterwards. */
typedef struct pk_cohort_summary {
    const pk_cohort *cohort;
    pk_arena *arena;
    pk_cohort_view view;
    pk_spectrum sums[PK_MOST_CLASS_SPECTRA];
} pk_cohort_summary;

/* Spectra without a label are a class after the others. */
static inline size_t pk_class_of_row(const pk_cohort *cohort, size_t row)
{
    size_t number = cohort->rows[row].class_number;
    return number == PK_NO_ENTRY ? cohort->classes.count : number;
}

/* classes.c; it comes first. */
pk_status pk_summarise_classes(pk_cohort_summary *summary, pk_error *error);
/* patterns.c: the samples, their components and the markers. There are none of fewer than two spectra. */
pk_status pk_summarise_patterns(pk_cohort_summary *summary, pk_error *error);
/* precision.c: the sets that have two spectra or more that are not flagged. */
pk_status pk_summarise_precision(pk_cohort_summary *summary, pk_error *error);

#endif
