/* A profile is sampled on a grid, so one step along m/z is much like the next. Centroids lie anywhere, except
 * in isotope patterns and at unit resolution, where they are 1/z apart. */
#include "io/representation.h"

#include "core/range.h"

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
    double even, steady, fine, isotopic, unit, zero, height, shared_height, ladder;
} shares;

static void count_steps(const pk_spectrum *spectrum, size_t from, size_t to, shares *sum)
{
    for (size_t i = from; i < to; i++) {
        double before = spectrum->mz[i] - spectrum->mz[i - 1], after = spectrum->mz[i + 1] - spectrum->mz[i];
        double shorter = pk_min(before, after), longer = pk_max(before, after);
        sum->zero += spectrum->intensity[i] == 0;
        sum->steady += shorter > STEADY * longer && longer < ROUNDED_STEP;
        sum->height += fabs(spectrum->intensity[i]);
        sum->shared_height += pk_min(fabs(spectrum->intensity[i]), fabs(spectrum->intensity[i + 1]));
        if (shorter <= EVEN * longer)
            continue;
        sum->even++;
        sum->ladder += shorter > pk_max(LADDER_STEP, LADDER_SHARE * spectrum->mz[i]);
        sum->fine += longer < FINE_STEP;
        sum->unit += fabs(longer - 1) < 0.15;
        double charge = longer < FINE_STEP ? 0 : 1 / longer;
        sum->isotopic += charge > 0.5 && charge < HIGHEST_COMMON_CHARGE + 0.5 &&
                         fabs(longer * (int)(charge + 0.5) - 1) < 0.04;
    }
}

/* Looks at blocks spread over the spectrum. */
static shares measure(const pk_spectrum *spectrum)
{
    size_t inner = spectrum->count - 2, seen = inner;
    shares sum = {0};
    if (inner <= (size_t)BLOCKS * BLOCK_POINTS) {
        count_steps(spectrum, 1, inner + 1, &sum);
    } else {
        seen = (size_t)BLOCKS * BLOCK_POINTS;
        for (size_t block = 0; block < BLOCKS; block++) {
            size_t from = 1 + block * (inner / BLOCKS);
            count_steps(spectrum, from, from + BLOCK_POINTS, &sum);
        }
    }
    return (shares){sum.even / seen,
                    sum.steady / seen,
                    sum.fine / seen,
                    sum.isotopic / seen,
                    sum.unit / seen,
                    sum.zero / seen,
                    1,
                    sum.height ? sum.shared_height / sum.height : 1,
                    sum.ladder / seen};
}

pk_representation pk_decide_representation(const pk_spectrum *spectrum)
{
    enum { WIDEST_UNIT_RESOLUTION_SCAN = 2000 };
    pk_representation declared = spectrum->representation;
    if (spectrum->count < FEWEST_POINTS && (declared || spectrum->count < 5))
        return declared ? declared : PK_CENTROID;
    shares share = measure(spectrum);
    if (share.unit > share.even / 2 && spectrum->count < WIDEST_UNIT_RESOLUTION_SCAN && share.even > 0.3)
        return declared ? declared : PK_CENTROID;
    if (share.ladder > share.even / 2 && share.even > 0.3)
        return declared ? declared : PK_CENTROID;
    /* An unbroken grid; or pieces of one, between zeros or finer than any isotope pattern. */
    bool unbroken = share.even > 0.95 && (spectrum->count >= BLOCK_POINTS || share.isotopic < 0.5);
    /* Some instruments put zeros on either side of each centroid. */
    bool has_runs = share.shared_height > 0.2;
    if (unbroken || share.steady > 0.97 ||
        (has_runs && ((share.even > 0.5 && share.zero > 0.1) || share.fine > 0.5)))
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
