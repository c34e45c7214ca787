/* A view's inputs, from opening them to the end of their reading. */
#include "run/view/view.h"

#include "core/cpu.h"
#include "core/model/match_runs.h"
#include "run/content.h"
#include "run/files.h"
#include "run/view/study/runs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void pk_view_options_init(pk_view_options *options)
{
    *options = (pk_view_options){0};
}

pk_status pk_view_new(const pk_view_options *options, pk_view **view, pk_error *error)
{
    pk_view *self = *view = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    if (options)
        self->options = *options;
    if (self->options.threads < 1)
        self->options.threads = pk_cpu_count();
    const char *database = self->options.database;
    if (!database || (self->options.database = pk_arena_keep(&self->names, database)))
        return PK_OK;
    pk_view_free(self);
    *view = NULL;
    return PK_FAIL_MEMORY(error);
}

void pk_view_free(pk_view *view)
{
    if (!view)
        return;
    pk_view_analyses_free(&view->analyses);
    pk_spectrum_free(&view->mean.spectrum);
    pk_view_inputs_free(&view->opened);
    pk_arena_free(&view->names);
    pk_arena_free(&view->scratch);
    pk_buffer_free(&view->problems);
    pk_buffer_free(&view->json);
    free(view);
}

static pk_status open_file(const pk_view *view, pk_view_input *input, pk_error *error)
{
    const char *path = input->name;
    pk_content content;
    pk_status status = pk_open_content(path, false, &content, error);
    if (status != PK_OK) {
        pk_free_content(&content);
        return status;
    }
    input->name = content.name;
    input->holds_features = content.kind == PK_CONTENT_FEATURES;
    input->holds_matches = content.kind == PK_CONTENT_MATCHES;
    input->map = content.map;
    input->matches = content.matches;
    if (!content.reader)
        return PK_OK;
    return pk_view_run_new(path, content.reader, NULL, view->options.threads, &input->run, error);
}

/* `wanted` is NULL for the only entry. A run keeps its connection while it is being read. */
static pk_status open_entry(const pk_view *view, const char *wanted, pk_view_input *input, pk_error *error)
{
    static const pk_range ALL = {-INFINITY, INFINITY};
    pk_database *database;
    pk_database_entry entry;
    pk_reader *reader = NULL;
    PK_TRY(pk_database_open(view->options.database, false, &database, error));
    pk_status status = pk_database_find(database, wanted, &entry, error);
    if (status == PK_OK)
        status = entry.is_map ? pk_database_read_map(database, entry.id, &input->map, error)
                              : pk_database_read_run(database, entry.id, ALL, ALL, &reader, error);
    if (status == PK_OK && reader)
        return pk_view_run_new(input->name, reader, database, view->options.threads, &input->run, error);
    pk_database_close(database);
    input->holds_features = true;
    if (status != PK_OK)
        pk_feature_map_free(&input->map);
    return status;
}

/* Each run of the matches becomes an input of its own, to go with the spectra of its name. */
static pk_status add_runs(pk_view *view, pk_view_input *whole, pk_error *error)
{
    const char **names = pk_match_run_names(&whole->matches, &view->names);
    pk_status status = names ? PK_OK : PK_FAIL_MEMORY(error);
    pk_buffer title = {0};
    for (size_t run = 0; status == PK_OK && run < pk_match_set_run_count(&whole->matches); run++) {
        pk_buffer_restart(&title);
        pk_buffer_printf(&title, "%s: %s", whole->name, names[run]);
        pk_view_input part = {pk_arena_keep(&view->names, pk_buffer_string(&title)), .holds_matches = true,
                              .is_part = true};
        pk_match_set_init(&part.matches);
        pk_match_set_append(&part.matches, &whole->matches, run);
        if (part.name && !title.failed && !part.matches.failed) {
            status = pk_view_inputs_add(&view->opened, &part, error);
        } else {
            pk_match_set_free(&part.matches);
            status = PK_FAIL_MEMORY(error);
        }
    }
    pk_buffer_free(&title);
    pk_match_set_free(&whole->matches);
    return status;
}

static pk_status add_study(pk_view *view, const char *folder, pk_error *error)
{
    if (view->opened.study)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: only one folder of quantities is shown at a time",
                       folder);
    pk_view_input added = {folder, .study = malloc(sizeof(pk_study))};
    if (!added.study)
        return PK_FAIL_MEMORY(error);
    pk_status status = pk_study_read(folder, added.study, error);
    if (status == PK_OK)
        return pk_view_inputs_add(&view->opened, &added, error);
    pk_study_free(added.study);
    free(added.study);
    return status;
}

static pk_status add_input(pk_view *view, const char *input, pk_error *error)
{
    const char *database = view->options.database;
    char *name = pk_arena_keep(&view->names, input ? input : database);
    if (!name)
        return PK_FAIL_MEMORY(error);
    if (!input)
        pk_hide_password(name);
    if (input && pk_holds_study(name))
        return add_study(view, name, error);
    pk_view_input added = {.name = name};
    bool is_entry = !input || (database && strcmp(input, "-") != 0 && access(input, F_OK) != 0);
    PK_TRY(is_entry ? open_entry(view, input, &added, error) : open_file(view, &added, error));
    if (added.holds_matches && pk_match_set_run_count(&added.matches) > 1)
        return add_runs(view, &added, error);
    return pk_view_inputs_add(&view->opened, &added, error);
}

pk_status pk_view_add(pk_view *view, const char *input, pk_error *error)
{
    if (view->opened.files)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the view has started, and takes no more inputs");
    if (!input && !view->options.database)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "a view needs an input or a database");
    pk_error failure = {0};
    pk_status status = add_input(view, input, &failure);
    if (status != PK_OK)
        pk_buffer_printf(&view->problems, "Not shown: %s\n", failure.message);
    if (status != PK_OK && error)
        *error = failure;
    return status;
}

/* A path from a table is only ever that of a file: no entry of a database, and not standard input. */
static pk_status add_file(void *context, const char *path, pk_error *error)
{
    pk_view *view = context;
    pk_view_input added = {.name = pk_arena_keep(&view->names, strcmp(path, "-") == 0 ? "./-" : path)};
    if (!added.name)
        return PK_FAIL_MEMORY(error);
    PK_TRY(open_file(view, &added, error));
    return pk_view_inputs_add(&view->opened, &added, error);
}

/* A study brings its runs, and the matches that were found in them. */
static pk_status complete_study(pk_view *view, pk_study *study, pk_error *error)
{
    PK_TRY(pk_open_study_runs(study, &view->opened, add_file, view, error));
    const char *matches = pk_study_path(study, "matches.tsv");
    if (!matches || (study->protein_count && pk_view_add(view, matches, NULL) == PK_ERROR_MEMORY))
        return PK_FAIL_MEMORY(error);
    return PK_OK;
}

/* Files but the first are read when they are first shown. A database is not kept waiting. */
pk_status pk_view_start(pk_view *view, pk_error *error)
{
    pk_view_inputs *opened = &view->opened;
    if (!opened->files && opened->study)
        PK_TRY(complete_study(view, opened->study, error));
    if (!opened->files)
        PK_TRY(pk_view_inputs_arrange(opened, &view->names, error));
    for (size_t i = 0; i < opened->file_count && opened->files[i].spectra; i++) {
        pk_view_run *spectra = opened->files[i].spectra->run;
        if (!i || (!spectra->started && spectra->database))
            PK_TRY(pk_view_run_start(spectra, error));
    }
    return PK_OK;
}

const char *pk_view_warning(const pk_view *view, size_t index)
{
    const pk_study *study = view->opened.study;
    for (size_t i = 0; study && i < study->run_count; i++)
        if (study->runs[i].problem && !index--)
            return study->runs[i].problem;
    for (size_t i = 0; i < view->opened.input_count; i++)
        if (view->opened.inputs[i].warning && !index--)
            return view->opened.inputs[i].warning;
    return NULL;
}

pk_status pk_view_stop(pk_view *view, size_t index, pk_error *error)
{
    if (index >= view->opened.input_count)
        return PK_END;
    pk_view_run *spectra = view->opened.inputs[index].run;
    if (!spectra)
        return PK_OK;
    pk_view_run_stop(spectra);
    if (spectra->problem.status != PK_OK && error)
        *error = spectra->problem;
    return spectra->problem.status;
}
