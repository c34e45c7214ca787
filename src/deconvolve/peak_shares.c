#include "deconvolve/peak_shares.h"

#include "numeric/order.h"

/* An isotope's peaks are within so many widths, and this share of the way to the next. An average of scans
 * can have two. */
static const double TOLERANCE = 0.7, MOST_OF_SPACING = 0.25;

typedef struct peak_run {
    size_t first, end;
} peak_run;

static peak_run peaks_at(const pk_peak_shares *shares, double mz, int charge)
{
    const pk_peak_list *list = shares->list;
    double reach =
        pk_min(TOLERANCE * pk_trend_fwhm(&shares->search->trend, pk_max(mz, 1)), MOST_OF_SPACING / charge);
    peak_run run = {pk_lower_bound(list->mz, list->count, mz - reach), 0};
    for (run.end = run.first; run.end < list->count && list->mz[run.end] < mz + reach;)
        run.end++;
    return run;
}

bool pk_has_isotope_peaks(const pk_peak_shares *shares, const pk_ion *ion)
{
    return shares->list->count && ion->resolved &&
           pk_trend_fwhm(&shares->search->trend, pk_max(ion->mz, 1)) <= shares->widest;
}

void pk_explain_peaks(const pk_peak_shares *shares, const pk_ion *ion, int sign)
{
    if (!ion->charge || !pk_has_isotope_peaks(shares, ion) || pk_is_harmonic(shares, ion))
        return;
    const pk_model_envelope *envelope =
        pk_envelope_of_ion(shares->search->isotopes, ion, shares->search->polarity);
    double height = sign * (1 - ion->q_value) * ion->intensity / (shares->list->scale * envelope->height_sum);
    for (const pk_model_isotope *isotope = envelope->peak; isotope < envelope->peak + envelope->count;
         isotope++) {
        peak_run run = peaks_at(shares, ion->mz + isotope->offset / ion->charge, ion->charge);
        if (run.end > run.first)
            shares->explained[run.first] += (float)(height * isotope->height);
    }
}

pk_status pk_share_out_peaks(const pk_ion_finder *finder, pk_peak_shares *shares, pk_error *error)
{
    const pk_peak_list *list = &finder->peaks.list;
    *shares = (pk_peak_shares){&finder->search, list,
                               finder->profile.points.count ? finder->search.widest_resolved : INFINITY,
                               PK_TAKE_ZEROED(finder->search.scratch, float, list->count)};
    if (!shares->explained)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < finder->ions->count; i++)
        pk_explain_peaks(shares, &finder->ions->items[i], 1);
    return PK_OK;
}

pk_peak_share pk_peak_share_at(const pk_peak_shares *shares, double mz, int charge)
{
    const pk_peak_list *list = shares->list;
    peak_run run = peaks_at(shares, mz, charge);
    pk_peak_share share = {.limit = list->peaks[run.first < list->count ? run.first : list->count - 1].limit};
    for (size_t i = run.first; i < run.end; i++) {
        share.height += list->peaks[i].height;
        share.mz += list->peaks[i].height * list->mz[i];
        share.explained += shares->explained[i];
    }
    share.mz = share.height ? share.mz / share.height : mz;
    return share;
}

bool pk_is_harmonic(const pk_peak_shares *shares, const pk_ion *ion)
{
    /* Below that charge, ions lie between each other's isotopes by chance too often. */
    enum { MOST_MULTIPLE = 4, LEAST_TRUE_CHARGE = 8 };
    static const double TALL = 0.4, LEAST_SHARE = 0.4;
    if (ion->charge < 3 || !pk_has_isotope_peaks(shares, ion))
        return false;
    const pk_model_envelope *envelope =
        pk_envelope_of_ion(shares->search->isotopes, ion, shares->search->polarity);
    const pk_model_isotope *peak = envelope->peak;
    for (int multiple = 2; multiple <= MOST_MULTIPLE; multiple++) {
        int charge = multiple * ion->charge, tried = 0, found = 0;
        if (charge < LEAST_TRUE_CHARGE || charge > pk_most_charges_at(shares->search, ion->mz))
            continue;
        for (int k = 0; k + 1 < envelope->count; k++) {
            double mz = ion->mz + peak[k].offset / ion->charge,
                   step = (peak[k + 1].offset - peak[k].offset) / charge;
            double least = LEAST_SHARE * ion->intensity / (shares->list->scale * envelope->height_sum) *
                           pk_min(peak[k].height, peak[k + 1].height);
            for (int between = 1; between < multiple && pk_min(peak[k].height, peak[k + 1].height) > TALL;
                 between++) {
                found += pk_peak_share_at(shares, mz + between * step, charge).height > least;
                tried++;
            }
        }
        if (tried >= 3 && 4 * found >= 3 * tried)
            return true;
    }
    return false;
}
