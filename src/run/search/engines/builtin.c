#include "identify/survey/co_isolated.h"
#include "run/messages.h"
#include "run/search/engines/engine.h"

static pk_status show_progress(void *bar, double share, pk_error *error)
{
    return pk_progress_update(bar, share, 0, error);
}

static pk_status search(pk_search_run *run, pk_error *error)
{
    pk_progress bar = pk_progress_start(run->job, "searching");
    run->set.search.engine = "peakline";
    run->set.search.version = pk_version();
    run->result = (pk_search_result){.progress = show_progress, .context = &bar};
    pk_status status = pk_search(run->settings, run->database, &run->queries, &run->set, &run->result, error);
    if (status == PK_OK && run->settings->chimeric)
        status = pk_search_co_isolated(run->settings, run->database, &run->queries, &run->set, &run->result,
                                       error);
    pk_progress_finish(&bar);
    run->result.context = NULL;
    return status;
}

const pk_engine PK_BUILTIN_ENGINE = {.search = search};
