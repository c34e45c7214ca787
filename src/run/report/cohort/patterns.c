/* The heat map and the principal components take the square roots of the amounts. That evens out the variance
 * of strong and weak ions and, unlike a logarithm, has a value for an ion that is absent. */
#include "run/report/cohort/summary.h"

#include "numeric/components.h"
#include "numeric/order.h"

#include <math.h>

typedef struct variable {
    double count, mean, squares; /* over the samples that reach it; the last is about the mean */
} variable;

typedef struct pattern_finder {
    pk_cohort_summary *summary;
    size_t *rows; /* of the samples */
    double *values;
    variable *ions;
    pk_ranked *ranked; /* the ions, by falling variance; with room to sort them */
} pattern_finder;

/* An even share of the spectra that show any ion. */
static pk_status choose_samples(pattern_finder *self, pk_error *error)
{
    const pk_cohort *cohort = self->summary->cohort;
    pk_cohort_view *view = &self->summary->view;
    pk_arena *arena = self->summary->arena;
    pk_ranked *order = PK_TAKE(arena, pk_ranked, 2 * cohort->count);
    self->rows = PK_TAKE(arena, size_t, PK_MOST_SAMPLES);
    view->samples = PK_TAKE(arena, pk_drawn_sample, PK_MOST_SAMPLES);
    if (!order || !self->rows || !view->samples)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (size_t row = 0; row < cohort->count; row++)
        if (cohort->rows[row].quality != PK_QUALITY_EMPTY)
            order[count++] = (pk_ranked){(float)pk_class_of_row(cohort, row), (uint32_t)row};
    pk_sort_ranked(order, order + count, count);
    view->sample_count = count < PK_MOST_SAMPLES ? count : PK_MOST_SAMPLES;
    for (size_t i = 0; i < view->sample_count; i++) {
        size_t row = self->rows[i] = order[i * count / view->sample_count].index;
        view->samples[i] = (pk_drawn_sample){
            pk_class_of_row(cohort, row), cohort->rows[row].quality != PK_QUALITY_OK, cohort->rows[row].name};
    }
    return PK_OK;
}

static pk_status read_roots(const pattern_finder *self, size_t sample, pk_error *error)
{
    const pk_cohort *cohort = self->summary->cohort;
    PK_TRY(pk_cohort_values(cohort, self->rows[sample], self->values, error));
    for (size_t ion = 0; ion < cohort->ions.count; ion++)
        self->values[ion] = self->values[ion] < 0 ? 0 : sqrt(self->values[ion]);
    return PK_OK;
}

static pk_status rank_ions(pattern_finder *self, pk_error *error)
{
    size_t count = self->summary->cohort->ions.count;
    for (size_t sample = 0; sample < self->summary->view.sample_count; sample++) {
        PK_TRY(read_roots(self, sample, error));
        for (size_t i = 0; i < count; i++) {
            variable *ion = &self->ions[i];
            double off = self->values[i] - ion->mean;
            if (isnan(off))
                continue;
            ion->mean += off / ++ion->count;
            ion->squares += off * (self->values[i] - ion->mean);
        }
    }
    for (size_t i = 0; i < count; i++)
        self->ranked[i] = (pk_ranked){(float)-self->ions[i].squares, (uint32_t)i};
    pk_sort_ranked(self->ranked, self->ranked + count, count);
    return PK_OK;
}

/* The class in which a column of the matrix has its highest mean. */
static size_t richest_class(const pk_cohort_view *view, const double *column, size_t stride)
{
    size_t richest = 0;
    double most = -INFINITY;
    for (size_t first = 0, end = 0; first < view->sample_count; first = end) {
        double sum = 0;
        for (;
             end < view->sample_count && view->samples[end].class_number == view->samples[first].class_number;
             end++)
            sum += isnan(column[end * stride]) ? 0 : column[end * stride];
        richest = sum / (double)(end - first) > most ? view->samples[first].class_number : richest;
        most = pk_max(most, sum / (double)(end - first));
    }
    return richest;
}

/* The first columns of the matrix, by the class that has most of each, and then by m/z. */
static pk_status choose_markers(const pattern_finder *self, const double *matrix, size_t columns,
                                pk_error *error)
{
    const pk_cohort *cohort = self->summary->cohort;
    pk_cohort_view *view = &self->summary->view;
    size_t count = view->marker_count = columns < PK_MOST_MARKERS ? columns : PK_MOST_MARKERS;
    view->marker_mz = PK_TAKE(self->summary->arena, double, count);
    view->deviations = PK_TAKE(self->summary->arena, float, count * view->sample_count);
    if (!view->marker_mz || !view->deviations)
        return PK_FAIL_MEMORY(error);
    pk_ranked order[PK_MOST_MARKERS], spare[PK_MOST_MARKERS];
    for (size_t i = 0; i < count; i++)
        order[i] = (pk_ranked){(float)pk_observed_mz(cohort, self->ranked[i].index), (uint32_t)i};
    pk_sort_ranked(order, spare, count);
    for (size_t i = 0; i < count; i++)
        order[i].key = (float)richest_class(view, matrix + order[i].index, columns);
    pk_sort_ranked(order, spare, count);
    for (size_t i = 0; i < count; i++) {
        size_t column = order[i].index, ion = self->ranked[column].index;
        double sigma = sqrt(self->ions[ion].squares / pk_max(1, self->ions[ion].count - 1));
        view->marker_mz[i] = pk_observed_mz(cohort, ion);
        for (size_t sample = 0; sample < view->sample_count; sample++)
            view->deviations[i * view->sample_count + sample] =
                (float)(matrix[sample * columns + column] / (sigma > 0 ? sigma : 1));
    }
    return PK_OK;
}

pk_status pk_summarise_patterns(pk_cohort_summary *summary, pk_error *error)
{
    pk_cohort_view *view = &summary->view;
    pk_arena *arena = summary->arena;
    size_t ions = summary->cohort->ions.count, columns = ions < PK_MOST_VARIABLES ? ions : PK_MOST_VARIABLES;
    pattern_finder self = {summary, .values = PK_TAKE(arena, double, ions),
                           .ions = PK_TAKE_ZEROED(arena, variable, ions),
                           .ranked = PK_TAKE(arena, pk_ranked, 2 * ions)};
    PK_TRY(choose_samples(&self, error));
    if (view->sample_count < 2 || ions == 0)
        return PK_OK;
    double *matrix = PK_TAKE(arena, double, view->sample_count *columns);
    view->scores = PK_TAKE(arena, double, view->sample_count *PK_COMPONENTS);
    if (!self.values || !self.ions || !self.ranked || !matrix || !view->scores)
        return PK_FAIL_MEMORY(error);
    PK_TRY(rank_ions(&self, error));
    for (size_t sample = 0; sample < view->sample_count; sample++) {
        PK_TRY(read_roots(&self, sample, error));
        for (size_t column = 0; column < columns; column++) {
            size_t ion = self.ranked[column].index;
            matrix[sample * columns + column] = self.values[ion] - self.ions[ion].mean;
        }
    }
    PK_TRY(choose_markers(&self, matrix, columns, error));
    /* Where a spectrum does not reach an ion, it is taken to have the mean. */
    for (size_t i = 0; i < view->sample_count * columns; i++)
        matrix[i] = isnan(matrix[i]) ? 0 : matrix[i];
    return pk_principal_components(matrix, view->sample_count, columns, PK_COMPONENTS, arena, view->scores,
                                   view->shares)
               ? PK_OK
               : PK_FAIL_MEMORY(error);
}
