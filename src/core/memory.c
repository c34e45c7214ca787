#include "core/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

/* Clang has its own way of saying so. */
#ifndef __has_feature
#define __has_feature(name) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#include <sanitizer/asan_interface.h>
/* Poisoning a large chunk would take longer than reading a small file. */
enum { GUARD_BYTES = 64, USUAL_CHUNK = 32 << 10 };
#else
#define ASAN_POISON_MEMORY_REGION(address, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(address, size) ((void)0)
enum { GUARD_BYTES = 0, USUAL_CHUNK = 1 << 20 };
#endif

enum { ALIGNMENT = 64, SMALL_CHUNK = 16 << 10, HUGE_PAGE = 2 << 20 };

typedef struct pk_arena_chunk {
    struct pk_arena_chunk *next;
    size_t size;
    _Alignas(ALIGNMENT) char bytes[];
} pk_arena_chunk;

bool pk_grow(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    if (needed <= *capacity)
        return true;
    if (needed > SIZE_MAX / 2 / item_size)
        return false;
    size_t roomy = *capacity + *capacity / 2 + 16;
    size_t count = roomy > needed ? roomy : needed;
    void *memory;
    memcpy(&memory, items, sizeof memory);
    memory = realloc(memory, count * item_size);
    if (!memory)
        return false;
    memcpy(items, &memory, sizeof memory);
    *capacity = count;
    return true;
}

/* Moves on to a chunk of at least `size` bytes. A spare one that is too small is replaced, so that the
 * arena does not grow with the number of spectra. */
static bool advance(pk_arena *arena, size_t size)
{
    pk_arena_chunk **link = arena->current ? &arena->current->next : &arena->first;
    if (!*link || (*link)->size < size) {
        /* Many arenas hold a few names. A megabyte for each would have malloc move the heap's end in every
         * job. */
        size_t unit = arena->current || size > SMALL_CHUNK / 2 ? USUAL_CHUNK : SMALL_CHUNK;
        size_t rounded = (size + size / 4 + unit) / unit * unit;
        bool has_grown = arena->current && arena->current->size >= USUAL_CHUNK;
        /* Work that outgrows a whole chunk jumps about in megabytes, and gains a tenth from huge pages. */
        bool huge = (has_grown && rounded >= HUGE_PAGE / 2) || rounded > HUGE_PAGE;
        size_t alignment = huge ? HUGE_PAGE : ALIGNMENT;
        size_t total = (sizeof(pk_arena_chunk) + rounded + alignment - 1) / alignment * alignment;
        pk_arena_chunk *chunk = aligned_alloc(alignment, total);
        if (!chunk)
            return false;
        if (huge)
            madvise(chunk, total, MADV_HUGEPAGE);
        rounded = total - sizeof *chunk;
        chunk->next = *link ? (*link)->next : NULL;
        chunk->size = rounded;
        ASAN_POISON_MEMORY_REGION(chunk->bytes, rounded);
        free(*link);
        *link = chunk;
    }
    arena->current = *link;
    arena->used = 0;
    return true;
}

void *pk_arena_take(pk_arena *arena, size_t count, size_t item_size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, item_size, &bytes) || bytes > SIZE_MAX / 4)
        return NULL;
    size_t size = (bytes + GUARD_BYTES + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    arena->used = (arena->used + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if ((!arena->current || arena->current->size - arena->used < size) && !advance(arena, size))
        return NULL;
    char *memory = arena->current->bytes + arena->used;
    arena->used += size;
    ASAN_POISON_MEMORY_REGION(memory, size);
    ASAN_UNPOISON_MEMORY_REGION(memory, bytes);
    return memory;
}

void *pk_arena_take_zeroed(pk_arena *arena, size_t count, size_t item_size)
{
    void *memory = pk_arena_take(arena, count, item_size);
    return memory ? memset(memory, 0, count * item_size) : NULL;
}

void *pk_arena_enlarge(pk_arena *arena, const void *items, size_t kept, size_t count, size_t item_size)
{
    void *memory = pk_arena_take(arena, count, item_size);
    return memory && kept ? memcpy(memory, items, kept * item_size) : memory;
}

char *pk_arena_keep(pk_arena *arena, const char *text)
{
    size_t size = strlen(text) + 1;
    if (GUARD_BYTES != 0 || !arena->current || arena->current->size - arena->used < size) {
        char *room = pk_arena_take(arena, size, 1);
        return room ? memcpy(room, text, size) : NULL;
    }
    arena->used += size;
    return memcpy(arena->current->bytes + arena->used - size, text, size);
}

pk_arena_mark pk_arena_save(const pk_arena *arena)
{
    return (pk_arena_mark){arena->current, arena->used};
}

void pk_arena_restore(pk_arena *arena, pk_arena_mark mark)
{
    arena->current = mark.chunk;
    arena->used = mark.used;
}

void pk_arena_reset(pk_arena *arena)
{
    pk_arena_restore(arena, (pk_arena_mark){0});
}

void pk_arena_free(pk_arena *arena)
{
    while (arena->first) {
        pk_arena_chunk *next = arena->first->next;
        free(arena->first);
        arena->first = next;
    }
    pk_arena_reset(arena);
}

void pk_return_free_memory(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}
