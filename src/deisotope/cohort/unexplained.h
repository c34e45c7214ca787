/* The clear peaks of a cohort that the ions of its sums leave unexplained. They tell which single spectra are
 * worth deisotoping, and which of their ions are no noise. */
#ifndef PK_DEISOTOPE_COHORT_UNEXPLAINED_H
#define PK_DEISOTOPE_COHORT_UNEXPLAINED_H

#include "deisotope/cohort/merged_ions.h"
#include "signal/replicates/clear_peaks.h"

typedef struct pk_unexplained_peak {
    double mz;
    float snr;      /* the highest in any spectrum */
    size_t spectra; /* that show it */
    bool is_shoulder, is_claimed;
} pk_unexplained_peak;

/* A zeroed struct is empty. */
typedef struct pk_unexplained_peaks {
    pk_unexplained_peak *items; /* by m/z; malloc'ed */
    size_t count, capacity;
    size_t spectra; /* that were noted */
} pk_unexplained_peaks;

/* The peaks of each spectrum, on the common m/z scale, go to the first function, and then again to the
 * second. That says whether the spectrum shows a peak well that no earlier one does. */
pk_status pk_note_unexplained(pk_unexplained_peaks *all, const pk_merged_ions *merged,
                              const pk_clear_peaks *peaks, pk_error *error);
bool pk_claim_unexplained(pk_unexplained_peaks *all, const pk_clear_peaks *peaks);

/* Those that are no stray tops of a few spectra. They get no widths. */
void pk_list_recurring(const pk_unexplained_peaks *all, pk_clear_peaks *peaks);

/* The one within half a width; NULL if there is none. */
pk_unexplained_peak *pk_unexplained_at(const pk_unexplained_peaks *all, double mz, double width);

/* Adds the ion of a single spectrum if its peak is beyond the noise of any, or is in most of them. */
pk_status pk_merge_single(pk_merged_ions *merged, const pk_unexplained_peaks *all, const pk_ion *ion,
                          pk_error *error);

#endif
