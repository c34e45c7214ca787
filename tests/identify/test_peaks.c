#include "support/check.h"

#include "chem/mass.h"
#include "core/random.h"
#include "identify/tandem/query.h"

#include <math.h>

enum { COUNT = 400 };

static bool is_isotope(const pk_query_peak *peaks, size_t index, double width, int highest_charge)
{
    for (size_t i = 0; i < index; i++)
        for (int charge = 1; charge <= highest_charge; charge++)
            if (fabs(peaks[index].mz - peaks[i].mz - PK_CARBON_13_SHIFT / charge) <= fmin(width, 0.2) &&
                peaks[index].intensity < peaks[i].intensity * fmax(1, peaks[index].mz * charge / 900.0))
                return true;
    return false;
}

/* The strongest of those left, and of equal ones the first; COUNT if none is. */
static size_t take_strongest(const pk_query_peak *peaks, bool *left)
{
    size_t best = COUNT;
    for (size_t i = 0; i < COUNT; i++)
        best = left[i] && (best == COUNT || peaks[i].intensity > peaks[best].intensity) ? i : best;
    left[best] = false;
    return best;
}

TEST(reducing_peaks_agrees_with_brute_force)
{
    pk_random random = {1};
    pk_arena arena = {0};
    for (int trial = 0; trial < 24; trial++) {
        pk_tolerance tolerance = trial % 2 ? (pk_tolerance){0.5, PK_DALTON} : (pk_tolerance){40, PK_PPM};
        pk_query_peak peaks[COUNT];
        bool left[COUNT + 1];
        int charge = 1 + trial % 3;
        float mz = 300 + 70.0F * (float)trial;
        for (size_t i = 0; i < COUNT; i++) {
            mz += (float)pk_random_below(&random, trial < 12 ? 900 : 90) / 997;
            peaks[i] = (pk_query_peak){mz, (float)(1 + pk_random_below(&random, 200)) / 7};
            left[i] = !is_isotope(peaks, i, pk_tolerance_at(tolerance, mz), trial % 2 ? 1 : charge);
        }
        pk_query query = {.mz = 200, .charges = 1U << charge, .peaks = peaks, .peak_count = COUNT};
        assert_true(pk_reduce_peaks(&query, tolerance, &arena));
        for (size_t i = 0; i < query.peak_count; i++) {
            size_t expected = take_strongest(peaks, left);
            assert_true(expected < COUNT);
            assert_memory_equal(&query.peaks[i], &peaks[expected], sizeof *peaks);
        }
        assert_true(query.peak_count == PK_MAX_SCORED_PEAKS || take_strongest(peaks, left) == COUNT);
    }
    pk_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(reducing_peaks_agrees_with_brute_force)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
