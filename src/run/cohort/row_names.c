#include "run/cohort/row_names.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

pk_status pk_start_row_names(pk_job *job, const pk_cohort_settings *settings, pk_row_names *names,
                             pk_error *error)
{
    if (settings->replicates && !settings->labels && strcasecmp(settings->replicates, "spot") != 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`average` is '%s', but must be spot, or a column of `labels`", settings->replicates);
    PK_TRY(pk_name_inputs(job, &names->samples.inputs, error));
    return settings->labels
               ? pk_read_labels(job, settings->labels, settings->replicates, &names->labels, error)
               : PK_OK;
}

/* The value of the id's word "file=", with its blanks restored. */
static void read_path(const char *id, pk_buffer *path)
{
    const char *word = strstr(id, "file=");
    pk_buffer_clear(path);
    if (!word || (word > id && word[-1] != ' '))
        return;
    for (const char *at = word + strlen("file="); *at && *at != ' '; at++) {
        bool is_blank = strncmp(at, "%20", 3) == 0;
        pk_buffer_char(path, (char)(is_blank ? ' ' : *at));
        at += is_blank ? 2 : 0;
    }
}

pk_status pk_note_row(pk_row_names *names, size_t input, const pk_spectrum *spectrum, pk_error *error)
{
    size_t row = names->samples.count;
    read_path(pk_buffer_string(&spectrum->id), &names->text);
    if (names->text.failed || !PK_RESERVE(names->paths, names->capacity, row + 1))
        return PK_FAIL_MEMORY(error);
    names->paths[row] = names->text.size ? pk_arena_keep(&names->arena, names->text.data) : NULL;
    if (names->text.size && !names->paths[row])
        return PK_FAIL_MEMORY(error);
    return pk_note_sample(&names->samples, input, spectrum, error);
}

static bool is_alone(const pk_cohort *cohort, size_t row)
{
    const pk_cohort_row *own = &cohort->rows[row];
    return (row == 0 || own[-1].input != own->input) &&
           (row + 1 == cohort->count || own[1].input != own->input);
}

/* How many bytes the two have in common at their ends, in whole folders and no more than `most`. */
static size_t common_ending(const char *a, const char *b, size_t most)
{
    size_t a_length = strlen(a), b_length = strlen(b), common = 0;
    for (size_t i = 1; i < a_length && i < b_length && i <= most && a[a_length - i] == b[b_length - i]; i++)
        common = a[a_length - i] == '/' ? i : common;
    return common;
}

/* Puts its input's name before each path, where there are several, and takes off the ending that all have. A
 * spectrum that is alone in its input loses its path, and so do all if the paths do not tell them apart. */
static pk_status complete_paths(const pk_job *job, pk_row_names *names, const pk_cohort *cohort,
                                pk_error *error)
{
    const char *first = NULL;
    size_t ending = SIZE_MAX, count = 0;
    for (size_t row = 0; row < cohort->count; row++) {
        if (!names->paths[row] || is_alone(cohort, row))
            continue;
        first = first ? first : names->paths[row];
        ending = common_ending(first, names->paths[row], ending);
    }
    pk_dictionary seen = {0};
    bool ok = true;
    for (size_t row = 0; ok && row < cohort->count; row++) {
        const char *path = is_alone(cohort, row) ? NULL : names->paths[row];
        names->paths[row] = NULL;
        if (!path)
            continue;
        pk_buffer_clear(&names->text);
        if (job->input_count > 1)
            pk_buffer_printf(&names->text, "%s/", names->samples.inputs[cohort->rows[row].input]);
        pk_buffer_append(&names->text, path, strlen(path) - ending);
        ok = !names->text.failed && (names->paths[row] = pk_arena_keep(&names->arena, names->text.data)) &&
             pk_dictionary_add(&seen, names->text.data) != PK_NO_ENTRY;
        count++;
    }
    for (size_t row = 0; seen.count < count && row < cohort->count; row++)
        names->paths[row] = NULL;
    pk_dictionary_free(&seen);
    return ok ? PK_OK : PK_FAIL_MEMORY(error);
}

/* NULL if it has none. */
static const char *spot_of(const pk_row_names *names, size_t row)
{
    size_t spot = names->samples.samples[row].spot;
    return spot == PK_NO_ENTRY ? NULL : pk_dictionary_word(&names->samples.spots.names, spot);
}

/* The label of the path, or of the nearest folder on it, by that folder's own path or its name. */
static const pk_label *label_along(pk_row_names *names, const char *path)
{
    pk_buffer_clear(&names->text);
    pk_buffer_text(&names->text, path);
    for (char *text = names->text.data; !names->text.failed;) {
        char *slash = strrchr(text, '/');
        const pk_label *label = pk_label_of(&names->labels, text);
        for (const char *part = text; !label && (part = strchr(part, '/'));)
            label = pk_label_of(&names->labels, ++part);
        if (label || !slash)
            return label;
        *slash = '\0';
    }
    return NULL;
}

/* The most exact of a spectrum's names that has a label counts. */
static const pk_label *find_label(const pk_job *job, pk_row_names *names, const pk_cohort_row *row,
                                  size_t number, const char *short_name)
{
    const char *input = job->inputs[row->input], *slash = strrchr(input, '/'), *path = names->paths[number];
    const char *known[] = {row->name, short_name, input, slash ? slash + 1 : input,
                           names->samples.inputs[row->input]};
    const pk_label *label = NULL;
    for (size_t i = 0; !label && i < PK_COUNT(known); i++) {
        label = pk_label_of(&names->labels, known[i]);
        if (!label && i == 1 && path)
            label = label_along(names, path);
    }
    if (!label && spot_of(names, number))
        label = pk_label_of(&names->labels, spot_of(names, number));
    return label ? label : label_along(names, input);
}

/* The length of the path up to the last folder that is named after the spot, as 0_A1 is; 0 without one. */
static size_t spot_folder_length(const char *path, const char *spot)
{
    size_t length = 0, size = strlen(spot);
    for (const char *at = path; size && (at = strstr(at, spot)); at++)
        if ((at == path || !isalnum((unsigned char)at[-1])) && (!at[size] || at[size] == '/'))
            length = (size_t)(at - path) + size;
    return length;
}

/* A spot of another plate is another sample. A plate is an input, or the folder of files with one spectrum
 * each. */
static void write_spot_name(const pk_job *job, pk_row_names *names, const pk_cohort *cohort, size_t row)
{
    size_t input = cohort->rows[row].input;
    const char *spot = spot_of(names, row), *file = job->inputs[input], *slash = strrchr(file, '/');
    const char *path = is_alone(cohort, row) ? file : names->paths[row];
    size_t length = path ? spot_folder_length(path, spot) : 0;
    pk_buffer_clear(&names->text);
    if (length)
        pk_buffer_append(&names->text, path, length);
    else if (is_alone(cohort, row))
        pk_buffer_printf(&names->text, "%.*s%s", slash ? (int)(slash + 1 - file) : 0, file, spot);
    else if (job->input_count > 1)
        pk_buffer_printf(&names->text, "%s:%s", names->samples.inputs[input], spot);
    else
        pk_buffer_text(&names->text, spot);
}

static pk_status find_replicate_set(const pk_job *job, const pk_cohort_settings *settings,
                                    pk_row_names *names, pk_cohort *cohort, size_t number,
                                    const pk_label *label, pk_error *error)
{
    pk_cohort_row *row = &cohort->rows[number];
    const char *set = NULL;
    if (label && label->replicate_set != PK_NO_ENTRY) {
        set = pk_dictionary_word(&names->labels.replicate_sets, label->replicate_set);
    } else if (spot_of(names, number)) {
        write_spot_name(job, names, cohort, number);
        set = pk_buffer_string(&names->text);
    } else if (settings->replicates) {
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: spectrum %zu names no spot; give `average` a column of `labels` that tells which "
                       "spectra are replicates",
                       job->inputs[row->input], row->index);
    }
    row->replicate_set = set ? pk_dictionary_add(&cohort->replicate_sets, set) : PK_NO_ENTRY;
    return (set && row->replicate_set == PK_NO_ENTRY) || names->text.failed ? PK_FAIL_MEMORY(error) : PK_OK;
}

/* Spots that tell all spectra apart serve as well as paths. */
static bool needs_paths(const pk_row_names *names)
{
    const pk_name_counts *spots = &names->samples.spots_of_inputs;
    for (size_t row = 0; row < names->samples.count; row++)
        if (names->paths[row] && !spot_of(names, row))
            return true;
    for (size_t i = 0; i < spots->names.count; i++)
        if (spots->counts[i] > 1)
            return true;
    return false;
}

pk_status pk_name_rows(pk_job *job, const pk_cohort_settings *settings, pk_row_names *names,
                       pk_cohort *cohort, pk_error *error)
{
    PK_TRY(complete_paths(job, names, cohort, error));
    bool by_path = needs_paths(names);
    for (size_t number = 0; number < cohort->count; number++) {
        pk_cohort_row *row = &cohort->rows[number];
        const char *short_name = pk_sample_name(&names->samples, number), *path = names->paths[number];
        if (!short_name || !(row->name = pk_arena_keep(&job->arena, by_path && path ? path : short_name)))
            return PK_FAIL_MEMORY(error);
        const pk_label *label = settings->labels ? find_label(job, names, row, number, short_name) : NULL;
        PK_TRY(pk_buffer_status(&names->text, error));
        if (settings->labels && !label)
            return PK_FAIL(error, PK_ERROR_DATA, "the sample '%s' has no row in %s", row->name,
                           settings->labels);
        row->class_number = label ? label->class_number : PK_NO_ENTRY;
        PK_TRY(find_replicate_set(job, settings, names, cohort, number, label, error));
    }
    cohort->classes = names->labels.classes;
    names->labels.classes = (pk_dictionary){0};
    return PK_OK;
}

void pk_row_names_free(pk_row_names *names)
{
    pk_free_sample_names(&names->samples);
    pk_labels_free(&names->labels);
    free(names->paths);
    pk_arena_free(&names->arena);
    pk_buffer_free(&names->text);
}
