/* What is done to each run by itself. Only features and matches outlast a run's turn. */
#include "core/model/match_runs.h"
#include "numeric/order.h"
#include "run/maps/features.h"
#include "run/messages.h"
#include "run/quantify/prepared_run.h"
#include "run/quantify/steps.h"

#include <math.h>
#include <string.h>

/* Loads of real samples differ severalfold, which costs far fewer than nine features in ten. A blank has the
 * solvent's ions and what is carried over: about a hundredth of a sample's signal. */
static const double BLANK_SHARE_OF_FEATURES = 0.1, BLANK_SHARE_OF_SIGNAL = 0.02;

static void note_searched(pk_quantitation *study, size_t number)
{
    pk_quantified_run *run = &study->runs[number];
    run->searched = study->search.run_count - 1;
    run->drift = pk_accuracy_of_run(&study->search, run->searched)->precursors.drift;
    study->run_of_searched[run->searched] = number;
}

static pk_status search_run(pk_job *job, pk_searcher *searcher, size_t number, pk_quantitation *study,
                            pk_error *error)
{
    pk_quantified_run *run = &study->runs[number];
    pk_status status = pk_experiment_add_run(job, searcher, run->path, &study->search, error);
    /* Without spectra to search, the run still has its features. */
    if (status == PK_ERROR_DATA)
        return pk_flag_run(job, run, error->message, error);
    PK_TRY(status);
    note_searched(study, number);
    return PK_OK;
}

static pk_status measure_run(pk_job *job, const pk_run_steps *steps, pk_searcher *searcher, size_t number,
                             pk_quantitation *study, pk_error *error)
{
    pk_quantified_run *run = &study->runs[number];
    job->current_input = run->path;
    if (!study->is_isobaric)
        PK_TRY(pk_find_features(job, run->path, &steps->features, &run->map, error));
    return steps->plan ? search_run(job, searcher, number, study, error) : PK_OK;
}

static const char *file_name(const char *path)
{
    size_t length;
    return pk_run_name_in(path, &length);
}

static bool is_same_text(const char *kept, const char *wanted)
{
    return strcmp(kept, wanted ? wanted : "") == 0;
}

static pk_status check_prepared(const pk_run_steps *steps, const pk_searcher *searcher, const char *file,
                                const pk_prepared_run *prepared, const pk_quantified_run *run,
                                pk_error *error)
{
    const pk_search_record *search = &prepared->matches.search;
    if (strcmp(prepared->name, file_name(run->path)) != 0)
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "%s: it was prepared from %s, and stands for %s; give `prepared` in the order of the runs", file,
            prepared->name, run->path);
    bool is_alike = prepared->proteins == searcher->proteins.database.count;
    if (is_alike && prepared->is_searched)
        is_alike = steps->plan &&
                   is_same_text(search->enzyme, steps->plan->settings.digestion.enzyme->name) &&
                   is_same_text(search->fixed_mods, steps->plan->fixed_mods) &&
                   is_same_text(search->variable_mods, steps->plan->variable_mods);
    return is_alike
               ? PK_OK
               : PK_FAIL(error, PK_ERROR_ARGUMENT,
                         "%s: it was prepared with other proteins, modifications or another enzyme", file);
}

static pk_status adopt_run(pk_job *job, pk_prepared_run *prepared, size_t number, pk_quantitation *study,
                           pk_error *error)
{
    pk_quantified_run *run = &study->runs[number];
    if (prepared->has_failed)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: %s", run->path, prepared->remark);
    run->map = prepared->map;
    prepared->map = (pk_feature_map){0};
    if (*prepared->remark)
        PK_TRY(pk_flag_run(job, run, prepared->remark, error));
    if (!prepared->is_searched)
        return PK_OK;
    pk_match_set_single_run(&prepared->matches, run->path);
    PK_TRY(pk_experiment_adopt(&study->search, &prepared->matches, &prepared->accuracy, error));
    note_searched(study, number);
    return PK_OK;
}

static pk_status load_run(pk_job *job, const pk_run_steps *steps, const pk_searcher *searcher, size_t number,
                          pk_quantitation *study, pk_error *error)
{
    pk_prepared_run prepared;
    pk_status status = pk_prepared_run_read(steps->prepared[number], &prepared, error);
    if (status == PK_OK)
        status =
            check_prepared(steps, searcher, steps->prepared[number], &prepared, &study->runs[number], error);
    if (status == PK_OK)
        status = adopt_run(job, &prepared, number, study, error);
    pk_feature_map_free(&prepared.map);
    pk_match_set_free(&prepared.matches);
    return status;
}

static pk_status start_runs(pk_job *job, const pk_run_steps *steps, pk_searcher *searcher,
                            pk_quantitation *study, pk_error *error)
{
    if (!(study->run_of_searched = PK_TAKE(&job->arena, size_t, study->run_count)))
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_experiment_start(&study->search, study->run_count, error));
    return steps->plan ? pk_searcher_open(job, steps->plan, searcher, error) : PK_OK;
}

/* A run with bad data gets a file too, which says so, and the experiment goes on without it. */
static pk_status prepare(pk_job *job, const pk_run_steps *steps, pk_searcher *searcher, const char *output,
                         pk_quantitation *study, pk_error *error)
{
    pk_quantified_run *run = study->runs;
    PK_TRY(start_runs(job, steps, searcher, study, error));
    pk_status status = measure_run(job, steps, searcher, 0, study, error);
    bool has_failed = status == PK_ERROR_DATA;
    PK_TRY(has_failed ? pk_flag_run(job, run, error->message, error) : status);
    pk_prepared_run prepared = {file_name(run->path),
                                run->remark,
                                has_failed,
                                run->searched != PK_NONE,
                                searcher->proteins.database.count,
                                .map = run->map,
                                .matches = study->search.set};
    if (prepared.is_searched)
        prepared.accuracy = *pk_accuracy_of_run(&study->search, 0);
    pk_note_experiment(job, &study->search);
    return pk_prepared_run_write(pk_destination_of(job, output), &prepared, error);
}

pk_status pk_prepare_run(pk_job *job, const pk_run_steps *steps, const char *output, pk_quantitation *study,
                         pk_error *error)
{
    pk_searcher searcher = {0};
    pk_status status = prepare(job, steps, &searcher, output, study, error);
    pk_searcher_close(&searcher);
    return status;
}

static pk_status measure_all(pk_job *job, const pk_run_steps *steps, pk_searcher *searcher,
                             pk_quantitation *study, pk_error *error)
{
    PK_TRY(start_runs(job, steps, searcher, study, error));
    size_t failures = 0;
    for (size_t i = 0; i < study->run_count; i++) {
        PK_TRY(pk_check_cancelled(job, error));
        pk_status status = steps->prepared ? load_run(job, steps, searcher, i, study, error)
                                           : measure_run(job, steps, searcher, i, study, error);
        PK_TRY(pk_fail_run(job, &study->runs[i], status, error));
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

static pk_status flag_doubts(pk_job *job, pk_quantitation *study, pk_error *error)
{
    const pk_match_set *set = &study->search.set;
    size_t next = 0;
    for (pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++) {
        size_t matches = 0;
        for (; next < set->count && set->matches[next].run == run->searched; next++)
            matches += pk_match_is_accepted(&set->matches[next], study->most_q_value);
        if (run->state == PK_RUN_GOOD && run->searched != PK_NONE && !matches)
            PK_TRY(pk_flag_run(job, run, "none of its spectra is identified", error));
        if (run->state != PK_RUN_GOOD && study->fraction_count > 1)
            PK_TRY(pk_flag_run(job, run,
                               "its sample lacks this fraction, so some of its intensities will be too low",
                               error));
    }
    return PK_OK;
}

pk_status pk_measure_runs(pk_job *job, const pk_run_steps *steps, pk_quantitation *study, pk_error *error)
{
    double *counts = PK_TAKE(&job->arena, double, 2 * study->run_count);
    if (!counts)
        return PK_FAIL_MEMORY(error);
    pk_searcher searcher = {0};
    pk_status status = measure_all(job, steps, &searcher, study, error);
    pk_searcher_close(&searcher);
    PK_TRY(status);
    for (size_t i = 0; i < study->run_count; i++)
        recalibrate(&study->runs[i]);
    for (size_t i = 0; !study->is_isobaric && i < study->fraction_count; i++)
        PK_TRY(flag_blanks(job, i, counts, counts + study->run_count, study, error));
    return flag_doubts(job, study, error);
}
