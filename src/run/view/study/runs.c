#include "run/view/study/runs.h"

#include "run/origin/owner.h"

#include <string.h>
#include <unistd.h>

static bool exists(const char *path)
{
    return access(path, F_OK) == 0;
}

/* While a run is still where it was, another file of its name does not stand in for it. */
static pk_status find_among_inputs(pk_study *study, const pk_view_inputs *opened, pk_error *error)
{
    const char **paths = PK_TAKE(&study->arena, const char *, opened->input_count);
    size_t *inputs = PK_TAKE(&study->arena, size_t, opened->input_count), count = 0;
    pk_owned_result *wanted = PK_TAKE(&study->arena, pk_owned_result, study->run_count);
    if (!paths || !inputs || !wanted)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < opened->input_count; i++) {
        paths[count] = opened->inputs[i].name;
        inputs[count] = i;
        count += opened->inputs[i].run != NULL;
    }
    for (size_t i = 0; i < study->run_count; i++)
        wanted[i] = (pk_owned_result){study->runs[i].name, "", study->runs[i].path, .needs_source = true};
    PK_TRY(pk_find_owners(paths, count, wanted, study->run_count, &study->arena, error));
    for (size_t i = 0; i < study->run_count; i++)
        if (wanted[i].run != PK_NO_RUN && !(wanted[i].warning && exists(study->runs[i].path)))
            study->runs[i].input = inputs[wanted[i].run];
    return PK_OK;
}

/* As when a project has moved as a whole: ever shorter ends of the old path, in the folder and beside it. A
 * bare name that another run has too would be a guess. */
static bool find_nearby(const pk_study *study, const pk_study_run *run, pk_buffer *path)
{
    for (const char *end = strchr(run->path, '/'); end; end = strchr(end + 1, '/')) {
        for (size_t i = 0; i < study->run_count; i++) {
            const char *other = study->runs[i].path;
            if (other != run->path && strlen(other) >= strlen(end) &&
                strcmp(other + strlen(other) - strlen(end), end) == 0)
                return false;
        }
        for (int is_beside = 0; is_beside < 2; is_beside++) {
            pk_buffer_restart(path);
            pk_buffer_printf(path, "%s%s%s", study->folder, is_beside ? "/.." : "", end);
            if (!path->failed && exists(path->data))
                return true;
        }
    }
    return false;
}

static pk_status open_run(pk_study *study, pk_study_run *run, const pk_view_inputs *opened,
                          pk_view_opener *open, void *context, pk_buffer *text, pk_error *error)
{
    pk_error failure = {0};
    size_t next = opened->input_count;
    const char *path = exists(run->path) ? run->path : find_nearby(study, run, text) ? text->data : NULL;
    if (path && open(context, path, &failure) == PK_ERROR_MEMORY)
        return PK_FAIL_MEMORY(error);
    if (opened->input_count > next && opened->inputs[next].run) {
        run->input = next;
        return PK_OK;
    }
    pk_buffer_restart(text);
    if (path)
        pk_buffer_printf(text, "%s has no traces: %s", run->name,
                         failure.status ? failure.message : "its file holds no spectra");
    else
        pk_buffer_printf(
            text, "%s has no traces: it is no longer at %s. Name its file too: peakline view %s RUN...",
            run->name, run->path, study->folder);
    run->problem = text->failed ? NULL : pk_arena_keep(&study->arena, text->data);
    return run->problem ? PK_OK : PK_FAIL_MEMORY(error);
}

pk_status pk_open_study_runs(pk_study *study, const pk_view_inputs *opened, pk_view_opener *open,
                             void *context, pk_error *error)
{
    pk_buffer text = {0};
    pk_status status = find_among_inputs(study, opened, error);
    for (size_t i = 0; status == PK_OK && i < study->run_count; i++)
        if (study->runs[i].input == PK_NO_ENTRY)
            status = open_run(study, &study->runs[i], opened, open, context, &text, error);
    if (status == PK_OK)
        status = pk_buffer_status(&text, error);
    pk_buffer_free(&text);
    return status;
}
