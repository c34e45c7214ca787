#include "run/quantify/quantitation.h"

#include "chem/mass.h"
#include "chem/peptides/proforma.h"
#include "run/batch.h"
#include "run/messages.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

pk_status pk_add_quantified_ion(pk_quantitation *study, pk_quantified_ion ion, pk_error *error)
{
    if (!PK_RESERVE(study->ions, study->ion_capacity, study->ion_count + 1) ||
        !PK_RESERVE(study->values, study->value_capacity, (study->ion_count + 1) * study->sample_count))
        return PK_FAIL_MEMORY(error);
    pk_ion_value *values = pk_values_of_ion(study, study->ion_count);
    for (size_t i = 0; i < study->sample_count; i++)
        values[i] = PK_MISSING_VALUE;
    ion.peptide = PK_NONE;
    study->ions[study->ion_count++] = ion;
    return PK_OK;
}

double pk_total_intensity(const pk_quantitation *study, size_t ion)
{
    double sum = 0;
    for (size_t i = 0; i < study->sample_count; i++)
        sum += fmax(pk_values_of_ion(study, ion)[i].intensity, 0);
    return sum;
}

int pk_compare_ion_strength(const pk_quantitation *study, size_t a, size_t b)
{
    double excess = pk_total_intensity(study, a) - pk_total_intensity(study, b);
    return excess != 0 ? (excess < 0) - (excess > 0) : (a > b) - (a < b);
}

/* With labels, a spectrum of any of the run's samples counts. */
static bool is_identified_for(const pk_quantitation *study, size_t ion, size_t sample)
{
    const pk_ion_value *values = pk_values_of_ion(study, ion);
    for (size_t k = 0; study->mixtures && k < study->sample_count; k++)
        if (study->mixtures[k] == study->mixtures[sample] && values[k].origin == PK_VALUE_IDENTIFIED)
            return true;
    return values[sample].origin == PK_VALUE_IDENTIFIED;
}

/* A peak that tails, or that alignment has missed, takes several rows, and a row may hold the main peak of
 * one run and a hundredth of another's. So they are summed. A lesser peak that was only transferred does not
 * stand for the precursor where the main one is missing. */
double pk_precursor_intensity(const pk_quantitation *study, const size_t *ions, size_t count, size_t sample)
{
    double sum = NAN;
    for (size_t i = 0; i < count; i++) {
        double value = pk_values_of_ion(study, ions[i])[sample].intensity;
        sum = isnan(sum) ? value : sum + fmax(value, 0);
    }
    bool is_whole = !isnan(pk_values_of_ion(study, ions[0])[sample].intensity);
    for (size_t i = 0; i < count && !is_whole; i++)
        is_whole = is_identified_for(study, ions[i], sample);
    return is_whole ? sum : NAN;
}

static double inverse_at(const pk_polyline *curve, double to)
{
    return pk_polyline_at(&(pk_polyline){.from = curve->to, .to = curve->from, .count = curve->count}, to);
}

double pk_time_as_measured(const pk_quantified_run *run, double rt)
{
    return inverse_at(&run->warp.rt, rt);
}

void pk_place_as_measured(const pk_quantified_run *run, double *mz, double *rt)
{
    *rt = pk_time_as_measured(run, *rt);
    double corrected = inverse_at(&run->warp.mz, *mz);
    /* The drift is all but constant over its own size, so one step inverts it. */
    *mz = 2 * corrected - pk_drift_corrected(&run->drift, *rt, corrected);
}

pk_feature pk_raw_feature(const pk_quantified_run *run, size_t number)
{
    pk_feature feature = run->map.features[number];
    feature.rt_start = pk_time_as_measured(run, feature.rt_start);
    feature.rt_end = pk_time_as_measured(run, feature.rt_end);
    feature.rt = feature.rt_original;
    feature.mz = feature.mz_original;
    return feature;
}

pk_status pk_mz_of_match(const pk_match *match, pk_arena *scratch, double *mz, pk_error *error)
{
    pk_arena_mark mark = pk_arena_save(scratch);
    pk_sequence sequence;
    pk_status status = pk_proforma_read(match->peptide, PK_PROFORMA_UNPLACED, scratch, &sequence, NULL);
    *mz = status == PK_OK && match->charge
              ? pk_ion_mz(sequence.mass, abs(match->charge), match->charge < 0 ? PK_NEGATIVE : PK_POSITIVE)
              : match->mz + match->mz_correction;
    pk_arena_restore(scratch, mark);
    return status == PK_ERROR_MEMORY ? PK_FAIL_MEMORY(error) : PK_OK;
}

/* Messages of the steps start with the run's path. */
static const char *without_path(const pk_quantified_run *run, const char *message)
{
    size_t length = strlen(run->path);
    bool has_path = strncmp(message, run->path, length) == 0 && strncmp(message + length, ": ", 2) == 0;
    return has_path ? message + length + 2 : message;
}

static pk_status add_remark(pk_job *job, pk_quantified_run *run, const char *sentence, pk_error *error)
{
    pk_buffer text = {0};
    pk_buffer_printf(&text, "%s%s%s", run->remark ? run->remark : "", run->remark ? "; " : "",
                     without_path(run, sentence));
    run->remark = text.failed ? NULL : pk_arena_keep(&job->arena, text.data);
    pk_buffer_free(&text);
    return run->remark ? PK_OK : PK_FAIL_MEMORY(error);
}

pk_status pk_flag_run(pk_job *job, pk_quantified_run *run, const char *sentence, pk_error *error)
{
    pk_job_warn(job, "%s: %s", run->path, without_path(run, sentence));
    return add_remark(job, run, sentence, error);
}

pk_status pk_fail_run(pk_job *job, pk_quantified_run *run, pk_status status, pk_error *error)
{
    size_t failures = 0;
    if (status == PK_OK || status == PK_ERROR_MEMORY)
        return status;
    PK_TRY(pk_skip_failed_input(job, status, job->input_count, &failures, error));
    run->state = PK_RUN_FAILED;
    pk_feature_map_free(&run->map);
    return add_remark(job, run, error->message, error);
}

void pk_quantitation_free(pk_quantitation *study)
{
    for (size_t i = 0; i < study->run_count; i++) {
        pk_feature_map_free(&study->runs[i].map);
        pk_warp_free(&study->runs[i].warp);
    }
    pk_experiment_free(&study->search);
    free(study->ions);
    free(study->values);
}
