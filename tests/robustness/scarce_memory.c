/* For LD_PRELOAD: makes the allocation fail whose number, from 1, is in FAILING_ALLOCATION. If that is 0, the
 * last line of standard error says how many there were. Those before the start of the program do not count,
 * nor do those made for a library whose name starts with a word of SPARED_LIBRARIES. */
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <link.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *memory, size_t size) __asm__("__libc_realloc");
void *real_aligned_alloc(size_t alignment, size_t size) __asm__("__libc_memalign");

static atomic_long allocations;
static long failing;
static const char *spared; /* NULL until the program starts */

__attribute__((constructor)) static void start(void)
{
    const char *number = getenv("FAILING_ALLOCATION");
    failing = number ? strtol(number, NULL, 10) : 0;
    /* The first call loads the unwinder, which allocates. */
    backtrace(&(void *){NULL}, 1);
    spared = getenv("SPARED_LIBRARIES");
}

__attribute__((destructor)) static void finish(void)
{
    if (!failing)
        fprintf(stderr, "%ld\n", (long)allocations);
}

/* "" for the program itself. */
static const char *library_at(void *address)
{
#if __GLIBC_PREREQ(2, 35)
    struct dl_find_object found;
    return _dl_find_object(address, &found) == 0 ? basename(found.dlfo_link_map->l_name) : "";
#else
    /* Much slower, since it looks for the symbol too. */
    Dl_info found;
    return dladdr(address, &found) ? basename(found.dli_fname) : "";
#endif
}

static bool is_spared(const char *library)
{
    for (const char *word = spared; *word; word += strspn(word, " ")) {
        size_t length = strcspn(word, " ");
        if (strncmp(library, word, length) == 0)
            return true;
        word += length;
    }
    return false;
}

/* A spared library may allocate through another one, such as the C library. */
static bool counts(void *caller)
{
    enum { MOST_FRAMES = 32 };
    const char *library = spared ? library_at(caller) : NULL;
    if (!library || !*library || is_spared(library))
        return library && !*library;
    void *frames[MOST_FRAMES];
    for (int i = 0, count = backtrace(frames, MOST_FRAMES); i < count; i++)
        if (is_spared(library_at(frames[i])))
            return false;
    return true;
}

static bool granted(void *caller)
{
    if (!counts(caller) || ++allocations != failing)
        return true;
    errno = ENOMEM;
    return false;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved. */
void *malloc(size_t size)
{
    return granted(__builtin_return_address(0)) ? real_malloc(size) : NULL;
}

void *calloc(size_t count, size_t size)
{
    return granted(__builtin_return_address(0)) ? real_calloc(count, size) : NULL;
}

void *realloc(void *memory, size_t size)
{
    return granted(__builtin_return_address(0)) ? real_realloc(memory, size) : NULL;
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return granted(__builtin_return_address(0)) ? real_aligned_alloc(alignment, size) : NULL;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
