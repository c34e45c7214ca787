/* Which targets have no decoy in the database. A file may hold decoys for all, for none, or for some, as when
 * contaminants are added to a finished database or one protein merely has a name like a decoy's. */
#include "chem/peptides/decoy.h"
#include "core/dictionary.h"
#include "core/memory.h"
#include "identify/tandem/sequence_db.h"

#include <stdlib.h>
#include <string.h>

/* Decoys that fit no target were drawn at random if they have at least this share of the residues of the
 * targets that are left. Fewer are more likely targets with an unlucky name. */
static const double LEAST_RANDOM_SHARE = 0.5;

typedef struct pairing {
    const pk_sequence_db *database;
    const char *tag;
    bool *single; /* for each protein */
    pk_buffer key;
} pairing;

typedef void (*key_writer)(pairing *job, pk_protein protein);

static void write_name(pairing *job, pk_protein protein)
{
    pk_decoy_mark mark = protein.decoy ? pk_find_decoy_mark(protein.name, job->tag) : (pk_decoy_mark){0};
    pk_buffer_append(&job->key, protein.name, mark.start);
    pk_buffer_text(&job->key, protein.name + mark.start + mark.length);
}

/* Reversing and shuffling keep it, though some programs write L for I. */
static void write_composition(pairing *job, pk_protein protein)
{
    size_t counts['Z' + 1] = {0};
    for (size_t i = 0; i < protein.length; i++)
        counts[protein.sequence[i] == 'I' ? 'L' : protein.sequence[i]]++;
    pk_buffer_printf(&job->key, "%llx", (unsigned long long)pk_hash_bytes((char *)counts, sizeof counts));
}

/* Pairs single targets and decoys of the same key, one for one. False when out of memory. */
static bool pair_by(pairing *job, key_writer write_key)
{
    const pk_sequence_db *database = job->database;
    pk_dictionary keys = {0};
    /* For each key, 1 + its last single decoy; for each decoy, likewise the one before it. */
    size_t *last = calloc(2 * database->count, sizeof *last);
    bool ok = last;
    for (int decoys = 1; decoys >= 0; decoys--)
        for (size_t i = 0; i < database->count && ok; i++) {
            if (!job->single[i] || database->entries[i].decoy != decoys)
                continue;
            size_t *earlier = last + database->count;
            pk_buffer_restart(&job->key);
            write_key(job, pk_sequence_db_protein(database, i));
            const char *text = pk_buffer_string(&job->key);
            size_t key = decoys ? pk_dictionary_add(&keys, text) : pk_dictionary_find(&keys, text);
            ok = !job->key.failed && (!decoys || key != PK_NO_ENTRY);
            if (ok && decoys) {
                earlier[i] = last[key];
                last[key] = i + 1;
            } else if (key != PK_NO_ENTRY && last[key]) {
                job->single[i] = job->single[last[key] - 1] = false;
                last[key] = earlier[last[key] - 1];
            }
        }
    free(last);
    pk_dictionary_free(&keys);
    return ok;
}

/* Random decoys stand for the first targets, as far as their residues go. */
static void pair_by_size(pairing *job)
{
    const pk_sequence_db *database = job->database;
    size_t targets = 0, decoys = 0;
    for (size_t i = 0; i < database->count; i++)
        *(database->entries[i].decoy ? &decoys : &targets) += job->single[i] * database->entries[i].length;
    if ((double)decoys < LEAST_RANDOM_SHARE * (double)targets)
        return;
    bool used = false;
    for (size_t i = 0; i < database->count; i++)
        if (job->single[i] && !database->entries[i].decoy && database->entries[i].length <= decoys) {
            decoys -= database->entries[i].length;
            job->single[i] = false;
            used = true;
        }
    for (size_t i = 0; i < database->count && used; i++)
        job->single[i] &= !database->entries[i].decoy;
}

bool *pk_find_unpaired_proteins(const pk_sequence_db *database, const char *tag)
{
    pairing job = {database, tag, .single = malloc(database->count + 1)};
    if (!job.single)
        return NULL;
    memset(job.single, true, database->count);
    if (database->decoy_count == 0)
        return job.single;
    bool ok = pair_by(&job, write_name) && pair_by(&job, write_composition);
    pk_buffer_free(&job.key);
    if (!ok) {
        free(job.single);
        return NULL;
    }
    pair_by_size(&job);
    return job.single;
}
