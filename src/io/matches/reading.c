#include "io/matches/reading.h"

#include "chem/peptides/digest.h"
#include "core/name_list.h"
#include "core/number.h"
#include "io/matches/scores.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void pk_match_reader_free(pk_match_reader *reader)
{
    for (size_t i = 0; i < reader->tag_count; i++)
        pk_buffer_free(&reader->tags[i]);
    free(reader->tags);
    free(reader->places);
    free(reader->spectra);
    free(reader->positions);
    free(reader->known);
    pk_arena_free(&reader->scratch);
    pk_dictionary_free(&reader->ids);
    pk_dictionary_free(&reader->parameters);
    pk_buffer_free(&reader->text);
    pk_buffer_free(&reader->residues);
    pk_buffer_free(&reader->unplaced);
}

void pk_reader_fail(pk_match_reader *reader, const char *format, ...)
{
    if (reader->status != PK_OK)
        return;
    char message[sizeof reader->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    reader->status = PK_FAIL(reader->error, PK_ERROR_DATA, "%s", message);
}

void pk_reader_leave_out(pk_match_reader *reader, const char *name)
{
    reader->set->failed |= *name && pk_dictionary_add(&reader->set->left_out, name) == PK_NO_ENTRY;
}

void pk_reader_doubt(pk_match_reader *reader, const char *format, ...)
{
    enum { MOST_DOUBTS = 10 };
    pk_dictionary *doubts = &reader->set->doubts;
    char sentence[sizeof reader->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    reader->set->failed |= doubts->count < MOST_DOUBTS && pk_dictionary_add(doubts, sentence) == PK_NO_ENTRY;
}

void pk_reader_setting(pk_match_reader *reader, const char **setting, const char *text)
{
    if (!**setting)
        *setting = pk_match_set_keep(reader->set, text);
    else if (*text && strcmp(*setting, text) != 0)
        pk_reader_doubt(
            reader, "its searches differ, one with '%.80s' and another with '%.80s'; the first is recorded",
            *setting, text);
}

double pk_reader_real(pk_match_reader *reader, const char *what, const char *text)
{
    double value = NAN;
    if (*text && strcasecmp(text, "nan") != 0 && !pk_parse_real(text, &value))
        pk_reader_fail(reader, "%s is '%.40s', where a number is expected", what, text);
    return value;
}

int pk_reader_integer(pk_match_reader *reader, const char *what, const char *text)
{
    int64_t value = 0;
    if (!*text || (pk_parse_integer(text, &value) && value > -INT32_MAX && value < INT32_MAX))
        return (int)value;
    pk_reader_fail(reader, "%s is '%.40s', where a whole number of up to nine digits is expected", what,
                   text);
    return 0;
}

double pk_real_attribute(pk_match_reader *reader, const pk_xml_node *node, const char *name)
{
    return pk_reader_real(reader, name, pk_xml_get(node, name));
}

int pk_integer_attribute(pk_match_reader *reader, const pk_xml_node *node, const char *name)
{
    return pk_reader_integer(reader, name, pk_xml_get(node, name));
}

bool pk_is_true(const char *text)
{
    return strcasecmp(text, "true") == 0 || strcmp(text, "1") == 0;
}

char pk_flank(const char *text)
{
    if (*text == '[' || *text == ']' || *text == '-')
        return '-';
    return (char)(*text >= 'A' && *text <= 'Z' && *text != 'X' ? *text : 0);
}

/* Where the position of the spectrum with this key is kept, which is SIZE_MAX for a new one; NULL on failure.
 */
static size_t *position_of(pk_match_reader *reader, const char *key)
{
    pk_buffer_restart(&reader->text);
    pk_buffer_printf(&reader->text, "%zu %s", reader->run, key);
    size_t fresh = reader->ids.count,
           number = PK_RESERVE(reader->positions, reader->position_capacity, fresh + 1)
                        ? pk_dictionary_add(&reader->ids, pk_buffer_string(&reader->text))
                        : PK_NO_ENTRY;
    reader->set->failed |= number == PK_NO_ENTRY;
    if (number == fresh)
        reader->positions[number] = SIZE_MAX;
    return number == PK_NO_ENTRY ? NULL : &reader->positions[number];
}

void pk_reader_spectrum(pk_match_reader *reader, const char *native_id, const char *key)
{
    reader->native_id = pk_match_set_keep(reader->set, native_id);
    reader->scan = pk_scan_number_in(native_id);
    if (!PK_RESERVE(reader->spectra, reader->run_capacity, reader->run + 1)) {
        reader->set->failed = true;
        return;
    }
    for (; reader->run_count <= reader->run; reader->run_count++)
        reader->spectra[reader->run_count] = 0;
    size_t own = SIZE_MAX, *position = *key ? position_of(reader, key) : NULL;
    position = position ? position : &own;
    if (*position == SIZE_MAX)
        *position = reader->spectra[reader->run]++;
    int64_t index = -1;
    if (strncmp(native_id, "index=", strlen("index=")) == 0)
        pk_parse_integer(native_id + strlen("index="), &index);
    reader->spectrum = index >= 0 && index < INT32_MAX ? (size_t)index : *position;
}

pk_match *pk_reader_add_match(pk_match_reader *reader)
{
    pk_match *match = pk_match_set_add(reader->set);
    if (!match)
        return NULL;
    match->run = reader->run;
    match->spectrum = reader->spectrum;
    match->native_id = reader->native_id;
    match->scan = reader->scan;
    memset(reader->given_by, 0, sizeof reader->given_by);
    return match;
}

struct pk_known_parameter {
    pk_score_meaning meaning;
    const char *name;
    bool is_left_out;
};

static struct pk_known_parameter *parameter_named(pk_match_reader *reader, const char *accession,
                                                  const char *name)
{
    size_t fresh = reader->parameters.count,
           number = PK_RESERVE(reader->known, reader->known_capacity, fresh + 1)
                        ? pk_dictionary_add(&reader->parameters, *accession ? accession : name)
                        : PK_NO_ENTRY;
    reader->set->failed |= number == PK_NO_ENTRY;
    if (number == fresh)
        reader->known[number] =
            (struct pk_known_parameter){pk_score_meaning_of(accession, name),
                                        pk_match_set_keep(reader->set, *name ? name : accession), false};
    return number == PK_NO_ENTRY ? NULL : &reader->known[number];
}

/* What the writers here add for the fields that a format lacks. */
static bool take_own_parameter(pk_match_reader *reader, pk_match *match, const char *name, const char *value)
{
    bool is_position = strcmp(name, "spectrum_index") == 0;
    if (strcmp(name, "pass_threshold") == 0) {
        match->rejected = strcasecmp(value, "false") == 0 || strcmp(value, "0") == 0;
        if (*value && !match->rejected && !pk_is_true(value))
            pk_reader_fail(reader, "pass_threshold is '%.40s', where true or false is expected", value);
        return true;
    }
    if (strcmp(name, "spectrum_title") == 0) {
        match->title = pk_match_set_keep(reader->set, value);
        return true;
    }
    if (strcmp(name, "site_probabilities") == 0) {
        match->site_probabilities = pk_match_set_keep(reader->set, value);
        return true;
    }
    if (!is_position && strcmp(name, "scan_number") != 0)
        return false;
    int number = pk_reader_integer(reader, name, value);
    if (number < 0)
        pk_reader_fail(reader, "%s is '%.40s', where a position from 0 on is expected", name, value);
    if (is_position)
        match->spectrum = (size_t)number;
    else
        match->scan = number;
    reader->states_decoys |= is_position; /* this parameter tells the files written here */
    return true;
}

void pk_reader_score(pk_match_reader *reader, const char *accession, const char *name, const char *value)
{
    pk_match *match = &reader->set->matches[reader->set->count - 1];
    struct pk_known_parameter *given = take_own_parameter(reader, match, name, value)
                                           ? NULL
                                           : parameter_named(reader, accession, name),
                              *loser = given;
    if (!given)
        return;
    size_t *given_by = &reader->given_by[given->meaning.type];
    struct pk_known_parameter *earlier = *given_by ? &reader->known[*given_by - 1] : NULL;
    if (given->meaning.strength &&
        (!earlier || earlier == given || given->meaning.strength > earlier->meaning.strength)) {
        *pk_score_field(match, given->meaning.type) = pk_reader_real(reader, given->name, value);
        *given_by = (size_t)(given - reader->known) + 1;
        loser = earlier == given ? NULL : earlier;
    }
    if (loser && !loser->is_left_out) {
        loser->is_left_out = true;
        pk_reader_leave_out(reader, loser->name);
    }
}

bool pk_next_item(const char **list, const char *separators, pk_buffer *item)
{
    while (**list && (**list == ' ' || strchr(separators, **list)))
        ++*list;
    size_t length = strcspn(*list, separators), kept = length;
    while (kept > 0 && (*list)[kept - 1] == ' ')
        kept--;
    pk_buffer_restart(item);
    pk_buffer_append(item, *list, kept);
    *list += length;
    return length > 0 && !item->failed;
}

struct pk_noted_place {
    size_t match, order;
    pk_evidence place;
};

void pk_reader_note_place(pk_match_reader *reader, const pk_match *match, const char *accession,
                          pk_evidence place)
{
    pk_match_set *set = reader->set;
    const pk_protein_hit *protein = pk_match_set_protein(set, accession);
    if (!protein || !PK_RESERVE(reader->places, reader->place_capacity, reader->place_count + 1)) {
        set->failed = true;
        return;
    }
    place.protein = (size_t)(protein - set->proteins);
    reader->places[reader->place_count] =
        (struct pk_noted_place){(size_t)(match - set->matches), reader->place_count, place};
    reader->place_count++;
}

static int by_match(const void *left, const void *right)
{
    const struct pk_noted_place *a = left, *b = right;
    if (a->match != b->match)
        return a->match < b->match ? -1 : 1;
    return (a->order > b->order) - (a->order < b->order);
}

void pk_reader_give_places(pk_match_reader *reader)
{
    pk_match_set *set = reader->set;
    if (reader->place_count > 0)
        qsort(reader->places, reader->place_count, sizeof *reader->places, by_match);
    for (size_t i = 0; i < reader->place_count; i++) {
        const struct pk_noted_place *noted = &reader->places[i];
        pk_match_add_evidence(set, &set->matches[noted->match], set->proteins[noted->place.protein].accession,
                              noted->place);
    }
    reader->place_count = 0;
}

void pk_reader_group(pk_match_reader *reader, const char *accessions, int group, double q_value)
{
    while (group > 0 && pk_next_item(&accessions, ";", &reader->text)) {
        pk_protein_hit *protein =
            pk_match_set_protein(reader->set, pk_restore_listed_name(reader->text.data));
        if (protein) {
            protein->group = (size_t)group;
            protein->q_value = q_value;
        }
    }
}

void pk_reader_enzyme(pk_match_reader *reader, const char *name)
{
    for (const pk_enzyme *enzyme = PK_ENZYMES; enzyme < PK_ENZYMES + PK_ENZYME_COUNT; enzyme++)
        if (strcasecmp(name, enzyme->name) == 0 || strcasecmp(name, enzyme->term) == 0)
            name = enzyme->name;
    pk_reader_setting(reader, &reader->set->search.enzyme, name);
}
