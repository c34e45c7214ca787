#include "run/job.h"

#include "core/cpu.h"
#include "run/files.h"
#include "run/kept.h"
#include "run/messages.h"

#include <stdlib.h>

pk_status pk_job_new(const pk_stage *stage, pk_job **job, pk_error *error)
{
    if (!(*job = calloc(1, sizeof **job)))
        return PK_FAIL_MEMORY(error);
    (*job)->stage = stage;
    pk_status status = pk_declare_settings(*job, error);
    if (status != PK_OK) {
        pk_job_free(*job);
        *job = NULL;
    }
    return status;
}

void pk_job_free(pk_job *job)
{
    if (!job)
        return;
    for (size_t i = 0; i < job->setting_count; i++) {
        pk_results_free(job->settings[i].kept);
        free(job->settings[i].files);
    }
    pk_discard_kept(job);
    if (job->memory.free_scratch)
        job->memory.free_scratch(job->memory.scratch);
    free(job->memory.scratch);
    pk_compared_models_free(&job->memory.models);
    free(job->inputs);
    pk_spectrum_list_free(&job->spectra);
    pk_arena_free(&job->arena);
    free(job);
}

static pk_status check_input_count(const pk_job *job, pk_error *error)
{
    const pk_stage *stage = job->stage;
    if (job->input_count < stage->min_inputs)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s takes at least %zu input%s", stage->name,
                       stage->min_inputs, pk_plural(stage->min_inputs));
    if (job->input_count > stage->max_inputs)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s takes at most %zu input%s", stage->name,
                       stage->max_inputs, pk_plural(stage->max_inputs));
    return PK_OK;
}

pk_status pk_job_check(const pk_job *job, pk_error *error)
{
    if (pk_destination_of(job, job->shared.output).kept && (job->shared.to || job->shared.out_dir))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "an `output` that is kept takes no `%s`",
                       job->shared.to ? "to" : "out-dir");
    PK_TRY(pk_check_no_output_is_input(job, error));
    PK_TRY(pk_check_outputs_differ(job, error));
    return pk_check_outputs_writable(job, error);
}

static void warn_of_replaced_values(const pk_job *job)
{
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        if (entry->replaced)
            pk_job_warn(job, "`%s` is given more than once; '%s' replaces '%s'", entry->param->name,
                        entry->text, entry->replaced);
}

static pk_status run_stage(pk_job *job, pk_error *error)
{
    if (!job->stage || job->has_run)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       job->stage ? "the job has run already" : "the job has no stage");
    PK_TRY(pk_job_check(job, error));
    PK_TRY(check_input_count(job, error));
    job->has_run = true;
    PK_TRY(pk_prepare_kept_result(job, error));
    warn_of_replaced_values(job);
    PK_TRY(pk_warn_of_repeated_inputs(job, error));
    if (!job->shared.threads)
        job->shared.threads = job->memory.scratch && pk_has_one_spectrum(job) ? 1 : pk_cpu_count();
    pk_output_group outputs = {0};
    job->outputs = &outputs;
    pk_status status = job->stage->run(job, error);
    job->outputs = NULL;
    if (status == PK_OK && job->is_cancelled)
        status = PK_FAIL_CANCELLED(error);
    /* A warning that is lost would make a doubtful result look sound. */
    for (size_t i = 0; i < PK_COUNT(job->message_texts) && status == PK_OK; i++)
        status = pk_buffer_status(&job->message_texts[i], error);
    return pk_output_group_finish(&outputs, status, error);
}

pk_status pk_job_run(pk_job *job, pk_error *error)
{
    pk_error cause = {0};
    pk_status status = run_stage(job, &cause);
    if (status == PK_ERROR_MEMORY)
        pk_name_file_at_hand(job, &cause);
    if (status != PK_OK && error)
        *error = cause;
    return status;
}
