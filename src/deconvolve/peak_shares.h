/* How much of each peak of a spectrum its ions explain. */
#ifndef PK_DECONVOLVE_PEAK_SHARES_H
#define PK_DECONVOLVE_PEAK_SHARES_H

#include "deisotope/find_ions.h"

typedef struct pk_peak_shares {
    const pk_ion_search *search;
    const pk_peak_list *list;
    double widest;    /* wider peaks are not those that the ions were fitted to */
    float *explained; /* of each peak's height */
} pk_peak_shares;

/* Memory comes from the search's scratch. */
pk_status pk_share_out_peaks(const pk_ion_finder *finder, pk_peak_shares *shares, pk_error *error);

/* Adds an ion's isotopes to what is explained, with a `sign` of 1, or takes them off with -1. */
void pk_explain_peaks(const pk_peak_shares *shares, const pk_ion *ion, int sign);

bool pk_has_isotope_peaks(const pk_peak_shares *shares, const pk_ion *ion);

/* The peak of an isotope, in the list's units. Its height is 0 if there is none. */
typedef struct pk_peak_share {
    double mz, height, explained, limit;
} pk_peak_share;

pk_peak_share pk_peak_share_at(const pk_peak_shares *shares, double mz, int charge);

/* Whether the ion is every second, third or fourth isotope of one with more charges. */
bool pk_is_harmonic(const pk_peak_shares *shares, const pk_ion *ion);

/* How much of the ion lies on peaks that are mostly its own, from 0 to 1. */
double pk_own_share(const pk_peak_shares *shares, const pk_ion *ion);

/* Its intensity over that of all peaks from its first tall isotope to its last, and one isotope beyond. */
double pk_share_of_stretch(const pk_peak_shares *shares, const pk_ion *ion);

#endif
