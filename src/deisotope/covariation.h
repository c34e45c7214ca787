/* Overlapping patterns, told apart by how their peaks vary across replicates (after Barbarini and Magni
 * 2010). The isotope peaks of one ion keep their proportions in every replicate. A peak that does not holds
 * another ion, and one that does holds none. This looks only at a list of ions, so it serves every method. */
#ifndef PK_DEISOTOPE_COVARIATION_H
#define PK_DEISOTOPE_COVARIATION_H

#include "deisotope/ion_list.h"
#include "deisotope/search.h"
#include "peakline/replicates.h"

/* Adds and removes ions of the list, in any order. Does nothing with few replicates or none. */
pk_status pk_check_covariation(const pk_ion_search *search, const pk_replicates *replicates,
                               pk_ion_list *ions, pk_error *error);

#endif
