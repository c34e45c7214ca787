#include "run/report/cohort/summary.h"

#include "plot/draw/panel.h"
#include "signal/replicates/centroids.h"
#include "signal/replicates/sum.h"

static pk_status add_to_class(void *context, size_t row, const pk_spectrum *spectrum, pk_error *error)
{
    pk_cohort_summary *summary = context;
    size_t number = pk_class_of_row(summary->cohort, row);
    pk_drawn_class *shown = &summary->view.classes[number];
    bool is_flagged = summary->cohort->rows[row].quality != PK_QUALITY_OK;
    if (number >= PK_MOST_CLASS_SPECTRA || (is_flagged && shown->flagged < shown->spectra))
        return PK_OK;
    shown->averaged++;
    return pk_add_to_sum(&summary->sums[number],
                         (pk_points){spectrum->mz, spectrum->intensity, spectrum->count}, error);
}

pk_status pk_summarise_classes(pk_cohort_summary *summary, pk_error *error)
{
    const pk_cohort *cohort = summary->cohort;
    pk_cohort_view *view = &summary->view;
    size_t named = cohort->classes.count;
    if (!(view->classes = PK_TAKE_ZEROED(summary->arena, pk_drawn_class, named + 1)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < named; i++)
        view->classes[i].name = pk_dictionary_word(&cohort->classes, i);
    view->classes[named].name = named ? "without a class" : "all spectra";
    for (size_t row = 0; row < cohort->count; row++) {
        pk_drawn_class *shown = &view->classes[pk_class_of_row(cohort, row)];
        shown->spectra++;
        shown->flagged += cohort->rows[row].quality != PK_QUALITY_OK;
    }
    view->class_count = named + (!named || view->classes[named].spectra > 0);
    view->is_centroided = cohort->mean.representation == PK_CENTROID;
    PK_TRY(pk_visit_aligned(cohort, add_to_class, summary, error));
    pk_range mz = PK_EMPTY_RANGE;
    for (size_t i = 0; i < view->class_count && i < PK_MOST_CLASS_SPECTRA; i++) {
        pk_spectrum *sum = &summary->sums[i];
        if (view->is_centroided)
            pk_gather_centroids(sum, &cohort->trend);
        for (size_t k = 0; k < sum->count; k++) {
            sum->intensity[k] /= (double)view->classes[i].averaged;
            pk_range_include(&mz, sum->mz[k]);
        }
        view->classes[i].mean = (pk_points){sum->mz, sum->intensity, sum->count};
    }
    view->mz = pk_range_or(view->mz, pk_range_padded(mz, 0.005));
    return PK_OK;
}
