#include "match_files.h"

#include "io/matches/match_file.h"
#include "messages.h"

typedef struct match_batch {
    file_job *job;
    const void *context;
    const char *to;
} match_batch;

static pk_status run_job(invocation *call, const void *context, const char *input, const char *output,
                         pk_error *error)
{
    const match_batch *batch = context;
    return batch->job(call, batch->context, input, output, error);
}

static const char *extension_for(const void *context, const char *input)
{
    pk_match_format format = PK_MATCHES_TSV;
    (void)input;
    pk_match_format_for(((const match_batch *)context)->to, NULL, &format, NULL);
    return pk_match_format_extension(format);
}

int run_match_batch(invocation *call, file_job *job, const void *context)
{
    pk_match_format format;
    pk_error error;
    if (pk_match_format_for(call->shared.to, call->shared.output, &format, &error) != PK_OK)
        return report_error(call, &error);
    return run_batch(call, run_job, &(match_batch){job, context, call->shared.to}, extension_for);
}

pk_status write_matches(const invocation *call, const char *path, const pk_match_set *set, pk_error *error)
{
    pk_match_format format;
    PK_TRY(pk_match_format_for(call->shared.to, path, &format, error));
    if (set->count == 0 && format == PK_MATCHES_MZIDENTML)
        report_warning(call, "%s: there are no matches, and the schema of mzIdentML needs at least one",
                       path ? path : "standard output");
    return pk_matches_write(path, format, set, error);
}

typedef struct edit {
    match_editor *change;
    const void *context;
} edit;

static pk_status edit_file(invocation *call, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    const edit *self = context;
    pk_match_set set;
    pk_match_set_init(&set);
    pk_status status = pk_matches_read(input, &set, error);
    if (status == PK_OK)
        status = self->change(call, self->context, input, &set, error);
    if (status == PK_OK)
        status = write_matches(call, output, &set, error);
    pk_match_set_free(&set);
    return status;
}

int edit_matches(invocation *call, match_editor *change, const void *context)
{
    return run_match_batch(call, edit_file, &(edit){change, context});
}
