/* In MALDI, countless faint clusters and fragments add up to a wave with one maximum in each dalton.
 * Singly charged peptides lie on its crests, so it adds to every one of their isotopes. */
#ifndef PK_SIGNAL_NOISE_CHEMICAL_NOISE_H
#define PK_SIGNAL_NOISE_CHEMICAL_NOISE_H

#include "signal/profile.h"

/* Subtracts the wave where there is one, from a grid that is not packed and has no baseline left. Then
 * estimates baseline and noise again. */
pk_status pk_remove_chemical_noise(pk_profile *profile, pk_arena *arena, pk_error *error);

#endif
