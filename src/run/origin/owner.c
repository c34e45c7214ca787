#include "run/origin/owner.h"

#include "core/model/match_runs.h"
#include "run/files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct known_file {
    const char *path, *name;
    size_t folder_length, name_length;
    bool exists;
    struct stat about;
} known_file;

/* What speaks for a result being of a run, the weightiest first. */
enum { SAME_FILE, SOURCE_NAME, SOURCE_FOLDERS, FILE_NAME, FILE_FOLDERS, SUGGESTED, CLUES };

typedef struct candidate {
    size_t clues[CLUES], result, run;
} candidate;

typedef struct inquiry {
    known_file *runs, *files, *sources;
    size_t run_count;
    pk_owned_result *results;
    candidate *candidates;
    size_t count, capacity;
    bool *is_tied; /* for each result */
    pk_arena *arena;
    pk_buffer text;
} inquiry;

static known_file look_at(const char *path)
{
    known_file file = {.path = path};
    file.name = pk_run_name_in(path, &file.name_length);
    file.folder_length = (size_t)(file.name - path);
    file.exists = *path && stat(path, &file.about) == 0;
    return file;
}

static pk_status look_at_input(const char *path, pk_arena *arena, known_file *file, pk_error *error)
{
    const char *stem;
    PK_TRY(pk_short_name(arena, path, &stem, error));
    *file = look_at(path);
    file->name = pk_run_name_in(stem, &file->name_length);
    return PK_OK;
}

/* A relative path is from the folder in which the result was made: most likely its own, or else this one. */
static known_file look_at_source(const char *source, const known_file *result, pk_buffer *path)
{
    known_file file = look_at(source);
    struct stat beside;
    pk_buffer_restart(path);
    pk_buffer_append(path, result->path, result->folder_length);
    pk_buffer_text(path, source);
    if (*source && *source != '/' && stat(pk_buffer_string(path), &beside) == 0) {
        file.exists = true;
        file.about = beside;
    }
    return file;
}

/* 0 for the names of two runs, and more the better they agree: a.features is of the run a. */
static size_t agreement(const known_file *a, const known_file *b)
{
    const known_file *longer = a->name_length > b->name_length ? a : b;
    size_t length = (longer == a ? b : a)->name_length;
    if (!length || strncmp(a->name, b->name, length) != 0)
        return 0;
    if (length == longer->name_length)
        return 2 * length + 1;
    return longer->name[length] == '.' && isalpha((unsigned char)longer->name[length + 1]) ? 2 * length : 0;
}

static bool lies_in(const known_file *file, const char *folder, size_t length)
{
    for (const char *at = file->path; at < file->path + file->folder_length; at += strcspn(at, "/\\") + 1)
        if (strcspn(at, "/\\") == length && strncmp(at, folder, length) == 0)
            return true;
    return false;
}

/* Wherever they stand, so results/day1 is near raw/day1. `if_same` is added for one and the same folder. */
static size_t shared_folders(const known_file *a, const known_file *b, bool if_same)
{
    size_t count =
        if_same && a->folder_length == b->folder_length && strncmp(a->path, b->path, a->folder_length) == 0;
    for (const char *at = a->path; at < a->path + a->folder_length; at += strcspn(at, "/\\") + 1)
        count += strspn(at, ".") < strcspn(at, "/\\") && lies_in(b, at, strcspn(at, "/\\"));
    return count;
}

static bool are_one_file(const known_file *a, const known_file *b)
{
    return a->exists && b->exists && a->about.st_dev == b->about.st_dev && a->about.st_ino == b->about.st_ino;
}

static candidate weigh(const inquiry *self, size_t result, size_t number)
{
    const known_file *run = &self->runs[number], *file = &self->files[result],
                     *source = &self->sources[result];
    candidate pair = {.result = result, .run = number};
    size_t *clues = pair.clues;
    clues[SAME_FILE] = are_one_file(source, run);
    clues[SOURCE_NAME] = agreement(source, run);
    clues[SOURCE_FOLDERS] = clues[SOURCE_NAME] ? shared_folders(source, run, source->folder_length) : 0;
    clues[FILE_NAME] = agreement(file, run);
    clues[FILE_FOLDERS] = shared_folders(file, run, clues[SOURCE_NAME] || clues[FILE_NAME]);
    clues[SUGGESTED] = number == self->results[result].suggested;
    return pair;
}

static int compare_clues(const candidate *a, const candidate *b, size_t end)
{
    for (size_t i = 0; i < end; i++)
        if (a->clues[i] != b->clues[i])
            return a->clues[i] > b->clues[i] ? -1 : 1;
    return 0;
}

static int by_clues(const void *left, const void *right)
{
    const candidate *a = left, *b = right;
    int order = compare_clues(a, b, CLUES);
    if (!order && a->result != b->result)
        order = a->result < b->result ? -1 : 1;
    return order ? order : (a->run > b->run) - (a->run < b->run);
}

/* A result that a name ties to a run does not move on to another if it finds that one taken. */
static pk_status list_candidates(inquiry *self, size_t number, pk_error *error)
{
    const pk_owned_result *result = &self->results[number];
    candidate best = {0};
    for (size_t run = 0; run < self->run_count; run++) {
        candidate pair = weigh(self, number, run);
        best = compare_clues(&pair, &best, SUGGESTED) < 0 ? pair : best;
    }
    bool is_recorded = best.clues[SAME_FILE] || best.clues[SOURCE_NAME];
    bool is_named = is_recorded || best.clues[FILE_NAME];
    size_t first = self->count;
    bool is_nearer = self->run_count &&
                     best.clues[FILE_FOLDERS] > weigh(self, number, result->suggested).clues[FILE_FOLDERS];
    for (size_t run = 0; run < self->run_count && (is_recorded || !result->needs_source); run++) {
        candidate pair = weigh(self, number, run);
        bool is_best = compare_clues(&pair, &best, SUGGESTED) == 0;
        if (is_named ? !is_best : !result->is_listed && !(is_best && is_nearer) && !pair.clues[SUGGESTED])
            continue;
        if (!PK_RESERVE(self->candidates, self->capacity, self->count + 1))
            return PK_FAIL_MEMORY(error);
        self->candidates[self->count++] = pair;
    }
    self->is_tied[number] = is_named && self->count - first > 1;
    return PK_OK;
}

/* A source of the run's name but of another format, such as its MGF, is no other run. */
static bool is_of_another_run(const known_file *source, const known_file *run)
{
    if (!*source->path || are_one_file(source, run))
        return false;
    return !agreement(source, run) ||
           (source->exists && run->exists && strcmp(source->name, run->path + run->folder_length) == 0);
}

static void voice_doubt(inquiry *self, size_t number)
{
    const pk_owned_result *result = &self->results[number];
    if (result->run == PK_NO_RUN) {
        if (result->is_listed)
            pk_buffer_printf(&self->text, "%s: it is left out, as another file is of the same run",
                             result->name);
        return;
    }
    const known_file *run = &self->runs[result->run];
    if (is_of_another_run(&self->sources[number], run))
        pk_buffer_printf(&self->text, "%s: it records that it was made from %s, but is shown with %s",
                         result->name, result->source, run->path);
    else if (result->is_listed && result->run != result->suggested)
        pk_buffer_printf(&self->text,
                         "%s: it is listed in the place of %s, but belongs to %s, and is shown with that",
                         result->name, self->runs[result->suggested].path, run->path);
    else if (self->is_tied[number] && !result->is_listed)
        pk_buffer_printf(&self->text, "%s: its name suits several runs; by its place it is shown with %s",
                         result->name, run->path);
}

static pk_status decide(inquiry *self, const char *const *runs, size_t count, pk_error *error)
{
    bool *is_taken = PK_TAKE_ZEROED(self->arena, bool, self->run_count + count);
    if (!is_taken || !(self->runs = PK_TAKE(self->arena, known_file, self->run_count + 2 * count)))
        return PK_FAIL_MEMORY(error);
    self->is_tied = is_taken + self->run_count;
    self->files = self->runs + self->run_count;
    self->sources = self->files + count;
    for (size_t i = 0; i < self->run_count; i++)
        PK_TRY(look_at_input(runs[i], self->arena, &self->runs[i], error));
    for (size_t i = 0; i < count; i++) {
        self->results[i].run = PK_NO_RUN;
        PK_TRY(look_at_input(self->results[i].path, self->arena, &self->files[i], error));
        self->sources[i] = look_at_source(self->results[i].source, &self->files[i], &self->text);
        PK_TRY(list_candidates(self, i, error));
    }
    if (self->count)
        qsort(self->candidates, self->count, sizeof *self->candidates, by_clues);
    for (size_t i = 0; i < self->count; i++) {
        const candidate *pair = &self->candidates[i];
        if (self->results[pair->result].run == PK_NO_RUN && !is_taken[pair->run]) {
            self->results[pair->result].run = pair->run;
            is_taken[pair->run] = true;
        }
    }
    for (size_t i = 0; i < count; i++) {
        pk_buffer_restart(&self->text);
        voice_doubt(self, i);
        self->results[i].warning = self->text.size ? pk_arena_keep(self->arena, self->text.data) : NULL;
        self->text.failed |= self->text.size && !self->results[i].warning;
    }
    return pk_buffer_status(&self->text, error);
}

pk_status pk_find_owners(const char *const *runs, size_t run_count, pk_owned_result *results, size_t count,
                         pk_arena *arena, pk_error *error)
{
    inquiry self = {.run_count = run_count, .results = results, .arena = arena};
    pk_status status = decide(&self, runs, count, error);
    free(self.candidates);
    pk_buffer_free(&self.text);
    return status;
}
