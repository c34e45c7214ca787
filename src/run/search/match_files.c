#include "run/search/match_files.h"

#include "io/matches/match_file.h"
#include "run/batch.h"
#include "run/messages.h"

typedef struct match_batch {
    pk_file_step *step;
    const void *context;
    const char *to;
} match_batch;

static pk_status run_job(pk_job *job, const void *context, const char *input, const char *output,
                         pk_error *error)
{
    const match_batch *batch = context;
    return batch->step(job, batch->context, input, output, error);
}

static const char *extension_for(const void *context, const char *input)
{
    pk_match_format format = PK_MATCHES_TSV;
    (void)input;
    pk_match_format_for(((const match_batch *)context)->to, NULL, &format, NULL);
    return pk_match_format_extension(format);
}

pk_status pk_run_match_batch(pk_job *job, pk_file_step *step, const void *context, pk_error *error)
{
    pk_match_format format;
    PK_TRY(pk_match_format_for(job->shared.to, job->shared.output, &format, error));
    return pk_run_batch(job, run_job, &(match_batch){step, context, job->shared.to}, extension_for, error);
}

pk_status pk_deliver_matches(const pk_job *job, const char *path, const pk_match_set *set, pk_error *error)
{
    pk_match_format format;
    PK_TRY(pk_match_format_for(job->shared.to, path, &format, error));
    if (set->count == 0 && format == PK_MATCHES_MZIDENTML)
        pk_job_warn(job, "%s: there are no matches, and the schema of mzIdentML needs at least one",
                    path ? path : "standard output");
    return pk_matches_write(pk_destination_of(job, path), format, set, error);
}

typedef struct edit {
    pk_match_editor *change;
    const void *context;
} edit;

static pk_status edit_file(pk_job *job, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    const edit *self = context;
    pk_match_set set;
    pk_match_set_init(&set);
    pk_status status = pk_matches_read(input, &set, error);
    if (status == PK_OK)
        status = self->change(job, self->context, input, &set, error);
    if (status == PK_OK)
        status = pk_deliver_matches(job, output, &set, error);
    pk_match_set_free(&set);
    return status;
}

pk_status pk_edit_matches(pk_job *job, pk_match_editor *change, const void *context, pk_error *error)
{
    return pk_run_match_batch(job, edit_file, &(edit){change, context}, error);
}
