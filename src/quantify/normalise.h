/* Making up for the different amounts of sample that the runs of a table were given. */
#ifndef PK_QUANTIFY_NORMALISE_H
#define PK_QUANTIFY_NORMALISE_H

#include "core/model/consensus.h"

typedef enum pk_normalisation {
    PK_NORMALISE_NONE,
    PK_NORMALISE_MEDIAN, /* the ions that a map shares with others are, at the median, unchanged */
    PK_NORMALISE_TOTAL,  /* all maps have the same sum */
} pk_normalisation;

#define PK_NORMALISATIONS "none|median|total"

/* Sets the table's scales, whose geometric mean is 1. A map with nothing to go by keeps a scale of 1. */
pk_status pk_normalise(pk_consensus *table, pk_normalisation method, pk_error *error);

#endif
