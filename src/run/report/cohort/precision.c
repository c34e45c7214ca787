/* The coefficients of variation (CV) within sets of replicates. Each set ranks the ions for itself, since one
 * that it lacks has no CV to speak of. */
#include "run/report/cohort/summary.h"

#include "numeric/order.h"
#include "run/cohort/replicate_sets.h"

#include <math.h>
#include <string.h>

enum { MOST_RANKS = 100 };

typedef struct precision_finder {
    pk_cohort_summary *summary;
    pk_replicate_sets sets;
    double *values, *means, *squares; /* for each ion */
    pk_ranked *ranked;
    double (*cvs)[MOST_RANKS]; /* of each set that is shown; NAN beyond its ions */
} precision_finder;

/* Sets the means, and the squares about them, of the set's spectra that are not flagged. */
static pk_status add_up(precision_finder *self, size_t set, size_t *used, pk_error *error)
{
    const pk_cohort *cohort = self->summary->cohort;
    memset(self->means, 0, cohort->ions.count * sizeof *self->means);
    memset(self->squares, 0, cohort->ions.count * sizeof *self->squares);
    *used = 0;
    for (size_t at = self->sets.starts[set]; at < self->sets.starts[set + 1]; at++) {
        if (cohort->rows[self->sets.rows[at]].quality != PK_QUALITY_OK)
            continue;
        PK_TRY(pk_cohort_values(cohort, self->sets.rows[at], self->values, error));
        ++*used;
        for (size_t ion = 0; ion < cohort->ions.count; ion++) {
            double off = self->values[ion] - self->means[ion];
            self->means[ion] += off / (double)*used;
            self->squares[ion] += off * (self->values[ion] - self->means[ion]);
        }
    }
    return PK_OK;
}

static pk_status measure_set(precision_finder *self, size_t set, size_t class_number, pk_error *error)
{
    pk_cohort_view *view = &self->summary->view;
    size_t used = 0, count = 0;
    PK_TRY(add_up(self, set, &used, error));
    for (size_t ion = 0; used > 1 && ion < self->summary->cohort->ions.count; ion++)
        if (self->means[ion] > 0)
            self->ranked[count++] = (pk_ranked){(float)-self->means[ion], (uint32_t)ion};
    if (count == 0)
        return PK_OK;
    pk_sort_ranked(self->ranked, self->ranked + count, count);
    double *cvs = self->cvs[view->set_count], strongest[PK_CV_IONS];
    for (size_t rank = 0; rank < MOST_RANKS; rank++) {
        size_t ion = self->ranked[rank < count ? rank : 0].index;
        cvs[rank] = rank < count ? sqrt(self->squares[ion] / (double)(used - 1)) / self->means[ion] : NAN;
    }
    memcpy(strongest, cvs, sizeof strongest);
    view->sets[view->set_count++] =
        (pk_drawn_set){class_number, pk_median(strongest, count < PK_CV_IONS ? count : PK_CV_IONS)};
    return PK_OK;
}

static void find_quartiles(const precision_finder *self, double *work)
{
    pk_cohort_view *view = &self->summary->view;
    for (; view->ranks < MOST_RANKS; view->ranks++) {
        size_t count = 0;
        for (size_t set = 0; set < view->set_count; set++)
            if (!isnan(self->cvs[set][view->ranks]))
                work[count++] = self->cvs[set][view->ranks];
        if (count == 0)
            return;
        for (int quartile = 0; quartile < 3; quartile++)
            view->cv_by_rank[view->ranks][quartile] = pk_quantile(work, count, (quartile + 1) / 4.0);
    }
}

static pk_status summarise(precision_finder *self, pk_error *error)
{
    const pk_cohort *cohort = self->summary->cohort;
    pk_cohort_view *view = &self->summary->view;
    pk_arena *arena = self->summary->arena;
    size_t ions = cohort->ions.count, sets = cohort->replicate_sets.count, count = 0;
    PK_TRY(pk_list_replicate_sets(cohort, &self->sets, error));
    pk_ranked *order = PK_TAKE(arena, pk_ranked, 2 * sets);
    double *work = PK_TAKE(arena, double, sets);
    self->values = PK_TAKE(arena, double, 3 * ions);
    self->ranked = PK_TAKE(arena, pk_ranked, 2 * ions);
    self->cvs = pk_arena_take_zeroed(arena, sets, sizeof *self->cvs);
    view->sets = PK_TAKE(arena, pk_drawn_set, sets);
    view->cv_by_rank = pk_arena_take_zeroed(arena, MOST_RANKS, sizeof *view->cv_by_rank);
    if (!order || !work || !self->values || !self->ranked || !self->cvs || !view->sets || !view->cv_by_rank)
        return PK_FAIL_MEMORY(error);
    self->means = self->values + ions;
    self->squares = self->means + ions;
    for (size_t set = 0; set < sets; set++)
        if (self->sets.starts[set + 1] > self->sets.starts[set] + 1)
            order[count++] = (pk_ranked){
                (float)pk_class_of_row(cohort, self->sets.rows[self->sets.starts[set]]), (uint32_t)set};
    pk_sort_ranked(order, order + count, count);
    for (size_t i = 0; i < count; i++)
        PK_TRY(measure_set(self, order[i].index, (size_t)order[i].key, error));
    find_quartiles(self, work);
    return PK_OK;
}

pk_status pk_summarise_precision(pk_cohort_summary *summary, pk_error *error)
{
    precision_finder self = {.summary = summary};
    pk_status status = summarise(&self, error);
    pk_replicate_sets_free(&self.sets);
    return status;
}
