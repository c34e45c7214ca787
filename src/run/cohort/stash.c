#include "run/cohort/stash.h"

#include "io/stream/output.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { HELD_BYTES = 1 << 20 };
static const char OWNER[] = "the cohort";

static pk_status store(pk_stash *stash, pk_error *error)
{
    if (!stash->stored && (stash->file = pk_open_temporary()) < 0)
        return pk_fail_temporary(OWNER, strerror(errno), error);
    stash->stored += stash->rest.size;
    if (!pk_write_all(stash->file, stash->rest.data, stash->rest.size))
        return pk_fail_temporary(OWNER, strerror(errno), error);
    pk_buffer_clear(&stash->rest);
    return PK_OK;
}

pk_status pk_stash_add(pk_stash *stash, const void *bytes, size_t count, pk_error *error)
{
    if (stash->rest.size >= HELD_BYTES)
        PK_TRY(store(stash, error));
    if (count)
        pk_buffer_append(&stash->rest, bytes, count);
    return pk_buffer_status(&stash->rest, error);
}

pk_status pk_stash_read(const pk_stash *stash, uint64_t *offset, void *bytes, size_t count, pk_error *error)
{
    uint64_t start = *offset;
    *offset += count;
    if (count && start >= stash->stored)
        memcpy(bytes, stash->rest.data + (start - stash->stored), count);
    else if (count && pread(stash->file, bytes, count, (off_t)start) != (ssize_t)count)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot read a temporary file: %s", pk_temporary_folder(),
                       strerror(errno));
    return PK_OK;
}

void pk_stash_free(pk_stash *stash)
{
    if (stash->stored)
        close(stash->file);
    pk_buffer_free(&stash->rest);
    *stash = (pk_stash){0};
}

typedef struct entry {
    size_t input, index, count;
} entry;

pk_status pk_stash_spectrum(pk_stash *stash, size_t input, const pk_spectrum *spectrum, pk_error *error)
{
    entry head = {input, spectrum->index, spectrum->count};
    PK_TRY(pk_stash_add(stash, &head, sizeof head, error));
    PK_TRY(pk_stash_add(stash, spectrum->mz, head.count * sizeof(double), error));
    return pk_stash_add(stash, spectrum->intensity, head.count * sizeof(double), error);
}

pk_status pk_unstash_spectrum(const pk_stash *stash, uint64_t *offset, size_t input, pk_spectrum *spectrum,
                              pk_error *error)
{
    entry head;
    uint64_t next = *offset;
    if (next == pk_stash_size(stash))
        return PK_END;
    PK_TRY(pk_stash_read(stash, &next, &head, sizeof head, error));
    if (head.input != input)
        return PK_END;
    *offset = next;
    spectrum->index = head.index;
    PK_TRY(pk_spectrum_resize(spectrum, head.count, error));
    PK_TRY(pk_stash_read(stash, offset, spectrum->mz, head.count * sizeof(double), error));
    return pk_stash_read(stash, offset, spectrum->intensity, head.count * sizeof(double), error);
}
