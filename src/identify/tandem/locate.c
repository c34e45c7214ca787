/* All peptides are found in one pass over the database, by a table of their first few residues. Shorter ones
 * take a pass for each length, since a short key for all would put thousands of peptides under one key. The
 * key rolls on by one shift a residue; pk_dictionary would have to hash a string at each. */
#include "identify/tandem/locate.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_KEY_RESIDUES = 6, BITS_PER_RESIDUE = 5, SLOTS_PER_PEPTIDE = 2 };
/* Most keys are no peptide's. A map with 16 bits for each slot says so, and is small enough to stay cached.
 */
enum { FILTER_BITS = 4, LEAST_SLOT_BITS = 13, MOST_SLOT_BITS = 32 - FILTER_BITS };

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
    const pk_sequence_db *database;
    const pk_digestion *digestion;
    pk_dictionary words;
    size_t *word_of; /* for each match */
    sought *peptides;
    uint32_t *slots;
    uint64_t *filter;
    int slot_bits, key_residues;
    uint8_t codes[128];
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

static uint32_t key_mask(const locator *job)
{
    return (1U << job->key_residues * BITS_PER_RESIDUE) - 1;
}

/* A bit of the filter. Less its last FILTER_BITS bits, it is a slot. */
static uint32_t hash_of(uint32_t key, int slot_bits)
{
    return (key * 0x9E3779B1U) >> (MOST_SLOT_BITS - slot_bits);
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
        job->word_of[i] = pk_dictionary_add(&job->words, pk_buffer_string(&word));
        ok = !word.failed && job->word_of[i] != PK_NO_ENTRY;
    }
    pk_buffer_free(&word);
    return ok;
}

static bool make_room(locator *job)
{
    while (job->slot_bits < MOST_SLOT_BITS && 1U << job->slot_bits < SLOTS_PER_PEPTIDE * job->words.count)
        job->slot_bits++;
    for (int letter = 'A'; letter <= 'Z'; letter++)
        job->codes[letter] = (uint8_t)(as_leucine((char)letter) - 'A' + 1);
    job->peptides = PK_TAKE_ZEROED(&job->arena, sought, job->words.count);
    job->slots = PK_TAKE(&job->arena, uint32_t, (size_t)1 << job->slot_bits);
    job->filter = PK_TAKE(&job->arena, uint64_t, ((size_t)1 << job->slot_bits << FILTER_BITS) / 64);
    return job->peptides && job->slots && job->filter;
}

/* Enters the peptides whose keys have the job's number of residues. False if there are none. */
static bool fill_table(locator *job)
{
    bool any = false;
    memset(job->slots, 0, sizeof *job->slots << job->slot_bits);
    memset(job->filter, 0, ((size_t)1 << job->slot_bits << FILTER_BITS) / 8);
    for (size_t i = 0; i < job->words.count; i++) {
        const char *word = pk_dictionary_word(&job->words, i);
        sought *peptide = &job->peptides[i];
        if (strnlen(word, MAX_KEY_RESIDUES) != (size_t)job->key_residues)
            continue;
        peptide->length = strlen(word);
        for (int k = 0; k < job->key_residues; k++)
            peptide->key = peptide->key << BITS_PER_RESIDUE | job->codes[(uint8_t)word[k]];
        uint32_t hash = hash_of(peptide->key, job->slot_bits);
        job->filter[hash / 64] |= (uint64_t)1 << hash % 64;
        peptide->next = job->slots[hash >> FILTER_BITS];
        job->slots[hash >> FILTER_BITS] = (uint32_t)i + 1;
        any = true;
    }
    return any;
}

static char flank(char residue)
{
    return (char)(residue == '*' ? '-' : residue);
}

static bool try_place(locator *job, size_t word, size_t protein, size_t start)
{
    const pk_protein_entry *entry = &job->database->entries[protein];
    const char *residues = job->database->residues.data + entry->start + start;
    const char *wanted = pk_dictionary_word(&job->words, word);
    sought *peptide = &job->peptides[word];
    for (size_t i = (size_t)job->key_residues; i < peptide->length; i++)
        if (as_leucine(residues[i]) != wanted[i])
            return true;
    pk_evidence evidence = {0, (int)start + 1, flank(residues[-1]), flank(residues[peptide->length]), false};
    int ends = pk_specific_ends(job->digestion, residues, peptide->length, evidence);
    int quality = 2 * (ends >= (job->digestion->semi_specific ? 1 : 2)) + !entry->decoy;
    bool repeats = peptide->last && job->places[peptide->last - 1].protein == protein;
    if (quality < peptide->quality + repeats)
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

static bool try_peptides(locator *job, uint32_t key, size_t protein, size_t start)
{
    for (uint32_t at = job->slots[hash_of(key, job->slot_bits) >> FILTER_BITS]; at;
         at = job->peptides[at - 1].next)
        if (job->peptides[at - 1].key == key && !try_place(job, at - 1, protein, start))
            return false;
    return true;
}

static bool scan_protein(locator *job, size_t protein)
{
    const pk_protein_entry *entry = &job->database->entries[protein];
    const char *residues = job->database->residues.data + entry->start;
    const uint64_t *filter = job->filter;
    int slot_bits = job->slot_bits;
    uint32_t recent = 0, mask = key_mask(job);
    for (size_t i = 0, length = entry->length; i < length; i++) {
        recent = recent << BITS_PER_RESIDUE | job->codes[(uint8_t)residues[i]];
        uint32_t hash = hash_of(recent & mask, slot_bits);
        if ((filter[hash / 64] >> hash % 64 & 1) &&
            !try_peptides(job, recent & mask, protein, i + 1 - (size_t)job->key_residues))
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
        pk_protein source = pk_sequence_db_protein(job->database, job->places[at - 1].protein);
        pk_protein_hit *protein = pk_match_set_protein(set, source.name);
        if (protein && !*protein->description)
            protein->description = pk_match_set_keep(set, source.description);
        if (protein)
            match->decoy = protein->decoy = source.decoy;
        pk_match_add_evidence(set, match, source.name, job->places[at - 1].evidence);
    }
}

pk_status pk_locate_peptides(const pk_sequence_db *database, const pk_digestion *digestion, pk_match_set *set,
                             pk_error *error)
{
    locator job = {database, digestion, .slot_bits = LEAST_SLOT_BITS};
    for (size_t i = 0; i < set->count; i++)
        set->matches[i].first_evidence = set->matches[i].evidence_count = 0;
    set->evidence_count = 0;
    pk_match_set_drop_unused_proteins(set);
    bool ok = collect_words(&job, set) && make_room(&job);
    for (job.key_residues = 1; job.key_residues <= MAX_KEY_RESIDUES && ok; job.key_residues++)
        for (size_t i = 0, count = fill_table(&job) ? database->count : 0; i < count && ok; i++)
            ok = scan_protein(&job, i);
    for (size_t i = 0; i < set->count && ok; i++)
        give_places(&job, &job.peptides[job.word_of[i]], set, &set->matches[i]);
    pk_dictionary_free(&job.words);
    pk_arena_free(&job.arena);
    free(job.places);
    return ok ? pk_match_set_status(set, error) : PK_FAIL_MEMORY(error);
}
