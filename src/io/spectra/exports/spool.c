#include "io/spectra/exports/spool.h"

#include "io/stream/output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* 12 MB, and still pieces of a kilobyte for ten thousand spectra side by side. */
enum { MOST_HELD = 1 << 19 };

/* In the file, each piece of a spectrum starts with the place of the one before it. */
typedef struct piece {
    uint64_t offset, count;
} piece;

typedef struct pk_spooled {
    pk_point *points;
    size_t held, capacity, total;
    piece last;
} spooled;

static pk_status fail_file(pk_error *error)
{
    return PK_FAIL(error, PK_ERROR_IO,
                   "cannot use a temporary file in '%s': %s; set TMPDIR to another folder",
                   pk_temporary_folder(), strerror(errno));
}

static pk_status open_file(pk_spool *spool, pk_error *error)
{
    int file = pk_open_temporary();
    if (file >= 0 && (spool->file = fdopen(file, "w+")))
        return PK_OK;
    pk_status status = errno == ENOMEM ? PK_FAIL_MEMORY(error) : fail_file(error);
    if (file >= 0)
        close(file);
    return status;
}

static void release(spooled *one)
{
    free(one->points);
    one->points = NULL;
    one->held = one->capacity = 0;
}

static pk_status write_held(pk_spool *spool, pk_error *error)
{
    if (!spool->file)
        PK_TRY(open_file(spool, error));
    for (spooled *one = spool->spectra; one < spool->spectra + spool->count; one++) {
        if (!one->held)
            continue;
        if (fwrite(&one->last, sizeof(piece), 1, spool->file) != 1 ||
            fwrite(one->points, sizeof(pk_point), one->held, spool->file) != one->held)
            return fail_file(error);
        one->last = (piece){spool->file_size, one->held};
        spool->file_size += sizeof(piece) + one->held * sizeof(pk_point);
        release(one);
    }
    spool->held = 0;
    return fflush(spool->file) == 0 ? PK_OK : fail_file(error);
}

pk_status pk_spool_add(pk_spool *spool, size_t spectrum, pk_point point, pk_error *error)
{
    if (!PK_RESERVE(spool->spectra, spool->capacity, spectrum + 1))
        return PK_FAIL_MEMORY(error);
    while (spool->count <= spectrum)
        spool->spectra[spool->count++] = (spooled){0};
    spooled *one = &spool->spectra[spectrum];
    if (one->total == PK_MAX_POINTS)
        return PK_FAIL_POINTS(error);
    if (!PK_RESERVE(one->points, one->capacity, one->held + 1))
        return PK_FAIL_MEMORY(error);
    one->points[one->held++] = point;
    one->total++;
    return ++spool->held < MOST_HELD ? PK_OK : write_held(spool, error);
}

static void put_point(pk_spectrum *spectrum, size_t at, pk_point point)
{
    spectrum->mz[at] = point.mz;
    spectrum->intensity[at] = point.intensity;
    spectrum->charge[at] = (int)point.charge;
    spectrum->has_charges |= point.charge != 0;
}

pk_status pk_spool_take(pk_spool *spool, size_t number, pk_spectrum *spectrum, pk_error *error)
{
    if (number >= spool->count)
        return PK_OK;
    spooled *one = &spool->spectra[number];
    PK_TRY(pk_spectrum_resize(spectrum, one->total, error));
    size_t start = one->total - one->held;
    for (size_t i = 0; i < one->held; i++)
        put_point(spectrum, start + i, one->points[i]);
    release(one);
    for (piece next = one->last, earlier; next.count; next = earlier) {
        if (fseeko(spool->file, (off_t)next.offset, SEEK_SET) != 0 ||
            fread(&earlier, sizeof earlier, 1, spool->file) != 1)
            return fail_file(error);
        start -= next.count;
        for (size_t i = 0; i < next.count; i++) {
            pk_point point;
            if (fread(&point, sizeof point, 1, spool->file) != 1)
                return fail_file(error);
            put_point(spectrum, start + i, point);
        }
    }
    return PK_OK;
}

void pk_spool_free(pk_spool *spool)
{
    for (size_t i = 0; i < spool->count; i++)
        release(&spool->spectra[i]);
    free(spool->spectra);
    if (spool->file)
        fclose(spool->file);
    *spool = (pk_spool){0};
}
