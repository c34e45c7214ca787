/* How densely a spectrum's maxima lie, which is what a member of a series must stand out from. */
#ifndef PK_DEISOTOPE_SERIES_CHANCE_H
#define PK_DEISOTOPE_SERIES_CHANCE_H

#include "deisotope/series/unresolved.h"

/* Sets each one's chance_density. */
pk_status pk_estimate_chance_densities(pk_unresolved_list *list, pk_arena *scratch, pk_error *error);

#endif
