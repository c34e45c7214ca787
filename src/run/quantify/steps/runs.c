/* What is done to each run by itself. Only features and matches outlast a run's turn. */
#include "numeric/order.h"
#include "run/maps/features.h"
#include "run/messages.h"
#include "run/quantify/steps.h"

#include <math.h>

/* Loads of real samples differ severalfold, which costs far fewer than nine features in ten. A blank has the
 * solvent's ions and what is carried over: about a hundredth of a sample's signal. */
static const double BLANK_SHARE_OF_FEATURES = 0.1, BLANK_SHARE_OF_SIGNAL = 0.02;

static pk_status search_run(pk_job *job, pk_searcher *searcher, size_t number, pk_quantitation *study,
                            pk_error *error)
{
    pk_quantified_run *run = &study->runs[number];
    pk_status status = pk_experiment_add_run(job, searcher, run->path, &study->search, error);
    /* Without spectra to search, the run still has its features. */
    if (status == PK_ERROR_DATA)
        return pk_flag_run(job, run, error->message, error);
    PK_TRY(status);
    run->searched = study->search.run_count - 1;
    run->drift = pk_accuracy_of_run(&study->search, run->searched)->precursors.drift;
    study->run_of_searched[run->searched] = number;
    return PK_OK;
}

static pk_status measure_run(pk_job *job, const pk_run_steps *steps, pk_searcher *searcher, size_t number,
                             pk_quantitation *study, pk_error *error)
{
    pk_quantified_run *run = &study->runs[number];
    job->current_input = run->path;
    PK_TRY(pk_find_features(job, run->path, &steps->features, &run->map, error));
    return steps->plan ? search_run(job, searcher, number, study, error) : PK_OK;
}

static pk_status measure_all(pk_job *job, const pk_run_steps *steps, pk_searcher *searcher,
                             pk_quantitation *study, pk_error *error)
{
    if (steps->plan)
        PK_TRY(pk_searcher_open(job, steps->plan, searcher, error));
    size_t failures = 0;
    for (size_t i = 0; i < study->run_count; i++) {
        PK_TRY(pk_check_cancelled(job, error));
        PK_TRY(pk_fail_run(job, &study->runs[i], measure_run(job, steps, searcher, i, study, error), error));
        failures += study->runs[i].state == PK_RUN_FAILED;
    }
    job->current_input = NULL;
    if (failures == study->run_count)
        return PK_FAIL(error, PK_ERROR_DATA, "none of the %zu runs could be read", failures);
    pk_peptide_index_free(&searcher->index);
    if (!study->search.run_count)
        return PK_OK;
    PK_TRY(pk_experiment_conclude(job, searcher, &study->search, error));
    pk_note_experiment(job, &study->search);
    return PK_OK;
}

static void recalibrate(pk_quantified_run *run)
{
    for (pk_feature *feature = run->map.features; feature < run->map.features + run->map.count; feature++) {
        feature->mz_original = feature->mz;
        feature->rt_original = feature->rt;
        feature->mz = pk_drift_corrected(&run->drift, feature->rt, feature->mz);
    }
}

static double total_signal(const pk_feature_map *map)
{
    double sum = 0;
    for (size_t i = 0; i < map->count; i++)
        sum += map->features[i].intensity;
    return sum;
}

/* The upper quartile stands for a sample even if every other run is a blank. */
static pk_status flag_blanks(pk_job *job, size_t fraction, double *counts, double *signals,
                             pk_quantitation *study, pk_error *error)
{
    pk_quantified_run *end = study->runs + study->run_count;
    size_t count = 0;
    for (const pk_quantified_run *run = study->runs; run < end; run++)
        if (run->fraction == fraction && run->state == PK_RUN_GOOD) {
            counts[count] = (double)run->map.count;
            signals[count++] = total_signal(&run->map);
        }
    if (!count)
        return PK_OK;
    double fewest = BLANK_SHARE_OF_FEATURES * pk_quantile(counts, count, 0.75),
           least = BLANK_SHARE_OF_SIGNAL * pk_quantile(signals, count, 0.75);
    for (pk_quantified_run *run = study->runs; run < end; run++) {
        if (run->fraction != fraction || run->state != PK_RUN_GOOD ||
            ((double)run->map.count > fewest && total_signal(&run->map) > least))
            continue;
        run->state = PK_RUN_BLANK;
        PK_TRY(pk_flag_run(job, run,
                           "it is blank, or nearly, so it is not normalised and gets no identifications from "
                           "other runs",
                           error));
    }
    return PK_OK;
}

pk_status pk_measure_runs(pk_job *job, const pk_run_steps *steps, pk_quantitation *study, pk_error *error)
{
    double *counts = PK_TAKE(&job->arena, double, 2 * study->run_count);
    study->run_of_searched = PK_TAKE(&job->arena, size_t, study->run_count);
    if (!counts || !study->run_of_searched)
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_experiment_start(&study->search, study->run_count, error));
    pk_searcher searcher = {0};
    pk_status status = measure_all(job, steps, &searcher, study, error);
    pk_searcher_close(&searcher);
    PK_TRY(status);
    for (size_t i = 0; i < study->run_count; i++)
        recalibrate(&study->runs[i]);
    for (size_t i = 0; i < study->fraction_count; i++)
        PK_TRY(flag_blanks(job, i, counts, counts + study->run_count, study, error));
    return PK_OK;
}
