/* The last step of every reader: order, scores, ranks and decoys as a pk_match_set has them. */
#include "chem/peptides/decoy.h"
#include "core/model/range.h"
#include "io/matches/reading.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What a probability of 0 counts as, when its logarithm is taken. */
static const double LEAST_PROBABILITY = 1e-300;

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

/* A file without a score of ours is ranked by the first of these that it has. */
static void choose_scores(pk_match_reader *reader)
{
    static const size_t STAND_INS[] = {PK_SCORE_EXPECT, PK_SCORE_ENGINE,      PK_SCORE_Q_VALUE,
                                       PK_SCORE_PEP,    PK_SCORE_PROBABILITY, PK_SCORE_P_VALUE};
    pk_match_set *set = reader->set;
    for (size_t k = 0; k < PK_COUNT(STAND_INS) && !pk_score_is_used(set, PK_SCORE_MAIN); k++) {
        if (!pk_score_is_used(set, STAND_INS[k]))
            continue;
        for (size_t i = 0; i < set->count; i++)
            set->matches[i].score = pk_score_value(&set->matches[i], STAND_INS[k]);
        reader->lower_is_better = PK_SCORE_TYPES[STAND_INS[k]].lower_is_better;
        set->search.score_name =
            STAND_INS[k] == PK_SCORE_ENGINE ? "score" : PK_SCORE_TYPES[STAND_INS[k]].name;
    }
}

/* Files mark decoys on the match, on its places, on the protein, or only in the accession. A decoy peptide
 * may name the target that it was made from, so a protein with target matches does not become a decoy by it.
 */
static void mark_decoys(pk_match_set *set, bool by_name)
{
    enum { HAS_DECOY = 1, HAS_TARGET = 2 };
    unsigned char *holds = calloc(set->protein_count + 1, 1);
    set->failed |= !holds;
    for (size_t i = 0; by_name && i < set->protein_count; i++)
        set->proteins[i].decoy |= pk_is_decoy_name(set->proteins[i].accession, NULL);
    for (pk_match *match = set->matches; holds && match < set->matches + set->count; match++) {
        bool all_decoys = match->evidence_count > 0;
        for (size_t k = 0; k < match->evidence_count; k++) {
            pk_evidence *place = &set->evidence[match->first_evidence + k];
            place->decoy |= match->decoy;
            all_decoys &= place->decoy || set->proteins[place->protein].decoy;
            holds[place->protein] |= place->decoy ? HAS_DECOY : HAS_TARGET;
        }
        match->decoy |= all_decoys;
    }
    for (size_t i = 0; holds && i < set->protein_count; i++)
        set->proteins[i].decoy |=
            holds[i] == HAS_DECOY ||
            (holds[i] & HAS_DECOY && pk_is_decoy_name(set->proteins[i].accession, NULL));
    free(holds);
}

typedef struct listed_match {
    pk_match match;
    size_t first, position; /* in the file: of the first match of its spectrum, and its own */
} listed_match;

static int compare_sizes(size_t a, size_t b)
{
    return (a > b) - (a < b);
}

static int by_spectrum(const void *left, const void *right)
{
    const listed_match *a = left, *b = right;
    int order = a->match.run != b->match.run             ? compare_sizes(a->match.run, b->match.run)
                : a->match.spectrum != b->match.spectrum ? compare_sizes(a->match.spectrum, b->match.spectrum)
                                                         : strcmp(a->match.native_id, b->match.native_id);
    return order ? order : compare_sizes(a->position, b->position);
}

static double known_or_lowest(double value)
{
    return isnan(value) ? -INFINITY : value;
}

static int by_precursor_and_score(const void *left, const void *right)
{
    const listed_match *a = left, *b = right;
    double first = known_or_lowest(a->match.mz), second = known_or_lowest(b->match.mz);
    if (first == second) {
        first = known_or_lowest(b->match.score);
        second = known_or_lowest(a->match.score);
    }
    return first != second ? (first > second) - (first < second) : compare_sizes(a->position, b->position);
}

static int as_listed(const void *left, const void *right)
{
    const listed_match *a = left, *b = right;
    return a->match.run != b->match.run     ? compare_sizes(a->match.run, b->match.run)
           : a->first != b->first           ? compare_sizes(a->first, b->first)
           : a->match.rank != b->match.rank ? (a->match.rank > b->match.rank ? 1 : -1)
                                            : compare_sizes(a->position, b->position);
}

/* Matches of different precursors in one spectrum do not compete. */
static void rank_by_score(listed_match *matches, size_t count)
{
    qsort(matches, count, sizeof *matches, by_precursor_and_score);
    for (size_t i = 1; i < count; i++) {
        const pk_match *above = &matches[i - 1].match;
        if (known_or_lowest(above->mz) == known_or_lowest(matches[i].match.mz))
            matches[i].match.rank = above->rank + (matches[i].match.score < above->score);
    }
}

static bool is_in_order(const pk_match_reader *reader)
{
    const pk_match *matches = reader->set->matches;
    for (size_t i = 1; i < reader->set->count; i++) {
        const pk_match *above = &matches[i - 1], *match = &matches[i];
        if (above->run != match->run             ? above->run > match->run
            : above->spectrum != match->spectrum ? above->spectrum > match->spectrum
                                                 : reader->lacks_ranks || above->rank > match->rank ||
                                                       strcmp(above->native_id, match->native_id) != 0)
            return false;
    }
    return true;
}

/* Brings the matches of each run and spectrum together, and otherwise keeps the file's order. */
static void gather(pk_match_reader *reader)
{
    pk_match_set *set = reader->set;
    if (is_in_order(reader))
        return;
    listed_match *listed = calloc(set->count, sizeof *listed);
    if (!listed) {
        set->failed = true;
        return;
    }
    for (size_t i = 0; i < set->count; i++)
        listed[i] = (listed_match){set->matches[i], .position = i};
    qsort(listed, set->count, sizeof *listed, by_spectrum);
    for (size_t first = 0, end; first < set->count; first = end) {
        for (end = first; end < set->count && pk_same_spectrum(&listed[first].match, &listed[end].match);
             end++)
            listed[end].first = listed[first].position;
        if (reader->lacks_ranks)
            rank_by_score(listed + first, end - first);
    }
    qsort(listed, set->count, sizeof *listed, as_listed);
    for (size_t i = 0; i < set->count; i++)
        set->matches[i] = listed[i].match;
    free(listed);
}

pk_status pk_reader_finish(pk_match_reader *reader, pk_status status)
{
    if (status == PK_OK) {
        choose_scores(reader);
        if (reader->lower_is_better)
            turn_scores(reader);
        mark_decoys(reader->set, !reader->states_decoys);
        gather(reader);
    }
    /* Text that is missing for want of memory looks like damage, so this cause comes first. */
    if (reader->set->failed || reader->text.failed || reader->residues.failed)
        status = PK_FAIL_MEMORY(reader->error);
    pk_match_reader_free(reader);
    return status;
}
