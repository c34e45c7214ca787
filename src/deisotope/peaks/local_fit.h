/* A few overlapping patterns on their peaks, with all others held still. Their log odds against chance, and
 * the fit that makes those highest, are computed here and nowhere else.
 *
 * It is a table with a row for each peak and for each isotope that has none, and with columns for each
 * member. A 2+ ion with the isotopes A0 to A2, and its deamidated form B0 to B2 of which B2 is missed:
 *
 *     row   height   A's share   B's share
 *      0      100       1
 *      1      170       0.7         1
 *      2       98       0.3         0.7
 *      3        0                   0.3
 *
 * Rows are stored in blocks of eight, so that vector code takes a usual pattern in one step. */
#ifndef PK_DEISOTOPE_PEAKS_LOCAL_FIT_H
#define PK_DEISOTOPE_PEAKS_LOCAL_FIT_H

#include "deisotope/peaks/pattern.h"

enum { PK_MOST_MEMBERS = 5, PK_MOST_ROWS = 2 * PK_MAX_ENVELOPE };

/* What the isotopes on a peak add up to; all but the first are weighted by their heights, or the squares of
 * those. */
typedef struct pk_row_sums {
    pk_lanes height, distance, squared_distance, height_variance, mz_variance;
} pk_row_sums;

typedef struct pk_member_columns {
    pk_lanes share, carbon, sulphur, sulphur_squared, sulphur_shift; /* as in pk_model_isotope */
    pk_lanes distance, height_variance, mz_variance;
} pk_member_columns;

typedef struct pk_row_block {
    /* Of the peak. A missed isotope has a height of 0. */
    pk_lanes height, limit, width, mz_variance, per_chance_density;
    pk_lanes noise_variance, counting; /* the second times a height is a variance too */
    pk_lanes cut;                      /* the probability that an isolation window has lowered it */
    pk_row_sums others;                /* of the patterns that are held still */
    pk_member_columns member[PK_MOST_MEMBERS];

    /* As the log odds were last computed. */
    pk_lanes match, misfit, own_height[PK_MOST_MEMBERS];
} pk_row_block;

typedef struct pk_local_fit {
    const pk_peak_model *model;
    size_t count, row_count;
    pk_peak_pattern *member[PK_MOST_MEMBERS];
    pk_pattern_fit fit[PK_MOST_MEMBERS]; /* they start as the members' own, which stay as they are */
    uint8_t row[PK_MOST_MEMBERS][PK_MAX_ENVELOPE]; /* of each isotope */
    float unit; /* the height that is 1 in the rows, so that squares stay in range */
    pk_row_block blocks[PK_MOST_ROWS / PK_LANES];
} pk_local_fit;

/* The members may be in the model or not. Those for whose rows there is no room are held still too. */
void pk_start_local_fit(pk_local_fit *local, const pk_peak_model *model, pk_peak_pattern *const *members,
                        size_t count);

/* The part of the model's log odds that depends on the members, as they are fitted now. Only differences
 * count. */
float pk_local_log_odds(pk_local_fit *local);

/* Fits those members whose heights are above 0. A height may become 0. Unless `afresh`, it is one more step
 * of the last fit. */
void pk_fit_members(pk_local_fit *local, bool afresh);

/* Writes the fit into the members, and claims and releases their peaks. Its log odds must be the last thing
 * that was computed. */
void pk_apply_local_fit(pk_local_fit *local);

/* The log odds of one pattern against the model without it. With `refit`, it is fitted first, but does not
 * change. */
float pk_pattern_log_odds(pk_local_fit *local, const pk_peak_model *model, pk_peak_pattern *pattern,
                          bool refit);

#endif
