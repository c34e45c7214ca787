/* The strongest feature that is still free starts a row, and takes the nearest free feature of every map. The
 * row is then centred on its members and gathered again, so that it does not depend on its founder's error.
 */
#include "quantify/link.h"

#include "numeric/order.h"
#include "quantify/align.h"

#include <math.h>
#include <stdlib.h>

/* The scatter between maps is measured on this many of them. */
enum { SAMPLED_MAPS = 9, FEWEST_PAIRS = 12 };

static const double LEAST_DRIFT = 0.5; /* seconds */

/* A feature in the index, which is in the order of cells along m/z and of time within a cell. */
typedef struct entry {
    double across; /* m/z, on a scale on which the tolerance is 1 */
    float rt;
    bool taken;
    pk_member member;
} entry;

typedef struct founder {
    float intensity;
    uint32_t entry;
} founder;

typedef struct linker {
    pk_consensus *table;
    pk_closeness within;
    entry *entries;
    size_t count;
    entry **nearest; /* per map */
    double *distance, *work;
    uint32_t *present; /* the maps that have a nearest */
    size_t present_count;
} linker;

static int compare_place(const entry *a, double cell, double rt)
{
    double own = floor(a->across);
    return own != cell ? (own > cell) - (own < cell) : (a->rt > rt) - (a->rt < rt);
}

static int by_place(const void *left, const void *right)
{
    const entry *a = left, *b = right;
    int order = compare_place(a, floor(b->across), b->rt);
    if (order || a->member.map != b->member.map)
        return order ? order : (a->member.map > b->member.map) - (a->member.map < b->member.map);
    return (a->member.feature > b->member.feature) - (a->member.feature < b->member.feature);
}

static int strongest_first(const void *left, const void *right)
{
    const founder *a = left, *b = right;
    if (a->intensity != b->intensity)
        return a->intensity < b->intensity ? 1 : -1;
    return (a->entry > b->entry) - (a->entry < b->entry);
}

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

static double across(pk_tolerance tolerance, double mz)
{
    return (tolerance.unit == PK_PPM ? 1e6 * log(mz) : mz) / tolerance.value;
}

static size_t first_at(const linker *job, double cell, double rt)
{
    size_t low = 0, high = job->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (compare_place(&job->entries[middle], cell, rt) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void offer(linker *job, entry *candidate, double distance, pk_feature *centre)
{
    uint32_t map = candidate->member.map;
    const pk_feature *feature = pk_member_feature(job->table, candidate->member);
    if ((job->nearest[map] && job->distance[map] <= distance) || !pk_features_compatible(centre, feature))
        return;
    if (!job->nearest[map])
        job->present[job->present_count++] = map;
    job->nearest[map] = candidate;
    job->distance[map] = distance;
    /* A founder of unknown charge must not bridge two charges. */
    centre->charge = centre->charge ? centre->charge : feature->charge;
    centre->faims = isnan(centre->faims) ? feature->faims : centre->faims;
}

static void gather(linker *job, entry *first, pk_feature *centre)
{
    while (job->present_count)
        job->nearest[job->present[--job->present_count]] = NULL;
    offer(job, first, -1, centre);
    double middle = across(job->within.mz, centre->mz);
    for (int step = -1; step <= 1; step++) {
        double cell = floor(middle) + step;
        for (size_t i = first_at(job, cell, centre->rt - job->within.rt);
             i < job->count && compare_place(&job->entries[i], cell, centre->rt + job->within.rt) <= 0; i++) {
            entry *candidate = &job->entries[i];
            double off = candidate->across - middle, late = (candidate->rt - centre->rt) / job->within.rt;
            if (!candidate->taken && fabs(off) <= 1)
                offer(job, candidate, off * off + late * late, centre);
        }
    }
}

static void recentre(linker *job, pk_feature *centre)
{
    size_t count = job->present_count;
    for (size_t i = 0; i < count; i++) {
        const pk_feature *feature = pk_member_feature(job->table, job->nearest[job->present[i]]->member);
        job->work[i] = feature->mz;
        job->work[count + i] = feature->rt;
    }
    centre->mz = pk_median(job->work, count);
    centre->rt = pk_median(job->work + count, count);
}

static bool found_row(linker *job, entry *first, size_t least_maps)
{
    pk_consensus *table = job->table;
    pk_feature centre = *pk_member_feature(table, first->member);
    for (int round = 0; round < 2 && (round == 0 || job->present_count > 1); round++) {
        gather(job, first, &centre);
        recentre(job, &centre);
    }
    if (job->present_count < least_maps) {
        first->taken = true;
        return true;
    }
    if (!PK_RESERVE(table->rows, table->row_capacity, table->row_count + 1))
        return false;
    qsort(job->present, job->present_count, sizeof *job->present, by_number);
    pk_consensus_row *row = &table->rows[table->row_count++];
    *row = (pk_consensus_row){centre.mz,
                              centre.rt,
                              .faims = centre.faims,
                              .charge = centre.charge,
                              .count = (uint32_t)job->present_count,
                              .first = table->member_count,
                              .q_value = NAN};
    double quality = 0, rated = 0;
    for (size_t i = 0; i < row->count; i++) {
        entry *member = job->nearest[job->present[i]];
        const pk_feature *feature = pk_member_feature(table, member->member);
        member->taken = true;
        table->members[table->member_count++] = member->member;
        row->intensity += feature->intensity / row->count;
        quality += isnan(feature->quality) ? 0 : feature->quality;
        rated += !isnan(feature->quality);
    }
    row->quality = rated > 0 ? (float)(quality / rated) : NAN;
    return true;
}

static void build_index(linker *job, founder *founders)
{
    const pk_consensus *table = job->table;
    entry *next = job->entries;
    for (uint32_t map = 0; map < table->map_count; map++) {
        for (uint32_t i = 0; i < table->maps[map].count; i++) {
            const pk_feature *feature = &table->maps[map].features[i];
            *next++ = (entry){across(job->within.mz, feature->mz), (float)feature->rt, false, {map, i}};
        }
        table->scale[map] = 1;
    }
    qsort(job->entries, job->count, sizeof *job->entries, by_place);
    for (uint32_t i = 0; i < job->count; i++)
        founders[i] = (founder){(float)pk_member_feature(table, job->entries[i].member)->intensity, i};
    qsort(founders, job->count, sizeof *founders, strongest_first);
}

pk_status pk_link_maps(pk_consensus *table, pk_closeness within, size_t least_maps, pk_error *error)
{
    linker job = {table, within, .count = 0};
    for (size_t map = 0; map < table->map_count; map++)
        job.count += table->maps[map].count;
    if (job.count >= UINT32_MAX)
        return PK_FAIL(error, PK_ERROR_DATA, "more than %u features cannot be linked", UINT32_MAX - 1);
    pk_arena arena = {0};
    founder *founders = PK_TAKE(&arena, founder, job.count);
    job.entries = PK_TAKE(&arena, entry, job.count);
    job.nearest = PK_TAKE_ZEROED(&arena, entry *, table->map_count);
    job.distance = PK_TAKE(&arena, double, table->map_count);
    job.work = PK_TAKE(&arena, double, 2 * table->map_count);
    job.present = PK_TAKE(&arena, uint32_t, table->map_count);
    table->members = malloc((job.count + 1) * sizeof *table->members);
    table->scale = malloc((table->map_count + 1) * sizeof *table->scale);
    bool ok = founders && job.entries && job.nearest && job.distance && job.work && job.present &&
              table->members && table->scale;
    if (ok)
        build_index(&job, founders);
    for (size_t i = 0; ok && i < job.count; i++)
        if (!job.entries[founders[i].entry].taken)
            ok = found_row(&job, &job.entries[founders[i].entry], least_maps);
    pk_arena_free(&arena);
    if (table->row_count)
        qsort(table->rows, table->row_count, sizeof *table->rows, by_mz);
    return ok ? PK_OK : PK_FAIL_MEMORY(error);
}

typedef struct survey {
    double ppm[SAMPLED_MAPS], seconds[SAMPLED_MAPS], drift[SAMPLED_MAPS];
    size_t count;
    pk_arena arena;
    pk_pairs pairs;
    pk_warp warp;
} survey;

static pk_status survey_map(survey *found, const pk_feature_map *map, const pk_feature_map *reference,
                            pk_error *error)
{
    pk_closeness matched = {0}, lying = {0};
    pk_warp_fit fit;
    pk_arena_reset(&found->arena);
    PK_TRY(pk_match_maps(map, reference, PK_MATCH_HASHING, &matched, &found->arena, &found->pairs, error));
    if (found->pairs.moving.count < FEWEST_PAIRS)
        return PK_OK;
    PK_TRY(pk_closeness_of(&found->pairs, &found->arena, &lying, error));
    PK_TRY(
        pk_fit_warp(&found->pairs, PK_WARP_SMOOTH, PK_WARP_NONE, &found->arena, &found->warp, &fit, error));
    found->ppm[found->count] = lying.mz.value;
    found->seconds[found->count] = lying.rt;
    found->drift[found->count++] = fit.rt.before > 2 * fit.rt.after + LEAST_DRIFT ? fit.rt.before : 0;
    return PK_OK;
}

pk_status pk_estimate_link_closeness(const pk_feature_map *maps, size_t count, pk_closeness *within,
                                     double *drift, pk_error *error)
{
    size_t reference, sampled = count < SAMPLED_MAPS ? count : SAMPLED_MAPS;
    pk_status status = pk_choose_reference(maps, count, &reference, error);
    survey found = {0};
    for (size_t i = 0; status == PK_OK && i < sampled; i++)
        if (i * count / sampled != reference)
            status = survey_map(&found, &maps[i * count / sampled], &maps[reference], error);
    pk_arena_free(&found.arena);
    pk_pairs_free(&found.pairs);
    pk_warp_free(&found.warp);
    PK_TRY(status);
    if (!found.count)
        return PK_FAIL(error, PK_ERROR_DATA, "the maps share too few features to estimate tolerances from");
    if (!(within->mz.value > 0))
        within->mz = (pk_tolerance){pk_quantile(found.ppm, found.count, 0.75), PK_PPM};
    if (!(within->rt > 0))
        within->rt = pk_quantile(found.seconds, found.count, 0.75);
    *drift = pk_median(found.drift, found.count);
    return PK_OK;
}
