/* Water and buffer that stay on a native ion. It keeps a Poisson number of small clusters, whose masses fall
 * off geometrically. A few give a bare peak with a tail; many shift and widen the whole peak. */
#ifndef PK_SIMULATE_INTACT_SOLVENT_H
#define PK_SIMULATE_INTACT_SOLVENT_H

#include "peakline/base.h"

/* In Da: the mean mass of a cluster, and the most solvent that an ion has on average. */
#define PK_SOLVENT_CLUSTER 25.0
#define PK_MOST_SOLVENT 4000.0
enum { PK_SOLVENT_STEPS = 8192 };

/* Sets the share of the ions that carry 0, 1, 2... Da, and returns how many of those there are. `mean` is in
 * Da, and at most PK_MOST_SOLVENT. */
int pk_solvent_shares(double mean, double shares[PK_SOLVENT_STEPS]);

#endif
