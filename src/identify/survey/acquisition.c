/* A targeted run repeats its windows as a data-independent one does, but they are narrow, and lie where its
 * peptides do. Those of a data-independent run are wide, or tile a range of m/z. */
#include "identify/survey/acquisition.h"

#include "core/memory.h"
#include "numeric/order.h"

#include <math.h>

/* In m/z. Single ions are isolated with 0.4 to 4, and in old ion traps with up to 8. */
static const double WIDE = 10;
/* In m/z: windows whose centres round alike are one. */
static const double CENTRE_STEP = 0.01;
/* Tiles overlap, or leave gaps, by the same amount to within this share of their distance. */
static const double SEAM_TOLERANCE = 0.05;
/* The share of the windows that must keep to a rule; methods may treat the ends of their range otherwise. */
static const double MOST = 0.8;
/* Keeps sums of damaged values finite. */
static const double MAX_MZ = 1e6;
enum { LEAST_TILES = 5 };

pk_isolation pk_isolation_of(const pk_precursor *precursor)
{
    double target = precursor->isolation_target > 0 ? precursor->isolation_target : precursor->mz;
    target = pk_clamp(target, 0, MAX_MZ);
    return (pk_isolation){{target - pk_clamp(precursor->isolation_below, 0, MAX_MZ),
                           target + pk_clamp(precursor->isolation_above, 0, MAX_MZ)},
                          precursor->charge > 0};
}

/* Gives each spectrum the number of its window among the distinct ones, which ascend. Returns their count. */
static size_t number_windows(const pk_isolation *isolations, size_t count, pk_ranked *order, size_t *number,
                             pk_range *distinct)
{
    size_t found = 0;
    for (uint32_t i = 0; i < count; i++)
        order[i] = (pk_ranked){
            (float)round((isolations[i].window.low + isolations[i].window.high) / 2 / CENTRE_STEP), i};
    pk_sort_ranked(order, order + count, count);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || order[i].key != order[i - 1].key)
            distinct[found++] = isolations[order[i].index].window;
        number[order[i].index] = found - 1;
    }
    return found;
}

/* Whether a window that comes again is followed by the same one as before. `follower` starts zeroed. */
static bool keeps_its_order(const size_t *number, size_t count, size_t *follower)
{
    double same = 0, repeated = 0;
    for (size_t i = 0; i + 1 < count; i++) {
        repeated += follower[number[i]] > 0;
        same += follower[number[i]] == number[i + 1] + 1;
        follower[number[i]] = number[i + 1] + 1;
    }
    return same >= MOST * repeated;
}

static bool are_tiles(const pk_range *windows, size_t count, double *seams)
{
    if (count < LEAST_TILES)
        return false;
    for (size_t i = 1; i < count; i++)
        seams[i - 1] = windows[i].low - windows[i - 1].high;
    double seam = pk_median(seams, count - 1), even = 0;
    for (size_t i = 1; i < count; i++)
        even += fabs(windows[i].low - windows[i - 1].high - seam) <=
                SEAM_TOLERANCE * (windows[i].low - windows[i - 1].low);
    return even >= MOST * (double)(count - 1);
}

pk_status pk_recognise_acquisition(const pk_isolation *isolations, size_t count, pk_acquisition *found,
                                   pk_error *error)
{
    *found = (pk_acquisition){0};
    if (count == 0)
        return PK_OK;
    pk_arena arena = {0};
    pk_ranked *order = PK_TAKE(&arena, pk_ranked, 2 * count);
    size_t *number = PK_TAKE_ZEROED(&arena, size_t, 2 * count), charged = 0;
    pk_range *distinct = PK_TAKE(&arena, pk_range, count);
    double *values = PK_TAKE(&arena, double, count);
    if (!order || !number || !distinct || !values) {
        pk_arena_free(&arena);
        return PK_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = isolations[i].window.high - isolations[i].window.low;
        charged += isolations[i].has_charge;
    }
    found->width = pk_median(values, count);
    found->windows = number_windows(isolations, count, order, number, distinct);
    found->covered = (pk_range){distinct[0].low, distinct[found->windows - 1].high};
    bool in_order = keeps_its_order(number, count, number + count), repeats = count >= 2 * found->windows;
    bool has_charges = 2 * charged > count;
    if (in_order && (repeats || !has_charges) && are_tiles(distinct, found->windows, values))
        found->kind = PK_DATA_INDEPENDENT;
    else if (found->width >= WIDE)
        found->kind = (in_order && repeats) || !has_charges ? PK_DATA_INDEPENDENT : PK_WIDE_WINDOWS;
    pk_arena_free(&arena);
    return PK_OK;
}
