#include "identify/tandem/peptide_index.h"

#include <stdlib.h>
#include <string.h>

/* A search of more candidates than fit here spends its time on scoring them. */
static const size_t LARGEST_INDEX = (size_t)1 << 29;

static void empty_digest(pk_stored_digest *digest)
{
    for (size_t i = 0; i < digest->count; i++)
        pk_buffer_free(&digest->batches[i].bytes);
    free(digest->batches);
    digest->batches = NULL;
    digest->count = digest->capacity = digest->bytes = 0;
}

static void give_up(pk_stored_digest *digest)
{
    empty_digest(digest);
    digest->state = PK_DIGEST_TOO_LARGE;
}

static size_t bytes_of(const pk_peptide_index *index)
{
    return index->digests[0].bytes + index->digests[1].bytes;
}

void pk_peptide_index_free(pk_peptide_index *index)
{
    for (size_t i = 0; i < PK_COUNT(index->digests); i++)
        empty_digest(&index->digests[i]);
    *index = (pk_peptide_index){0};
}

size_t pk_limit_peptide_index(pk_peptide_index *index, size_t spare)
{
    if (!index)
        return 0;
    index->limit = spare / 2 < LARGEST_INDEX ? spare / 2 : LARGEST_INDEX;
    while (bytes_of(index) > index->limit)
        give_up(&index->digests[index->digests[1].bytes > index->digests[0].bytes]);
    return index->limit + spare / 4;
}

pk_stored_digest *pk_find_stored_digest(const pk_search_settings *settings, double candidates)
{
    pk_peptide_index *index = settings->index;
    for (size_t i = 0; index && i < PK_COUNT(index->digests); i++) {
        pk_stored_digest *digest = &index->digests[i];
        if (digest->state == PK_DIGEST_UNUSED) {
            bool fits = candidates * sizeof(pk_packed_candidate) < (double)index->limit;
            *digest = (pk_stored_digest){.state = fits ? PK_DIGEST_GROWING : PK_DIGEST_TOO_LARGE,
                                         .max_variable = settings->max_variable,
                                         .missed_cleavages = settings->digestion.missed_cleavages,
                                         .semi_specific = settings->digestion.semi_specific};
        }
        if (digest->max_variable == settings->max_variable &&
            digest->missed_cleavages == settings->digestion.missed_cleavages &&
            digest->semi_specific == settings->digestion.semi_specific)
            return digest->state == PK_DIGEST_TOO_LARGE ? NULL : digest;
    }
    return NULL;
}

void pk_store_batch(pk_peptide_index *index, pk_stored_digest *digest, const pk_packed_batch *batch)
{
    if (digest->state != PK_DIGEST_GROWING)
        return;
    size_t size = batch->bytes.size;
    digest->bytes += size + 2 * sizeof *batch;
    /* A buffer that grew by itself would take up to twice the room. */
    char *copy =
        bytes_of(index) <= index->limit && PK_RESERVE(digest->batches, digest->capacity, digest->count + 1)
            ? malloc(size + 1)
            : NULL;
    if (!copy) {
        give_up(digest);
        return;
    }
    memcpy(copy, pk_buffer_string(&batch->bytes), size);
    digest->batches[digest->count++] = (pk_packed_batch){{.data = copy, .size = size}, batch->skipped};
}

void pk_finish_stored_digest(pk_stored_digest *digest, bool is_whole)
{
    if (digest->state != PK_DIGEST_GROWING)
        return;
    if (is_whole)
        digest->state = PK_DIGEST_WHOLE;
    else
        give_up(digest);
}

void pk_pack_candidate(const pk_peptide_candidate *candidate, size_t from, pk_buffer *bytes)
{
    pk_packed_candidate head = {candidate->mass, (uint16_t)(candidate->start - from), candidate->length,
                                candidate->mod_count};
    char *room = pk_buffer_room(bytes, pk_packed_size(head));
    if (!room)
        return;
    memcpy(room, &head, sizeof head);
    for (size_t i = 0; i < head.mod_count; i++) {
        room[sizeof head + i] = (char)candidate->site[i];
        room[sizeof head + head.mod_count + i] = (char)candidate->rule[i];
    }
    pk_buffer_advance(bytes, pk_packed_size(head));
}

pk_peptide_candidate pk_unpack_candidate(const char *bytes, size_t from)
{
    pk_packed_candidate head;
    memcpy(&head, bytes, sizeof head);
    pk_peptide_candidate candidate = {head.mass, (uint32_t)(from + head.offset), .length = head.length,
                                      .mod_count = head.mod_count};
    for (size_t i = 0; i < head.mod_count; i++) {
        candidate.site[i] = (uint8_t)bytes[sizeof head + i];
        candidate.rule[i] = (uint8_t)bytes[sizeof head + head.mod_count + i];
    }
    return candidate;
}
