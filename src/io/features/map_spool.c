#include "io/features/map_spool.h"

#include "core/memory.h"
#include "io/stream/output.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RECORDS_PER_READ = 256 };

typedef struct record {
    double mz, rt, intensity;
    float quality, faims, mz_precision;
    int charge;
} record;

typedef struct extent {
    size_t first, count; /* in records */
} extent;

struct pk_map_spool {
    pthread_mutex_t lock; /* for the next two */
    int file;
    size_t records;
    extent maps[];
};

static pk_status fail(pk_error *error)
{
    return pk_fail_temporary("the feature maps", strerror(errno), error);
}

pk_status pk_map_spool_new(size_t maps, pk_map_spool **spool, pk_error *error)
{
    if (!(*spool = calloc(1, sizeof **spool + maps * sizeof(extent))))
        return PK_FAIL_MEMORY(error);
    pthread_mutex_init(&(*spool)->lock, NULL);
    (*spool)->file = -1;
    return PK_OK;
}

void pk_map_spool_free(pk_map_spool *spool)
{
    if (!spool)
        return;
    if (spool->file >= 0)
        close(spool->file);
    pthread_mutex_destroy(&spool->lock);
    free(spool);
}

/* Writes or reads all of the records. */
static bool transfer(int file, record *records, extent where, bool writes)
{
    char *bytes = (char *)records;
    for (size_t done = 0, size = where.count * sizeof *records; done < size;) {
        off_t offset = (off_t)(where.first * sizeof *records + done);
        ssize_t moved = writes ? pwrite(file, bytes + done, size - done, offset)
                               : pread(file, bytes + done, size - done, offset);
        errno = moved ? errno : EIO;
        if (moved <= 0 && errno != EINTR)
            return false;
        done += moved > 0 ? (size_t)moved : 0;
    }
    return true;
}

static int by_mz(const void *left, const void *right)
{
    const record *a = left, *b = right;
    const double keys[][2] = {
        {a->mz, b->mz}, {a->rt, b->rt}, {a->charge, b->charge}, {a->intensity, b->intensity}};
    for (size_t i = 0; i < PK_COUNT(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

pk_status pk_map_spool_put(pk_map_spool *spool, size_t number, pk_feature_map *map, pk_error *error)
{
    record *records = malloc((map->count + 1) * sizeof *records);
    if (!records)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < map->count; i++) {
        const pk_feature *one = &map->features[i];
        records[i] = (record){one->mz,    one->rt,           one->intensity, one->quality,
                              one->faims, one->mz_precision, one->charge};
    }
    qsort(records, map->count, sizeof *records, by_mz);
    pthread_mutex_lock(&spool->lock);
    int file = spool->file = spool->file < 0 ? pk_open_temporary() : spool->file;
    extent own = spool->maps[number] = (extent){spool->records, map->count};
    spool->records += map->count;
    pthread_mutex_unlock(&spool->lock);
    pk_status status = file >= 0 && transfer(file, records, own, true) ? PK_OK : fail(error);
    free(records);
    pk_feature_map_free(map);
    map->count = own.count;
    return status;
}

pk_status pk_map_spool_get(pk_map_spool *spool, size_t number, double below, size_t *next,
                           pk_feature_map *map, pk_error *error)
{
    record records[RECORDS_PER_READ] = {{0}};
    for (extent own = spool->maps[number]; *next < own.count;) {
        extent part = {own.first + *next, (size_t)pk_min(own.count - *next, RECORDS_PER_READ)};
        if (!transfer(spool->file, records, part, false))
            return fail(error);
        for (const record *one = records; one < records + part.count; one++, ++*next) {
            if (one->mz >= below)
                return PK_OK;
            pk_feature feature = pk_feature_at(one->mz, one->rt, one->intensity);
            feature.quality = one->quality;
            feature.faims = one->faims;
            feature.mz_precision = one->mz_precision;
            feature.charge = one->charge;
            PK_TRY(pk_feature_map_add(map, &feature, error));
        }
    }
    return PK_OK;
}
