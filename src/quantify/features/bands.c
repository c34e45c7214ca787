#include "quantify/features/bands.h"

#include "core/pipeline.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Each has twice the seeds of the one before. */
    TIERS = 7,
    MOST_BANDS = 256,
    /* A thread is not worth starting for fewer seeds. */
    SEEDS_PER_THREAD = 64,
    /* A trace strays from its seed, and a search from its place, by no more than so many tolerances together.
     */
    STRAY = 12,
};

/* How far isotopes are followed from the seed, in m/z: as far as a singly charged pattern reaches at m/z
 * 2000, from where it grows with the root; and three times that with halogens or potassium. */
static const double PATTERN_REACH = 10, REACH_MZ = 2000, UNEVEN_REACH = 3;

typedef struct phase {
    pk_bands *bands;
    const pk_peak_map *peak_map;
    uint32_t *seeds, *start; /* by band, and within one from strong to weak */
    uint32_t *next_seed;     /* per band */
    uint32_t end;            /* of the tier, as a place among the peak map's seeds */
    bool is_first_pass;
    atomic_size_t *next_band;
} phase;

static bool extract_band(const phase *job, pk_extractor *extractor, size_t number)
{
    pk_band *band = &job->bands->bands[number];
    uint32_t at = job->next_seed[number];
    for (; at < job->start[number + 1] && job->seeds[at] < job->end; at++) {
        pk_map_point *seed = &job->peak_map->points[job->peak_map->seeds[job->seeds[at]]];
        pk_extraction found;
        if (seed->tried || seed->left <= 0 || (job->is_first_pass && seed->left < seed->intensity / 2) ||
            !pk_extract_feature(extractor, seed, job->is_first_pass, &found))
            continue;
        if (!PK_RESERVE(band->found, band->capacity, band->count + 1))
            return false;
        band->found[band->count++] = found;
    }
    job->next_seed[number] = at;
    return !extractor->search.model->out_of_memory;
}

static pk_status work(const void *context, size_t thread, void *scratch, pk_error *error)
{
    (void)scratch;
    const phase *job = context;
    for (size_t band; (band = atomic_fetch_add(job->next_band, 2)) < job->bands->count;)
        if (!extract_band(job, &job->bands->extractors[thread], band))
            return PK_FAIL_MEMORY(error);
    return PK_OK;
}

static pk_status extract_tier(phase *job, size_t end, size_t seeds, pk_error *error)
{
    int threads = (int)pk_clamp(pk_min((double)seeds / SEEDS_PER_THREAD, ((double)job->bands->count + 1) / 2),
                                1, job->bands->threads);
    job->end = (uint32_t)end;
    for (size_t parity = 0; parity < 2; parity++) {
        atomic_store(job->next_band, parity);
        PK_TRY(pk_for_each(&(pk_loop){job, threads, 0, (size_t)threads, .work = work}, error));
    }
    return PK_OK;
}

static bool prepare_threads(pk_bands *bands, const pk_extractor *model, int threads, double reach,
                            pk_arena *arena)
{
    if (!bands->extractors) {
        threads = (int)pk_clamp(threads, 1, MOST_BANDS / 2.0);
        if (!(bands->extractors = calloc((size_t)threads, sizeof *bands->extractors)))
            return false;
        bands->threads = threads;
    }
    for (pk_extractor *own = bands->extractors; own < bands->extractors + bands->threads; own++) {
        pk_isotope_model *isotopes = own == bands->extractors ? model->search.model : own->search.model;
        *own = *model;
        own->search.model = isotopes ? isotopes : pk_isotope_model_new(&model->search.model->chemistry);
        own->search.reach = reach;
        if (!own->search.model || !pk_extractor_prepare(own, model->search.peak_map, arena))
            return false;
        pk_prepare_isotope_search(&own->search);
    }
    return true;
}

static bool sort_into_bands(phase *job, pk_range mz, double width, pk_arena *arena)
{
    const pk_peak_map *peak_map = job->peak_map;
    pk_bands *bands = job->bands;
    size_t count = (size_t)((mz.high - mz.low) / width) + 1, held = bands->capacity;
    if (!PK_RESERVE(bands->bands, bands->capacity, count))
        return false;
    memset(bands->bands + held, 0, (bands->capacity - held) * sizeof *bands->bands);
    for (bands->count = 0; bands->count < count; bands->count++)
        bands->bands[bands->count].count = 0;
    uint16_t *band_of = PK_TAKE(arena, uint16_t, peak_map->seed_count);
    job->seeds = PK_TAKE(arena, uint32_t, peak_map->seed_count);
    job->start = PK_TAKE_ZEROED(arena, uint32_t, count + 1);
    job->next_seed = PK_TAKE(arena, uint32_t, count);
    if (!band_of || !job->seeds || !job->start || !job->next_seed)
        return false;
    for (size_t i = 0; i < peak_map->seed_count; i++) {
        band_of[i] = (uint16_t)((peak_map->points[peak_map->seeds[i]].mz - mz.low) / width);
        job->start[band_of[i]]++;
    }
    for (size_t band = 1; band <= count; band++)
        job->start[band] += job->start[band - 1];
    for (size_t i = peak_map->seed_count; i-- > 0;)
        job->seeds[--job->start[band_of[i]]] = (uint32_t)i;
    return true;
}

pk_status pk_extract_bands(pk_bands *bands, const pk_extractor *model, int threads, pk_arena *arena,
                           pk_error *error)
{
    const pk_peak_map *peak_map = model->search.peak_map;
    size_t seeds = peak_map->seed_count;
    bands->count = 0;
    if (!seeds)
        return PK_OK;
    pk_range mz = peak_map->mz;
    double reach = PATTERN_REACH * sqrt(pk_max(mz.high / REACH_MZ, 1)) *
                   (model->search.model->is_uneven ? UNEVEN_REACH : 1);
    double width = 2 * (reach + 1 + STRAY * pk_tolerance_at(peak_map->tolerance, mz.high));
    atomic_size_t next_band;
    phase job = {bands, peak_map, .is_first_pass = true, .next_band = &next_band};
    if (!prepare_threads(bands, model, threads, reach, arena) ||
        !sort_into_bands(&job, mz, pk_max(width, (mz.high - mz.low) / MOST_BANDS), arena))
        return PK_FAIL_MEMORY(error);
    memcpy(job.next_seed, job.start, bands->count * sizeof *job.next_seed);
    for (int tier = TIERS - 1; tier >= 0; tier--)
        PK_TRY(extract_tier(&job, seeds >> tier, seeds >> (tier + 1), error));
    /* The second pass is for peaks that failed until an overlapping feature was taken from them, and for
     * those that break off. */
    memcpy(job.next_seed, job.start, bands->count * sizeof *job.next_seed);
    job.is_first_pass = false;
    return extract_tier(&job, seeds, seeds, error);
}

void pk_bands_free(pk_bands *bands)
{
    for (size_t i = 0; i < bands->capacity; i++)
        free(bands->bands[i].found);
    for (int thread = 1; thread < bands->threads; thread++)
        pk_isotope_model_free(bands->extractors[thread].search.model);
    free(bands->bands);
    free(bands->extractors);
}
