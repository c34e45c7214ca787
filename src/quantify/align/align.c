#include "quantify/align/align.h"

#include <math.h>
#include <stdlib.h>

pk_status pk_fit_warp(const pk_pairs *pairs, pk_warp_model rt_model, pk_warp_model mz_model, pk_arena *arena,
                      pk_warp *warp, pk_warp_fit *fit, pk_error *error)
{
    size_t count = pairs->moving.count;
    double *from = PK_TAKE(arena, double, count), *to = PK_TAKE(arena, double, count);
    if (!from || !to)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        from[i] = pairs->moving.features[i].rt;
        to[i] = pairs->reference.features[i].rt;
    }
    PK_TRY(pk_fit_axis(from, to, count, rt_model, arena, &warp->rt, &fit->rt, error));
    for (size_t i = 0; i < count; i++) {
        from[i] = pairs->moving.features[i].mz;
        to[i] = pairs->reference.features[i].mz;
    }
    return pk_fit_axis(from, to, count, mz_model, arena, &warp->mz, &fit->mz, error);
}

/* Ions are told apart by charge and by m/z in steps of 0.01, up to m/z 2600, where the table wraps round. */
enum { BINS_PER_MZ = 100, MZ_BINS = 1 << 18, CHARGE_BINS = 4 };

typedef struct bin {
    uint32_t maps, last_visit;
} bin;

static bin *bin_of(bin *bins, const pk_feature *feature)
{
    size_t place = (size_t)fmod(feature->mz * BINS_PER_MZ, MZ_BINS);
    return &bins[place * CHARGE_BINS + (size_t)abs(feature->charge) % CHARGE_BINS];
}

pk_status pk_choose_reference(const pk_feature_map *maps, size_t count, size_t *reference, pk_error *error)
{
    bin *bins = calloc((size_t)MZ_BINS * CHARGE_BINS, sizeof *bins);
    if (!bins)
        return PK_FAIL_MEMORY(error);
    uint64_t best = 0;
    uint32_t visit = 0;
    *reference = 0;
    for (int scoring = 0; scoring <= 1; scoring++) {
        for (size_t m = 0; m < count; m++) {
            uint64_t shared = 0;
            visit++;
            for (size_t i = 0; i < maps[m].count; i++) {
                bin *own = bin_of(bins, &maps[m].features[i]);
                if (own->last_visit == visit)
                    continue;
                own->last_visit = visit;
                own->maps += !scoring;
                shared += own->maps - 1;
            }
            if (scoring && (shared > best || (shared == best && maps[m].count > maps[*reference].count))) {
                best = shared;
                *reference = m;
            }
        }
    }
    free(bins);
    return PK_OK;
}
