/* The optional scores of a match, and what the formats call them. */
#ifndef PK_IO_MATCHES_SCORES_H
#define PK_IO_MATCHES_SCORES_H

#include "core/model/match.h"

typedef struct pk_score_type {
    const char *name; /* of its column or user parameter */
    size_t offset;
    const char *accession, *term; /* in the PSI-MS vocabulary; NULL if it has none */
    bool lower_is_better;
} pk_score_type;

enum {
    PK_SCORE_MAIN,
    PK_SCORE_Q_VALUE,
    PK_SCORE_PEPTIDE_Q_VALUE,
    PK_SCORE_ENGINE,
    PK_SCORE_EXPECT,
    PK_SCORE_THRESHOLD,
    PK_SCORE_RT_PREDICTED,
    PK_SCORE_RT_P_VALUE,
    PK_SCORE_PROBABILITY,
    PK_SCORE_PEP,
    PK_SCORE_P_VALUE,
    PK_SCORE_TYPE_COUNT
};
extern const pk_score_type PK_SCORE_TYPES[PK_SCORE_TYPE_COUNT];

static inline double pk_score_value(const pk_match *match, size_t type)
{
    return *(const double *)((const char *)match + PK_SCORE_TYPES[type].offset);
}

static inline double *pk_score_field(pk_match *match, size_t type)
{
    return (double *)((char *)match + PK_SCORE_TYPES[type].offset);
}

typedef struct pk_score_meaning {
    size_t type;
    int strength; /* of two scores of one type the stronger is kept; 0 for what is no score known here */
} pk_score_meaning;

/* Either may be "". */
pk_score_meaning pk_score_meaning_of(const char *accession, const char *name);
/* The score or q-value of a protein group that goes by this term or name; NULL for anything else. */
double *pk_protein_score_field(pk_protein_hit *protein, const char *accession, const char *name);
/* Whether any match has a value for it. */
bool pk_score_is_used(const pk_match_set *set, size_t type);

#endif
