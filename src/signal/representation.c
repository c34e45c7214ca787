/* A profile is sampled on a grid, so one step along m/z is much like the next. Centroids lie anywhere, except
 * in isotope patterns and at unit resolution, where they are 1/z apart. */
#include "signal/representation.h"

#include "core/cpu.h"
#include "numeric/order.h"

#include <float.h>
#include <math.h>

enum { FEWEST_POINTS = 24, BLOCKS = 8, BLOCK_POINTS = 128, HIGHEST_COMMON_CHARGE = 6 };
/* Steps are even within a fifth, which 11% of random ones are; rounding can make a grid's steps differ
 * twofold. */
static const double EVEN = 0.8, STEADY = 0.48, ROUNDED_STEP = 0.05;
/* Isotope peaks are never this close below charge 50. */
static const double FINE_STEP = 0.02;
/* A polymer's peaks are a monomer apart, CH2 at the least; no profile is sampled both so many Da and so large
 * a share of m/z apart. */
static const double LADDER_STEP = 10, LADDER_SHARE = 0.002;

typedef struct shares {
    double even, steady, close, fine, isotopic, unit, zero, height, shared_height, ladder;
} shares;

/* Whole counts and no branches, so that it becomes vector code. */
PK_KERNEL_BODY void count_steps(const double *mz, size_t from, size_t to, shares *sum)
{
    /* Adding this and taking it away rounds to a whole number. */
    static const double ROUNDER = 1 / DBL_EPSILON;
    size_t steady = 0, even = 0, ladder = 0, close = 0, fine = 0, unit = 0, isotopic = 0;
    for (size_t i = from; i < to; i++) {
        double before = mz[i] - mz[i - 1], after = mz[i + 1] - mz[i];
        double shorter = pk_min(before, after), longer = pk_max(before, after);
        double charge = 1 / (longer + DBL_MIN), whole = (charge + ROUNDER) - ROUNDER;
        bool is_even = shorter > EVEN * longer;
        steady += (shorter > STEADY * longer) & (longer < ROUNDED_STEP);
        even += is_even;
        ladder += is_even & (shorter > LADDER_STEP) & (shorter > LADDER_SHARE * mz[i]);
        close += longer < FINE_STEP;
        fine += is_even & (longer < FINE_STEP);
        unit += is_even & (fabs(longer - 1) < 0.15);
        isotopic += is_even & (charge > 0.5) & (charge < HIGHEST_COMMON_CHARGE + 0.5) &
                    (fabs(longer * whole - 1) < 0.04);
    }
    sum->steady += steady;
    sum->even += even;
    sum->ladder += ladder;
    sum->close += close;
    sum->fine += fine;
    sum->unit += unit;
    sum->isotopic += isotopic;
}
PK_KERNEL(count_steps, (const double *mz, size_t from, size_t to, shares *sum), (mz, from, to, sum))

static void add_block(const pk_spectrum *spectrum, pk_cpu_level level, size_t from, size_t to, shares *sum)
{
    const double *intensity = spectrum->intensity;
    double height = sum->height, shared_height = sum->shared_height;
    int zeros = 0;
    for (size_t i = from; i < to; i++) {
        zeros += intensity[i] == 0;
        height += fabs(intensity[i]);
        shared_height += pk_min(fabs(intensity[i]), fabs(intensity[i + 1]));
    }
    sum->zero += zeros;
    sum->height = height;
    sum->shared_height = shared_height;
    PK_DISPATCH(level, count_steps)(spectrum->mz, from, to, sum);
}

/* Looks at blocks spread over the spectrum. */
static shares measure(const pk_spectrum *spectrum)
{
    size_t inner = spectrum->count - 2, seen = inner;
    shares sum = {0};
    pk_cpu_level level = pk_cpu_detect();
    if (inner <= (size_t)BLOCKS * BLOCK_POINTS) {
        add_block(spectrum, level, 1, inner + 1, &sum);
    } else {
        seen = (size_t)BLOCKS * BLOCK_POINTS;
        for (size_t block = 0; block < BLOCKS; block++) {
            size_t from = 1 + block * (inner / BLOCKS);
            add_block(spectrum, level, from, from + BLOCK_POINTS, &sum);
        }
    }
    return (shares){sum.even / seen,
                    sum.steady / seen,
                    sum.close / seen,
                    sum.fine / seen,
                    sum.isotopic / seen,
                    sum.unit / seen,
                    sum.zero / seen,
                    1,
                    sum.height ? sum.shared_height / sum.height : 1,
                    sum.ladder / seen};
}

/* Single ions between dropped zeros, or m/z rounded to less than a step, hide a profile's grid from most of
 * its points. Its highest points still have flanks, where a high centroid stands alone. */
static bool tops_have_flanks(const pk_spectrum *spectrum)
{
    static const double LOWEST_FLANK = 0.1, MOST_OF_THE_HEIGHT = 0.75;
    const double *mz = spectrum->mz, *y = spectrum->intensity;
    size_t inner = spectrum->count - 2;
    double all = 0, flanked = 0;
    for (size_t block = 0; block < BLOCKS; block++) {
        size_t top = 1 + block * inner / BLOCKS;
        for (size_t i = top, end = 1 + (block + 1) * inner / BLOCKS; i < end; i++)
            top = y[i] > y[top] ? i : top;
        double before = mz[top] - mz[top - 1], after = mz[top + 1] - mz[top];
        double shorter = pk_min(before, after), longer = pk_max(before, after);
        bool on_grid = longer < FINE_STEP && (shorter == 0 || shorter > STEADY * longer);
        all += fabs(y[top]);
        flanked += on_grid && pk_min(y[top - 1], y[top + 1]) > LOWEST_FLANK * y[top] ? y[top] : 0;
    }
    return flanked > MOST_OF_THE_HEIGHT * all;
}

/* A quadrupole's nominal masses lie on a grid, and are often flagged as a profile. But in its range no
 * instrument has peaks so wide that a point per Da would trace them, and one stick says little of the next:
 * neighbours on Gaussians that are 2.2 points wide at half height correlate by 0.75 already. */
static bool are_nominal_sticks(const pk_spectrum *spectrum)
{
    static const double HIGHEST_MZ = 4100, LEAST_CORRELATION = 0.75;
    const double *y = spectrum->intensity;
    if (spectrum->mz[spectrum->count - 1] > HIGHEST_MZ)
        return false;
    double mean = 0, variance = 0, covariance = 0;
    for (size_t i = 0; i < spectrum->count; i++)
        mean += y[i] / (double)spectrum->count;
    for (size_t i = 0; i < spectrum->count; i++) {
        variance += (y[i] - mean) * (y[i] - mean);
        covariance += i ? (y[i] - mean) * (y[i - 1] - mean) : 0;
    }
    return covariance < LEAST_CORRELATION * variance;
}

enum { REACH = 4 };

/* The charge whose isotopes are as far apart as the points around this one; 0 if there is none. */
static double charge_of_steps(const double *mz)
{
    static const double PROTEIN_SPACING = 1.00235, LEAST_STEP = 0.015, CHARGE_ERROR = 0.12;
    double span = mz[REACH] - mz[-REACH], step = 0;
    /* An average of scans can hold an isotope twice. */
    for (int i = -REACH; i < REACH; i++)
        step = pk_max(step, mz[i + 1] - mz[i]);
    double steps = step > LEAST_STEP ? rint(span / step + 0.25) : 0, charge = PROTEIN_SPACING * steps / span;
    return charge > HIGHEST_COMMON_CHARGE && fabs(charge - rint(charge)) < CHARGE_ERROR ? rint(charge) : 0;
}

/* A protein's centroids are runs of even steps, like the pieces of a grid. But around their tops the steps
 * are those of whole charges, and of several. */
static bool are_protein_isotopes(const pk_spectrum *spectrum)
{
    enum { FEWEST_CHARGES = 3 };
    static const double LOWEST_TOP = 0.1;
    const double *y = spectrum->intensity;
    double least = LOWEST_TOP * pk_extremes(y, spectrum->count).high, last = 0;
    size_t tops = 0, isotopic = 0, charges = 0;
    for (size_t i = REACH; i + REACH < spectrum->count; i++) {
        if (y[i] < least || pk_extremes(y + i - REACH, 2 * REACH + 1).high > y[i])
            continue;
        double charge = charge_of_steps(spectrum->mz + i);
        charges += charge && charge != last;
        last = charge ? charge : last;
        isotopic += charge != 0;
        tops++;
    }
    return charges >= FEWEST_CHARGES && 3 * isotopic > 2 * tops;
}

pk_representation pk_decide_representation(const pk_spectrum *spectrum)
{
    enum { WIDEST_UNIT_RESOLUTION_SCAN = 2000, LONGEST_LADDER = 500 };
    pk_representation declared = spectrum->representation;
    /* The scans of a frame overlie each other, which makes a grid of centroids and breaks that of profiles.
     */
    if (declared && spectrum->point_mobility)
        return declared;
    if (spectrum->count < FEWEST_POINTS && (declared || spectrum->count < 5))
        return declared ? declared : PK_CENTROID;
    shares share = measure(spectrum);
    bool has_unit_steps = share.unit > share.even / 2 && share.even > 0.3;
    if (has_unit_steps && declared != PK_CENTROID && are_nominal_sticks(spectrum))
        return PK_CENTROID;
    if (has_unit_steps && spectrum->count < WIDEST_UNIT_RESOLUTION_SCAN)
        return declared ? declared : PK_CENTROID;
    if (share.ladder > share.even / 2 && share.even > 0.3 && spectrum->count < LONGEST_LADDER)
        return declared ? declared : PK_CENTROID;
    if (declared != PK_PROFILE && !share.zero && share.even > 0.3 && share.even < 0.99 && share.fine < 0.3 &&
        are_protein_isotopes(spectrum))
        return PK_CENTROID;
    /* An unbroken grid; or pieces of one, between zeros or finer than any isotope pattern. */
    bool unbroken = share.even > 0.95 && (spectrum->count >= BLOCK_POINTS || share.isotopic < 0.5);
    /* Some instruments put zeros on either side of each centroid. */
    bool has_runs = share.shared_height > 0.2;
    if (unbroken || share.steady > 0.97 ||
        (has_runs && ((share.even > 0.5 && share.zero > 0.1) || share.fine > 0.5)))
        return PK_PROFILE;
    if (declared != PK_CENTROID && share.close > 0 && spectrum->count >= FEWEST_POINTS &&
        tops_have_flanks(spectrum))
        return PK_PROFILE;
    if (share.zero < 0.1 ? share.even < 0.3 : !has_runs)
        return PK_CENTROID;
    if (declared)
        return declared;
    /* Crowded centroids are fairly even too, but one's height says little of the next one's. */
    return (share.even - share.isotopic > 0.5 && share.shared_height > 0.55) || share.zero > 0.1
               ? PK_PROFILE
               : PK_CENTROID;
}
