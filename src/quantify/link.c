/* The strongest feature that is still free starts a row, and takes the nearest free feature of every map. The
 * row is then centred on its members and gathered again, so that it does not depend on its seed's error.
 */
#include "quantify/link.h"

#include "numeric/order.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A row looks no further than this many free features for each map, to either side. */
enum { MOST_NEIGHBOURS = 16 };

typedef struct linker {
    pk_consensus *table;
    pk_feature_tolerance within;
    pk_feature_index by_position;
    pk_feature centre;            /* of the row that is being gathered */
    pk_indexed_feature **nearest; /* per map */
    double *distance, *work;
    uint32_t *present; /* the maps that have a nearest */
    size_t present_count;
} linker;

static int by_number(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static int by_mz(const void *left, const void *right)
{
    const pk_consensus_row *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz) : (a->first > b->first) - (a->first < b->first);
}

static void offer(void *context, pk_indexed_feature *candidate, double distance)
{
    linker *job = context;
    const pk_feature *centre = &job->centre;
    uint32_t map = candidate->member.map;
    const pk_feature *feature = pk_member_feature(job->table, candidate->member);
    if ((job->nearest[map] && job->distance[map] <= distance) || !pk_features_compatible(centre, feature))
        return;
    if (!job->nearest[map])
        job->present[job->present_count++] = map;
    job->nearest[map] = candidate;
    job->distance[map] = distance;
}

/* A seed of unknown charge or voltage must not bridge two, so it takes that of the nearest member that has
 * one. False if there was nothing to take. */
static bool complete_centre(linker *job)
{
    pk_feature *centre = &job->centre;
    const pk_feature *donor = NULL;
    double least = INFINITY;
    for (const uint32_t *map = job->present; map < job->present + job->present_count; map++) {
        const pk_feature *feature = pk_member_feature(job->table, job->nearest[*map]->member);
        bool knows_more =
            (!centre->charge && feature->charge) || (isnan(centre->faims) && !isnan(feature->faims));
        if (knows_more && job->distance[*map] < least) {
            least = job->distance[*map];
            donor = feature;
        }
    }
    if (!donor)
        return false;
    centre->charge = centre->charge ? centre->charge : donor->charge;
    centre->faims = isnan(centre->faims) ? donor->faims : centre->faims;
    return true;
}

static void gather(linker *job, pk_indexed_feature *first)
{
    while (job->present_count)
        job->nearest[job->present[--job->present_count]] = NULL;
    offer(job, first, -1);
    pk_feature_index_search(&job->by_position, job->centre.mz, job->centre.rt, job->within,
                            MOST_NEIGHBOURS * job->table->map_count, offer, job);
}

static void recentre(linker *job)
{
    size_t count = job->present_count;
    for (size_t i = 0; i < count; i++) {
        const pk_feature *feature = pk_member_feature(job->table, job->nearest[job->present[i]]->member);
        job->work[i] = feature->mz;
        job->work[count + i] = feature->rt;
    }
    job->centre.mz = pk_median(job->work, count);
    job->centre.rt = pk_median(job->work + count, count);
}

static void fill_row(linker *job, pk_consensus_row *row)
{
    pk_consensus *table = job->table;
    qsort(job->present, job->present_count, sizeof *job->present, by_number);
    *row = (pk_consensus_row){job->centre.mz,
                              job->centre.rt,
                              .faims = job->centre.faims,
                              .charge = job->centre.charge,
                              .count = (uint32_t)job->present_count,
                              .first = table->member_count,
                              .q_value = NAN};
    double quality = 0, rated = 0;
    for (size_t i = 0; i < row->count; i++) {
        pk_indexed_feature *point = job->nearest[job->present[i]];
        const pk_feature *feature = pk_member_feature(table, point->member);
        table->members[table->member_count++] = point->member;
        pk_feature_index_remove(&job->by_position, point);
        row->intensity += feature->intensity / row->count;
        quality += isnan(feature->quality) ? 0 : feature->quality;
        rated += !isnan(feature->quality);
    }
    row->quality = rated > 0 ? (float)(quality / rated) : NAN;
}

static bool start_row(linker *job, pk_indexed_feature *first, size_t least_maps)
{
    pk_consensus *table = job->table;
    job->centre = *pk_member_feature(table, first->member);
    for (int round = 0; round < 2 && (round == 0 || job->present_count > 1); round++) {
        do
            gather(job, first);
        while (complete_centre(job));
        recentre(job);
    }
    if (job->present_count < least_maps) {
        pk_feature_index_remove(&job->by_position, first);
        return true;
    }
    if (!PK_RESERVE(table->rows, table->row_capacity, table->row_count + 1))
        return false;
    fill_row(job, &table->rows[table->row_count++]);
    return true;
}

/* Returns all points, strongest first, for the caller to free. NULL if memory runs out. */
static pk_ranked *rank_points(const linker *job)
{
    size_t count = job->by_position.count;
    pk_ranked *seeds = calloc(count + 1, sizeof *seeds), *spare = calloc(count + 1, sizeof *spare);
    if (!seeds || !spare) {
        free(seeds);
        free(spare);
        return NULL;
    }
    for (uint32_t i = 0; i < count; i++) {
        double intensity = pk_member_feature(job->table, job->by_position.points[i + 1].member)->intensity;
        seeds[i] = (pk_ranked){-(float)pk_min(fabs(intensity), FLT_MAX), i + 1};
    }
    pk_sort_ranked(seeds, spare, count);
    free(spare);
    return seeds;
}

static bool make_rows(linker *job, size_t least_maps, pk_arena *arena)
{
    pk_consensus *table = job->table;
    pk_ranked *seeds = rank_points(job);
    job->nearest = PK_TAKE_ZEROED(arena, pk_indexed_feature *, table->map_count);
    job->distance = PK_TAKE(arena, double, table->map_count);
    job->work = PK_TAKE(arena, double, 2 * table->map_count);
    job->present = PK_TAKE(arena, uint32_t, table->map_count);
    table->members = malloc((job->by_position.count + 1) * sizeof *table->members);
    table->scale = malloc((table->map_count + 1) * sizeof *table->scale);
    bool ok =
        seeds && job->nearest && job->distance && job->work && job->present && table->members && table->scale;
    for (size_t map = 0; ok && map < table->map_count; map++)
        table->scale[map] = 1;
    for (size_t i = 0; ok && i < job->by_position.count; i++) {
        pk_indexed_feature *point = &job->by_position.points[seeds[i].index];
        ok = pk_feature_index_is_removed(point) || start_row(job, point, least_maps);
    }
    free(seeds);
    return ok;
}

pk_status pk_link_maps(pk_consensus *table, pk_feature_tolerance within, size_t least_maps, pk_error *error)
{
    linker job = {.table = table, .within = within};
    pk_arena arena = {0};
    pk_status status =
        pk_feature_index_build(table->maps, table->map_count, within.mz, &arena, &job.by_position, error);
    if (status == PK_OK && !make_rows(&job, least_maps, &arena))
        status = PK_FAIL_MEMORY(error);
    pk_arena_free(&arena);
    if (table->row_count)
        qsort(table->rows, table->row_count, sizeof *table->rows, by_mz);
    return status;
}
