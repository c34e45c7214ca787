/* The optional figures of a match, and what the formats call them. */
#ifndef PK_IO_MATCHES_SCORES_H
#define PK_IO_MATCHES_SCORES_H

#include "core/model/match.h"

typedef struct pk_match_figure {
    const char *name; /* of its column or user parameter */
    size_t offset;
    const char *accession, *term; /* in the PSI-MS vocabulary; NULL if it has none */
    const char *aliases;          /* what other programs call it, each between bars */
} pk_match_figure;

enum {
    PK_FIGURE_SCORE,
    PK_FIGURE_Q_VALUE,
    PK_FIGURE_PEPTIDE_Q_VALUE,
    PK_FIGURE_ENGINE_SCORE,
    PK_FIGURE_EXPECT,
    PK_FIGURE_THRESHOLD,
    PK_FIGURE_RT_PREDICTED,
    PK_FIGURE_RT_P_VALUE,
    PK_FIGURE_COUNT
};
extern const pk_match_figure PK_FIGURES[PK_FIGURE_COUNT];

static inline double pk_figure_of(const pk_match *match, size_t figure)
{
    return *(const double *)((const char *)match + PK_FIGURES[figure].offset);
}

/* The field of the match that goes by this name, term or accession; NULL if none does. */
double *pk_figure_field(pk_match *match, const char *name);
/* Whether any match has a value for it. */
bool pk_figure_is_used(const pk_match_set *set, size_t figure);

#endif
