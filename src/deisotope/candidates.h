/* The deisotoper's work before it makes a list of ions: for a stage that judges them in its own way. */
#ifndef PK_DEISOTOPE_CANDIDATES_H
#define PK_DEISOTOPE_CANDIDATES_H

#include "deisotope/find_ions.h"

/* The finder holds the fitted patterns of any charge, each with its error probability as its q-value, and the
 * charge series. It lasts until the deisotoper's next spectrum, and so does memory from its arenas. */
pk_status pk_find_candidate_ions(pk_deisotoper *deisotoper, const pk_deisotope_input *input,
                                 const pk_ion_finder **finder, pk_error *error);

#endif
