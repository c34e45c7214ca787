#include "deisotope/peaks/density.h"

#include "core/cpu.h"
#include "signal/single.h"

enum { CLASSES = 16, CHANCE = 0, IONS = 1 };
typedef double both __attribute__((vector_size(2 * sizeof(double))));

/* A peak between two classes of height. They are narrowest at the detection limit, where the density of noise
 * falls steeply. */
typedef struct classed_peak {
    both weight, density;
    int lower;
    float upper_share;
    float per_log_height; /* classes for each unit of the logarithm */
} classed_peak;

/* The density is a mean over windows of m/z. */
typedef struct window {
    both share;
    both own; /* the least that the peak in the middle counts */
    double reach;
    double step; /* by which it moves, since moving it for each peak takes twice as long; 0 to do so */

} window;

/* Chance peaks come in clusters, ions in ranges of m/z. The widest window counts the peak itself, so that no
 * density is 0; more as an ion, which a peak that towers over all others usually is. */
static const window WINDOWS[] = {
    {{0.1, 0}, {0, 0}, 0.2, 0}, {{0.5, 0.5}, {0, 0}, 8, 4}, {{0.4, 0.5}, {0.3, 1}, 60, 16}};
static const window ROUGH_WINDOW = {{1, 1}, {1, 1}, 8, 4};
/* Any peak counts so much as chance, and as an ion, whatever it seems to be. */
static const float LEAST_AS_CHANCE = 0.03F, LEAST_AS_ION = 0.01F;

PK_KERNEL_BODY classed_peak classify(const pk_listed_peak *peak)
{
    /* The classes are even in the root of this much more than the logarithm of height over limit. */
    const float PER_ROOT = 2.5F, OFFSET = 0.1F;
    float root = sqrtf(pk_maxf(pk_logf(peak->height / peak->limit), 0) + OFFSET);
    float place = pk_minf(PER_ROOT * (root - sqrtf(OFFSET)), CLASSES - 1.001F);
    return (classed_peak){.weight = {pk_maxf(peak->as_chance, LEAST_AS_CHANCE), peak->as_ion + LEAST_AS_ION},
                          .lower = (int)place,
                          .upper_share = place - (float)(int)place,
                          .per_log_height = PER_ROOT / (2 * root)};
}

static inline void count_peak(both *counts, const classed_peak *peak, double sign)
{
    both upper = peak->weight * (sign * peak->upper_share);
    counts[peak->lower] += peak->weight * sign - upper;
    counts[peak->lower + 1] += upper;
}

static void add_window(const pk_peak_list *list, window around, classed_peak *peaks)
{
    both counts[CLASSES] = {{0}};
    const double *mz = list->mz;
    double until = 0;
    both share = {0};
    for (size_t i = 0, first = 0, end = 0; i < list->count; i++) {
        if (mz[i] >= until) {
            double middle = around.step ? (floor(mz[i] / around.step) + 0.5) * around.step : mz[i];
            double low = middle - around.reach, high = middle + around.reach;
            until = middle + around.step / 2;
            for (; mz[end] < high; end++)
                count_peak(counts, &peaks[end], 1);
            for (; mz[first] < low; first++)
                count_peak(counts, &peaks[first], -1);
            share =
                around.share / pk_max(pk_min(high, mz[list->count - 1]) - pk_max(low, mz[0]), around.reach);
        }
        classed_peak *own = &peaks[i];
        double upper = own->upper_share, lower = 1 - upper;
        both extra = around.own - own->weight;
        /* The lowest class is half as wide as the others. */
        both count = (counts[own->lower] + extra * lower) * (own->lower ? lower : 2 * lower) +
                     (counts[own->lower + 1] + extra * upper) * upper;
        own->density += count * share;
    }
}

static pk_status estimate_in(const window *windows, size_t count, pk_peak_list *list, pk_arena *scratch,
                             pk_error *error)
{
    classed_peak *peaks = PK_TAKE(scratch, classed_peak, list->count);
    if (!peaks)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < list->count; i++)
        peaks[i] = classify(&list->peaks[i]);
    for (size_t i = 0; i < count; i++)
        add_window(list, windows[i], peaks);
    for (size_t i = 0; i < list->count; i++) {
        pk_listed_peak *peak = &list->peaks[i];
        both density = peaks[i].density * peaks[i].per_log_height;
        /* In the wings of a higher peak, there is room for one in every width. */
        float in_wings = peak->height < peak->wing ? 1 / peak->width : 0;
        peak->chance_density = ((float)density[CHANCE] + in_wings + peak->interference) / peak->height;
        peak->ion_density = (float)density[IONS];
    }
    return PK_OK;
}

pk_status pk_estimate_densities(pk_peak_list *list, pk_arena *scratch, pk_error *error)
{
    return estimate_in(WINDOWS, PK_COUNT(WINDOWS), list, scratch, error);
}

pk_status pk_estimate_rough_densities(pk_peak_list *list, pk_arena *scratch, pk_error *error)
{
    return estimate_in(&ROUGH_WINDOW, 1, list, scratch, error);
}

/* Interference and unresolved envelopes leave peaks that touch each other, among which any pattern finds its
 * isotopes. So there all peaks of like height count as chance, beyond the two that may be a peak's own next
 * isotopes. */
void pk_estimate_interference(pk_peak_list *list)
{
    enum { OWN_PEAKS = 3 };
    static const float REACH_IN_WIDTHS = 10;
    for (size_t i = 0, first = 0, end = 0; i < list->count; i++) {
        pk_listed_peak *peak = &list->peaks[i];
        float reach = REACH_IN_WIDTHS * peak->width, alike = -OWN_PEAKS;
        while (list->mz[first] < list->mz[i] - reach)
            first++;
        while (list->mz[end] < list->mz[i] + reach)
            end++;
        /* A factor of e to either side is two units of the logarithm. */
        for (size_t j = first; end - first > OWN_PEAKS && j < end; j++)
            alike += (float)((list->peaks[j].height * (float)M_E > peak->height) &
                             (list->peaks[j].height < (float)M_E * peak->height));
        peak->interference = pk_maxf(alike, 0) / (2 * reach);
    }
}
