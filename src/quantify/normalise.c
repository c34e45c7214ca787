#include "quantify/normalise.h"

#include "core/memory.h"
#include "numeric/order.h"

#include <math.h>

/* A row's level depends on which maps it is missing from until those are scaled, so the two are found in
 * turn. */
enum { MEDIAN_ROUNDS = 4 };

typedef struct ratios {
    double *values;
    size_t count;
} ratios;

/* Adds to each map the logarithm of its member over the row's geometric mean. */
static void add_row(const pk_consensus *table, const pk_consensus_row *row, double *logs, ratios *maps)
{
    const pk_member *members = table->members + row->first;
    double sum = 0, count = 0;
    for (size_t i = 0; i < row->count; i++) {
        logs[i] = log(pk_member_intensity(table, members[i]));
        sum += isfinite(logs[i]) ? logs[i] : 0;
        count += isfinite(logs[i]) ? 1 : 0;
    }
    for (size_t i = 0; count > 1 && i < row->count; i++)
        if (isfinite(logs[i]))
            maps[members[i].map].values[maps[members[i].map].count++] = (logs[i] - sum / count);
}

/* `excess` holds the logarithm of how much too high each map is, or NAN. */
static void rescale(pk_consensus *table, const double *excess)
{
    double sum = 0, count = 0;
    for (size_t map = 0; map < table->map_count; map++) {
        sum += isfinite(excess[map]) ? excess[map] : 0;
        count += isfinite(excess[map]) ? 1 : 0;
    }
    for (size_t map = 0; map < table->map_count; map++)
        if (isfinite(excess[map]))
            table->scale[map] *= exp(sum / count - excess[map]);
}

static bool equalise_medians(pk_consensus *table, double *work, pk_arena *arena)
{
    ratios *maps = PK_TAKE(arena, ratios, table->map_count);
    if (!maps)
        return false;
    for (size_t map = 0; map < table->map_count; map++) {
        maps[map] = (ratios){PK_TAKE(arena, double, table->maps[map].count), 0};
        if (!maps[map].values)
            return false;
    }
    for (int round = 0; round < MEDIAN_ROUNDS; round++) {
        for (size_t row = 0; row < table->row_count; row++)
            add_row(table, &table->rows[row], work, maps);
        for (size_t map = 0; map < table->map_count; map++) {
            work[map] = maps[map].count ? pk_median(maps[map].values, maps[map].count) : NAN;
            maps[map].count = 0;
        }
        rescale(table, work);
    }
    return true;
}

static void equalise_totals(pk_consensus *table, double *work)
{
    for (size_t map = 0; map < table->map_count; map++) {
        double sum = table->totals ? table->totals[map] : 0;
        for (size_t i = 0; !table->totals && i < table->maps[map].count; i++)
            sum += table->maps[map].features[i].intensity;
        work[map] = log(sum * table->scale[map]);
    }
    rescale(table, work);
}

pk_status pk_normalise(pk_consensus *table, pk_normalisation method, pk_error *error)
{
    if (method == PK_NORMALISE_NONE)
        return PK_OK;
    pk_arena arena = {0};
    double *work = PK_TAKE(&arena, double, table->map_count);
    bool ok = work && (method == PK_NORMALISE_TOTAL || equalise_medians(table, work, &arena));
    if (ok && method == PK_NORMALISE_TOTAL)
        equalise_totals(table, work);
    pk_arena_free(&arena);
    for (pk_consensus_row *row = table->rows; row < table->rows + table->row_count; row++) {
        row->intensity = 0;
        for (size_t i = row->first; i < row->first + row->count; i++)
            row->intensity += pk_member_intensity(table, table->members[i]) / row->count;
    }
    return ok ? PK_OK : PK_FAIL_MEMORY(error);
}
