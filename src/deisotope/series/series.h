/* Molecules from the charge states of unresolved envelopes.
 *
 * From the strongest maximum down, each that is still unexplained is tried as the top of an electrospray
 * series of every charge (ladder.h). The likeliest takes its maxima, and the others make its error
 * probability. The same search with the members in wrong places gives decoy series. Where there is no such
 * series, each maximum is taken for a singly charged ion, as in MALDI, that may have higher charges beside
 * it. At last all series are fitted to the profile together (profile_fit.h). */
#ifndef PK_DEISOTOPE_SERIES_SERIES_H
#define PK_DEISOTOPE_SERIES_SERIES_H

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
    size_t count;
    pk_charge_series *items;
} pk_series_list;

/* `list->peaks` is the input. Memory comes from the search's arena. */
pk_status pk_find_charge_series(const pk_ion_search *search, pk_series_list *list, pk_error *error);

static inline double pk_member_mz(const pk_series_list *list, const pk_charge_series *series, int charge)
{
    return series->mass / charge + list->carrier;
}

#endif
