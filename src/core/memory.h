/* Growing arrays, and scratch memory that is given back all at once. */
#ifndef PK_CORE_MEMORY_H
#define PK_CORE_MEMORY_H

#include "peakline/base.h"

#define PK_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Makes the malloc'ed array whose pointer is at `items` hold `needed` items. On failure it is unchanged. */
bool pk_grow(void *items, size_t *capacity, size_t needed, size_t item_size);

#define PK_RESERVE(items, capacity, needed)                                                                  \
    ((needed) <= (capacity) || pk_grow(&(items), &(capacity), (needed), sizeof *(items)))

/* Scratch memory for one thread. A zeroed struct is empty. Memory is kept for reuse until pk_arena_free,
 * so a worker stops calling malloc after its first few spectra. */
typedef struct pk_arena {
    struct pk_arena_chunk *first, *current;
    size_t used; /* bytes of the current chunk */
} pk_arena;

typedef struct pk_arena_mark {
    struct pk_arena_chunk *chunk;
    size_t used;
} pk_arena_mark;

/* Memory aligned for any vector type, or NULL when there is none. A count of 0 is fine. */
void *pk_arena_take(pk_arena *arena, size_t count, size_t item_size);
void *pk_arena_take_zeroed(pk_arena *arena, size_t count, size_t item_size);

/* Room for `count` items, of which the first `kept` are copied from `items`. */
void *pk_arena_enlarge(pk_arena *arena, const void *items, size_t kept, size_t count, size_t item_size);

/* A copy of the string, packed without alignment; NULL when there is no memory. */
char *pk_arena_keep(pk_arena *arena, const char *text);

#define PK_TAKE(arena, type, count) ((type *)pk_arena_take((arena), (count), sizeof(type)))
#define PK_TAKE_ZEROED(arena, type, count) ((type *)pk_arena_take_zeroed((arena), (count), sizeof(type)))

pk_arena_mark pk_arena_save(const pk_arena *arena);
/* Gives back everything taken since the mark. */
void pk_arena_restore(pk_arena *arena, pk_arena_mark mark);
void pk_arena_reset(pk_arena *arena);
void pk_arena_free(pk_arena *arena);

/* Hands the heap's free pages back to the system. Where large blocks are freed between small ones that stay,
 * the process would go on holding them. */
void pk_return_free_memory(void);

#endif
