/* The zero-charge spectrum: the signal of a list of molecules along the neutral mass. */
#ifndef PK_DECONVOLVE_MASS_SPECTRUM_H
#define PK_DECONVOLVE_MASS_SPECTRUM_H

#include "deconvolve/molecule.h"

/* A profile, with zeros on either side of each stretch of signal. An unresolved molecule is its share of the
 * measured profile; a resolved one is its isotopes, as wide as they were measured. Memory comes from the
 * arena.
 */
pk_status pk_draw_mass_spectrum(const pk_molecule_list *molecules, const pk_series_list *series,
                                pk_arena *arena, pk_points *spectrum, pk_error *error);

#endif
