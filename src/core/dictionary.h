/* Numbers distinct strings from 0, in the order in which they are first seen. */
#ifndef PK_CORE_DICTIONARY_H
#define PK_CORE_DICTIONARY_H

#include "core/buffer.h"

#define PK_NO_ENTRY SIZE_MAX

/* A zeroed struct is empty. */
typedef struct pk_dictionary {
    size_t count, capacity;
    size_t *offsets; /* of each word in `words` */
    pk_buffer words;
    size_t *slots; /* 1 + an entry's number; 0 is free */
    size_t slot_count;
} pk_dictionary;

/* The word's number, or PK_NO_ENTRY if it is not there. */
size_t pk_dictionary_find(const pk_dictionary *dictionary, const char *word);
/* The word's number, which is new if need be; PK_NO_ENTRY if memory runs out. The word is copied. */
size_t pk_dictionary_add(pk_dictionary *dictionary, const char *word);
/* It lasts until the next word is added. */
const char *pk_dictionary_word(const pk_dictionary *dictionary, size_t number);
void pk_dictionary_free(pk_dictionary *dictionary);

uint64_t pk_hash_bytes(const char *text, size_t size);
uint64_t pk_hash_text(const char *text);

#endif
