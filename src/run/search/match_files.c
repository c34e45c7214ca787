#include "run/search/match_files.h"

#include "io/matches/match_file.h"
#include "run/batch.h"
#include "run/messages.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* The names of a dictionary or of runs are cut short after so many. */
enum { MOST_NAMES = 12 };

static void append_name(pk_buffer *list, const char *name, size_t index, size_t count)
{
    if (index < MOST_NAMES)
        pk_buffer_printf(list, "%s'%.60s'", index ? ", " : "", name);
    else if (index == MOST_NAMES)
        pk_buffer_printf(list, " and %zu more", count - MOST_NAMES);
}

void pk_warn_of_match_doubts(const pk_job *job, const char *input, const pk_match_set *set)
{
    for (size_t i = 0; i < set->doubts.count; i++)
        pk_job_warn(job, "%s: %s", input, pk_dictionary_word(&set->doubts, i));
}

void pk_warn_of_match_loss(const pk_job *job, const char *input, const pk_match_set *set)
{
    pk_buffer list = {0};
    pk_warn_of_match_doubts(job, input, set);
    for (size_t i = 0; i < set->left_out.count; i++)
        append_name(&list, pk_dictionary_word(&set->left_out, i), i, set->left_out.count);
    if (set->left_out.count)
        pk_job_warn(job, "%s: the output leaves out %s", input, list.failed ? "a part of it" : list.data);
    pk_buffer_free(&list);
}

/* 0 if the run is not the input's, and more the better it fits: a.features.tsv is of the run a. */
static size_t fit_of(const char *run, const char *input)
{
    size_t length = strlen(run), own = 0;
    const char *name = pk_run_name_in(input, &own);
    if (strcmp(run, input) == 0)
        return SIZE_MAX;
    bool fits = length <= own && strncmp(name, run, length) == 0 &&
                (length == own || (name[length] == '.' && isalpha((unsigned char)name[length + 1])));
    return fits ? length : 0;
}

static pk_status take_run(pk_job *job, const char *path, const pk_match_set *all, const char *input,
                          pk_match_set *set, pk_error *error)
{
    size_t count = pk_match_set_run_count(all), best = 0;
    const char **names = pk_match_run_names(all, &job->arena);
    if (!names)
        return PK_FAIL_MEMORY(error);
    for (size_t run = 1; run < count; run++)
        best = fit_of(names[run], input) > fit_of(names[best], input) ? run : best;
    if (count == 1 || fit_of(names[best], input)) {
        pk_match_set_append(set, all, best);
        return pk_match_set_status(set, error);
    }
    pk_buffer list = {0};
    for (size_t run = 0; run < count; run++)
        append_name(&list, names[run], run, count);
    pk_error_set(error, PK_ERROR_DATA, "%s: none of its runs has the name of %s; they are %s", path, input,
                 pk_buffer_string(&list));
    pk_buffer_free(&list);
    return PK_ERROR_DATA;
}

static pk_status fail_on_count(const pk_job *job, size_t entries, const char *noun, pk_error *error)
{
    return PK_FAIL(
        error, PK_ERROR_ARGUMENT,
        "`ids` names %zu file%s for %zu %s%s; leave an entry empty for a %s without one, or give one "
        "file that holds all runs",
        entries, pk_plural(entries), job->input_count, noun, pk_plural(job->input_count), noun);
}

pk_status pk_read_matches_of_inputs(pk_job *job, const char *list, const char *noun, pk_match_set *sets,
                                    pk_error *error)
{
    size_t entries = 1;
    for (const char *at = list; *at; at++)
        entries += *at == ',';
    if (entries > 1 && entries != job->input_count)
        return fail_on_count(job, entries, noun, error);
    char *rest = pk_arena_keep(&job->arena, list);
    const char *path = "", *loaded = "";
    pk_match_set all;
    pk_match_set_init(&all);
    pk_status status = rest ? PK_OK : PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < job->input_count && status == PK_OK; i++) {
        path = rest ? strsep(&rest, ",") : path;
        path += strspn(path, " ");
        if (*path && strcmp(path, loaded) != 0) {
            pk_match_set_free(&all);
            status = pk_matches_read(loaded = path, &all, error);
            if (status == PK_OK)
                pk_warn_of_match_doubts(job, path, &all);
        }
        if (status == PK_OK && entries != job->input_count && pk_match_set_run_count(&all) == 1)
            status = fail_on_count(job, entries, noun, error);
        if (status == PK_OK && *path)
            status = take_run(job, path, &all, job->inputs[i], &sets[i], error);
    }
    pk_match_set_free(&all);
    return status;
}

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

static pk_status warn_of_unmatched_members(const pk_job *job, const char *name, const pk_match_set *set,
                                           pk_error *error)
{
    bool *is_matched = calloc(set->protein_count + 1, sizeof *is_matched);
    if (!is_matched)
        return PK_FAIL_MEMORY(error);
    for (const pk_match *match = set->matches; match < set->matches + set->count; match++)
        for (size_t i = 0; i < match->evidence_count; i++)
            is_matched[set->evidence[match->first_evidence + i].protein] = true;
    size_t count = 0, first = 0;
    for (size_t i = 0; i < set->protein_count; i++)
        if (set->proteins[i].group && !is_matched[i] && count++ == 0)
            first = i;
    free(is_matched);
    if (count)
        pk_job_warn(job,
                    "%s: in mzIdentML a protein without a match cannot be in a group, so '%.60s' is in none "
                    "(%zu protein%s in all)",
                    name, set->proteins[first].accession, count, pk_plural(count));
    return PK_OK;
}

pk_status pk_deliver_matches(const pk_job *job, const char *path, const pk_match_set *set, pk_error *error)
{
    pk_match_format format;
    PK_TRY(pk_match_format_for(job->shared.to, path, &format, error));
    if (set->count == 0 && format == PK_MATCHES_MZIDENTML)
        pk_job_warn(job, "%s: there are no matches, and the schema of mzIdentML needs at least one",
                    path ? path : "standard output");
    if (set->count > 0 && format == PK_MATCHES_MZIDENTML)
        PK_TRY(warn_of_unmatched_members(job, path ? path : "standard output", set, error));
    size_t rejected = 0;
    for (size_t i = 0; i < set->protein_count; i++)
        rejected += set->proteins[i].rejected;
    if (rejected && format != PK_MATCHES_MZIDENTML)
        pk_job_warn(job, "%s: only mzIdentML can say that %zu of the proteins did not pass their threshold",
                    path ? path : "standard output", rejected);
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
    if (status == PK_OK)
        pk_warn_of_match_loss(job, input, &set);
    pk_match_set_free(&set);
    return status;
}

pk_status pk_edit_matches(pk_job *job, pk_match_editor *change, const void *context, pk_error *error)
{
    return pk_run_match_batch(job, edit_file, &(edit){change, context}, error);
}
