#include "engines/engine.h"
#include "messages.h"

static void show_progress(void *bar, double share)
{
    progress_update(bar, share, 0);
}

static pk_status search(search_job *job, pk_error *error)
{
    progress bar = progress_start(job->call, "searching");
    job->set.search.engine = "peakline";
    job->set.search.version = pk_version();
    job->result = (pk_search_result){.progress = show_progress, .context = &bar};
    pk_status status = pk_search(job->settings, job->database, &job->queries, &job->set, &job->result, error);
    progress_finish(&bar);
    job->result.context = NULL;
    return status;
}

const engine BUILTIN_ENGINE = {.search = search};
