/* The candidates of a whole database, kept from one search to the next so that it is digested only once.
 *
 * They are stored packed, batch by batch as digestion gave them, in 8 bytes and 2 more for each modification.
 * A search unpacks those that fit its precursors, and so gets just what digesting again would give it. */
#ifndef PK_IDENTIFY_TANDEM_PEPTIDE_INDEX_H
#define PK_IDENTIFY_TANDEM_PEPTIDE_INDEX_H

#include "identify/tandem/candidates.h"

typedef struct pk_packed_batch {
    pk_buffer bytes;
    uint64_t skipped; /* peptides with B, X or Z */
} pk_packed_batch;

typedef struct pk_stored_digest {
    enum { PK_DIGEST_UNUSED, PK_DIGEST_GROWING, PK_DIGEST_WHOLE, PK_DIGEST_TOO_LARGE } state;
    int max_variable, missed_cleavages;
    bool semi_specific;
    pk_packed_batch *batches;
    size_t count, capacity, bytes;
} pk_stored_digest;

/* For one database, enzyme and set of modifications. A zeroed struct is empty. */
typedef struct pk_peptide_index {
    pk_stored_digest digests[2]; /* a first pass takes fewer peptides than the search */
    size_t limit;                /* in bytes */
} pk_peptide_index;

void pk_peptide_index_free(pk_peptide_index *index);
/* Lets the index have up to half of the spare bytes; it gives up what does not fit. Returns the bytes to set
 * aside: those, and some for the gaps that one search after another leaves in the heap. 0 for a NULL index.
 */
size_t pk_limit_peptide_index(pk_peptide_index *index, size_t spare);

/* The digest for these settings: a whole one, or an empty one to be filled. NULL if they have no index, or it
 * has no room for about so many candidates. */
pk_stored_digest *pk_find_stored_digest(const pk_search_settings *settings, double candidates);
/* Copies the next batch, or gives the digest up if there is no room. */
void pk_store_batch(pk_peptide_index *index, pk_stored_digest *digest, const pk_packed_batch *batch);
/* After the last batch, or a failure. */
void pk_finish_stored_digest(pk_stored_digest *digest, bool is_whole);

/* `from` is the first residue of the batch, which has fewer than 65,536. */
void pk_pack_candidate(const pk_peptide_candidate *candidate, size_t from, pk_buffer *bytes);

typedef struct pk_packed_candidate {
    float mass;
    uint16_t offset;
    uint8_t length, mod_count; /* the sites follow, and then the rules */
} pk_packed_candidate;

static inline size_t pk_packed_size(pk_packed_candidate head)
{
    return sizeof head + 2 * (size_t)head.mod_count;
}

pk_peptide_candidate pk_unpack_candidate(const char *bytes, size_t from);

#endif
