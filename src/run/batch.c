#include "run/batch.h"

#include "core/dictionary.h"
#include "run/files.h"
#include "run/kept.h"
#include "run/messages.h"

static const char *name_output(pk_job *job, const char *input, const char *extension)
{
    pk_buffer path = {0};
    pk_buffer_printf(&path, "%s/", job->shared.out_dir);
    pk_append_stem(&path, input);
    pk_buffer_printf(&path, ".%s", extension);
    const char *kept = path.failed ? NULL : pk_arena_keep(&job->arena, path.data);
    pk_buffer_free(&path);
    return kept;
}

static pk_status plan_batch(pk_job *job, const char **outputs, const void *context,
                            const char *(*extension)(const void *, const char *), pk_error *error)
{
    pk_dictionary names = {0};
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < job->input_count; i++) {
        const char *ending = extension(context, job->inputs[i]);
        ending = ending ? ending : job->shared.to;
        outputs[i] = ending ? name_output(job, job->inputs[i], ending) : NULL;
        size_t first = outputs[i] ? pk_dictionary_add(&names, outputs[i]) : PK_NO_ENTRY;
        if (first == PK_NO_ENTRY)
            status = PK_FAIL_MEMORY(error);
        else if (first != i)
            status = PK_FAIL(error, PK_ERROR_ARGUMENT, "%s and %s would both be written to %s",
                             job->inputs[first], job->inputs[i], outputs[i]);
        else
            status = pk_check_not_guarded(job, outputs[i], error);
    }
    pk_dictionary_free(&names);
    PK_TRY(status);
    PK_TRY(pk_check_none_an_input(job, outputs, job->input_count, error));
    return pk_make_folder(job->shared.out_dir, error);
}

static pk_status plan_kept_tables(pk_job *job, const char **outputs, pk_error *error)
{
    pk_dictionary names = {0};
    pk_buffer name = {0};
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < job->input_count; i++) {
        pk_buffer_restart(&name);
        pk_buffer_text(&name, "output/");
        pk_append_stem(&name, job->inputs[i]);
        size_t first = name.failed ? PK_NO_ENTRY : pk_dictionary_add(&names, name.data);
        if (first == PK_NO_ENTRY)
            status = PK_FAIL_MEMORY(error);
        else if (first != i)
            status = PK_FAIL(error, PK_ERROR_ARGUMENT, "the results of %s and %s would have one name",
                             job->inputs[first], job->inputs[i]);
        else
            status = pk_keep_table(job, name.data, &outputs[i], error);
    }
    pk_buffer_free(&name);
    pk_dictionary_free(&names);
    return status;
}

pk_status pk_skip_failed_input(const pk_job *job, pk_status status, size_t inputs, size_t *failures,
                               const pk_error *cause)
{
    if (status == PK_OK || status == PK_ERROR_ARGUMENT || status == PK_CANCELLED || inputs == 1)
        return status;
    pk_report_failed_input(job, cause);
    ++*failures;
    return PK_OK;
}

pk_status pk_finish_batch(pk_job *job, size_t failures, size_t inputs, pk_error *error)
{
    if (failures) {
        pk_add_tally(job, "failed_inputs", failures);
        pk_job_note(job, "%zu of %zu inputs failed", failures, inputs);
    }
    return pk_status_after(failures, error);
}

/* The outputs of one input stand or fall together, whatever becomes of the others. */
static pk_status run_step(pk_job *job, pk_file_step *step, const void *context, const char *input,
                          const char *output, pk_error *error)
{
    pk_output_group own = {0}, *common = job->outputs;
    job->outputs = &own;
    job->current_input = input;
    pk_status status = step(job, context, input, output, error);
    job->outputs = common;
    return pk_output_group_finish(&own, status, error);
}

/* Whether each of several inputs gets a table in memory, where the program would need `out-dir`. */
static bool keeps_each_table(const pk_job *job)
{
    return job->keeps_result && job->input_count > 1 && !pk_stage_result_format(job->stage) &&
           pk_destination_of(job, job->shared.output).kept;
}

pk_status pk_check_batch_outputs(const pk_job *job, pk_error *error)
{
    if (!job->shared.out_dir && job->input_count > 1 && !keeps_each_table(job))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "several inputs need `out-dir`");
    return PK_OK;
}

pk_status pk_run_batch(pk_job *job, pk_file_step *step, const void *context,
                       const char *(*extension)(const void *context, const char *input), pk_error *error)
{
    if (job->shared.out_dir && job->shared.output)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "give `output` or `out-dir`, not both");
    PK_TRY(pk_check_batch_outputs(job, error));
    bool keeps_each = keeps_each_table(job);
    if (!job->shared.out_dir && !keeps_each) {
        job->current_input = job->inputs[0];
        return step(job, context, job->inputs[0], job->shared.output, error);
    }
    const char **outputs = PK_TAKE(&job->arena, const char *, job->input_count);
    if (!outputs)
        return PK_FAIL_MEMORY(error);
    PK_TRY(keeps_each ? plan_kept_tables(job, outputs, error)
                      : plan_batch(job, outputs, context, extension, error));
    size_t failures = 0;
    for (size_t i = 0; i < job->input_count; i++) {
        PK_TRY(pk_check_cancelled(job, error));
        pk_status status = run_step(job, step, context, job->inputs[i], outputs[i], error);
        PK_TRY(pk_skip_failed_input(job, status, job->input_count, &failures, error));
    }
    return pk_finish_batch(job, failures, job->input_count, error);
}

const char *pk_table_extension(const void *job, const char *input)
{
    (void)input;
    return ((const pk_job *)job)->shared.to ? NULL : "tsv";
}
