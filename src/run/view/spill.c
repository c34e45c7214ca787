#include "run/view/spill.h"

#include "core/memory.h"
#include "io/stream/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Chunks double from the least size, a multiple of every page size, to the usual one. */
enum { LEAST_CHUNK = 1 << 18, USUAL_CHUNK = 1 << 25, ALIGNMENT = 8 };

typedef struct pk_view_spill_chunk {
    char *start;
    size_t size;
} chunk;

static pk_status add_chunk(pk_view_spill *spill, size_t needed, pk_error *error)
{
    if (!PK_RESERVE(spill->chunks, spill->capacity, spill->count + 1))
        return PK_FAIL_MEMORY(error);
    size_t size = spill->size < USUAL_CHUNK ? spill->size : USUAL_CHUNK;
    size = ((needed > size ? needed : size) / LEAST_CHUNK + 1) * LEAST_CHUNK;
    if (!spill->count)
        spill->file = pk_open_temporary();
    /* Without blocks set aside, a full disk would end the program with a signal. */
    int cause = spill->file < 0 ? errno : posix_fallocate(spill->file, (off_t)spill->size, (off_t)size);
    void *start = cause
                      ? MAP_FAILED
                      : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, spill->file, (off_t)spill->size);
    if (start == MAP_FAILED) {
        pk_error_set(error, PK_ERROR_IO,
                     "%s: cannot write a temporary file: %s; set TMPDIR to another folder",
                     pk_temporary_folder(), strerror(cause ? cause : errno));
        if (!spill->count && spill->file >= 0)
            close(spill->file);
        return PK_ERROR_IO;
    }
    spill->chunks[spill->count++] = (chunk){start, size};
    spill->size += size;
    spill->used = 0;
    return PK_OK;
}

pk_status pk_view_spill_keep(pk_view_spill *spill, const void *bytes, size_t size, const void **copy,
                             pk_error *error)
{
    size_t padded = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!spill->count || padded > spill->chunks[spill->count - 1].size - spill->used)
        PK_TRY(add_chunk(spill, padded, error));
    char *place = spill->chunks[spill->count - 1].start + spill->used;
    *copy = size ? memcpy(place, bytes, size) : place;
    spill->used += padded;
    return PK_OK;
}

void pk_view_spill_free(pk_view_spill *spill)
{
    for (size_t i = 0; i < spill->count; i++)
        munmap(spill->chunks[i].start, spill->chunks[i].size);
    if (spill->count)
        close(spill->file);
    free(spill->chunks);
    *spill = (pk_view_spill){0};
}
