#include "deisotope/cohort/unexplained.h"

#include "numeric/order.h"

#include <math.h>
#include <string.h>

/* As shares of a peak's highest signal-to-noise ratio: a spectrum is deisotoped for a peak above the first,
 * and then serves for all above the second. */
static const double WORTH_A_SEARCH = 0.8, SERVES = 0.5;
/* The q-value of a clear pattern is mostly doubt about its first isotope, so it need not fall any further
 * with the number of spectra. */
enum { MOST_LISTS = 10 };

static size_t first_from(const pk_unexplained_peaks *all, double mz)
{
    return pk_lower_bound_in(all->items, all->count, sizeof *all->items, mz);
}

pk_unexplained_peak *pk_unexplained_at(const pk_unexplained_peaks *all, double mz, double width)
{
    size_t place = first_from(all, mz - width / 2);
    return place < all->count && all->items[place].mz < mz + width / 2 ? &all->items[place] : NULL;
}

pk_status pk_note_unexplained(pk_unexplained_peaks *all, const pk_merged_ions *merged,
                              const pk_clear_peaks *peaks, pk_error *error)
{
    all->spectra++;
    for (const pk_clear_peak *peak = peaks->items; peak < peaks->items + peaks->count; peak++) {
        if (pk_is_explained(merged, peak->mz))
            continue;
        pk_unexplained_peak *known = pk_unexplained_at(all, peak->mz, peak->width);
        if (known) {
            known->snr = pk_maxf(known->snr, peak->snr);
            known->mz += (peak->mz - known->mz) / (double)++known->spectra;
            continue;
        }
        if (!PK_RESERVE(all->items, all->capacity, all->count + 1))
            return PK_FAIL_MEMORY(error);
        size_t place = first_from(all, peak->mz);
        memmove(all->items + place + 1, all->items + place, (all->count++ - place) * sizeof *all->items);
        all->items[place] =
            (pk_unexplained_peak){peak->mz, peak->snr, 1, .is_shoulder = pk_is_shoulder(merged, peak->mz)};
    }
    return PK_OK;
}

void pk_list_recurring(const pk_unexplained_peaks *all, pk_clear_peaks *peaks)
{
    static const double LEAST_SHARE = 0.05;
    double least = pk_max(pk_min((double)all->spectra, 2), LEAST_SHARE * (double)all->spectra);
    peaks->count = 0;
    for (size_t i = 0; i < all->count && peaks->count < PK_MOST_CLEAR_PEAKS; i++)
        if ((double)all->items[i].spectra >= least)
            peaks->items[peaks->count++] = (pk_clear_peak){.mz = all->items[i].mz, .snr = all->items[i].snr};
}

static bool is_common(const pk_unexplained_peaks *all, const pk_unexplained_peak *peak)
{
    return 2 * peak->spectra > all->spectra;
}

/* Whether a spectrum that shows the peak at this height could give an ion for it. The sum of N spectra has √N
 * times their noise, so it has judged a peak that many more than √N of them show, unless a neighbour hides it
 * there. */
static bool is_promising(const pk_unexplained_peaks *all, const pk_unexplained_peak *peak, double snr)
{
    /* A matched filter gathers 1.5 times what the height of a peak shows, and on real envelopes 1.8 to 2.5.
     */
    static const double FILTER_GAIN = 1.8, MANY_MORE = 2;
    return is_common(all, peak) ||
           (snr >= FILTER_GAIN * pk_beyond_noise(all->spectra) &&
            (peak->is_shoulder || (double)peak->spectra < MANY_MORE * sqrt((double)all->spectra)));
}

bool pk_claim_unexplained(pk_unexplained_peaks *all, const pk_clear_peaks *peaks)
{
    bool is_needed = false;
    for (const pk_clear_peak *peak = peaks->items; !is_needed && peak < peaks->items + peaks->count; peak++) {
        const pk_unexplained_peak *known = pk_unexplained_at(all, peak->mz, peak->width);
        is_needed = known && !known->is_claimed && peak->snr >= WORTH_A_SEARCH * known->snr &&
                    is_promising(all, known, peak->snr);
    }
    for (const pk_clear_peak *peak = peaks->items; is_needed && peak < peaks->items + peaks->count; peak++) {
        pk_unexplained_peak *known = pk_unexplained_at(all, peak->mz, peak->width);
        if (known && peak->snr >= SERVES * known->snr && is_promising(all, known, peak->snr))
            known->is_claimed = true;
    }
    return is_needed;
}

pk_status pk_merge_single(pk_merged_ions *merged, const pk_unexplained_peaks *all, const pk_ion *ion,
                          pk_error *error)
{
    pk_footprint print = pk_footprint_of(&merged->model, ion);
    const pk_unexplained_peak *peak = pk_unexplained_at(all, print.top, print.width);
    if (peak && is_common(all, peak))
        return pk_merge_ion(merged, ion, 0, error);
    if (peak && ion->snr >= pk_beyond_noise(all->spectra))
        return pk_merge_ion(merged, ion, all->spectra < MOST_LISTS ? all->spectra : MOST_LISTS, error);
    return PK_OK;
}
