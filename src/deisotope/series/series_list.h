/* The charge series of one spectrum. */
#ifndef PK_DEISOTOPE_SERIES_SERIES_LIST_H
#define PK_DEISOTOPE_SERIES_SERIES_LIST_H

#include "deisotope/search.h"
#include "deisotope/series/ladder.h"

typedef enum pk_ion_source {
    PK_SOURCE_UNKNOWN, /* no series, and the peaks are not like MALDI's either */
    PK_SOURCE_MALDI,
    PK_SOURCE_ELECTROSPRAY,
} pk_ion_source;

typedef struct pk_series_list {
    pk_unresolved_list peaks;
    double carrier;
    pk_ion_source source;
    bool may_be_electrospray; /* the strongest maxima are likelier in a series than not */
    size_t count;
    pk_charge_series *items;
} pk_series_list;

/* The maxima that may start a series, the highest first. */
typedef struct pk_seeds {
    size_t count;
    pk_unresolved **items;
} pk_seeds;

static inline bool pk_is_faint(const pk_unresolved *seed)
{
    return seed->height < 15 * seed->noise;
}

/* Appends the ladder, whose seed has this charge, to a list that has room, and claims its maxima. */
pk_status pk_add_series(pk_series_list *list, const pk_ladder *ladder, int charge, double log_odds,
                        double error_probability, pk_arena *arena, pk_error *error);

/* Empties the list, and frees its maxima for other series. */
void pk_clear_series(pk_series_list *list);

static inline double pk_member_mz(const pk_series_list *list, const pk_charge_series *series, int charge)
{
    return series->mass / charge + list->carrier;
}

#endif
