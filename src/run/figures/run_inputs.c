#include "run/figures/run_inputs.h"

#include "io/features/map.h"
#include "io/matches/match_file.h"
#include "plot/draw/phrase.h"
#include "run/content.h"
#include "run/figures/subject.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/origin/owner.h"
#include "run/search/match_files.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct sorting {
    pk_subject *shown;
    pk_run_inputs *sorted;
    pk_content *contents; /* of the inputs, until the runs take them over */
    size_t *run_of;       /* for each input: its run, or for a result the run named last before it */
    pk_owned_result *results;
    pk_run_matches *parts; /* for each result that is one of matches */
    size_t count, capacity, part_capacity;
} sorting;

void pk_warn_of_runs(pk_subject *shown, const char *warning)
{
    pk_job_warn(shown->job, "%s", warning);
    pk_buffer_append(&shown->warnings, warning, strlen(warning) + 1);
}

/* The paths in an option's value, one for each run; NULL for an empty entry. */
static pk_status split_paths(pk_subject *shown, const char *option, const char *list, const char ***paths,
                             pk_error *error)
{
    size_t size = strlen(list) + 1, count = 0;
    char *names = PK_TAKE(&shown->arena, char, size);
    if (!(*paths = PK_TAKE_ZEROED(&shown->arena, const char *, shown->runs.count)) || !names)
        return PK_FAIL_MEMORY(error);
    memcpy(names, list, size);
    for (const char *name; (name = strsep(&names, ",")); count++)
        if (count < shown->runs.count && name[strspn(name, " ")])
            (*paths)[count] = name + strspn(name, " ");
    if (count != shown->runs.count)
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "`%s`: '%s' names %zu file%s for %zu run%s; give one for each run, with commas between", option,
            list, count, pk_plural(count), shown->runs.count, pk_plural(shown->runs.count));
    pk_job reading = *shown->job;
    reading.inputs = *paths;
    reading.input_count = count;
    return pk_check_not_an_input(&reading, shown->output, error);
}

static pk_status add_result(sorting *self, pk_owned_result result, pk_error *error)
{
    if (!PK_RESERVE(self->results, self->capacity, self->count + 1))
        return PK_FAIL_MEMORY(error);
    self->results[self->count++] = result;
    return PK_OK;
}

static pk_status open_input(const pk_subject *shown, const char *path, pk_content *content, pk_error *error)
{
    PK_TRY(pk_open_content(path, false, content, error));
    pk_reader_close(content->reader);
    content->reader = NULL;
    struct stat about;
    bool is_pipe = strcmp(path, "-") == 0 || (stat(path, &about) == 0 && S_ISFIFO(about.st_mode));
    if (content->kind == PK_CONTENT_SPECTRA && is_pipe)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: a run cannot be drawn from a pipe; give its file",
                       content->name);
    if (content->kind == PK_CONTENT_MATCHES && !shown->is_report)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "%s: holds identifications, which have no figure; use 'peakline report' or 'peakline view'",
            content->name);
    return PK_OK;
}

/* Matches name the run, so a map that stands for it goes by the source that it records. NULL without memory.
 */
static const char *path_of_run(pk_arena *arena, const pk_run_input *run, const pk_feature_map *map)
{
    const char *source = pk_buffer_string(&map->source), *slash = strrchr(run->path, '/');
    if (run->has_scans || !*source)
        return run->path;
    size_t folder = slash && !strchr(source, '/') ? (size_t)(slash + 1 - run->path) : 0;
    char *path = PK_TAKE(arena, char, folder + map->source.size + 1);
    if (path)
        memcpy(mempcpy(path, run->path, folder), source, map->source.size + 1);
    return path;
}

static pk_status find_owners(sorting *self, pk_error *error)
{
    const pk_run_inputs *sorted = self->sorted;
    pk_arena *arena = &self->shown->arena;
    const char **paths = PK_TAKE(arena, const char *, sorted->count);
    for (size_t i = 0; paths && i < sorted->count; i++)
        if (!(paths[i] = path_of_run(arena, &sorted->runs[i], &sorted->maps[i])))
            paths = NULL;
    if (!paths)
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_find_owners(paths, sorted->count, self->results, self->count, arena, error));
    for (size_t i = 0; i < self->count; i++) {
        const pk_owned_result *result = &self->results[i];
        /* A map's own name says nothing against the source of its matches. */
        bool is_harmless = result->run != PK_NO_RUN && result->run == result->suggested &&
                           !sorted->runs[result->run].has_scans && !sorted->maps[result->run].source.size;
        if (result->warning && !is_harmless)
            pk_warn_of_runs(self->shown, result->warning);
    }
    return PK_OK;
}

static void give_map(pk_run_inputs *sorted, size_t run, const char *path, pk_feature_map *map)
{
    sorted->runs[run].features = path;
    sorted->maps[run] = *map;
    *map = (pk_feature_map){0};
}

/* A map among the inputs joins its run. One that has none there, or records another, stands for its own. */
static pk_status form_runs(sorting *self, pk_error *error)
{
    const pk_subject *shown = self->shown;
    pk_run_inputs *sorted = self->sorted;
    for (size_t i = 0; i < shown->count; i++) {
        const pk_content *content = &self->contents[i];
        if (content->kind == PK_CONTENT_SPECTRA && shown->wanted->kind != PK_KIND_ALIGNMENT)
            sorted->runs[sorted->count++] = (pk_run_input){.path = shown->inputs[i], .has_scans = true};
        if (content->kind == PK_CONTENT_FEATURES)
            PK_TRY(add_result(self,
                              (pk_owned_result){content->name, shown->inputs[i],
                                                pk_buffer_string(&content->map.source),
                                                sorted->count ? sorted->count - 1 : 0,
                                                .needs_source = content->map.source.size},
                              error));
    }
    PK_TRY(find_owners(self, error));
    size_t *place_of = PK_TAKE(&self->shown->arena, size_t, shown->count), spectra = 0;
    if (!place_of)
        return PK_FAIL_MEMORY(error);
    sorted->count = 0;
    for (size_t i = 0, result = 0; i < shown->count; i++) {
        pk_content_kind kind = self->contents[i].kind;
        bool is_alone =
            kind == PK_CONTENT_FEATURES && result < self->count && self->results[result++].run == PK_NO_RUN;
        if (kind == PK_CONTENT_SPECTRA)
            place_of[spectra++] = sorted->count;
        if (kind == PK_CONTENT_SPECTRA || is_alone)
            sorted->runs[sorted->count++] = (pk_run_input){.path = shown->inputs[i], .has_scans = !is_alone};
        self->run_of[i] = sorted->count ? sorted->count - 1 : 0;
    }
    for (size_t i = 0, result = 0; i < shown->count && result < self->count; i++) {
        if (self->contents[i].kind != PK_CONTENT_FEATURES)
            continue;
        size_t run = self->results[result++].run;
        give_map(sorted, run == PK_NO_RUN ? self->run_of[i] : place_of[run], shown->inputs[i],
                 &self->contents[i].map);
    }
    return PK_OK;
}

static pk_status pair_listed_maps(sorting *self, const char **paths, pk_error *error)
{
    pk_run_inputs *sorted = self->sorted;
    self->count = 0;
    for (size_t i = 0; i < sorted->count; i++) {
        pk_feature_map *map = &self->contents[i].map;
        if (!paths[i])
            continue;
        PK_TRY(pk_feature_map_read(paths[i], map, NULL, error));
        PK_TRY(add_result(
            self, (pk_owned_result){paths[i], paths[i], pk_buffer_string(&map->source), i, .is_listed = true},
            error));
    }
    PK_TRY(find_owners(self, error));
    for (size_t i = 0; i < self->count; i++) {
        const pk_owned_result *result = &self->results[i];
        if (result->run != PK_NO_RUN && sorted->runs[result->run].features)
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "%s: is a feature map itself; give `features` only for runs",
                           sorted->runs[result->run].features);
        if (result->run != PK_NO_RUN)
            give_map(sorted, result->run, result->path, &self->contents[result->suggested].map);
    }
    return PK_OK;
}

/* Adds a result for each run of the set. Of several, each goes only with the run that it names. */
static pk_status add_parts(sorting *self, size_t number, pk_owned_result file, pk_error *error)
{
    pk_arena *arena = &self->shown->arena;
    const pk_match_set *set = &self->sorted->sets[number];
    size_t runs = pk_match_set_run_count(set);
    const char **names = pk_match_run_names(set, arena);
    if (!names || !PK_RESERVE(self->parts, self->part_capacity, self->count + runs))
        return PK_FAIL_MEMORY(error);
    pk_warn_of_match_doubts(self->shown->job, file.name, set);
    if (!*names[0])
        PK_TRY(pk_short_name(arena, file.path, names, error));
    if (runs > 1)
        file = (pk_owned_result){file.name, "", .suggested = file.suggested, .needs_source = true};
    for (size_t run = 0, next = 0; run < runs; run++) {
        pk_run_matches *part = &self->parts[self->count];
        *part = (pk_run_matches){names[run], file.name, number,
                                 .matches = set->count ? set->matches + next : NULL};
        for (; next < set->count && set->matches[next].run == run; next++)
            part->count++;
        file.source = pk_match_run_path(set, run);
        PK_TRY(add_result(self, file, error));
    }
    return PK_OK;
}

static pk_status read_listed_matches(sorting *self, pk_error *error)
{
    pk_run_inputs *sorted = self->sorted;
    const char *list = self->shown->wanted->ids, **paths = &list;
    bool is_one = !strchr(list, ',');
    if (!is_one)
        PK_TRY(split_paths(self->shown, "ids", list, &paths, error));
    for (size_t i = 0; i < (is_one ? 1 : sorted->count); i++) {
        bool is_new = paths[i];
        for (size_t k = 0; is_new && k < self->count; k++)
            is_new = !self->results[k].needs_source || strcmp(self->results[k].name, paths[i]) != 0;
        if (!is_new)
            continue;
        pk_match_set *set = &sorted->sets[sorted->set_count++];
        pk_match_set_init(set);
        PK_TRY(pk_matches_read(paths[i], set, error));
        if (is_one && pk_match_set_run_count(set) == 1)
            PK_TRY(split_paths(self->shown, "ids", list, &paths, error));
        PK_TRY(add_parts(self, sorted->set_count - 1,
                         (pk_owned_result){paths[i], paths[i], .suggested = i, .is_listed = true}, error));
    }
    return PK_OK;
}

/* The other runs of a file in `ids` are not asked for, but one of them must be. */
static pk_status check_listed_are_used(const sorting *self, size_t first, pk_error *error)
{
    for (size_t end; first < self->count; first = end) {
        bool is_used = !self->results[first].needs_source;
        for (end = first; end < self->count && self->parts[end].set == self->parts[first].set; end++)
            is_used |= self->results[end].run != PK_NO_RUN;
        if (!is_used)
            return PK_FAIL(error, PK_ERROR_DATA, "%s: none of its runs, such as '%.60s', has the name of %s",
                           self->parts[first].path, self->parts[first].name, self->sorted->runs[0].path);
    }
    return PK_OK;
}

static pk_status pair_matches(sorting *self, pk_error *error)
{
    pk_subject *shown = self->shown;
    pk_run_inputs *sorted = self->sorted;
    self->count = 0;
    for (size_t i = 0; i < shown->count; i++) {
        pk_content *content = &self->contents[i];
        if (content->kind != PK_CONTENT_MATCHES)
            continue;
        sorted->sets[sorted->set_count++] = content->matches;
        content->kind = PK_CONTENT_SPECTRA;
        PK_TRY(add_parts(self, sorted->set_count - 1,
                         (pk_owned_result){content->name, shown->inputs[i], .suggested = self->run_of[i]},
                         error));
    }
    size_t named = self->count;
    if (sorted->count && shown->wanted->ids)
        PK_TRY(read_listed_matches(self, error));
    PK_TRY(find_owners(self, error));
    PK_TRY(check_listed_are_used(self, named, error));
    if (!(sorted->identified = PK_TAKE(&shown->arena, pk_run_matches, self->count)))
        return PK_FAIL_MEMORY(error);
    for (size_t run = 0; run < sorted->count; run++) {
        for (size_t i = 0; i < self->count; i++) {
            if (self->results[i].run != run)
                continue;
            self->parts[i].name = sorted->runs[run].name;
            sorted->runs[run].matches = &sorted->identified[sorted->identified_count];
            sorted->identified[sorted->identified_count++] = self->parts[i];
        }
        if (!sorted->runs[run].matches && named < self->count && !strchr(shown->wanted->ids, ','))
            pk_warn_of_runs(
                shown,
                pk_say("%s: it has no matches of %s", shown->wanted->ids, sorted->runs[run].path).text);
    }
    for (size_t i = 0; i < named; i++)
        if (self->results[i].run == PK_NO_RUN)
            sorted->identified[sorted->identified_count++] = self->parts[i];
    return PK_OK;
}

/* If two short names are the same, all runs go by their paths. */
static pk_status name_runs(pk_run_inputs *sorted, pk_arena *arena, pk_error *error)
{
    pk_dictionary names = {0};
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < sorted->count; i++) {
        status = pk_short_name(arena, sorted->runs[i].path, &sorted->runs[i].name, error);
        if (status == PK_OK && pk_dictionary_add(&names, sorted->runs[i].name) == PK_NO_ENTRY)
            status = PK_FAIL_MEMORY(error);
    }
    for (size_t i = 0; names.count < sorted->count && i < sorted->count; i++)
        sorted->runs[i].name = sorted->runs[i].path;
    pk_dictionary_free(&names);
    return status;
}

static pk_status sort_inputs(sorting *self, pk_error *error)
{
    pk_subject *shown = self->shown;
    pk_run_inputs *sorted = self->sorted;
    sorted->runs = PK_TAKE_ZEROED(&shown->arena, pk_run_input, shown->count);
    sorted->maps = PK_TAKE_ZEROED(&shown->arena, pk_feature_map, shown->count);
    sorted->sets = PK_TAKE(&shown->arena, pk_match_set, 2 * shown->count);
    self->run_of = PK_TAKE(&shown->arena, size_t, shown->count);
    if (!sorted->runs || !sorted->maps || !sorted->sets || !self->run_of || !self->contents)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < shown->count; i++)
        PK_TRY(open_input(shown, shown->inputs[i], &self->contents[i], error));
    PK_TRY(form_runs(self, error));
    PK_TRY(name_runs(sorted, &shown->arena, error));
    if (sorted->count && shown->wanted->features) {
        const char **paths;
        PK_TRY(split_paths(shown, "features", shown->wanted->features, &paths, error));
        PK_TRY(pair_listed_maps(self, paths, error));
    }
    return pair_matches(self, error);
}

pk_status pk_sort_run_inputs(pk_subject *shown, pk_error *error)
{
    sorting self = {shown, &shown->runs, .contents = PK_TAKE_ZEROED(&shown->arena, pk_content, shown->count)};
    pk_status status = sort_inputs(&self, error);
    for (size_t i = 0; self.contents && i < shown->count; i++)
        pk_free_content(&self.contents[i]);
    free(self.results);
    free(self.parts);
    return status;
}

void pk_free_run_inputs(pk_run_inputs *sorted)
{
    for (size_t i = 0; i < sorted->count; i++)
        pk_feature_map_free(&sorted->maps[i]);
    for (size_t i = 0; i < sorted->set_count; i++)
        pk_match_set_free(&sorted->sets[i]);
}
