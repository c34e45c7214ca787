/* All peptides are found in one pass over the database, by a table of their first few residues. */
#include "identify/tandem/locate.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_KEY_RESIDUES = 6, BITS_PER_RESIDUE = 5, SLOTS_PER_PEPTIDE = 16 };

typedef struct sought {
    uint32_t key, next; /* `next` is 1 + the following peptide of its slot, or 0 */
    size_t length;
    int quality;             /* of its best places so far */
    size_t first, last;      /* 1 + positions in `places` */
    const pk_match *located; /* the first match that has been given them */
} sought;

typedef struct place {
    size_t protein, next;
    pk_evidence evidence;
} place;

typedef struct locator {
    const pk_database *database;
    const pk_digestion *digestion;
    pk_dictionary words;
    size_t *word_of; /* for each match */
    sought *peptides;
    uint32_t *slots;
    int slot_bits, key_residues;
    place *places;
    size_t place_count, place_capacity;
    pk_arena arena;
} locator;

int pk_specific_ends(const pk_digestion *digestion, const char *residues, size_t length, pk_evidence at)
{
    bool clipped = digestion->clip_methionine && at.start == 2 && at.before == 'M';
    return (clipped || pk_cuts_between(digestion->enzyme, at.before, residues[0])) +
           pk_cuts_between(digestion->enzyme, residues[length - 1], at.after);
}

static char as_leucine(char residue)
{
    return (char)((unsigned)(residue - 'I') <= 'J' - 'I' ? 'L' : residue);
}

static uint32_t extend_key(const locator *job, uint32_t key, char residue)
{
    uint32_t code = residue == '*' ? 0 : (uint32_t)as_leucine(residue) % (1U << BITS_PER_RESIDUE);
    return (key << BITS_PER_RESIDUE | code) & ((1U << job->key_residues * BITS_PER_RESIDUE) - 1);
}

static uint32_t *slot_of(const locator *job, uint32_t key)
{
    return &job->slots[(key * 0x9E3779B1U) >> (32 - job->slot_bits)];
}

static bool collect_words(locator *job, const pk_match_set *set)
{
    pk_buffer word = {0};
    bool ok = (job->word_of = PK_TAKE(&job->arena, size_t, set->count));
    for (size_t i = 0; i < set->count && ok; i++) {
        pk_buffer_clear(&word);
        pk_buffer_residues(&word, set->matches[i].peptide);
        for (size_t k = 0; k < word.size; k++)
            word.data[k] = as_leucine(word.data[k]);
        if (word.size > 0 && word.size < (size_t)job->key_residues)
            job->key_residues = (int)word.size;
        job->word_of[i] = pk_dictionary_add(&job->words, pk_buffer_string(&word));
        ok = !word.failed && job->word_of[i] != PK_NO_ENTRY;
    }
    pk_buffer_free(&word);
    return ok;
}

static bool build_table(locator *job)
{
    enum { MOST_SLOT_BITS = 21 };
    while (job->slot_bits < MOST_SLOT_BITS && 1U << job->slot_bits < SLOTS_PER_PEPTIDE * job->words.count)
        job->slot_bits++;
    job->peptides = PK_TAKE_ZEROED(&job->arena, sought, job->words.count);
    job->slots = PK_TAKE_ZEROED(&job->arena, uint32_t, (size_t)1 << job->slot_bits);
    if (!job->peptides || !job->slots)
        return false;
    for (size_t i = 0; i < job->words.count; i++) {
        const char *word = pk_dictionary_word(&job->words, i);
        sought *peptide = &job->peptides[i];
        if ((peptide->length = strlen(word)) == 0)
            continue;
        for (int k = 0; k < job->key_residues; k++)
            peptide->key = extend_key(job, peptide->key, word[k]);
        peptide->next = *slot_of(job, peptide->key);
        *slot_of(job, peptide->key) = (uint32_t)i + 1;
    }
    return true;
}

static char flank(char residue)
{
    return (char)(residue == '*' ? '-' : residue);
}

static bool try_place(locator *job, size_t word, size_t protein, size_t start)
{
    const pk_database_entry *entry = &job->database->entries[protein];
    const char *residues = job->database->residues.data + entry->start + start;
    const char *wanted = pk_dictionary_word(&job->words, word);
    sought *peptide = &job->peptides[word];
    for (size_t i = (size_t)job->key_residues; i < peptide->length; i++)
        if (as_leucine(residues[i]) != wanted[i])
            return true;
    pk_evidence evidence = {0, (int)start + 1, flank(residues[-1]), flank(residues[peptide->length])};
    int ends = pk_specific_ends(job->digestion, residues, peptide->length, evidence);
    int quality = 2 * (ends >= (job->digestion->semi_specific ? 1 : 2)) + !entry->decoy;
    if (quality < peptide->quality)
        return true;
    if (!PK_RESERVE(job->places, job->place_capacity, job->place_count + 1))
        return false;
    job->places[job->place_count++] = (place){protein, 0, evidence};
    *(quality > peptide->quality || !peptide->first ? &peptide->first
                                                    : &job->places[peptide->last - 1].next) =
        job->place_count;
    peptide->last = job->place_count;
    peptide->quality = quality;
    return true;
}

static bool scan_protein(locator *job, size_t protein)
{
    const pk_database_entry *entry = &job->database->entries[protein];
    const char *residues = job->database->residues.data + entry->start;
    uint32_t key = 0;
    for (size_t i = 0; i < entry->length; i++) {
        key = extend_key(job, key, residues[i]);
        for (uint32_t at = *slot_of(job, key); at; at = job->peptides[at - 1].next)
            if (job->peptides[at - 1].key == key &&
                !try_place(job, at - 1, protein, i + 1 - (size_t)job->key_residues))
                return false;
    }
    return true;
}

static void give_places(const locator *job, sought *peptide, pk_match_set *set, pk_match *match)
{
    if (peptide->located) {
        match->first_evidence = peptide->located->first_evidence;
        match->evidence_count = peptide->located->evidence_count;
        match->decoy = peptide->located->decoy;
        return;
    }
    peptide->located = match;
    for (size_t at = peptide->first; at; at = job->places[at - 1].next) {
        pk_protein source = pk_database_protein(job->database, job->places[at - 1].protein);
        pk_protein_hit *protein = pk_match_set_protein(set, source.name);
        if (protein && !*protein->description)
            protein->description = pk_match_set_keep(set, source.description);
        if (protein)
            match->decoy = protein->decoy = source.decoy;
        pk_match_add_evidence(set, match, source.name, job->places[at - 1].evidence);
    }
}

pk_status pk_locate_peptides(const pk_database *database, const pk_digestion *digestion, pk_match_set *set,
                             pk_error *error)
{
    locator job = {database, digestion, .slot_bits = 1, .key_residues = MAX_KEY_RESIDUES};
    for (size_t i = 0; i < set->count; i++)
        set->matches[i].first_evidence = set->matches[i].evidence_count = 0;
    set->evidence_count = 0;
    pk_match_set_drop_unused_proteins(set);
    bool ok = collect_words(&job, set) && build_table(&job);
    for (size_t i = 0; i < database->count && ok; i++)
        ok = scan_protein(&job, i);
    for (size_t i = 0; i < set->count && ok; i++)
        give_places(&job, &job.peptides[job.word_of[i]], set, &set->matches[i]);
    pk_dictionary_free(&job.words);
    pk_arena_free(&job.arena);
    free(job.places);
    return ok ? pk_match_set_status(set, error) : PK_FAIL_MEMORY(error);
}
