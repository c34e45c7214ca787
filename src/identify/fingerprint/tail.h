/* The chance that a sum of independent scores reaches a value. */
#ifndef PK_IDENTIFY_FINGERPRINT_TAIL_H
#define PK_IDENTIFY_FINGERPRINT_TAIL_H

#include "peakline/base.h"

enum { PK_OUTCOMES = 4 };

/* One term of the sum. It is 0 with the chance that is left. */
typedef struct pk_outcomes {
    double score[PK_OUTCOMES]; /* above 0, and falling */
    double chance[PK_OUTCOMES];
    double bonus, bonus_chance; /* what is added to any of these scores, and how often */
} pk_outcomes;

/* The natural logarithm of that chance. */
double pk_log_tail(const pk_outcomes *terms, size_t count, double sum);

#endif
