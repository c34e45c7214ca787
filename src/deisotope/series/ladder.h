/* The odds of one charge series against chance. From a seed and its charge, the series is followed to either
 * side. A Kalman filter on the logarithm of the height predicts each next member, so the distribution over
 * charge is smooth but has no fixed form. Each member is a maximum there, is hidden under other signal or in
 * the noise, or is missing; a harmonic of a true series misses every other member. */
#ifndef PK_DEISOTOPE_SERIES_LADDER_H
#define PK_DEISOTOPE_SERIES_LADDER_H

#include "deisotope/series/unresolved.h"

/* Enough for a virus capsid. */
enum { PK_MAX_SERIES_CHARGE = 250 };

/* How the logarithm of the height runs from the seed to either side, per charge. */
typedef struct pk_charge_distribution {
    double slope, slope_scatter; /* at the seed */
    double bend, bend_scatter;   /* by which the slope falls */
    double least_miss;           /* the probability that a member is missing, however high it should be */
} pk_charge_distribution;

/* Of a member that noise does not move: its m/z in widths, and its height as a share. */
typedef struct pk_member_scatter {
    double mz, height;
} pk_member_scatter;

typedef struct pk_series_member {
    pk_unresolved *peak;      /* NULL where it is hidden */
    double height, intensity; /* its own part */
    double doubt;             /* that it is hidden, though it has a maximum */
} pk_series_member;

typedef struct pk_charge_series {
    double mass, width; /* average, and the full width at half height, in Da */
    int lowest, highest;
    pk_series_member *members; /* from the lowest charge on */
    double log_odds;
    double error_probability; /* that it is chance, or has other charges */
    bool is_faint;            /* its seed could be noise, and is compared with the decoys of its like */
    double decoy_rate;        /* decoys over series, at its odds or better */
} pk_charge_series;

typedef struct pk_ladder_model {
    const pk_unresolved_list *peaks;
    double carrier; /* the m/z is the mass over the charge, plus this */
    int max_charge;
    pk_charge_distribution distribution;
    pk_member_scatter scatter;

    /* NULL, or another form of the same molecule. Its heights, and the errors of its m/z, are the ones to
     * expect; the distribution holds for the departure from them. */
    const pk_charge_series *guide;
    unsigned decoy; /* above 0: the members are sought in wrong places, which this number chooses */
} pk_ladder_model;

typedef struct pk_ladder {
    double log_ratio, mass;
    int lowest, highest, matched;
    pk_series_member member[PK_MAX_SERIES_CHARGE + 1]; /* by charge, from the lowest to the highest */
} pk_ladder;

void pk_follow_ladder(const pk_ladder_model *model, pk_unresolved *seed, int charge, pk_ladder *ladder);

/* A quick test that every series of three or more passes: one of the next two charges to either side has a
 * maximum that is not far lower than the seed. */
bool pk_may_start_ladder(const pk_ladder_model *model, const pk_unresolved *seed, int charge);

/* Whether maxima like its own lie between its members, as those of a series of two or three times the mass
 * do. That one's seed may have been too high to start it. `width` is in Da. */
bool pk_is_harmonic_ladder(const pk_ladder_model *model, const pk_ladder *ladder, double width);

/* Whether every second or third member, from the seed on, stands above the others, as those of a lighter
 * series do where its dimer or trimer lies between them. */
bool pk_is_zigzag_ladder(const pk_ladder *ladder, int seed_charge);

/* What is left of a maximum for a further series. */
static inline double pk_unclaimed_height(const pk_unresolved *peak)
{
    return peak->claimed < 0.6 && !peak->is_set_aside ? peak->height * (1 - peak->claimed) : 0;
}

#endif
