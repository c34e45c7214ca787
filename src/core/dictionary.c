#include "core/dictionary.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

/* FNV-1a, with the high half folded down, since its low bits mix poorly. */
uint64_t pk_hash_bytes(const char *text, size_t size)
{
    uint64_t hash = 0xCBF29CE484222325U;
    for (const char *end = text + size; text < end; text++)
        hash = (hash ^ (unsigned char)*text) * 0x100000001B3U;
    return hash ^ hash >> 32;
}

uint64_t pk_hash_text(const char *text)
{
    return pk_hash_bytes(text, strlen(text));
}

const char *pk_dictionary_word(const pk_dictionary *dictionary, size_t number)
{
    return dictionary->words.data + dictionary->offsets[number];
}

/* The slot that holds the word, or the free one where it belongs. */
static size_t *slot_of(const pk_dictionary *dictionary, const char *word)
{
    for (size_t at = pk_hash_text(word);; at++) {
        size_t *slot = &dictionary->slots[at & (dictionary->slot_count - 1)];
        if (!*slot || strcmp(pk_dictionary_word(dictionary, *slot - 1), word) == 0)
            return slot;
    }
}

size_t pk_dictionary_find(const pk_dictionary *dictionary, const char *word)
{
    return dictionary->count ? *slot_of(dictionary, word) - 1 : PK_NO_ENTRY;
}

static bool widen(pk_dictionary *dictionary)
{
    size_t slot_count = dictionary->slot_count ? 2 * dictionary->slot_count : 64;
    size_t *slots = calloc(slot_count, sizeof *slots);
    if (!slots)
        return false;
    free(dictionary->slots);
    dictionary->slots = slots;
    dictionary->slot_count = slot_count;
    for (size_t i = 0; i < dictionary->count; i++)
        *slot_of(dictionary, pk_dictionary_word(dictionary, i)) = i + 1;
    return true;
}

size_t pk_dictionary_add(pk_dictionary *dictionary, const char *word)
{
    if (2 * dictionary->count >= dictionary->slot_count && !widen(dictionary))
        return PK_NO_ENTRY;
    size_t *slot = slot_of(dictionary, word);
    if (*slot)
        return *slot - 1;
    if (!PK_RESERVE(dictionary->offsets, dictionary->capacity, dictionary->count + 1))
        return PK_NO_ENTRY;
    dictionary->offsets[dictionary->count] = dictionary->words.size;
    pk_buffer_append(&dictionary->words, word, strlen(word) + 1);
    if (dictionary->words.failed)
        return PK_NO_ENTRY;
    *slot = ++dictionary->count;
    return *slot - 1;
}

void pk_dictionary_free(pk_dictionary *dictionary)
{
    free(dictionary->offsets);
    free(dictionary->slots);
    pk_buffer_free(&dictionary->words);
    *dictionary = (pk_dictionary){0};
}
