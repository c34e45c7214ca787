#include "run/maps/link_spooled.h"

#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>

enum {
    SAMPLED_MAPS = 16,
    /* The ends of the slabs are chosen from the m/z of so many features. */
    SAMPLED_FEATURES = 1 << 16,
    /* A slab is read so many tolerances beyond its end, where its rows and their rivals have members. */
    MARGIN = 8,
};

static void free_maps(pk_feature_map *maps, size_t count)
{
    for (size_t i = 0; maps && i < count; i++)
        pk_feature_map_free(&maps[i]);
}

pk_status pk_estimate_spooled_tolerance(pk_map_spool *spool, size_t count, pk_feature_tolerance *within,
                                        double *drift, pk_error *error)
{
    pk_feature_map maps[SAMPLED_MAPS] = {{0}};
    size_t sampled = count < SAMPLED_MAPS ? count : SAMPLED_MAPS;
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < sampled; i++)
        status = pk_map_spool_get(spool, i * count / sampled, INFINITY, &(size_t){0}, &maps[i], error);
    if (status == PK_OK)
        status = pk_estimate_link_tolerance(maps, sampled, within, drift, error);
    free_maps(maps, sampled);
    return status;
}

typedef struct linker {
    pk_map_spool *spool;
    pk_consensus *table;
    pk_feature_tolerance within;
    size_t least_maps, features;
    pk_feature_map *slab; /* per map */
    size_t *next;         /* per map: its place in the spool */
    double *sample;       /* the m/z of every `stride`th feature, ascending */
    size_t sampled, stride;
} linker;

/* Reads every map once, for its total and the sample. */
static pk_status survey(linker *job, pk_error *error)
{
    pk_feature_map map = {0};
    pk_status status = PK_OK;
    for (size_t number = 0, seen = 0; status == PK_OK && number < job->table->map_count; number++) {
        map.count = 0;
        status = pk_map_spool_get(job->spool, number, INFINITY, &(size_t){0}, &map, error);
        job->table->scale[number] = 1;
        for (size_t i = 0; i < map.count; i++) {
            job->table->totals[number] += map.features[i].intensity;
            if (seen++ % job->stride == 0)
                job->sample[job->sampled++] = map.features[i].mz;
        }
    }
    pk_feature_map_free(&map);
    pk_sort(job->sample, job->sampled);
    return status;
}

/* Moves a row of the slab to the table, and marks its features as used. */
static bool take_row(linker *job, const pk_consensus *part, pk_consensus_row row)
{
    pk_consensus *table = job->table;
    if (!PK_RESERVE(table->rows, table->row_capacity, table->row_count + 1))
        return false;
    const pk_member *members = part->members + row.first;
    row.first = table->member_count;
    table->rows[table->row_count++] = row;
    for (const pk_member *member = members; member < members + row.count; member++) {
        pk_feature *feature = &job->slab[member->map].features[member->feature];
        table->intensities[table->member_count] = feature->intensity;
        table->members[table->member_count] = (pk_member){member->map, (uint32_t)table->member_count};
        table->member_count++;
        feature->mz = NAN;
    }
    return true;
}

/* Keeps the rows below `end`. The features that a later row may hold stay for the next slab. */
static pk_status link_slab(linker *job, double end, pk_error *error)
{
    size_t count = job->table->map_count;
    double margin = isinf(end) ? 0 : MARGIN * pk_tolerance_at(job->within.mz, end);
    for (size_t map = 0; map < count; map++)
        PK_TRY(pk_map_spool_get(job->spool, map, end + margin, &job->next[map], &job->slab[map], error));
    pk_consensus part = {job->slab, .map_count = count};
    pk_status status = pk_link_maps(&part, job->within, job->least_maps, error);
    for (size_t i = 0; status == PK_OK && i < part.row_count && part.rows[i].mz < end; i++)
        status = take_row(job, &part, part.rows[i]) ? PK_OK : PK_FAIL_MEMORY(error);
    pk_consensus_free(&part);
    for (pk_feature_map *map = job->slab; map < job->slab + count; map++) {
        size_t kept = 0;
        for (size_t i = 0; i < map->count; i++)
            if (map->features[i].mz >= end - margin)
                map->features[kept++] = map->features[i];
        map->count = kept;
    }
    return status;
}

static pk_status link_slabs(linker *job, size_t slab_features, pk_error *error)
{
    PK_TRY(survey(job, error));
    size_t step = 1 + slab_features / job->stride;
    for (size_t end = step; end < job->sampled; end += step)
        PK_TRY(link_slab(job, job->sample[end], error));
    PK_TRY(link_slab(job, INFINITY, error));
    /* A feature that a row has left behind may start one below the end of its slab. */
    pk_consensus_row *rows = job->table->rows;
    for (size_t i = 1; i < job->table->row_count; i++) {
        pk_consensus_row row = rows[i];
        size_t place = i;
        for (; place && rows[place - 1].mz > row.mz; place--)
            rows[place] = rows[place - 1];
        rows[place] = row;
    }
    return PK_OK;
}

pk_status pk_link_spooled_maps(pk_map_spool *spool, pk_consensus *table, pk_feature_tolerance within,
                               size_t least_maps, size_t slab_features, pk_error *error)
{
    linker job = {spool, table, within, least_maps, .features = 0};
    for (size_t map = 0; map < table->map_count; map++)
        job.features += table->maps[map].count;
    if (job.features >= UINT32_MAX)
        return PK_FAIL(error, PK_ERROR_DATA, "the maps hold more than %u features", UINT32_MAX - 1);
    job.stride = 1 + job.features / SAMPLED_FEATURES;
    job.sample = malloc((SAMPLED_FEATURES + 1) * sizeof *job.sample);
    job.slab = calloc(table->map_count + 1, sizeof *job.slab);
    job.next = calloc(table->map_count + 1, sizeof *job.next);
    table->members = malloc((job.features + 1) * sizeof *table->members);
    table->intensities = malloc((job.features + 1) * sizeof *table->intensities);
    table->scale = malloc((table->map_count + 1) * sizeof *table->scale);
    table->totals = calloc(table->map_count + 1, sizeof *table->totals);
    bool has_memory = job.sample && job.slab && job.next && table->members && table->intensities &&
                      table->scale && table->totals;
    pk_status status = has_memory ? link_slabs(&job, slab_features, error) : PK_FAIL_MEMORY(error);
    free_maps(job.slab, table->map_count);
    free(job.slab);
    free(job.next);
    free(job.sample);
    return status;
}
