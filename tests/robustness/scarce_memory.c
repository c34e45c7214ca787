/* For LD_PRELOAD: makes the allocation fail whose number, from 1, is in FAILING_ALLOCATION. If that is 0, the
 * last line of standard error says how many there were. Only those from the start of the program count. */
#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *memory, size_t size) __asm__("__libc_realloc");
void *real_aligned_alloc(size_t alignment, size_t size) __asm__("__libc_memalign");

static atomic_long allocations;
static long failing;

__attribute__((constructor)) static void start(void)
{
    const char *number = getenv("FAILING_ALLOCATION");
    failing = number ? strtol(number, NULL, 10) : 0;
    allocations = 0;
}

__attribute__((destructor)) static void finish(void)
{
    if (!failing)
        fprintf(stderr, "%ld\n", (long)allocations);
}

static bool granted(void)
{
    if (++allocations != failing)
        return true;
    errno = ENOMEM;
    return false;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved. */
void *malloc(size_t size)
{
    return granted() ? real_malloc(size) : NULL;
}

void *calloc(size_t count, size_t size)
{
    return granted() ? real_calloc(count, size) : NULL;
}

void *realloc(void *memory, size_t size)
{
    return granted() ? real_realloc(memory, size) : NULL;
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return granted() ? real_aligned_alloc(alignment, size) : NULL;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
