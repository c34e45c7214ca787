#include "io/matches/reading.h"

#include "chem/peptides/decoy.h"
#include "core/model/range.h"
#include "core/name_list.h"
#include "core/number.h"
#include "io/matches/scores.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* What a probability of 0 counts as, when its logarithm is taken. */
static const double LEAST_PROBABILITY = 1e-300;

void pk_match_reader_free(pk_match_reader *reader)
{
    for (size_t i = 0; i < reader->tag_count; i++)
        pk_buffer_free(&reader->tags[i]);
    free(reader->tags);
    free(reader->places);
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

void pk_reader_count_run(pk_match_reader *reader)
{
    if (++reader->runs > 1)
        pk_reader_fail(reader, "a second run starts here; give one file for each run");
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

void pk_reader_spectrum(const pk_match_reader *reader, pk_match *match, const char *native_id)
{
    int64_t index = -1;
    if (strncmp(native_id, "index=", strlen("index=")) == 0)
        pk_parse_integer(native_id + strlen("index="), &index);
    match->native_id = native_id;
    match->spectrum = index >= 0 && index < INT32_MAX ? (size_t)index : reader->spectra;
}

void pk_reader_score(pk_match_reader *reader, pk_match *match, const char *name, const char *value)
{
    double *field = pk_score_field(match, name);
    if (field) {
        *field = pk_reader_real(reader, name, value);
    } else if (strcmp(name, "spectrum_index") == 0) {
        int index = pk_reader_integer(reader, name, value);
        if (index < 0)
            pk_reader_fail(reader, "spectrum_index is '%.40s', where a position from 0 on is expected",
                           value);
        match->spectrum = (size_t)index;
        reader->states_decoys = true; /* this parameter tells the files written here */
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
    reader->set->search.enzyme = pk_match_set_keep(reader->set, name);
}

static void turn_scores(pk_match_reader *reader)
{
    pk_match_set *set = reader->set;
    bool signed_scores = false;
    for (size_t i = 0; i < set->count; i++)
        signed_scores |= set->matches[i].score < 0;
    for (pk_match *match = set->matches; match < set->matches + set->count; match++)
        if (!isnan(match->score))
            match->score =
                0 - (signed_scores ? match->score : log10(pk_max(match->score, LEAST_PROBABILITY)));
    pk_buffer_restart(&reader->text);
    pk_buffer_printf(&reader->text, "%s %s", signed_scores ? "minus" : "-log10", set->search.score_name);
    set->search.score_name = pk_match_set_keep(set, pk_buffer_string(&reader->text));
}

/* A file without a score of ours is ranked by the expectation value, the engine's score or the q-value. */
static void choose_scores(pk_match_reader *reader)
{
    pk_match_set *set = reader->set;
    static const size_t STAND_INS[] = {PK_SCORE_EXPECT, PK_SCORE_ENGINE, PK_SCORE_Q_VALUE};
    for (size_t k = 0; k < PK_COUNT(STAND_INS) && !pk_score_is_used(set, PK_SCORE_MAIN); k++) {
        if (!pk_score_is_used(set, STAND_INS[k]))
            continue;
        for (size_t i = 0; i < set->count; i++)
            set->matches[i].score = pk_score_value(&set->matches[i], STAND_INS[k]);
        reader->lower_is_better = STAND_INS[k] != PK_SCORE_ENGINE;
        set->search.score_name = reader->lower_is_better ? PK_SCORE_TYPES[STAND_INS[k]].name : "score";
    }
}

/* Files mark decoys on the match, on the protein, or only in the accession. */
static void mark_decoys(pk_match_set *set, bool by_name)
{
    for (size_t i = 0; by_name && i < set->protein_count; i++)
        set->proteins[i].decoy |= pk_is_decoy_name(set->proteins[i].accession, NULL);
    for (pk_match *match = set->matches; match < set->matches + set->count; match++) {
        bool all_decoys = match->evidence_count > 0;
        for (size_t k = 0; k < match->evidence_count; k++) {
            pk_protein_hit *protein = &set->proteins[set->evidence[match->first_evidence + k].protein];
            protein->decoy |= match->decoy;
            all_decoys &= protein->decoy;
        }
        match->decoy |= all_decoys;
    }
}

pk_status pk_reader_finish(pk_match_reader *reader, pk_status status)
{
    if (status == PK_OK) {
        choose_scores(reader);
        if (reader->lower_is_better)
            turn_scores(reader);
        mark_decoys(reader->set, !reader->states_decoys);
    }
    /* Text that is missing for want of memory looks like damage, so this cause comes first. */
    if (reader->set->failed || reader->text.failed || reader->residues.failed)
        status = PK_FAIL_MEMORY(reader->error);
    pk_match_reader_free(reader);
    return status;
}
