/* The baseline and the noise that a spectrum was analysed with, as points along m/z. */
#ifndef PK_DEISOTOPE_FIT_LEVELS_H
#define PK_DEISOTOPE_FIT_LEVELS_H

#include "deisotope/fit/fit.h"
#include "deisotope/peaks/peak_list.h"

/* These set the two in the fit, with memory from the arena. */
pk_status pk_levels_of_profile(const pk_profile *profile, pk_arena *arena, pk_fit *fit, pk_error *error);
pk_status pk_levels_of_centroids(const pk_peak_list *list, pk_arena *arena, pk_fit *fit, pk_error *error);

#endif
