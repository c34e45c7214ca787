/* The features of several maps, linked into one row for each ion. */
#ifndef PK_CORE_MODEL_CONSENSUS_H
#define PK_CORE_MODEL_CONSENSUS_H

#include "core/model/feature.h"
#include "core/model/match.h"

typedef struct pk_member {
    uint32_t map, feature; /* positions */
} pk_member;

typedef struct pk_consensus_row {
    double mz, rt, intensity; /* the medians of the members' positions, and the mean of their intensities */
    float quality, faims;
    int charge;
    uint32_t count; /* of members, which are in the order of their maps */
    size_t first;
    const char *peptide, *proteins; /* ProForma, and accessions with semicolons between; NULL if unknown */
    double q_value;
} pk_consensus_row;

typedef struct pk_protein_sum {
    const char *accessions;
    size_t ions;
    double *intensity; /* per map; NAN where none of the ions was found */
} pk_protein_sum;

/* It borrows the maps and all strings. */
typedef struct pk_consensus {
    const pk_feature_map *maps;
    const char *const *paths, *const *labels; /* per map; a label heads a column */
    size_t map_count;
    const pk_match_set *identifications; /* per map; NULL if none were attached */

    pk_consensus_row *rows; /* by m/z */
    size_t row_count, row_capacity;
    pk_member *members;
    size_t member_count;
    double *scale; /* per map: what normalisation multiplies its intensities by */

    /* Where the features were too many to be held, the maps have only their counts, and these stand in. */
    double *intensities; /* by a member's `feature` */
    double *totals;      /* per map */

    pk_protein_sum *proteins;
    size_t protein_count;
    double *protein_intensities;
} pk_consensus;

static inline const pk_feature *pk_member_feature(const pk_consensus *table, pk_member member)
{
    return &table->maps[member.map].features[member.feature];
}

static inline const double *pk_unscaled_intensity(const pk_consensus *table, pk_member member)
{
    return table->intensities ? &table->intensities[member.feature]
                              : &pk_member_feature(table, member)->intensity;
}

static inline double pk_member_intensity(const pk_consensus *table, pk_member member)
{
    return table->scale[member.map] * *pk_unscaled_intensity(table, member);
}

/* Fills one value for each map; NAN where the row has no member. */
void pk_consensus_intensities(const pk_consensus *table, const pk_consensus_row *row, double *intensities);
void pk_consensus_free(pk_consensus *table);

#endif
