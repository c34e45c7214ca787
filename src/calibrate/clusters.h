/* Masses that many peak lists share. */
#ifndef PK_CALIBRATE_CLUSTERS_H
#define PK_CALIBRATE_CLUSTERS_H

#include "calibrate/match.h"
#include "core/memory.h"

typedef struct pk_cluster {
    double mz, sigma; /* mean and standard deviation of its peaks */
    size_t count;
    double by_chance; /* how many peaks lie as close together at the nominal masses around it */
    double excess;    /* its peaks beyond what chance gives at the most */
} pk_cluster;

typedef struct pk_clusters {
    pk_cluster *items; /* by m/z */
    size_t count;
} pk_clusters;

/* Finds where the pooled masses of many lists pile up beyond chance, within `reach` of a centre. The result
 * is taken from the arena. False when out of memory. */
bool pk_find_clusters(pk_masses pooled, double reach, pk_arena *arena, pk_clusters *clusters);

/* Keeps those that are ubiquitous: in more than this share of the lists, and in a handful at least. */
void pk_keep_ubiquitous(pk_clusters *clusters, size_t lists, double share);
/* The share and the reach, in Da, of Wolski et al. 2005. */
#define PK_UBIQUITOUS_SHARE 0.077
#define PK_UBIQUITOUS_REACH 0.1

/* The cluster within `reach` of a mass, or NULL. */
const pk_cluster *pk_cluster_near(const pk_clusters *clusters, double mz, double reach);

#endif
