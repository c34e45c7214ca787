#include "run/cohort/labels.h"

#include "core/memory.h"
#include "io/table/table.h"
#include "run/messages.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SAMPLE, CLASS };

const pk_label *pk_label_of(const pk_labels *labels, const char *sample)
{
    size_t number = pk_dictionary_find(&labels->samples, sample);
    return number == PK_NO_ENTRY ? NULL : &labels->items[number];
}

/* `earlier` is what another row of the sample has said, if any. */
static pk_status read_cell(const pk_table *table, const char *text, const char *heading,
                           const size_t *earlier, pk_dictionary *values, size_t *number, pk_error *error)
{
    if (!*text)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "the %s is empty", heading);
    if ((*number = pk_dictionary_add(values, text)) == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    if (earlier && *earlier != *number)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "the sample '%s' has the %s '%s' already",
                               pk_table_text(table, SAMPLE), heading, pk_dictionary_word(values, *earlier));
    return PK_OK;
}

static pk_status add_label(pk_labels *labels, const pk_table *table, size_t set_place, pk_error *error)
{
    const char *sample = pk_table_text(table, SAMPLE);
    if (!*sample)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "the sample is empty");
    const pk_label *earlier = pk_label_of(labels, sample);
    pk_label label = {PK_NO_ENTRY, PK_NO_ENTRY};
    if (pk_table_has(table, CLASS))
        PK_TRY(read_cell(table, pk_table_text(table, CLASS), "class", earlier ? &earlier->class_number : NULL,
                         &labels->classes, &label.class_number, error));
    if (set_place != SIZE_MAX)
        PK_TRY(read_cell(table, pk_table_cell(table, set_place), pk_table_heading(table, set_place),
                         earlier ? &earlier->replicate_set : NULL, &labels->replicate_sets,
                         &label.replicate_set, error));
    size_t number = pk_dictionary_add(&labels->samples, sample);
    if (number == PK_NO_ENTRY || !PK_RESERVE(labels->items, labels->capacity, number + 1))
        return PK_FAIL_MEMORY(error);
    labels->items[number] = label;
    return PK_OK;
}

/* By the very heading, or else as headings are usually compared. */
static size_t find_column(const pk_table *table, const char *heading)
{
    for (size_t place = 0; place < pk_table_width(table); place++)
        if (strcasecmp(pk_table_heading(table, place), heading) == 0)
            return place;
    char simple[PK_MAX_NAME + 1];
    size_t length = pk_simplify_name(heading, heading + strlen(heading), simple);
    simple[length] = '\0';
    return length ? pk_table_find(table, simple) : SIZE_MAX;
}

static pk_status read_rows(pk_table *table, const char *path, const char *replicates, pk_labels *labels,
                           pk_error *error)
{
    size_t set_place = replicates ? find_column(table, replicates) : SIZE_MAX;
    if (replicates && set_place == SIZE_MAX && strcasecmp(replicates, "spot") != 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: has no column '%s', which `average` names", path,
                       replicates);
    if (set_place == SIZE_MAX && !pk_table_has(table, CLASS))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: has no column 'class'", path);
    pk_status status;
    while ((status = pk_table_next(table, error)) == PK_OK)
        PK_TRY(add_label(labels, table, set_place, error));
    if (status == PK_END && !labels->samples.count)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no labels", path);
    return status == PK_END ? PK_OK : status;
}

/* Without blanks, no-break spaces and capitals. */
static void fold(const char *word, pk_buffer *folded)
{
    pk_buffer_restart(folded);
    for (; *word; word++) {
        if (strncmp(word, "\xc2\xa0", 2) == 0)
            word++;
        else if ((unsigned char)*word > ' ')
            pk_buffer_char(folded, (char)(*word >= 'A' && *word <= 'Z' ? *word - 'A' + 'a' : *word));
    }
}

static pk_status warn_of_twins(const pk_job *job, const char *path, const pk_dictionary *words,
                               pk_error *error)
{
    pk_dictionary seen = {0};
    pk_buffer folded = {0};
    size_t word = 0, earlier = 0;
    for (; word < words->count; word++) {
        fold(pk_dictionary_word(words, word), &folded);
        earlier = folded.failed ? PK_NO_ENTRY : pk_dictionary_add(&seen, pk_buffer_string(&folded));
        if (earlier != word)
            break;
    }
    if (earlier < word && word < words->count)
        pk_job_warn(job, "%s: '%s' and '%s' differ only in blanks or capitals, and are kept apart", path,
                    pk_dictionary_word(words, earlier), pk_dictionary_word(words, word));
    pk_dictionary_free(&seen);
    pk_buffer_free(&folded);
    return earlier == PK_NO_ENTRY ? PK_FAIL_MEMORY(error) : PK_OK;
}

pk_status pk_read_labels(const pk_job *job, const char *path, const char *replicates, pk_labels *labels,
                         pk_error *error)
{
    const pk_column columns[] = {{"sample|samplename|file|filename|name|id", .required = true},
                                 {"class|label|group|condition", .required = !replicates}};
    pk_table *table;
    PK_TRY(pk_table_open(path, columns, PK_COUNT(columns), &table, error));
    pk_status status = read_rows(table, path, replicates, labels, error);
    pk_table_close(table);
    PK_TRY(status);
    PK_TRY(warn_of_twins(job, path, &labels->classes, error));
    return warn_of_twins(job, path, &labels->replicate_sets, error);
}

void pk_labels_free(pk_labels *labels)
{
    pk_dictionary_free(&labels->samples);
    pk_dictionary_free(&labels->classes);
    pk_dictionary_free(&labels->replicate_sets);
    free(labels->items);
}
